"""The flows of the years in which a source does not stand, and others give its heat."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from kpi_core.accounts.phases import Phase
from kpi_core.energy.balance import OUTPUTS
from kpi_core.findings import Findings
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.supply.sources import shared_out, sources_of
from kpi_core.model.arrays import (
    Floats,
    Ints,
    Mask,
    distinct,
    first_known,
    is_among,
    or_zero,
    ratio,
)
from kpi_core.model.carriers import THERMAL
from kpi_core.model.energy.flows import GIVEN, TAKEN, FlowType, YearlyFlows
from kpi_core.model.system import SOLVER_ERROR, System
from kpi_core.units import MWH, YEAR

ReadSteps = Callable[[Ints], tuple[Floats, Floats]]
"""From flows to the seconds of each step, and a row of watts for each flow."""

_MOST_LINKS = 5
"""Heat pumps in a row, each drawing on the network before it."""


def has_dated_sources(system: System) -> bool:
    flows, dates = system.flows, system.dates
    return bool(((dates.start > 0) | np.isfinite(dates.end))[flows.asset[flows.of(*OUTPUTS)]].any())


def phases_of(kpis: Kpis, read_steps: ReadSteps, findings: Findings) -> list[Phase]:
    """`kpis` are those with every source there in every year."""
    flows, dates, boundary = kpis.system.flows, kpis.system.dates, kpis.boundary
    is_own = flows.of(*OUTPUTS) & (is_among(flows.kind, THERMAL) | ~boundary.from_outside)
    is_source, gives = (
        flows.any_by_asset(is_own),
        flows.any_by_asset(is_own & (boundary.energy > 0)),
    )
    supply = _Supply(kpis, read_steps)
    reordered = (
        np.flatnonzero(np.diff(np.argsort(supply.sources.cost, axis=0, kind="stable")).any(axis=0))
        + 1
    )
    edges = [kpis.load.edges, dates.start[is_source], dates.end[is_source], reordered]
    phases = []
    for start, end in pairwise(distinct(np.maximum(np.concatenate(edges), 0)).tolist()):
        is_missing = is_source & ~((dates.start <= start) & (start < dates.end))
        load, on_ramp = kpis.load.in_year(start)
        if (is_missing & gives & (load > 0)).any():
            yearly, sold, lacking = supply.without(is_missing, load, start)
            phases.append(Phase(start, end, yearly, sold, on_ramp))
            if start < kpis.parameters.system_lifetime:
                _report_lacking(kpis, is_missing & gives, lacking, start, findings)
    return phases


def _report_lacking(
    kpis: Kpis, is_missing: Mask, lacking: Floats, start: float, findings: Findings
) -> None:
    """Once for each source, for the first year in which its heat lacks."""
    system, flows = kpis.system, kpis.system.flows
    of_assets = or_zero(flows.by_asset(lacking, flows.of(*OUTPUTS)))
    for asset in np.flatnonzero(is_missing & (of_assets > 0)).tolist():
        subject = system.assets.subject[asset]
        if not findings.has("source_missing", subject):
            findings.warn(
                "source_missing",
                f"it does not stand in {(system.dates.start_year or 0) + start:.0f}, and the other "
                f"sources lack {of_assets[asset] / MWH:,.0f} MWh of that year's demand. What "
                "nobody can give is not sold. Add a source for those years, or connect the "
                "consumers later.",
                subject,
            )


class _Supply:
    def __init__(self, kpis: Kpis, read_steps: ReadSteps) -> None:
        self._kpis, self._flows, self._energy = kpis, kpis.system.flows, kpis.boundary.energy
        self.sources = sources_of(kpis)
        self._is_thermal = is_among(self._flows.kind, THERMAL)
        self._draws = (
            self._flows.of(FlowType.SOURCE_HEAT, FlowType.FUEL)
            & self._is_thermal
            & ~self._flows.optional
        )
        self._steps = cache(lambda grid: read_steps(self.sources.flow[self.sources.grid == grid]))

    def without(
        self, is_missing: Mask, load: Floats, year: float
    ) -> tuple[YearlyFlows, Floats, Floats]:
        """The flows; each asset's share that is sold; and by flow, the J that its grid lacks."""
        flows, runs = self._flows, np.where(is_missing, 0.0, 1.0)
        as_simulated = self._energy * load[flows.asset]
        connected = flows.on_grid(as_simulated, flows.of(FlowType.CONSUMPTION))
        wanted = np.maximum(flows.on_grid(as_simulated, flows.of(*OUTPUTS)), connected)
        for _ in range(_MOST_LINKS):
            extra, lacking = self._take_over(runs, load, year)
            met = 1 - or_zero(ratio(lacking, wanted))
            # A heat pump runs only as far as the network that it draws on has heat.
            before, runs = runs, runs.copy()
            np.minimum.at(runs, flows.asset[self._draws], met[self._draws])
            if np.array_equal(before, runs):
                break
        energy = self._with_extra(as_simulated * runs[flows.asset], extra)
        is_served = (
            flows.of(FlowType.CONSUMPTION, FlowType.DEMAND, FlowType.EXPORT) & self._is_thermal
        )
        energy = self._in_balance(np.where(is_served, energy * met, energy), as_simulated, met)
        # The network's loss goes first.
        unsold = np.minimum(first_known(ratio(lacking, connected), lacking > 0), 1)
        is_sold = flows.of(FlowType.CONSUMPTION) & (flows.kind == self._kpis.main_product)
        sold = np.maximum(1 - or_zero(flows.by_asset(unsold, is_sold)), 0)
        return self._as_yearly(energy), np.where(sold > SOLVER_ERROR**3, sold, 0.0), lacking

    def _take_over(self, runs: Floats, load: Floats, year: float) -> tuple[Floats, Floats]:
        """J a year: what each source gives more, and for each flow what its grid still lacks."""
        sources = self.sources
        own, runs = or_zero(self._energy[sources.flow]) * load[sources.asset], runs[sources.asset]
        extra, lacking = np.zeros(len(own)), np.zeros(self._flows.grid.max() + 1)
        for grid in distinct(sources.grid[own * (1 - runs) > 0]).tolist():
            rows = np.flatnonzero(sources.grid == grid)
            order = sources.order(rows[runs[rows] == 1], year)
            # With no limit in the way, the totals give the same. So do years that do not count.
            by_total = (
                not len(order)
                or np.isinf(sources.most[order[0]])
                or year >= self._kpis.parameters.system_lifetime
            )
            seconds, watts = (
                (np.ones(1), or_zero(self._energy[sources.flow[rows], np.newaxis]) / YEAR)
                if by_total
                else self._steps(grid)
            )
            watts = watts * load[sources.asset[rows], np.newaxis]
            wanted = (1 - runs[rows]) @ watts
            room = np.maximum(
                sources.most[order, np.newaxis] - watts[np.searchsorted(rows, order)], 0
            )
            extra[order] = shared_out(wanted, room) @ seconds * YEAR / seconds.sum()
            missing = own[rows] @ (1 - runs[rows])
            lacking[grid] = (short := missing - extra[order].sum()) * (
                short > SOLVER_ERROR**2 * missing
            )
        return extra, lacking[self._flows.grid]

    def _with_extra(self, energy: Floats, extra: Floats) -> Floats:
        """A source that runs keeps the ratios of its series. An idle one has its design's."""
        sources, more = self.sources, np.zeros((2, len(self._kpis.system.assets)))
        runs = self._energy[sources.flow] > 0
        base = np.where(runs, self._energy[sources.flow], sources.per_joule[sources.flow])
        np.maximum.at(more, (runs.astype(np.int64), sources.asset), or_zero(ratio(extra, base)))
        of_idle, of_running = more[:, self._flows.asset]
        added = or_zero(sources.per_joule) * of_idle + or_zero(self._energy) * of_running
        return np.where(added > 0, or_zero(energy) + added, energy)

    def _in_balance(self, energy: Floats, as_simulated: Floats, met: Floats) -> Floats:
        """With the suppliers of other grids following what the sources now draw from those."""
        flows, outside = self._flows, self._kpis.boundary.from_outside
        own = flows.of(*GIVEN) & ~outside & ~self._is_thermal
        left = np.minimum(
            first_known(ratio(flows.on_grid(energy, own), flows.on_grid(as_simulated, own)), 1.0), 1
        )
        energy = np.where(flows.of(FlowType.EXPORT) & ~self._is_thermal, energy * left, energy)
        change = or_zero(energy) - or_zero(as_simulated) * np.where(self._draws, met, 1.0)
        more = flows.on_grid(
            change, self._draws | (flows.of(*TAKEN) & ~self._is_thermal)
        ) - flows.on_grid(change, own)
        follows = np.where(self._is_thermal, flows.of(*OUTPUTS), outside) & ~np.isnan(energy)
        share = first_known(
            ratio(energy, flows.on_grid(energy, follows)),
            ratio(~self._is_thermal, flows.on_grid(follows)),
            0,
        )
        followed = np.where(follows, np.maximum(energy + more * share, 0), energy)
        # The fuel of a source of heat changes with it.
        is_heat = follows & self._is_thermal & (more != 0)
        factor = first_known(
            ratio(flows.by_asset(followed, is_heat), flows.by_asset(energy, is_heat)), 1.0
        )
        return np.where(follows, followed, energy * factor[flows.asset])

    def _as_yearly(self, energy: Floats) -> YearlyFlows:
        """What the system's own supply covered step by step, it still does as far as it stands."""
        flows, yearly, boundary = self._flows, self._kpis.yearly, self._kpis.boundary
        own = flows.of(*GIVEN) & ~boundary.from_outside
        left = np.minimum(
            or_zero(ratio(flows.on_grid(energy, own), flows.on_grid(self._energy, own))), 1
        )
        bought = np.maximum(energy - (yearly.energy - yearly.bought) * left, 0)
        scale = ratio(energy, self._energy)
        return replace(
            yearly,
            energy=np.where(boundary.from_balance & ~self._is_thermal, np.nan, energy),
            bought=np.where(self._is_thermal, np.nan, bought),
            transit=yearly.transit * scale,
            value=yearly.value * scale,
            bought_value=yearly.bought_value * ratio(bought, yearly.bought),
        )
