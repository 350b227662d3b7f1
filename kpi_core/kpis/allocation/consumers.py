"""Each consumer's full cost and CO2: its own, and its part of all that serves it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kpi_core.kpis.allocation.offtakers import Offtakers, offtakers_of
from kpi_core.kpis.allocation.routes import pipe_shares
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.costs import lcoe_part_of
from kpi_core.model.arrays import (
    ABSENT,
    Figures,
    Floats,
    Ints,
    Mask,
    first_known,
    marked,
    or_zero,
    ratio,
)
from kpi_core.model.energy.flows import FlowType
from kpi_core.model.system import System, sums_by_area
from kpi_core.units import GIGAJOULE, MWH, TONNE

_MOST_ROUNDS = 10_000


class Allocation(NamedTuple):
    is_consumer: Mask
    consumers: Figures
    """Their full cost and CO2, with a position for every asset."""
    areas: Figures
    """Those of each area's and building's consumers, per unit of energy."""


def allocate(kpis: Kpis) -> Allocation:
    system, ledger, offtakers = kpis.system, kpis.ledger, offtakers_of(kpis)
    npv = kpis.terms["npv"] * ledger.main_share
    variable, *fixed = (
        ledger.by_asset(npv * part) for part in lcoe_part_of(system, ledger).values()
    )
    yearly = np.column_stack([kpis.for_main_product("eac"), kpis.for_main_product("emissions")])
    of_variable, of_fixed, of_yearly = share_out(
        kpis, offtakers, variable[:, np.newaxis], np.column_stack(fixed), yearly
    )
    parts, (eac, emissions) = np.hstack([of_variable, of_fixed]), of_yearly.T
    # Unknown if the system's are.
    emissions = emissions + 0 * kpis.totals["total"][0]
    is_consumer, energy = _consumers(offtakers, len(eac))

    def per_unit(
        parts: Floats, emissions: Floats, discounted_mwh: Floats, energy: Floats
    ) -> Figures:
        per_mwh = ratio(emissions * TONNE, energy / MWH)
        return {
            "lcoe": ratio(parts.sum(axis=1), discounted_mwh),
            "lcoe_parts": ratio(parts, discounted_mwh[:, np.newaxis]),
            "per_mwh": per_mwh,
            "per_gj": per_mwh * GIGAJOULE / MWH,
        }

    discounted_mwh = kpis.assets["discounted_mwh"]
    areas = per_unit(
        np.column_stack([system.by_area(part) for part in parts.T]),
        system.by_area(emissions) + 0 * kpis.totals["total"][0],
        *map(system.by_area, (discounted_mwh, energy)),
    )
    # Without a series it has no part in the sources, which does not show that it is clean.
    consumed = system.flows.by_asset(kpis.boundary.energy, system.flows.of(FlowType.CONSUMPTION))
    emissions = np.where(np.isnan(consumed) & (emissions == 0), np.nan, emissions)
    totals = {"npv": parts.sum(axis=1), "eac": eac, "emissions": emissions}
    return Allocation(
        is_consumer, totals | per_unit(parts, emissions, discounted_mwh, energy), areas
    )


def share_out(
    kpis: Kpis, offtakers: Offtakers, variable: Floats, fixed: Floats, yearly: Floats
) -> list[Floats]:
    """Each consumer's part of three tables with a row an asset: the NPV of variable costs, that of
    all others, and yearly amounts. A district that comes later has no part in the years before."""
    system, discounted_mwh = kpis.system, kpis.assets["discounted_mwh"]
    ends = np.cumsum([variable.shape[1], fixed.shape[1]])
    if not (system.dates.start.any() or np.isfinite(system.dates.end).any()):
        return np.hsplit(_share_out(system, offtakers, np.hstack([variable, fixed, yearly])), ends)
    years = ratio(discounted_mwh, _consumers(offtakers, len(fixed))[1] / MWH)
    over_years = _share_out(
        system, _weighted(offtakers, or_zero(years)), np.hstack([variable, fixed])
    )
    return [*np.hsplit(over_years, ends[:1]), _share_out(system, offtakers, yearly)]


def _weighted(offtakers: Offtakers, years: Floats) -> Offtakers:
    """Each one's energy times its `years`. An exchanger has the mean of those that it feeds."""
    weights, passes_on = years[offtakers.asset], offtakers.feeds != ABSENT
    weights[passes_on] = years.max(initial=0)
    # Those on no network get a group of their own, the last.
    taken = _by(offtakers.network, offtakers.energy, offtakers.networks + 1)
    for _ in range(passes_on.sum()):
        mean = ratio(_by(offtakers.network, offtakers.energy * weights, len(taken)), taken)
        before, weights = (
            weights,
            np.where(passes_on, first_known(mean[offtakers.feeds], weights), weights),
        )
        if np.array_equal(before, weights):
            break
    return replace(offtakers, energy=offtakers.energy * weights)


def _share_out(system: System, offtakers: Offtakers, amounts: Floats) -> Floats:
    """Shares each asset's row of amounts among the consumers. Each column keeps its sum."""
    assets, consumers = len(system.assets), offtakers.is_consumer
    is_consumer, energy = _consumers(offtakers, assets)
    direct = amounts * is_consumer[:, np.newaxis]
    of_buildings, rest = _in_buildings(system, amounts - direct, energy)
    of_pipes, rest = pipe_shares(system, offtakers, rest)
    allocated = _over_networks(offtakers, rest, of_pipes)
    direct += of_buildings + _by(offtakers.asset[consumers], allocated[consumers], assets)
    # What has no network, or nobody on it, is shared by all.
    weights = energy if energy.any() else is_consumer
    unshared = amounts.sum(axis=0) - direct.sum(axis=0)
    unshared[np.abs(unshared) < 1e-12 * np.abs(amounts).sum(axis=0)] = 0.0
    shared: Floats = direct + np.outer(or_zero(ratio(weights, weights.sum())), unshared)
    return shared


def _consumers(offtakers: Offtakers, assets: int) -> tuple[Mask, Floats]:
    """For each asset, whether it is a consumer, and the energy that it takes as one."""
    consumer, energy = (
        offtakers.asset[offtakers.is_consumer],
        offtakers.energy[offtakers.is_consumer],
    )
    return marked(assets, consumer), _by(consumer, energy, assets)


def _in_buildings(system: System, amounts: Floats, energy: Floats) -> tuple[Floats, Floats]:
    """What each consumer bears of the buildings around it, and the amounts that are left."""
    areas, area = system.areas, system.assets.area
    inside = sums_by_area(areas, area, energy)[:, 0]
    is_shared = system.assets.where(lambda technology: technology.encloses) & (inside[area] > 0)
    moved = amounts * is_shared[:, np.newaxis]
    per_joule = or_zero(ratio(_by(area, moved, len(inside)), inside[:, np.newaxis]))
    for depth in range(1, areas.depth.max() + 1):
        nested = areas.depth == depth
        per_joule[nested] += per_joule[areas.parent[nested]]
    return per_joule[area] * energy[:, np.newaxis], amounts - moved


def _over_networks(offtakers: Offtakers, amounts: Floats, of_pipes: Floats) -> Floats:
    """Each offtaker's share. An exchanger or a heat pump passes that on to the network it feeds."""
    networks, passes_on = offtakers.networks, offtakers.feeds != ABSENT
    placed = offtakers.network_of_asset != ABSENT
    of_sources = _by(offtakers.network_of_asset[placed], amounts[placed], networks)
    on_network = offtakers.network != ABSENT
    taken = _by(offtakers.network[on_network], offtakers.energy[on_network], networks + 1)
    share = or_zero(ratio(offtakers.energy, taken[offtakers.network]))[:, np.newaxis]
    allocated = of_pipes
    for _ in range(_MOST_ROUNDS):
        pool = of_sources + _by(offtakers.feeds[passes_on], allocated[passes_on], networks)
        before, allocated = (
            allocated,
            of_pipes + share * np.vstack([pool, 0 * amounts.sum(axis=0)])[offtakers.network],
        )
        if np.allclose(before[passes_on], allocated[passes_on], rtol=1e-14, atol=0):
            break
    return allocated


def _by(group: Ints, rows: Floats, groups: int) -> Floats:
    sums = np.zeros((groups, *rows.shape[1:]))
    np.add.at(sums, group, rows)
    return sums
