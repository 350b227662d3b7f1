"""A system as plain objects, to build by hand or to change after loading."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING, Any, Self

from kpi_core.model.system import DEFAULT_LIFETIME

if TYPE_CHECKING:
    import esdl


class _Deferring:
    """A loaded object makes a costly attribute when it is first read, which few callers do."""

    @classmethod
    def _deferring(cls, known: dict[str, Any], **makers: Callable[[], Any]) -> Self:
        instance = cls.__new__(cls)
        vars(instance).update(known, _makers=makers)
        return instance

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name not in vars(self).get("_makers", ()):
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
            return vars(self).setdefault(name, self._makers[name]())


class AssetType(Enum):
    PRODUCER = "Producer"
    CONSUMER = "Consumer"
    STORAGE = "Storage"
    TRANSPORT = "Transport"
    CONVERSION = "Conversion"
    PIPE = "Pipe"
    PUMP = "Pump"
    GEOTHERMAL = "GeothermalSource"


@dataclass
class TimeSeries(_Deferring):
    time_step: float
    """Seconds."""
    values: list[float]
    """W, each for one step."""


@dataclass
class Asset:
    id: str
    name: str
    asset_type: AssetType
    power: float = 0.0
    """W."""
    length: float = 0.0
    """m."""
    volume: float = 0.0
    """m3."""
    cop: float = 0.0
    investment_cost: float = 0.0
    investment_cost_unit: str = "EUR"
    installation_cost: float = 0.0
    installation_cost_unit: str = "EUR"
    fixed_operational_cost: float = 0.0
    fixed_operational_cost_unit: str = "EUR/yr"
    variable_operational_cost: float = 0.0
    variable_operational_cost_unit: str = "EUR/MWh"
    fixed_maintenance_cost: float = 0.0
    fixed_maintenance_cost_unit: str = "EUR/yr"
    variable_maintenance_cost: float = 0.0
    variable_maintenance_cost_unit: str = "EUR/MWh"
    technical_lifetime: float = DEFAULT_LIFETIME
    """Years."""
    discount_rate: float | None = None
    """Percent, in place of the system's."""
    emission_factor: float = 0.0
    """kg/GJ of a producer's output, or of any other asset's input."""
    aggregation_count: int = 1
    time_series: dict[str, TimeSeries] = field(default_factory=dict)


@dataclass
class EnergySystem(_Deferring):
    name: str
    assets: list[Asset]
    unit_conversion: dict[str, float] = field(default_factory=dict)
    source_metadata: dict[str, str] = field(default_factory=dict)
    # A factory, since a plain default would stand on the class and hide the deferred value.
    esdl_energy_system: "esdl.EnergySystem | None" = field(default_factory=lambda: None, repr=False)

    def __copy__(self) -> Self:
        """A shallow copy shares the assets, so they must exist first."""
        twin = self._deferring(vars(self) | {"assets": self.assets})
        vars(twin)["_makers"] = vars(self).get("_makers", {})
        return twin
