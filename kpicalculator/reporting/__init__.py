"""Writing results into an ESDL."""

from kpicalculator.reporting.base_exporter import BaseExporter
from kpicalculator.reporting.esdl_kpi_exporter import EsdlKpiExporter

__all__ = ["BaseExporter", "EsdlKpiExporter"]
