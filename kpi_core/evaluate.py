"""The whole calculation, step by step. The worker, the relay and the commands all call it."""

import sys
from collections.abc import Callable, Mapping, Sequence
from types import ModuleType
from typing import TYPE_CHECKING

from kpi_core.energy.demand import demand_of
from kpi_core.energy.yearly import yearly_flows
from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.read.inventory import Inventory
from kpi_core.esdl_io.read.network.pipes import read_pipes
from kpi_core.esdl_io.read.optimizer_costs import read_optimizer_costs
from kpi_core.esdl_io.read.stated_parameters import design_parameters
from kpi_core.esdl_io.write.record import recorded_parameters
from kpi_core.evaluation import Evaluation
from kpi_core.findings import Finding, Findings, InputError, Severity
from kpi_core.kpis.calculate import calculate, finite_numbers
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.network.networks import Networks, networks_of
from kpi_core.kpis.results import results_of
from kpi_core.model.network import SeriesPeaks
from kpi_core.parameters import Limits, Parameters
from kpi_core.parameters.plausible import warn_of_other_units
from kpi_core.parameters.resolve import resolve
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
        series, yearly = yearly_flows(read.series, findings)
        kpis = calculate(series.system, yearly, parameters, findings, resolved.shipped)
        networks = read_networks(kpis, document, read.inventory, series, findings)
        of_optimizer = read_optimizer_costs(document, read.inventory)
        results = results_of(kpis, parameters, networks, of_optimizer, findings)
        resolved.report(results.unused_parameters, findings)

    found = findings.summarised()
    refuse_warnings_if_strict(parameters, found)
    return Evaluation(found, parameters, results, document, read.inventory, series, resolved)


def calculate_kpis(series: SystemSeries, parameters: Parameters, findings: Findings) -> Kpis:
    """From the series to yearly flows, and from those to the KPI arrays."""
    series, yearly = yearly_flows(series, findings)
    return calculate(series.system, yearly, parameters, findings)


def read_networks(
    kpis: Kpis, document: Document, inventory: Inventory, series: SystemSeries, findings: Findings
) -> Networks:
    """From the pipes and the peaks to speeds, pressure, back-up and unmet hours."""
    pipes = read_pipes(document, inventory, kpis.system, findings)
    peaks = series.peaks or SeriesPeaks.none(len(kpis.system.assets))
    return networks_of(kpis, pipes, peaks, demand_of(series, kpis.yearly))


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
