"""Results into a pyesdl object."""

from pathlib import Path
from typing import Any

from kpicalculator._bridge.pyesdl_objects import as_text, copy_kpis
from kpicalculator._bridge.results import annotated, save
from kpicalculator.common.types import KpiResults
from kpicalculator.reporting.base_exporter import BaseExporter


class EsdlKpiExporter(BaseExporter):
    def export(
        self,
        results: KpiResults,
        esdl_energy_system: Any,
        destination: str | Path | None = None,
        level: str = "system",
    ) -> Any:
        """Adds the KPIs to the object and returns it or, having also saved it, True."""
        document = annotated(as_text(esdl_energy_system), results, level)
        copy_kpis(document, esdl_energy_system)
        if destination is None:
            return esdl_energy_system
        save(document, destination)
        return True
