"""The whole calculation, step by step. The worker, the relay and the commands all call it."""

import sys
from collections.abc import Callable, Mapping, Sequence
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from kpi_core.accounts.phases import Phase
from kpi_core.energy.demand import demand_of
from kpi_core.energy.pipe_loss import estimated_pipe_loss
from kpi_core.energy.steps import Steps
from kpi_core.energy.yearly import yearly_flows
from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.read.network.pipes import read_pipes
from kpi_core.esdl_io.read.optimizer_costs import read_optimizer_costs
from kpi_core.esdl_io.read.stated_parameters import design_parameters
from kpi_core.esdl_io.write.record import recorded_parameters
from kpi_core.estimate import with_estimated_supply
from kpi_core.evaluation import Evaluation
from kpi_core.findings import Finding, Findings, InputError, Severity
from kpi_core.kpis.calculate import calculate, finite_numbers
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.network.networks import networks_of
from kpi_core.kpis.results import results_of
from kpi_core.kpis.supply.take_over import has_dated_sources, phases_of
from kpi_core.model.arrays import Floats, Ints
from kpi_core.model.energy.flows import YearlyFlows
from kpi_core.parameters import Limits, Parameters
from kpi_core.parameters.plausible import warn_of_other_units
from kpi_core.parameters.resolve import ResolvedParameters, resolve
from kpi_core.reading import read_input
from kpi_core.series.access import DatabaseAccess
from kpi_core.series.gather import SystemSeries
from kpi_core.series.supplied import FilePath, by_owner

if TYPE_CHECKING:
    from pandas import DataFrame


def evaluate(
    esdl: str | bytes,
    parameters: Parameters | None = None,
    *,
    defaults: Parameters | None = None,
    databases: DatabaseAccess | None = None,
    frames: Mapping[str, "DataFrame"] | None = None,
    time_series: FilePath | Sequence[FilePath] = (),
    limits: Limits | None = None,
    on_progress: Callable[[float, str], None] = lambda fraction, stage: None,
    relayed: bool = False,
) -> Evaluation:
    """Calculate the KPIs of an ESDL document, or raise a KpiError that says why not.

    What is set in `parameters` goes before the design's own, and those before `defaults`.
    `frames` holds series by asset id or port id, and `time_series` names files of them. Both go
    before the ESDL's own profiles, of which only those on a host that `databases` allows are read.
    `relayed` is for another worker's result: the parameters that it records count too.
    """
    limits, findings = limits or Limits(), Findings()

    with finite_numbers():
        on_progress(0.05, "Reading the ESDL")
        document = Document.parse(esdl, limits.max_esdl_bytes, findings)
        stated = design_parameters(document), recorded_parameters(document) if relayed else ()
        resolved = resolve(parameters, defaults, limits, findings, *stated, lenient=relayed)
        parameters = resolved.parameters
        warn_of_other_units(parameters, findings)
        read = read_input(
            document,
            parameters,
            by_owner(frames or {}),
            time_series,
            databases or DatabaseAccess(),
            limits,
            findings,
            lambda share: on_progress(0.2 + 0.55 * share, "Fetching time series"),
        )
        on_progress(0.8, "Calculating the KPIs")
        series, pipes = (
            read.series,
            read_pipes(document, read.inventory, read.series.system, findings),
        )
        if parameters.estimate_supply:
            loss = estimated_pipe_loss(pipes, len(series.system.assets))
            series = with_estimated_supply(series, loss, parameters, findings)
        series, yearly = yearly_flows(series, findings)
        phases = _phases(series, yearly, resolved, findings)
        kpis = calculate(series.system, yearly, parameters, findings, resolved.shipped, phases)
        networks = networks_of(kpis, pipes, series.peaks, demand_of(series, yearly))
        of_optimizer = read_optimizer_costs(document, read.inventory)
        results = results_of(kpis, networks, of_optimizer, findings)
        resolved.report(results.unused_parameters, findings)

    found = findings.summarised()
    refuse_warnings_if_strict(parameters, found)
    return Evaluation(found, parameters, results, document, read.inventory, series, resolved)


def calculate_kpis(series: SystemSeries, parameters: Parameters, findings: Findings) -> Kpis:
    """From the series to yearly flows, and from those to the KPI arrays."""
    series, yearly = yearly_flows(series, findings)
    return calculate(series.system, yearly, parameters, findings)


def _phases(
    series: SystemSeries, yearly: YearlyFlows, resolved: ResolvedParameters, findings: Findings
) -> list[Phase]:
    if not has_dated_sources(series.system):
        return []
    kpis = calculate(series.system, yearly, resolved.parameters, Findings(), resolved.shipped)

    def read_steps(flows: Ints) -> tuple[Floats, Floats]:
        steps = Steps(series, yearly, flows)
        return steps.axis.seconds, np.array([*steps.watts(kpis.boundary.energy)])

    return phases_of(kpis, read_steps, findings)


def refuse_warnings_if_strict(parameters: Parameters, findings: tuple[Finding, ...]) -> None:
    warnings = [finding for finding in findings if finding.severity is Severity.WARNING]
    if parameters.strict and warnings:
        raise InputError(
            "strict",
            f"strict is on and there are {len(warnings)} warning(s). Resolve them, or turn it off.",
            causes=findings,
        )


class _CallableModule(ModuleType):
    """`from kpi_core import evaluate` gives this module, and so it must do as the function does."""

    __call__ = staticmethod(evaluate)


sys.modules[__name__].__class__ = _CallableModule
