"""The whole calculation. The worker, the command line and the library all come through here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from kpi_core.analysis.business import business_case, cash_flow_json
from kpi_core.analysis.sensitivity import sensitivity
from kpi_core.analysis.suppliers import MOST_CELLS_AS_JSON, flows_json, merit_order_json
from kpi_core.analysis.time_steps import time_steps
from kpi_core.assumptions.in_force import InForce, settle
from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.read.dates import read_dates
from kpi_core.esdl_io.read.design import read_design
from kpi_core.esdl_io.read.inventory import Inventory, take_inventory
from kpi_core.esdl_io.read.network.pipes import read_pipes
from kpi_core.esdl_io.read.optimizer_costs import read_optimizer_costs
from kpi_core.esdl_io.read.stated_parameters import design_parameters
from kpi_core.esdl_io.write.annotate import annotate
from kpi_core.esdl_io.write.kpi_entries import calculated_entries
from kpi_core.esdl_io.write.record import record, recorded_parameters
from kpi_core.findings import Finding, Findings, InputError, Severity
from kpi_core.kpis.answer import assumptions_used, whole_answer
from kpi_core.kpis.calculate import calculate, finite_numbers
from kpi_core.kpis.unused import report_unused
from kpi_core.model.profiles import StatedProfiles
from kpi_core.model.result_json import as_json
from kpi_core.model.results import Answer, Json, Kpis, findings_json
from kpi_core.model.system import System
from kpi_core.parameters import Limits, Parameters
from kpi_core.plausible import warn_of_other_units, warn_of_ranges
from kpi_core.series.access import DatabaseAccess
from kpi_core.series.budget import SampleBudget
from kpi_core.series.files.owners import Owners
from kpi_core.series.frames import FrameColumns, by_owner
from kpi_core.series.gather import SystemSeries, gather_series
from kpi_core.series.supplied import FilePath, SuppliedSeries, carrier_names
from kpi_core.series.yearly import yearly_flows

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Evaluation:
    findings: tuple[Finding, ...]
    parameters: Parameters
    kpis: Kpis
    answer: Answer
    document: Document
    inventory: Inventory
    series: SystemSeries
    in_force: InForce

    def to_dict(self) -> Json:
        """The JSON result."""
        with finite_numbers():
            return as_json(self.kpis, self.answer, self.parameters, self.findings) | {
                "cash_flow": cash_flow_json(self.kpis, self.parameters),
                "business_case": business_case(self.kpis, self.parameters),
                "merit_order": merit_order_json(self.kpis),
            }

    def flows(self) -> Json | None:
        """Each supplier's energy, cost and emission step by step. None without dated series."""
        with finite_numbers():
            steps = time_steps(self.series, self.kpis, MOST_CELLS_AS_JSON)
            return None if steps is None else flows_json(steps, self.kpis)

    def sensitivity(
        self,
        ranges: Mapping[str, tuple[float, float]] | None = None,
        scenarios: int = 10_000,
        seed: int = 0,
    ) -> Json:
        """A tornado, and P10, P50 and P90, of the NPV and the LCOE. See docs/analysis.md."""
        with finite_numbers():
            result = sensitivity(self.kpis, self.parameters, ranges, scenarios, seed)
        warn_of_ranges(ranges or {}, findings := Findings())
        return result | {"findings": findings_json(findings.summarised())}

    def to_esdl(self) -> str:
        """The input with the KPIs in it, declared as UTF-8."""
        return self.annotated().to_text()

    def annotated(self) -> Document:
        with finite_numbers():
            entries = calculated_entries(
                self.kpis, self.answer, business_case(self.kpis, self.parameters)
            )
        used = record(self.parameters, self.in_force.name)
        annotate(self.document, self.inventory, entries, used, self.parameters.level)
        return self.document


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
        in_force = settle(parameters, defaults, limits, findings, *stated, lenient=relayed)
        parameters = in_force.parameters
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
        kpis, answer = _kpis_and_answer(document, read, in_force, findings)

    evaluation = Evaluation(
        findings.summarised(),
        parameters,
        kpis,
        answer,
        document,
        read.inventory,
        read.series,
        in_force,
    )
    refuse_warnings_if_strict(parameters, evaluation.findings)
    return evaluation


class Input(NamedTuple):
    inventory: Inventory
    profiles: StatedProfiles
    supplied: SuppliedSeries
    series: SystemSeries


def read_input(
    document: Document,
    parameters: Parameters | None,
    frames: FrameColumns,
    files: FilePath | Sequence[FilePath],
    databases: DatabaseAccess | None,
    limits: Limits,
    findings: Findings,
    on_fetched: Callable[[float], None] = lambda share: None,
    *,
    with_sums: bool = True,
) -> Input:
    """From the tree to assets, flows and network, and from there to each flow's series.

    Without `parameters` no dates are read, and only enabled assets count.
    """
    include_optional = bool(parameters and parameters.include_optional)
    inventory, dates = take_inventory(document, include_optional, limits.max_assets, findings), None
    if parameters:
        inventory, dates = read_dates(document, inventory, parameters, findings)
    system, profiles = read_design(document, inventory, dates, findings)
    on_fetched(0)
    budget, supplied = SampleBudget(limits.max_samples), SuppliedSeries()
    if frames or files:
        owners = Owners(profiles.ids_and_names(), carrier_names(system.carriers))
        supplied.add_frames(frames, owners, findings)
        supplied.add_files(files, owners, limits.max_series_file_bytes, budget, findings)
    series = gather_series(
        system, profiles, supplied, databases, budget, findings, on_fetched, with_sums=with_sums
    )
    return Input(inventory, profiles, supplied, series)


def _kpis_and_answer(
    document: Document, read: Input, in_force: InForce, findings: Findings
) -> tuple[Kpis, Answer]:
    """With findings on the assumptions that were needed, and on the parameters that were not."""
    system, yearly = read.series.system, yearly_flows(read.series, findings)
    answer_for = answering(system, document, read.inventory)

    def calculated(parameters: Parameters, own: Findings) -> tuple[Kpis, Answer]:
        kpis = calculate(system, yearly, parameters, own, in_force.assumed)
        return kpis, answer_for(kpis, parameters, own)

    kpis, answer = calculated(in_force.parameters, findings)
    in_force.report(assumptions_used(kpis, answer), findings)
    report_unused((kpis, answer), in_force.parameters, in_force.chosen, calculated, findings)
    return kpis, answer


def calculate_kpis(
    series: SystemSeries,
    parameters: Parameters,
    findings: Findings,
    assumed: frozenset[str] = frozenset(),
) -> Kpis:
    """From the series to yearly flows, and from those to the KPI arrays."""
    return calculate(series.system, yearly_flows(series, findings), parameters, findings, assumed)


def answering(
    system: System, document: Document, inventory: Inventory
) -> Callable[[Kpis, Parameters, Findings], Answer]:
    """Reads the pipes once, for going from KPIs to the label, full costs and the alternatives."""
    pipes = read_pipes(document, inventory, system)
    optimizer = read_optimizer_costs(document, inventory)
    return lambda kpis, chosen, findings: whole_answer(kpis, chosen, pipes, optimizer, findings)


def refuse_warnings_if_strict(parameters: Parameters, findings: tuple[Finding, ...]) -> None:
    warnings = [finding for finding in findings if finding.severity is Severity.WARNING]
    if parameters.strict and warnings:
        raise InputError(
            "strict",
            f"strict is on and there are {len(warnings)} warning(s). Resolve them, or turn it off.",
            causes=findings,
        )
