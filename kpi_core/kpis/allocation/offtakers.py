"""From the yearly flows to those that take heat from each network, and how much."""

from dataclasses import dataclass

import numpy as np

from kpi_core.energy.balance import OUTPUTS
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import ABSENT, Floats, Ints, Mask, or_zero
from kpi_core.model.energy.flows import TAKEN, FlowType
from kpi_core.model.system import System


@dataclass(frozen=True)
class Offtakers:
    """Consumers, and the exchangers and heat pumps that take from one network for another."""

    asset: Ints
    network: Ints
    energy: Floats
    """J a year."""
    is_consumer: Mask
    feeds: Ints
    """The network that it delivers to."""
    networks: int
    network_of_asset: Ints
    """For every asset, where it stands or what it delivers to."""
    running: Ints
    """A row for each source that runs: its asset and its network."""


def offtakers_of(kpis: Kpis) -> Offtakers:
    system, flows, energy = kpis.system, kpis.system.flows, or_zero(kpis.boundary.energy)
    home, primary = networks_of_assets(system)
    networks = (
        int(max(home.max(initial=0), primary.max(initial=0), flows.network.max(initial=0))) + 1
    )
    is_main_product = flows.kind == kpis.main_product
    consumed = flows.of(FlowType.CONSUMPTION) & is_main_product
    delivers = flows.any_by_asset(flows.of(*OUTPUTS, FlowType.EXCHANGED) & is_main_product)
    links = np.flatnonzero((primary != ABSENT) & delivers)
    exchanged = flows.by_asset(kpis.boundary.energy, flows.of(FlowType.EXCHANGED))
    lifted = or_zero(
        flows.by_asset(energy, flows.of(*TAKEN) & (flows.network == primary[flows.asset]))
    )
    asset = np.append(flows.asset[consumed], links)
    network = np.append(flows.network[consumed], primary[links])
    feeds = np.append(np.full(consumed.sum(), ABSENT), home[links])
    taken = np.maximum(np.append(energy[consumed], (lifted + or_zero(exchanged))[links]), 0)

    supplies = flows.of(*OUTPUTS) & is_main_product & (energy > 0) & (flows.network != ABSENT)
    supplied = np.bincount(flows.network[supplies], energy[supplies], networks).astype(np.float64)
    is_exchanger = flows.any_by_asset(flows.of(FlowType.EXCHANGED))[asset] & (feeds != ABSENT)
    is_metered = is_exchanger & ~np.isnan(exchanged[asset])
    np.add.at(supplied, feeds[is_metered], taken[is_metered])
    taken = _with_exchangers(taken, network, feeds, is_exchanger & ~is_metered, supplied)
    passing = is_exchanger & (taken > 0)
    running = np.column_stack(
        [
            np.append(flows.asset[supplies], asset[passing]),
            np.append(flows.network[supplies], feeds[passing]),
        ]
    )
    is_consumer = np.arange(len(asset)) < consumed.sum()
    return Offtakers(asset, network, taken, is_consumer, feeds, networks, home, running)


def networks_of_assets(system: System) -> tuple[Ints, Ints]:
    """For each asset, the network that it delivers to or stands in, and its primary one."""
    ports, flows = system.ports, system.flows
    home, primary = np.full((2, len(system.assets)), ABSENT)
    for column, selected in ((home, ~ports.is_primary), (primary, ports.is_primary)):
        last_first = np.flatnonzero(selected & (ports.network != ABSENT))[::-1]
        column[ports.asset[last_first]] = ports.network[last_first]
    main = flows.first[:-1][np.diff(flows.first) > 0]
    main = main[flows.network[main] != ABSENT]
    home[flows.asset[main]] = flows.network[main]
    return home, primary


def _with_exchangers(
    taken: Floats, network: Ints, feeds: Ints, is_exchanger: Mask, supplied: Floats
) -> Floats:
    """`taken`, where exchangers without a series share equally what their network lacks."""
    taken, fed, placed = np.where(is_exchanger, 0.0, taken), feeds[is_exchanger], network != ABSENT
    count = np.bincount(fed, minlength=len(supplied))
    # Each round settles one more level of a cascade.
    for _ in range(len(fed)):
        used = np.bincount(network[placed], taken[placed], len(supplied))
        before, taken[is_exchanger] = (
            taken[is_exchanger],
            np.maximum(used - supplied, 0)[fed] / count[fed],
        )
        if np.array_equal(before, taken[is_exchanger]):
            break
    return taken
