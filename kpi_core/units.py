"""ESDL units, read by dimension and converted to SI. Money is in EUR."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto

HOUR = 3600.0
DAY = 24 * HOUR
YEAR = 365 * DAY
WATT_HOUR = HOUR
MWH = 1e6 * WATT_HOUR
GIGAJOULE = 1e9
TONNE = 1000.0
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
_SECONDS = {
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
    if not {multiplier, per_multiplier} <= _MULTIPLIERS.keys() or per_time not in {"", *_SECONDS}:
        raise UnitError(f"its unit ({label}) is not one that ESDL defines")
    if per_multiplier and not per_unit:
        raise UnitError(f"its unit ({label}) has a perMultiplier but no perUnit")
    period = _SECONDS.get(per_time)
    if per_unit in _SECONDS and period is None:
        period, per_unit = _SECONDS[per_unit], ""
    dimension, size = _BASE_UNITS.get(unit, (Dimension.OTHER, 1.0))
    per, per_size = _BASE_UNITS.get(per_unit, (Dimension.OTHER, 1.0))
    factor = _MULTIPLIERS[multiplier] * size / (_MULTIPLIERS[per_multiplier] * per_size)
    return Unit(dimension, per, period, factor, label or quantity or "none", quantity, scope)


def _unless_unset(literal: str) -> str:
    literal = literal.strip()
    return "" if literal in ("NONE", "UNDEFINED") else literal


_PREFIXES = {"": "", "K": "KILO", "M": "MEGA", "G": "GIGA", "T": "TERA", "P": "PETA"}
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
                "multiplier": _PREFIXES[prefix],
                "unit": _SYMBOLS[symbol],
                "perMultiplier": _PREFIXES[per_prefix],
                "perUnit": _SYMBOLS.get(per_symbol, ""),
            }
        )
    if profile_type == "PERCENTAGE":
        return parse_unit({"unit": "PERCENT"})
    if "_IN_" in profile_type:
        return parse_unit({"unit": profile_type})
    return None


# How people write units, in lower case and without spaces.
_PREFIX_WORDS = {"kilo": "k", "mega": "m", "giga": "g", "tera": "t", "peta": "p"}
_BASE_WORDS = {
    "wh": "WATTHOUR",
    **dict.fromkeys(("watthour", "watthours", "wattuur", "wattstunde", "wattstunden"), "WATTHOUR"),
    **dict.fromkeys(("w", "watt", "watts"), "WATT"),
    **dict.fromkeys(("j", "joule", "joules"), "JOULE"),
}
_TIME_WORDS = {
    "SECOND": "s sec second",
    "MINUTE": "min minute",
    "QUARTER": "15min kwartier viertelstunde",
    "HOUR": "h hr hour u uur std stunde",
    "DAY": "d day dag tag",
    "WEEK": "wk week woche",
    "MONTH": "mo month mnd maand monat",
    "YEAR": "a y yr year annum jr jaar jahr",
    "STEP": "step timestep interval stap schritt",
}
_TIMES = {word: time for time, words in _TIME_WORDS.items() for word in words.split()}
_EUROS = {
    **dict.fromkeys(("eur", "euro", "euros", "€"), 1.0),
    **dict.fromkeys(("c", "ct", "cent", "cents", "eurocent", "eurct", "€ct", "c€"), 0.01),
}
_OF_WHAT = r"[_,(-]?(?:th?|thermal|thermisch|el?|elec|electric)\)?"
_SYMBOL = re.compile(
    rf"({'|'.join(_PREFIX_WORDS)}|[kmgtp]?)({'|'.join(_BASE_WORDS)})(?:{_OF_WHAT})?(?:/(\w+))?"
)


def symbol_unit(symbol: str) -> Unit | None:
    """A unit of power or energy as people write it, in any case. mW is too doubtful to read.

    >>> symbol_unit("GJ/h").factor, symbol_unit("kWth").factor, symbol_unit("MWh per dag").period
    (1000000000.0, 1000.0, 86400.0)
    """
    match = _SYMBOL.fullmatch(_plain_symbol(symbol))
    if not match or symbol.startswith(("mW", "mJ")):
        return None
    prefix, base, per = match.groups("")
    if per and (_BASE_WORDS[base] == "WATT" or per not in _TIMES):
        return None
    time = _TIMES.get(per, "")
    multiplier = _PREFIXES[_PREFIX_WORDS.get(prefix, prefix).upper()]
    attributes = {"multiplier": multiplier, "unit": _BASE_WORDS[base]}
    if time == "STEP":
        return replace(parse_unit(attributes), is_cumulative=False)
    return parse_unit(attributes | {"perTimeUnit": time})


def price_unit(symbol: str) -> Unit | None:
    """A price of energy as people write it.

    >>> round(price_unit("ct/kWh").factor * MWH, 9), price_unit("USD/MWh")
    (10.0, None)
    """
    money, _, amount = _plain_symbol(symbol).partition("/")
    per = symbol_unit(amount)
    if money not in _EUROS or per is None or per.dimension is not Dimension.ENERGY or per.period:
        return None
    return Unit(Dimension.MONEY, Dimension.ENERGY, None, _EUROS[money] / per.factor, symbol)


def _plain_symbol(symbol: str) -> str:
    return re.sub(r"\s", "", re.sub(r"[\s_](?:per|pro|je)[\s_]", "/", symbol[:50].casefold()))
