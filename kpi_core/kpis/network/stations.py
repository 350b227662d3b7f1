"""What stands on each network: its sources, stores and offtakers, and the peak of each."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from kpi_core.energy.balance import OUTPUTS
from kpi_core.kpis.allocation.offtakers import networks_of_assets
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import (
    ABSENT,
    Floats,
    Ints,
    Mask,
    first_known,
    is_among,
    marked,
    positions_in,
    ratio,
)
from kpi_core.model.carriers import THERMAL
from kpi_core.model.energy.flows import FlowType
from kpi_core.model.network import Demand
from kpi_core.model.system import SOLVER_ERROR


class Role(IntEnum):
    SOURCE = 0
    EXCHANGER = 1
    """On the network that it delivers to."""
    STORE = 2
    """Or anything else that can give heat, and is not counted on."""
    CONSUMER = 3
    OFFTAKER = 4
    """An Export, a cooler, and an exchanger or a heat pump on the network that it takes from."""


@dataclass(frozen=True)
class Stations:
    """A row for each asset on each network that it gives to or takes from."""

    asset: Ints
    network: Ints
    role: Ints
    peak: Floats
    """W."""
    is_real: Floats
    """1 if that is its real peak, 0 if it is understated, and unknown without a series."""
    rating: Floats
    """W of all its units, on this network."""

    def of(self, *roles: Role) -> Mask:
        return is_among(self.role, roles)

    @property
    def takes(self) -> Mask:
        return self.of(Role.CONSUMER, Role.OFFTAKER)

    def at(self, asset: Ints, network: Ints) -> Ints:
        """The row of each of these, or ABSENT."""
        assets = max(asset.max(initial=0), self.asset.max(initial=0)) + 1
        return positions_in(self.asset + assets * self.network, asset + assets * network)


def stations_of(kpis: Kpis, demand: Demand) -> Stations:
    system, flows, energy = kpis.system, kpis.system.flows, kpis.boundary.energy
    home, primary = networks_of_assets(system)
    role = _roles(kpis)
    # An asset without ports is on a network of its own kind, together with its like.
    network = np.where(flows.network == ABSENT, -1 - flows.kind, flows.network)
    # What is not its main flow is taken to peak with that one.
    of_main = flows.by_asset(energy, system.has_peak)[flows.asset]
    share = np.where(system.has_peak, 1.0, np.nan)
    is_side = (role != ABSENT) & ~system.has_peak
    share[is_side] = first_known(ratio(energy, of_main), _side_share(kpis, is_side))[is_side]

    got = kpis.assets["peak"]
    # A database's sums give no peak of demand, and must not give another result.
    peak = np.where(np.abs(demand.peak - got) > SOLVER_ERROR * got, demand.peak, got)
    exchangers = np.flatnonzero(flows.any_by_asset(role == Role.EXCHANGER) & (primary != ABSENT))
    chosen = np.flatnonzero(role != ABSENT)
    asset = np.append(flows.asset[chosen], exchangers)
    network = np.append(network[chosen], primary[exchangers])
    role = np.append(role[chosen], np.full(len(exchangers), Role.OFFTAKER))
    share = np.append(share[chosen], np.ones(len(exchangers)))
    _, once = np.unique(asset + len(system.assets) * network, return_index=True)
    once.sort()
    asset, network, role, share = asset[once], network[once], role[once], share[once]
    stations = Stations(
        asset,
        network,
        role,
        peak[asset] * share,
        demand.is_real[asset],
        system.assets.rating[asset] * share,
    )
    _pass_on(stations, share, (network == primary[asset]) & stations.takes, home[asset])
    return stations


def _roles(kpis: Kpis) -> Ints:
    """For each flow. ABSENT if it is on no network, or does not bear on one."""
    flows = kpis.system.flows
    counts = is_among(flows.kind, THERMAL) & (~flows.optional | (kpis.boundary.energy > 0))
    gives_back = flows.of(FlowType.RECOVERED) & ~flows.optional
    # A cooled building on a heat network has no network of cold.
    counts &= (flows.network != ABSENT) | ~flows.any_by_asset(gives_back)[flows.asset]
    takes = flows.of(
        FlowType.EXPORT, FlowType.REJECTED, FlowType.SOURCE_HEAT, FlowType.FUEL, FlowType.LOSS
    )
    return np.select(
        [
            flows.of(FlowType.EXCHANGED),
            ~counts,
            flows.of(*OUTPUTS),
            flows.of(FlowType.DISCHARGE, FlowType.RECOVERED),
            flows.of(FlowType.CONSUMPTION),
            takes & ~flows.optional,
        ],
        [Role.EXCHANGER, ABSENT, Role.SOURCE, Role.STORE, Role.CONSUMER, Role.OFFTAKER],
        ABSENT,
    )


def _side_share(kpis: Kpis, is_side: Mask) -> Floats:
    """For each flow, its size for each W of its asset's main flow, by the design alone."""
    if not (
        is_side & np.isnan(kpis.boundary.energy) & ~kpis.system.flows.of(FlowType.DISCHARGE)
    ).any():
        return np.full(len(is_side), np.nan)
    is_main = marked(len(is_side), kpis.system.flows.first[kpis.system.flows.asset])
    return kpis.system.ratios.derive_from(is_main).apply(np.where(is_main, 1.0, np.nan))


def _pass_on(stations: Stations, share: Floats, is_link: Mask, feeds: Ints) -> None:
    """Gives a link without a series the load of the network that it alone feeds."""
    open_links = np.flatnonzero(is_link & np.isnan(stations.peak))
    if not len(open_links):
        return
    labels, at = np.unique(np.append(stations.network, feeds[open_links]), return_inverse=True)
    network, fed, takes = at[: len(feeds)], at[len(feeds) :], stations.takes
    is_alone = np.bincount(network[~takes], minlength=len(labels))[fed] == 1
    links, fed = open_links[is_alone], fed[is_alone]
    # Each round settles one more level of a cascade.
    while len(links):
        load, coarse = (
            np.bincount(network[takes], column[takes], len(labels))[fed]
            for column in (stations.peak, 1 - stations.is_real)
        )
        if (is_open := np.isnan(load)).all():
            break
        stations.peak[links] = load * share[links]
        stations.is_real[links] = np.where(is_open, np.nan, coarse == 0)
        links, fed = links[is_open], fed[is_open]
