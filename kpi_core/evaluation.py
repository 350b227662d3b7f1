"""A finished calculation, and the forms that its result can take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kpi_core.analysis.explain.explainer import explain
from kpi_core.analysis.explain.explanation import Explanation
from kpi_core.analysis.explain.tracing import Tracer
from kpi_core.analysis.sensitivity import sensitivity
from kpi_core.analysis.suppliers import MOST_CELLS_AS_JSON, flows_json, merit_order_json
from kpi_core.analysis.time_steps import time_steps
from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.read.inventory import Inventory
from kpi_core.esdl_io.write.annotate import annotate
from kpi_core.esdl_io.write.record import record
from kpi_core.findings import Finding, Findings, Severity, findings_json
from kpi_core.kpis.calculate import finite_numbers
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.results import Results
from kpi_core.model.arrays import Json
from kpi_core.output.esdl_kpis import calculated_kpis
from kpi_core.output.json_result import as_json
from kpi_core.parameters import Parameters
from kpi_core.parameters.plausible import warn_of_ranges
from kpi_core.parameters.resolve import ResolvedParameters
from kpi_core.series.gather import SystemSeries


@dataclass(frozen=True)
class Evaluation:
    findings: tuple[Finding, ...]
    parameters: Parameters
    results: Results
    document: Document
    inventory: Inventory
    series: SystemSeries
    resolved: ResolvedParameters

    @property
    def kpis(self) -> Kpis:
        return self.results.kpis

    def to_dict(self) -> Json:
        """The JSON result."""
        with finite_numbers():
            return as_json(self.results, self.findings) | {
                "merit_order": merit_order_json(self.kpis)
            }

    def ledger(self) -> list[Json]:
        """Each payment, with where its price and its quantity come from. See docs/explain.md."""
        with finite_numbers():
            return self._tracer().ledger_rows(self.results.financed_flow)

    def explain(self, figure: str | None = None, of: str | None = None) -> Explanation:
        """Where a figure of the system, or `of` an area or an asset, comes from."""
        with finite_numbers():
            return explain(self.results, self._tracer(), figure, of)

    def _tracer(self) -> Tracer:
        return Tracer(self.kpis, self.series, self.inventory, self.resolved)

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
            result = sensitivity(self.results, ranges, scenarios, seed)
        warn_of_ranges(ranges or {}, findings := Findings())
        return result | {"findings": findings_json(findings.summarised())}

    def to_esdl(self) -> str:
        """The input with the KPIs in it, declared as UTF-8."""
        return self.annotated().to_text()

    def annotated(self, of_job: Sequence[Finding] = ()) -> Document:
        warnings = sum(item.severity is Severity.WARNING for item in (*of_job, *self.findings))
        with finite_numbers():
            entries = calculated_kpis(self.results, warnings)
        used = record(self.parameters, self.resolved.name)
        annotate(self.document, self.inventory, entries, used, self.parameters.level)
        return self.document
