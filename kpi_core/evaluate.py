"""The whole calculation. The worker, the command line and the library all come through here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from kpi_core.esdl_io.annotate import annotate
from kpi_core.esdl_io.assets import read_design
from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.inventory import Inventory, take_inventory
from kpi_core.esdl_io.sources import choose_sources, owners_of_series
from kpi_core.findings import Finding, Findings, InputError, Severity
from kpi_core.kpis.calculate import calculate, finite_numbers
from kpi_core.parameters import Limits, Parameters
from kpi_core.result import Json, Kpis, as_json
from kpi_core.series.access import DatabaseAccess
from kpi_core.series.fetch import fetch
from kpi_core.series.flows import wanted_profiles, yearly_flows
from kpi_core.series.given import FilePath, Given
from kpi_core.series.pricing import Biller
from kpi_core.series.reading import SampleBudget

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Evaluation:
    findings: tuple[Finding, ...]
    parameters: Parameters
    kpis: Kpis
    document: Document
    inventory: Inventory

    def to_dict(self) -> Json:
        """The JSON result."""
        return as_json(self.kpis, self.parameters, self.findings)

    def to_esdl(self) -> str:
        """The input with the KPIs in it, declared as UTF-8."""
        return self.annotated().to_text()

    def annotated(self) -> Document:
        annotate(self.document, self.inventory, self.kpis, self.parameters.level)
        return self.document


def evaluate(
    esdl: str | bytes,
    parameters: Parameters | None = None,
    *,
    databases: DatabaseAccess | None = None,
    frames: Mapping[str, "DataFrame"] | None = None,
    time_series: FilePath | Sequence[FilePath] = (),
    limits: Limits | None = None,
    on_progress: Callable[[float, str], None] = lambda fraction, stage: None,
) -> Evaluation:
    """Calculate the KPIs of an ESDL document, or raise a KpiError that says why not.

    `frames` holds series by asset id or port id, and `time_series` names files of them. Both go
    before the ESDL's own profiles, of which only those on a host that `databases` allows are read.
    """
    parameters, limits, findings = parameters or Parameters(), limits or Limits(), Findings()
    limits.check(parameters)

    with finite_numbers():
        on_progress(0.05, "Reading the ESDL")
        document = Document.parse(esdl, limits.max_esdl_bytes, findings)
        inventory = take_inventory(
            document, parameters.include_optional, limits.max_assets, findings
        )
        design = read_design(document, inventory, findings)
        system, prices = design.system, design.price_profiles

        on_progress(0.2, "Fetching time series")
        budget, given = SampleBudget(limits.max_samples), Given()
        if frames or time_series:
            owners = owners_of_series(document)
            given.add_frames(frames or {}, owners, findings)
            given.add_files(time_series, owners, limits.max_series_file_bytes, budget, findings)
        choices = choose_sources(document, design, given, findings)
        samples = fetch(
            wanted_profiles(system.assets, choices) | dict(prices.values()),
            databases or DatabaseAccess(),
            budget,
            lambda share: on_progress(0.2 + 0.55 * share, "Fetching time series"),
            findings,
        )

        on_progress(0.8, "Calculating the KPIs")
        biller = Biller(system, prices, samples, findings)
        flows = yearly_flows(system.assets, choices, samples, biller, findings)
        kpis = calculate(system, flows, biller.bills, parameters, findings)

    evaluation = Evaluation(findings.summarised(), parameters, kpis, document, inventory)
    refuse_warnings_if_strict(parameters, evaluation.findings)
    return evaluation


def refuse_warnings_if_strict(parameters: Parameters, findings: tuple[Finding, ...]) -> None:
    warnings = [finding for finding in findings if finding.severity is Severity.WARNING]
    if parameters.strict and warnings:
        raise InputError(
            "strict",
            f"strict is on and there are {len(warnings)} warning(s). Resolve them, or turn it off.",
            causes=findings,
        )
