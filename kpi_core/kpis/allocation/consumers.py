"""Each consumer's full cost and CO2: its own, and its part of all that serves it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kpi_core.kpis.allocation.offtakers import Takers, takers_of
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
from kpi_core.model.energy.flows import Term
from kpi_core.model.system import System, sums_by_place
from kpi_core.units import GIGAJOULE, MWH, TONNE

_MOST_ROUNDS = 10_000


class Allocation(NamedTuple):
    is_consumer: Mask
    consumers: Figures
    """Their full cost and CO2, with a position for every asset."""
    places: Figures
    """Those of each area's and building's consumers, per unit of energy."""


def allocate(kpis: Kpis) -> Allocation:
    system, ledger, takers = kpis.system, kpis.ledger, takers_of(kpis)
    npv = kpis.terms["npv"] * ledger.headline_share
    variable, *fixed = (
        ledger.by_asset(npv * part) for part in lcoe_part_of(system, ledger).values()
    )
    yearly = np.column_stack([kpis.for_headline("eac"), kpis.for_headline("emissions")])
    of_variable, of_fixed, of_yearly = share_out(
        kpis, takers, variable[:, np.newaxis], np.column_stack(fixed), yearly
    )
    parts, (eac, emissions) = np.hstack([of_variable, of_fixed]), of_yearly.T
    # Unknown if the system's are.
    emissions = emissions + 0 * kpis.totals["total"][0]
    is_consumer, energy = _consumers(takers, len(eac))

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
    places = per_unit(
        np.column_stack([system.by_place(part) for part in parts.T]),
        system.by_place(emissions) + 0 * kpis.totals["total"][0],
        *map(system.by_place, (discounted_mwh, energy)),
    )
    # Without a series it has no part in the sources, which does not show that it is clean.
    consumed = system.flows.by_asset(kpis.boundary.energy, system.flows.of(Term.CONSUMPTION))
    emissions = np.where(np.isnan(consumed) & (emissions == 0), np.nan, emissions)
    totals = {"npv": parts.sum(axis=1), "eac": eac, "emissions": emissions}
    return Allocation(
        is_consumer, totals | per_unit(parts, emissions, discounted_mwh, energy), places
    )


def share_out(
    kpis: Kpis, takers: Takers, variable: Floats, fixed: Floats, yearly: Floats
) -> list[Floats]:
    """Each consumer's part of three tables with a row an asset: the NPV of variable costs, that of
    all others, and yearly amounts. A district that comes later has no part in the years before."""
    system, discounted_mwh = kpis.system, kpis.assets["discounted_mwh"]
    ends = np.cumsum([variable.shape[1], fixed.shape[1]])
    if not (system.dates.start.any() or np.isfinite(system.dates.end).any()):
        return np.hsplit(_share_out(system, takers, np.hstack([variable, fixed, yearly])), ends)
    mwh = _consumers(takers, len(fixed))[1] / MWH
    years = ratio(discounted_mwh, mwh)
    fixed = _share_out(system, _weighted(takers, or_zero(years)), fixed)
    # The ledger runs every asset for the mean of all consumers' years, even one that serves a
    # single district. So each takes its part for its own years, and all share the difference.
    for_mean_years, yearly = np.hsplit(
        _share_out(system, takers, np.hstack([variable, yearly])), ends[:1]
    )
    relative_years = first_known(ratio(years, ratio(discounted_mwh.sum(), mwh.sum())), 1)
    for_own_years = for_mean_years * relative_years[:, np.newaxis]
    difference = (for_mean_years - for_own_years).sum(axis=0)
    weights = or_zero(ratio(discounted_mwh, discounted_mwh.sum()))
    return [for_own_years + np.outer(weights, difference), fixed, yearly]


def _weighted(takers: Takers, years: Floats) -> Takers:
    """Each one's energy times its `years`. An exchanger has the mean of those that it feeds."""
    weights, passes_on = years[takers.asset], takers.feeds != ABSENT
    weights[passes_on] = years.max(initial=0)
    # Those on no network get a group of their own, the last.
    taken = _by(takers.network, takers.energy, takers.networks + 1)
    for _ in range(passes_on.sum()):
        mean = ratio(_by(takers.network, takers.energy * weights, len(taken)), taken)
        before, weights = (
            weights,
            np.where(passes_on, first_known(mean[takers.feeds], weights), weights),
        )
        if np.array_equal(before, weights):
            break
    return replace(takers, energy=takers.energy * weights)


def _share_out(system: System, takers: Takers, amounts: Floats) -> Floats:
    """Shares each asset's row of amounts among the consumers. Each column keeps its sum."""
    assets, consumers = len(system.assets), takers.is_consumer
    is_consumer, energy = _consumers(takers, assets)
    direct = amounts * is_consumer[:, np.newaxis]
    of_buildings, rest = _in_buildings(system, amounts - direct, energy)
    of_pipes, rest = pipe_shares(system, takers, rest)
    borne = _over_networks(takers, rest, of_pipes)
    direct += of_buildings + _by(takers.asset[consumers], borne[consumers], assets)
    # What has no network, or nobody on it, is shared by all.
    weights = energy if energy.any() else is_consumer
    unshared = amounts.sum(axis=0) - direct.sum(axis=0)
    unshared[np.abs(unshared) < 1e-12 * np.abs(amounts).sum(axis=0)] = 0.0
    shared: Floats = direct + np.outer(or_zero(ratio(weights, weights.sum())), unshared)
    return shared


def _consumers(takers: Takers, assets: int) -> tuple[Mask, Floats]:
    """For each asset, whether it is a consumer, and the energy that it takes as one."""
    consumer, energy = takers.asset[takers.is_consumer], takers.energy[takers.is_consumer]
    return marked(assets, consumer), _by(consumer, energy, assets)


def _in_buildings(system: System, amounts: Floats, energy: Floats) -> tuple[Floats, Floats]:
    """What each consumer bears of the buildings around it, and the amounts that are left."""
    places, place = system.places, system.assets.place
    inside = sums_by_place(places, place, energy)[:, 0]
    is_shared = system.assets.where(lambda technology: technology.encloses) & (inside[place] > 0)
    moved = amounts * is_shared[:, np.newaxis]
    per_joule = or_zero(ratio(_by(place, moved, len(inside)), inside[:, np.newaxis]))
    for depth in range(1, places.depth.max() + 1):
        nested = places.depth == depth
        per_joule[nested] += per_joule[places.parent[nested]]
    return per_joule[place] * energy[:, np.newaxis], amounts - moved


def _over_networks(takers: Takers, amounts: Floats, of_pipes: Floats) -> Floats:
    """What each taker bears. An exchanger or a heat pump passes that on to the network it feeds."""
    networks, passes_on = takers.networks, takers.feeds != ABSENT
    placed = takers.network_of_asset != ABSENT
    of_sources = _by(takers.network_of_asset[placed], amounts[placed], networks)
    on_network = takers.network != ABSENT
    taken = _by(takers.network[on_network], takers.energy[on_network], networks + 1)
    share = or_zero(ratio(takers.energy, taken[takers.network]))[:, np.newaxis]
    borne = of_pipes
    for _ in range(_MOST_ROUNDS):
        pool = of_sources + _by(takers.feeds[passes_on], borne[passes_on], networks)
        before, borne = (
            borne,
            of_pipes + share * np.vstack([pool, 0 * amounts.sum(axis=0)])[takers.network],
        )
        if np.allclose(before[passes_on], borne[passes_on], rtol=1e-14, atol=0):
            break
    return borne


def _by(group: Ints, rows: Floats, groups: int) -> Floats:
    sums = np.zeros((groups, *rows.shape[1:]))
    np.add.at(sums, group, rows)
    return sums
