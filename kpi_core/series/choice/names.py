"""What a series' name and unit say about it."""

import re
from functools import lru_cache

from kpi_core.model.profiles import OPTIMIZER_FLOW, Profile
from kpi_core.units import Dimension

CONSUMPTION_NAMES = (
    "ThermalConsumption",
    "Consumption",
    "Energy",
    "heat_power_primary",
    "heat_demand",
    OPTIMIZER_FLOW,
)
DEMAND_NAMES = ("ThermalDemand", "Demand", "heat_demand_set_point")
PRODUCTION_NAMES = (
    "ThermalProduction",
    "Production",
    "heat_supplied",
    "Energy",
    "heat_power_secondary",
    OPTIMIZER_FLOW,
)
ELECTRICITY_NAMES = ("ElectricalConsumption", "electricity_consumption")
SIMULATOR_NAMES = ("heat_supplied", "heat_demand")
VELOCITY_NAMES = ("velocity", "PostProc.Velocity")
PIPE_NAMES = frozenset({*VELOCITY_NAMES, "volume_flow", "HeatIn.Q"})
OPTIMIZER_PIPE_NAMES = ("PostProc.Velocity", "HeatIn.Q")
WRITTEN_NEGATIVE = frozenset({"heat_demand_set_point", "heat_power_secondary"})
KNOWN_NAMES = frozenset({*CONSUMPTION_NAMES, *DEMAND_NAMES, *PRODUCTION_NAMES, *ELECTRICITY_NAMES})

# In watts, and still not the asset's energy.
_NOT_DELIVERED = re.compile(r"set_?point|^heat_loss$|^pump_power$", re.IGNORECASE)
# In joules, and still no flow.
_LEVEL = re.compile(r"state.?of.?charge|(?<![a-z])soc(?![a-z])|level|content|stored", re.IGNORECASE)
_NOT_POWER = re.compile(
    r"(mass|volume)_?flow|flow_?rate|pressure|temperature|velocity|speed|level|price|cost|emission"
    r"|efficiency|voltage|current|(?<![a-z])(cop|soc|flow|temp)(?![a-z])|\.[QH]$",
    re.IGNORECASE,
)


@lru_cache(maxsize=256)
def is_other_quantity(name: str) -> bool:
    """The name alone shows that this is not an asset's energy."""
    return name not in KNOWN_NAMES and bool(_NOT_DELIVERED.search(name) or _NOT_POWER.search(name))


_PIPE_FIELDS = {name.casefold(): name for name in PIPE_NAMES} | {"speed": "velocity"}


@lru_cache(maxsize=256)
def pipe_field(name: str) -> str:
    """Which of a pipe's series it is, if any.

    >>> pipe_field("Volume flow [l/s]"), pipe_field("pressure")
    ('volume_flow', '')
    """
    return _PIPE_FIELDS.get(name.partition(" [")[0].casefold().replace(" ", "_"), "")


def may_be_energy(profile: Profile, at_store: bool = False) -> bool:
    """Unless its unit or, without a unit, its name shows it to be something else."""
    unit, is_known = profile.unit, profile.name in KNOWN_NAMES
    if not is_known and _NOT_DELIVERED.search(profile.name):
        return False
    if (unit and unit.quantity == "STATE_OF_CHARGE") or (at_store and _LEVEL.search(profile.name)):
        return False
    if unit is None or unit.dimension is Dimension.NONE:
        other_quantity = unit is not None and unit.quantity not in ("", "POWER")
        return not other_quantity and not is_other_quantity(profile.name)
    is_power = unit.dimension is Dimension.POWER and unit.period is None
    return (is_power or unit.dimension is Dimension.ENERGY) and unit.per is Dimension.NONE
