"""ESDL units, read by dimension and converted to SI. Money is in EUR."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

HOUR = 3600.0
DAY = 24 * HOUR
YEAR = 365 * DAY
WATT_HOUR = HOUR
MWH = 1e6 * WATT_HOUR
GIGAJOULE = 1e9
TONNE = 1000.0
BAR = 1e5
WATER_HEAT_CAPACITY = 4180.0
"""J/(kg K)."""


class Dimension(Enum):
    NONE = auto()
    MONEY = auto()
    ENERGY = auto()
    POWER = auto()
    MASS = auto()
    LENGTH = auto()
    AREA = auto()
    VOLUME = auto()
    PRESSURE = auto()
    FRACTION = auto()
    OTHER = auto()


class UnitError(ValueError):
    """A unit that cannot be read. The message continues a sentence about its owner."""


@dataclass(frozen=True)
class Unit:
    """A value in this unit, times `factor`, is in SI `dimension` per SI `per`, every `period` s."""

    dimension: Dimension
    per: Dimension
    period: float | None
    factor: float
    label: str
    quantity: str = ""
    scope: str = ""
    is_cumulative: bool | None = None
    """Whether amounts are a meter's readings or each that of one step, if the source says so."""


_MULTIPLIERS = {
    "": 1.0,
    "ATTO": 1e-18,
    "FEMTO": 1e-15,
    "PICO": 1e-12,
    "NANO": 1e-9,
    "MICRO": 1e-6,
    "MILLI": 1e-3,
    "CENTI": 1e-2,
    "DECI": 1e-1,
    "DEKA": 1e1,
    "HECTO": 1e2,
    "KILO": 1e3,
    "MEGA": 1e6,
    "GIGA": 1e9,
    "TERA": 1e12,
    "TERRA": 1e12,  # the spelling of old files
    "PETA": 1e15,
    "EXA": 1e18,
}
SECONDS = {
    "SECOND": 1.0,
    "MINUTE": 60.0,
    "QUARTER": 900.0,  # of an hour
    "HOUR": HOUR,
    "DAY": DAY,
    "WEEK": 7 * DAY,
    "MONTH": YEAR / 12,
    "YEAR": YEAR,
}
_BASE_UNITS = {
    "": (Dimension.NONE, 1.0),
    "EURO": (Dimension.MONEY, 1.0),
    "JOULE": (Dimension.ENERGY, 1.0),
    "WATTSECOND": (Dimension.ENERGY, 1.0),
    "WATTHOUR": (Dimension.ENERGY, WATT_HOUR),
    "WATT": (Dimension.POWER, 1.0),
    "GRAM": (Dimension.MASS, 1e-3),
    "TONNE": (Dimension.MASS, TONNE),
    "METRE": (Dimension.LENGTH, 1.0),
    "SQUARE_METRE": (Dimension.AREA, 1.0),
    "ARE": (Dimension.AREA, 100.0),
    "HECTARE": (Dimension.AREA, 1e4),
    "CUBIC_METRE": (Dimension.VOLUME, 1.0),
    "LITRE": (Dimension.VOLUME, 1e-3),
    "PASCAL": (Dimension.PRESSURE, 1.0),
    "BAR": (Dimension.PRESSURE, BAR),
    "PERCENT": (Dimension.FRACTION, 1e-2),
}
_PARTS = ("multiplier", "unit", "perMultiplier", "perUnit", "perTimeUnit")
ATTRIBUTES = (*_PARTS, "physicalQuantity", "perScope")
"""Those that say what a unit is."""


def parse_unit(attributes: Mapping[str, str]) -> Unit:
    """Read the attributes of a QuantityAndUnitType.

    >>> parse_unit({"multiplier": "KILO", "unit": "EURO", "perMultiplier": "MEGA",
    ...             "perUnit": "WATT"}).factor
    0.001
    """
    multiplier, unit, per_multiplier, per_unit, per_time, quantity, scope = (
        _unless_unset(attributes.get(name, "")) for name in ATTRIBUTES
    )
    label = " per ".join(
        part
        for part in (
            f"{multiplier} {unit}".strip(),
            f"{per_multiplier} {per_unit}".strip(),
            per_time,
        )
        if part
    )
    if not {multiplier, per_multiplier} <= _MULTIPLIERS.keys() or per_time not in {"", *SECONDS}:
        raise UnitError(f"its unit ({label}) is not one that ESDL defines")
    if per_multiplier and not per_unit:
        raise UnitError(f"its unit ({label}) has a perMultiplier but no perUnit")
    period = SECONDS.get(per_time)
    if per_unit in SECONDS and period is None:
        period, per_unit = SECONDS[per_unit], ""
    dimension, size = _BASE_UNITS.get(unit, (Dimension.OTHER, 1.0))
    per, per_size = _BASE_UNITS.get(per_unit, (Dimension.OTHER, 1.0))
    factor = _MULTIPLIERS[multiplier] * size / (_MULTIPLIERS[per_multiplier] * per_size)
    return Unit(dimension, per, period, factor, label or quantity or "none", quantity, scope)


def _unless_unset(literal: str) -> str:
    literal = literal.strip()
    return "" if literal in ("NONE", "UNDEFINED") else literal


PREFIXES = {"": "", "K": "KILO", "M": "MEGA", "G": "GIGA", "T": "TERA", "P": "PETA"}
"""The multiplier that each capital letter stands for."""
_SYMBOLS = {"WH": "WATTHOUR", "W": "WATT", "J": "JOULE", "EUR": "EURO"}
_LEGACY_TYPE = re.compile(r"(?:ENERGY|POWER|MONEY)_IN_([KMGTP]?)(WH|W|J|EUR)(?:_PER_(K)(WH|W))?")


def legacy_unit(profile_type: str) -> Unit | None:
    """The unit in the `profileType` of an old file, if it states one.

    >>> legacy_unit("ENERGY_IN_TJ").factor
    1000000000000.0
    """
    if match := _LEGACY_TYPE.fullmatch(profile_type):
        prefix, symbol, per_prefix, per_symbol = match.groups("")
        return parse_unit(
            {
                "multiplier": PREFIXES[prefix],
                "unit": _SYMBOLS[symbol],
                "perMultiplier": PREFIXES[per_prefix],
                "perUnit": _SYMBOLS.get(per_symbol, ""),
            }
        )
    if profile_type == "PERCENTAGE":
        return parse_unit({"unit": "PERCENT"})
    if "_IN_" in profile_type:
        return parse_unit({"unit": profile_type})
    return None
