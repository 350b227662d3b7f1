"""CO2. Each call calculates the system as it is then."""

from kpi_core.units import GIGAJOULE, MWH
from kpicalculator._bridge.errors import EMISSIONS, ENERGY
from kpicalculator._bridge.results import emission_results
from kpicalculator._bridge.to_core import kpis_of, parameters_of
from kpicalculator.adapters.common_model import EnergySystem
from kpicalculator.common.types import EmissionResults


class EmissionCalculator:
    def __init__(self, energy_system: EnergySystem) -> None:
        self.energy_system = energy_system

    def get_total_emissions(self) -> float:
        """t a year."""
        return self._results()["total"]

    def get_emissions_per_mwh(self) -> float:
        """kg per MWh consumed."""
        return self._results()["per_mwh"]

    def get_emissions_per_energy_unit(self) -> float:
        """kg per GJ consumed."""
        return self.get_emissions_per_mwh() * GIGAJOULE / MWH

    def _results(self) -> EmissionResults:
        return emission_results(kpis_of(self.energy_system, parameters_of(), (EMISSIONS, ENERGY)))
