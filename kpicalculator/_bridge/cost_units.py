"""Cost units as the common model spells them."""

import re

from kpi_core.units import Unit, UnitError, parse_unit

_PERCENT = "% OF CAPEX"
_PREFIXES = {"k": "KILO", "M": "MEGA", "G": "GIGA", "T": "TERA"}
_PER = {
    "Wh": "WATTHOUR",
    "W": "WATT",
    "J": "JOULE",
    "m3": "CUBIC_METRE",
    "m2": "SQUARE_METRE",
    "m": "METRE",
    "l": "LITRE",
}
_TIMES = {"yr": "YEAR", "month": "MONTH", "week": "WEEK", "day": "DAY", "h": "HOUR"}
_SPELLING = re.compile(rf"([kMG]?)EUR(?:/([kMGT]?)({'|'.join(_PER)}))?(?:/({'|'.join(_TIMES)}))?")
_SYMBOLS = {word: symbol for symbol, word in (_PREFIXES | _PER | _TIMES).items()}
_SYMBOLS |= {"EURO": "EUR", "none": "EUR", "COST": "EUR", "per": "/"}


def cost_unit(symbol: str) -> Unit:
    """Raises UnitError for a symbol that is not known.

    >>> cost_unit("kEUR/MW/yr").factor
    0.001
    """
    if symbol.strip().upper() in (_PERCENT, "%"):
        return parse_unit({"unit": "PERCENT"})
    tidy = symbol.replace(" ", "").replace("€", "EUR").replace("³", "3").replace("year", "yr")
    if not (match := _SPELLING.fullmatch(tidy)):
        raise UnitError("its unit is not known. Use one such as EUR, EUR/kW, EUR/MWh or EUR/yr")
    prefix, per_prefix, per, time = match.groups("")
    return parse_unit(
        {
            "multiplier": _PREFIXES.get(prefix, ""),
            "unit": "EURO",
            "perMultiplier": _PREFIXES.get(per_prefix, ""),
            "perUnit": _PER.get(per, ""),
            "perTimeUnit": _TIMES.get(time, ""),
        }
    )


def cost_symbol(label: str) -> str:
    """
    >>> cost_symbol("KILO EURO per MEGA WATT per YEAR")
    'kEUR/MW/yr'
    """
    if label in ("PERCENT", "PERCENT per YEAR"):
        return _PERCENT
    return "".join(_SYMBOLS.get(word, word) for word in label.split())
