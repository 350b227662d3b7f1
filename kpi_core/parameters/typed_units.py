"""Units as people type them after a parameter's value, such as EUR/GJ or ct/kWh."""

import re

_GAS_HEATING_VALUE = 31.65e6
"""J/m3, by the lower heating value of Dutch natural gas."""

_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}
_SYMBOLS = {
    **{f"{prefix}wh": ("energy", 3600 * size) for prefix, size in _PREFIXES.items()},
    **{f"{prefix}j": ("energy", size) for prefix, size in _PREFIXES.items()},
    **{f"{prefix}w": ("power", size) for prefix, size in _PREFIXES.items()},
    **{f"{prefix}eur": ("money", _PREFIXES[prefix]) for prefix in ("", "k", "m")},
    **dict.fromkeys(("ct", "cent", "c"), ("money", 0.01)),
    **dict.fromkeys(("t", "ton", "tonne"), ("mass", 1e3)),
    **dict.fromkeys(("yr", "y", "a", "year", "years"), ("time", 12.0)),
    **dict.fromkeys(("month", "months"), ("time", 1.0)),
    "kg": ("mass", 1.0),
    "g": ("mass", 1e-3),
    "m": ("length", 1.0),
    "km": ("length", 1e3),
    "s": ("second", 1.0),
    "bar": ("pressure", 1e5),
    "kpa": ("pressure", 1e3),
    "pa": ("pressure", 1.0),
}
_OF_GAS = dict.fromkeys(("m3", "m³", "nm3"), ("energy", _GAS_HEATING_VALUE))
_UNIT = re.compile(r"(?<=[\d.,]) ?(?![eE][+-]?\d)((?:[^\W\d_]|€)[\w€/ ]{0,30})$")


def split_unit(text: str) -> tuple[str, str]:
    """
    >>> split_unit("36,19 EUR/GJ"), split_unit("1e3"), split_unit("1e3kWh")
    (('36,19', 'EUR/GJ'), ('1e3', ''), ('1e3', 'kWh'))
    """
    found = _UNIT.search(text := " ".join(text.split()))
    return (text[: found.start()], found[1]) if found else (text, "")


def conversion(typed: str, unit: str, *, of_gas: bool = False) -> float | None:
    """What a value in the `typed` unit is multiplied by. None if that is of another kind.

    >>> conversion("ct/kWh", "EUR/MWh"), conversion("EUR/m3", "EUR/MWh")
    (10.0, None)
    """
    known = _SYMBOLS | _OF_GAS if of_gas else _SYMBOLS
    stated, wanted = ([known.get(part) for part in _parts(text)] for text in (typed, unit))
    # An amount is taken to be that of a year.
    if len(stated) == 1 and unit.endswith("/yr"):
        stated.append(_SYMBOLS["yr"])
    if len(stated) != len(wanted):
        return None
    factor = 1.0
    for position, (one, other) in enumerate(zip(stated, wanted, strict=True)):
        if one is None or other is None or one[0] != other[0]:
            return None
        factor *= other[1] / one[1] if position else one[1] / other[1]
    return factor


def _parts(unit: str) -> list[str]:
    unit = re.sub(r"co[2₂]|\s", "", unit.casefold().replace(" per ", "/"))
    return re.sub("€|euros?", "eur", unit).split("/")
