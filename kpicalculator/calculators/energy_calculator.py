"""Energy, in J a year. Each call calculates the system as it is then."""

from kpi_core.model.arrays import or_zero
from kpi_core.model.asset.technologies import Category
from kpicalculator._bridge.errors import ENERGY
from kpicalculator._bridge.results import energy_results
from kpicalculator._bridge.to_core import kpis_of, parameters_of
from kpicalculator.adapters.common_model import Asset, EnergySystem
from kpicalculator.common.types import EnergyResults


class EnergyCalculator:
    def __init__(self, energy_system: EnergySystem) -> None:
        self.energy_system = energy_system

    def get_total_energy_consumption_per_year(self) -> float:
        return self._results()["consumption"]

    def get_total_energy_demand_per_year(self) -> float:
        return self._results()["demand"]

    def get_total_energy_production_per_year(self) -> float:
        return self._results()["production"]

    def calculate_system_efficiency(self) -> float:
        """Consumption / production; 0 without production."""
        return self._results()["efficiency"]

    def get_asset_energy_production_per_year(self, asset: Asset) -> float:
        """0 for an asset that is no producer, or has no series."""
        alone = EnergySystem("", [asset], source_metadata=self.energy_system.source_metadata)
        kpis = kpis_of(alone, parameters_of(), [ENERGY])
        is_producer = kpis.system.assets.category == Category.PRODUCTION
        return float(or_zero(kpis.assets["production"] * is_producer)[0])

    def _results(self) -> EnergyResults:
        return energy_results(kpis_of(self.energy_system, parameters_of(), [ENERGY]))
