"""From a unit as people write it in a heading or a cell, such as kWth or ct/kWh, to a Unit."""

import re
from dataclasses import replace

from kpi_core.units import PREFIXES, Dimension, Unit, parse_unit

# All words are in lower case and without spaces.
_PREFIX_WORDS = {"kilo": "k", "mega": "m", "giga": "g", "tera": "t", "peta": "p"}
_BASE_WORDS = {
    **dict.fromkeys(("wh", "watthour", "watthours"), "WATTHOUR"),
    **dict.fromkeys(("wattuur", "wattstunde", "wattstunden"), "WATTHOUR"),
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
_FLOWING = {"m": "METRE", "l": "LITRE", **dict.fromkeys(("m3", "m³", "m^3"), "CUBIC_METRE")}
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
    multiplier = PREFIXES[_PREFIX_WORDS.get(prefix, prefix).upper()]
    attributes = {"multiplier": multiplier, "unit": _BASE_WORDS[base]}
    if time == "STEP":
        return replace(parse_unit(attributes), is_cumulative=False)
    return parse_unit(attributes | {"perTimeUnit": time})


def price_unit(symbol: str) -> Unit | None:
    """A price of energy as people write it.

    >>> round(price_unit("ct/kWh").factor * 3.6e9, 9), price_unit("USD/MWh")
    (10.0, None)
    """
    money, _, amount = _plain_symbol(symbol).partition("/")
    per = symbol_unit(amount)
    if money not in _EUROS or per is None or per.dimension is not Dimension.ENERGY or per.period:
        return None
    return Unit(Dimension.MONEY, Dimension.ENERGY, None, _EUROS[money] / per.factor, symbol)


def flow_unit(symbol: str) -> Unit | None:
    """A speed or a volume flow as people write it.

    >>> flow_unit("m³/h").period, flow_unit("l/s").factor, flow_unit("kg/s")
    (3600.0, 0.001, None)
    """
    amount, _, per = _plain_symbol(symbol).partition("/")
    if amount not in _FLOWING or _TIMES.get(per, "STEP") == "STEP":
        return None
    return parse_unit({"unit": _FLOWING[amount], "perTimeUnit": _TIMES[per]})


def known_unit(symbol: str) -> Unit | None:
    """A unit of power, of energy or of its price. None for any other."""
    return symbol_unit(symbol) or price_unit(symbol)


def _plain_symbol(symbol: str) -> str:
    return re.sub(r"\s", "", re.sub(r"[\s_](?:per|pro|je)[\s_]", "/", symbol[:50].casefold()))
