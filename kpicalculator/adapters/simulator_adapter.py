"""Loading the simulator's frame, with the ESDL that it ran on."""

from typing import TYPE_CHECKING, Any

from kpicalculator._bridge.simulated import load_simulated
from kpicalculator._bridge.to_model import energy_system
from kpicalculator.adapters.base_adapter import BaseAdapter, ValidationResult
from kpicalculator.adapters.common_model import EnergySystem

if TYPE_CHECKING:
    from pandas import DataFrame


class SimulatorAdapter(BaseAdapter):
    def load_data(self, source: "DataFrame", esdl_string: str) -> EnergySystem:
        """`source` has a DatetimeIndex, and (port id, property) as tuples or as a MultiIndex."""
        validation = self.validate_source(source)
        # Most columns are read only on request, by when the caller may have replaced them.
        frame = source if validation.errors else source.copy(deep=False)
        origin = load_simulated(frame, esdl_string, validation).detached()
        return energy_system(origin, origin.name, esdl_source="string")

    def validate_source(self, source: Any) -> ValidationResult:
        import pandas as pd

        validation = ValidationResult(True)
        if not isinstance(source, pd.DataFrame):
            validation.add_error(f"A DataFrame is needed, not {type(source).__name__}.")
        elif source.empty:
            validation.add_error("The simulator's frame is empty.")
        elif not any(isinstance(label, tuple) and len(label) == 2 for label in source.columns):
            validation.add_error("The simulator's frame has no (port id, property) columns.")
        return validation

    def get_supported_source_type(self) -> str:
        return "simulator"

    def get_supported_parameters(self) -> list[str]:
        return ["esdl_string"]
