"""Each consumer's full cost and CO2: its own, and its part of all that serves it."""

from dataclasses import replace

import numpy as np

from kpi_core.kpis.money.timing import Outlook
from kpi_core.kpis.money.valuation import discounted_consumption, for_headline, present_values
from kpi_core.kpis.network.pipe_shares import pipe_shares
from kpi_core.kpis.network.takers import Takers, takers_of
from kpi_core.model.arrays import ABSENT, Floats, Ints, Mask, first_known, marked, or_zero, ratio
from kpi_core.model.energy.flows import Term
from kpi_core.model.payments import Item
from kpi_core.model.places import sums_by_place
from kpi_core.model.results import Allocation, Kpis
from kpi_core.model.system import System
from kpi_core.units import MWH, TONNE

_MOST_ROUNDS = 10_000


def allocate(kpis: Kpis) -> Allocation:
    system, borne, parameters = kpis.system, kpis.borne, kpis.parameters
    takers = takers_of(kpis)
    amounts = np.column_stack([borne.npv, borne.eac, or_zero(borne.emissions)])
    npv, eac, emissions = _share_out(system, takers, amounts).T
    if np.isnan(kpis.totals.emissions[0]):
        emissions = np.full_like(emissions, np.nan)
    is_consumer, energy = _consumers(takers, len(npv))

    levelised_by = discounted_consumption(kpis.schedule, len(npv), parameters)
    if system.dates.start.any() or np.isfinite(system.dates.end).any():
        npv = _npv_in_time(kpis, takers, energy / MWH, levelised_by)

    place_emissions = system.by_place(emissions) + 0 * kpis.totals.emissions[0]
    # Without a series it has no part in the sources, which does not show that it is clean.
    is_unknown = np.isnan(
        system.flows.by_asset(kpis.flows.energy, system.flows.of(Term.CONSUMPTION))
    )
    emissions = np.where(is_unknown & (emissions == 0), np.nan, emissions)
    return Allocation(
        is_consumer=is_consumer,
        npv=npv,
        eac=eac,
        lcoe=ratio(npv, levelised_by),
        emissions=emissions,
        per_mwh=ratio(emissions * TONNE, energy / MWH),
        place_lcoe=ratio(system.by_place(npv), system.by_place(levelised_by)),
        place_per_mwh=ratio(place_emissions * TONNE, system.by_place(energy) / MWH),
    )


def _npv_in_time(kpis: Kpis, takers: Takers, mwh: Floats, levelised_by: Floats) -> Floats:
    """Each consumer's NPV, where a district that comes later has no part in the years before."""
    system, borne = kpis.system, for_headline(kpis.schedule)
    rate, outlook = kpis.drivers.discount_rate, Outlook.of(kpis.parameters)
    variable = present_values(borne, [Item.VARIABLE_COST], rate, outlook)[:, np.newaxis]
    years = ratio(levelised_by, mwh)
    in_time = _weighted(takers, or_zero(years))
    fixed = _share_out(system, in_time, kpis.borne.npv[:, np.newaxis] - variable)[:, 0]
    # The schedule runs every asset for the mean of all consumers' years, even one that serves a
    # single district. So each takes its part for its own years, and all share the difference.
    for_mean_years = _share_out(system, takers, variable)[:, 0]
    for_own_years = for_mean_years * first_known(
        ratio(years, ratio(levelised_by.sum(), mwh.sum())), 1
    )
    difference = for_mean_years.sum() - for_own_years.sum()
    npv: Floats = (
        fixed + for_own_years + difference * or_zero(ratio(levelised_by, levelised_by.sum()))
    )
    return npv


def _weighted(takers: Takers, years: Floats) -> Takers:
    """Each one's energy times its `years`. An exchanger has the mean of those that it feeds."""
    own, passes_on = years[takers.asset], takers.feeds != ABSENT
    own[passes_on] = years.max(initial=0)
    # Those on no network get a group of their own, the last.
    taken = _by(takers.network, takers.energy, takers.networks + 1)
    for _ in range(passes_on.sum()):
        mean = ratio(_by(takers.network, takers.energy * own, len(taken)), taken)
        before, own = own, np.where(passes_on, first_known(mean[takers.feeds], own), own)
        if np.array_equal(before, own):
            break
    return replace(takers, energy=takers.energy * own)


def _share_out(system: System, takers: Takers, amounts: Floats) -> Floats:
    """Shares each asset's row of amounts among the consumers. Each column keeps its sum."""
    assets, consumers = len(system.assets), takers.is_consumer
    is_consumer, energy = _consumers(takers, assets)
    own = amounts * is_consumer[:, np.newaxis]
    of_buildings, rest = _in_buildings(system, amounts - own, energy)
    of_pipes, rest = pipe_shares(system, takers, rest)
    borne = _over_networks(takers, rest, of_pipes)
    own += of_buildings + _by(takers.asset[consumers], borne[consumers], assets)
    # What has no network, or nobody on it, is shared by all.
    weights = energy if energy.any() else is_consumer
    unshared = amounts.sum(axis=0) - own.sum(axis=0)
    unshared[np.abs(unshared) < 1e-12 * np.abs(amounts).sum(axis=0)] = 0.0
    shared: Floats = own + np.outer(or_zero(ratio(weights, weights.sum())), unshared)
    return shared


def _consumers(takers: Takers, assets: int) -> tuple[Mask, Floats]:
    """For each asset, whether it is a consumer, and the energy that it takes as one."""
    own, energy = takers.asset[takers.is_consumer], takers.energy[takers.is_consumer]
    return marked(assets, own), _by(own, energy, assets)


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
