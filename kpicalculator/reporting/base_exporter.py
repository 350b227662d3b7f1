"""What an exporter offers."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

from kpicalculator.common.types import KpiResults


class BaseExporter(ABC):
    @abstractmethod
    def export(
        self, results: KpiResults, esdl_energy_system: Any, destination: str | Path | None = None
    ) -> Any: ...
