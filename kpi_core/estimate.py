"""Series for the sources that have none, from a demand that they meet from cheap to dear."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kpi_core.energy.steps import Steps
from kpi_core.energy.yearly import yearly_flows
from kpi_core.findings import Findings, Severity
from kpi_core.kpis.calculate import calculate
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.supply.sources import shared_out, sources_of
from kpi_core.model.arrays import Floats, distinct, marked, or_zero, ratio
from kpi_core.model.energy.flows import GIVEN, MAIN, TAKEN, FlowType
from kpi_core.model.profiles import ESTIMATE, MILLISECONDS, Profile, Samples
from kpi_core.model.system import SOLVER_ERROR
from kpi_core.parameters import Parameters
from kpi_core.series.gather import SystemSeries
from kpi_core.units import YEAR, parse_unit

_WATT = parse_unit({"unit": "WATT"})


def with_estimated_supply(
    series: SystemSeries, pipe_loss: Floats, parameters: Parameters, findings: Findings
) -> SystemSeries:
    """`pipe_loss` is J a year by asset. Each round settles one more network behind a heat pump."""
    estimated: set[int] = set()
    while True:
        measured, yearly = yearly_flows(series, Findings())
        kpis = calculate(measured.system, yearly, parameters, Findings())
        choices, samples = (
            {asset: {**choice} for asset, choice in series.choices.items()},
            {**series.samples},
        )
        before, flows = len(estimated), kpis.system.flows
        for flow, found in _estimates(measured, kpis, pipe_loss, estimated):
            asset, profile = flows.asset.item(flow), Profile(ESTIMATE, found, None, unit=_WATT)
            choice, samples[profile] = choices.setdefault(asset, {}), found
            if flows.flow_type[flow] == FlowType.CONSUMPTION and MAIN in choice:
                asks = [own.flow_type for own in kpis.system.assets.flows[asset]].index(
                    FlowType.DEMAND
                )
                choice.setdefault(asks, choice[MAIN])
            else:
                estimated.add(asset)
            choice[flow - flows.first.item(asset)] = profile
        if len(estimated) == before:
            break
        series = replace(series, choices=choices, samples=samples)
    findings.add_shared(
        Severity.INFO,
        "supply_estimated",
        "the result is an estimate. There is no series, so the demand and any estimated pipe loss "
        "are met from low to high variable cost, each up to its power, without stores. Simulate "
        "the design before relying on it.",
        [series.system.assets.subject[asset] for asset in sorted(estimated)],
    )
    return series


def _estimates(
    series: SystemSeries, kpis: Kpis, pipe_loss: Floats, done: set[int]
) -> Iterator[tuple[int, Samples]]:
    """For the sources without a series, and for the consumers whom they cannot fully supply."""
    flows, energy, sources = kpis.system.flows, kpis.yearly.energy, sources_of(kpis)
    is_open = np.isnan(energy[sources.flow]) & (sources.most > 0) & ~np.isin(sources.asset, [*done])
    takes, gives = (flows.of(*types) & (energy > 0) for types in (TAKEN, GIVEN))
    will_draw = (
        flows.of(*TAKEN)
        & ~flows.optional
        & marked(len(kpis.system.assets), sources.asset[is_open])[flows.asset]
    )
    grids = [
        grid for grid in distinct(sources.grid[is_open]).tolist() if takes[flows.grid == grid].any()
    ]
    for grid in [grid for grid in grids if grid not in flows.grid[will_draw]] or grids:
        known = np.flatnonzero((takes | gives) & (flows.grid == grid))
        steps = Steps(series, kpis.yearly, known)
        wanted, consumed = np.zeros((2, len(steps.axis.starts)))
        wanted += or_zero(pipe_loss)[kpis.system.grid == grid].sum() / YEAR
        is_consumer = flows.of(FlowType.CONSUMPTION)[known]
        for flow, consumes, watts in zip(
            known.tolist(), is_consumer, steps.watts(energy), strict=True
        ):
            wanted += watts if takes[flow] else -watts
            consumed += watts * consumes
        order, wanted = (
            sources.order(np.flatnonzero(is_open & (sources.grid == grid)), 0),
            np.maximum(wanted, 0),
        )
        given = shared_out(wanted, sources.most[order, np.newaxis])
        yield from (
            (sources.flow.item(row), _samples(steps, watts))
            for row, watts in zip(order, given, strict=True)
        )
        unmet = np.minimum(or_zero(ratio(wanted - given.sum(axis=0), consumed)), 1)
        if unmet.max() > SOLVER_ERROR**2:
            for flow, consumes, watts in zip(
                known.tolist(), is_consumer, steps.watts(energy), strict=True
            ):
                if consumes:
                    yield flow, _samples(steps, watts * (1 - unmet))


def _samples(steps: Steps, watts: Floats) -> Samples:
    edges = np.array([steps.axis.starts, steps.axis.starts + steps.axis.seconds]) * MILLISECONDS
    starts, ends = edges.round().astype(np.int64)
    return Samples(starts, watts, ends=ends, timeless=steps.timeless)
