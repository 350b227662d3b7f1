"""The whole calculation. The worker, the command line and the library all come through here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from kpi_core.esdl_io.annotate import annotate
from kpi_core.esdl_io.assets import read_system
from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.inventory import Inventory, take_inventory
from kpi_core.esdl_io.sources import choose_sources
from kpi_core.findings import Finding, Findings, InputError, Severity
from kpi_core.kpis.calculate import calculate, finite_numbers
from kpi_core.parameters import Limits, Parameters
from kpi_core.result import Json, Kpis, as_json
from kpi_core.series.access import DatabaseAccess
from kpi_core.series.fetch import fetch
from kpi_core.series.flows import wanted_profiles, yearly_flows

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
    limits: Limits | None = None,
    on_progress: Callable[[float, str], None] = lambda fraction, stage: None,
) -> Evaluation:
    """Calculate the KPIs of an ESDL document, or raise a KpiError that says why not.

    `frames` holds series by asset id or port id, and goes before the ESDL's own profiles. Of
    those, only the ones on a host that `databases` allows are read.
    """
    parameters, limits, findings = parameters or Parameters(), limits or Limits(), Findings()
    limits.check(parameters)

    with finite_numbers():
        on_progress(0.05, "Reading the ESDL")
        document = Document.parse(esdl, limits.max_esdl_bytes)
        inventory = take_inventory(
            document, parameters.include_optional, limits.max_assets, findings
        )
        system, ports = read_system(document, inventory, findings)
        choices = choose_sources(document, system, ports, frames or {}, findings)

        on_progress(0.2, "Fetching time series")
        samples = fetch(
            wanted_profiles(system.assets, choices),
            databases or DatabaseAccess(),
            limits.max_samples,
            lambda share: on_progress(0.2 + 0.55 * share, "Fetching time series"),
            findings,
        )

        on_progress(0.8, "Calculating the KPIs")
        flows = yearly_flows(system.assets, choices, samples, findings)
        kpis = calculate(system, flows, parameters, findings)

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
