"""Load a system, calculate its KPIs, and write them into its ESDL."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from kpicalculator._bridge.errors import BadInputError, only_our_errors
from kpicalculator._bridge.frames import Frames
from kpicalculator._bridge.results import all_results, annotated, remembering, save
from kpicalculator._bridge.to_core import kpis_of, origin_of, parameters_of
from kpicalculator.adapters.common_model import EnergySystem
from kpicalculator.adapters.esdl_adapter import EsdlAdapter
from kpicalculator.adapters.simulator_adapter import SimulatorAdapter
from kpicalculator.common.constants import (
    DEFAULT_DISCOUNT_RATE_PERCENT,
    DEFAULT_SYSTEM_LIFETIME_YEARS,
)
from kpicalculator.common.types import EmissionResults, EnergyResults, FinancialResults, KpiResults
from kpicalculator.reporting.esdl_kpi_exporter import EsdlKpiExporter

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["EmissionResults", "EnergyResults", "FinancialResults", "KpiManager", "KpiResults"]


class KpiManager:
    def __init__(self) -> None:
        self.energy_system: EnergySystem | None = None
        self.source_esdl_file: str | None = None

    @only_our_errors()
    def load_from_esdl(
        self,
        esdl_file: str | Path,
        time_series_file: str | Path | None = None,
        timeseries_dataframes: Frames | None = None,
    ) -> None:
        """It reads no database; `EsdlAdapter.load_data` and `load_from_mesido` do."""
        self._take(
            EsdlAdapter().load_data(
                esdl_file, time_series_file, timeseries_dataframes, use_database_profiles=False
            )
        )

    @only_our_errors()
    def load_from_esdl_string(
        self, esdl_string: str, timeseries_dataframes: Frames | None = None
    ) -> None:
        self._take(EsdlAdapter().load_from_string(esdl_string, timeseries_dataframes))

    @only_our_errors()
    def load_from_simulator(self, simulator_result: "DataFrame", esdl_string: str) -> None:
        self._take(SimulatorAdapter().load_data(simulator_result, esdl_string))

    @only_our_errors()
    def load_from_mesido(self, _mesido_data: Any) -> None:
        """An optimizer's result ESDL, as text, a path or a pyesdl object, with its series."""
        adapter, source = EsdlAdapter(), _mesido_data
        if isinstance(source, bytes) or (isinstance(source, str) and "<" in source):
            self._take(adapter.load_from_string(source, use_database_profiles=True))  # type: ignore[arg-type]
        elif isinstance(source, str | Path):
            self._take(adapter.load_data(source))
        else:
            self._take(adapter.load_from_esdl_object(source, use_database_profiles=True))

    @only_our_errors()
    def calculate_all_kpis(
        self,
        system_lifetime: float = DEFAULT_SYSTEM_LIFETIME_YEARS,
        discount_rate: float = DEFAULT_DISCOUNT_RATE_PERCENT,
        round_up_replacement: bool = True,
    ) -> KpiResults:
        system = self._loaded()
        parameters = parameters_of(
            system_lifetime=system_lifetime,
            discount_rate=discount_rate,
            round_up_replacement=round_up_replacement,
        )
        return remembering(all_results(kpis_of(system, parameters)), parameters)

    @only_our_errors()
    def build_esdl_string_with_kpis(
        self, esdl_string: str, results: KpiResults, level: str = "system"
    ) -> str:
        return annotated(esdl_string, results, level).to_text()

    def build_esdl_with_kpis(self, results: KpiResults, level: str = "system") -> Any:
        """The loaded system's pyesdl object, with the KPIs in it."""
        return self.export_to_esdl(results, None, level)

    @only_our_errors()
    def export_to_esdl(
        self, results: KpiResults, output_file: str | Path | None = None, level: str = "system"
    ) -> Any:
        """True once the file is written or, without one, the pyesdl object."""
        system = self._loaded()
        origin = origin_of(system)
        if origin and output_file is not None and "esdl_energy_system" not in vars(system):
            # Nobody has asked for the object, so it cannot have changed, and pyesdl is slow.
            save(annotated(origin.esdl, results, level), output_file)
            return True
        if system.esdl_energy_system is None:
            raise BadInputError("The energy system was not loaded from an ESDL, so it has none.")
        return EsdlKpiExporter().export(results, system.esdl_energy_system, output_file, level)

    def _take(self, system: EnergySystem) -> None:
        self.energy_system = system
        self.source_esdl_file = system.source_metadata.get("esdl_file")

    def _loaded(self) -> EnergySystem:
        if self.energy_system is None:
            raise BadInputError("No energy system loaded. Call one of the load_from methods first.")
        return self.energy_system
