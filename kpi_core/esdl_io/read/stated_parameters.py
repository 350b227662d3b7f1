"""The parameters that a design carries, as names and texts."""

import re
from collections.abc import Iterator
from contextlib import suppress

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import Element, child, children, class_name_of
from kpi_core.esdl_io.read.values import UnreadableError, unit_in
from kpi_core.parameters import Parameters
from kpi_core.parameters.parse_numbers import typed_number, typed_path, unit_of
from kpi_core.units import SECONDS, YEAR, Dimension, Unit, parse_unit

_MARKET = re.compile(r"\s*KPI[\s_-]*assumptions\s*", re.IGNORECASE)
# pyesdl saves these values as no attribute.
_UNSET = {"DoubleParameter": "0", "IntegerParameter": "0", "BooleanParameter": "false"}
_EURO, _PER_MWH = {"unit": "EURO"}, {"perMultiplier": "MEGA", "perUnit": "WATTHOUR"}
_UNITS = {
    "": {},
    "years": {"unit": "YEAR"},
    "%": {"unit": "PERCENT"},
    "EUR": _EURO,
    "EUR/yr": _EURO | {"perTimeUnit": "YEAR"},
    "EUR/MWh": _EURO | _PER_MWH,
    "EUR/kW": _EURO | {"perMultiplier": "KILO", "perUnit": "WATT"},
    "EUR/t": _EURO | {"perUnit": "TONNE"},
    "MWh/yr": {"multiplier": "MEGA", "unit": "WATTHOUR", "perTimeUnit": "YEAR"},
    "m/s": {"unit": "METRE", "perTimeUnit": "SECOND"},
    "Pa/m": {"unit": "PASCAL", "perUnit": "METRE"},
    "bar": {"unit": "BAR"},
    "kg/MWh": {"multiplier": "KILO", "unit": "GRAM"} | _PER_MWH,
}
"""Those of the parameters, as their titles spell them."""


def design_parameters(document: Document) -> Iterator[tuple[str, str]]:
    """Those of the EnergyMarket 'KPI assumptions'. A text ends in any unit that does not fit."""
    for service in document.root.iterfind("{*}services/{*}service"):
        if _MARKET.fullmatch(service.get("name", "")):
            for parameter in children(service, "parameters"):
                name = parameter.get("name", "").strip()
                yield name, _in_own_unit(document, parameter, name).strip()


def _value(parameter: Element) -> str:
    if (written_out := child(parameter, "value")) is not None:
        return written_out.text or ""
    return parameter.get("value", _UNSET.get(class_name_of(parameter), ""))


def _in_own_unit(document: Document, parameter: Element, name: str) -> str:
    text, field = _value(parameter), Parameters.model_fields.get(name)
    try:
        unit = unit_in(document, parameter, "parameterUnit")
    except UnreadableError:
        return f"{text} in a unit that cannot be read"
    if unit is None or unit.label in ("none", unit.quantity) or field is None:
        return text
    if (factor := _conversion(unit, parse_unit(_UNITS[unit_of(field)]))) == 1:
        return text
    with suppress(ValueError):
        if factor and isinstance(
            path := typed_path(text, "", of_gas=False) if ":" in text else None, dict
        ):
            return ",".join(f"{year}:{amount * factor:.12g}" for year, amount in path.items())
        if factor:
            return f"{typed_number(text) * factor:.12g}"
    return f"{text} {unit.label}"


def _conversion(stated: Unit, wanted: Unit) -> float | None:
    """What a value is multiplied by. None if the units are of different kinds."""
    if wanted.label == "YEAR":
        return (seconds := SECONDS.get(stated.label)) and seconds / YEAR
    # A parameter without a unit is a fraction, and one in percent may be a yearly rate.
    is_share = stated.dimension is Dimension.FRACTION and wanted.dimension is Dimension.NONE
    is_rate = wanted.dimension is Dimension.FRACTION and stated.period == YEAR
    if not (is_share or stated.dimension is wanted.dimension) or stated.per is not wanted.per:
        return None
    if stated.period and wanted.period:
        return stated.factor / wanted.factor * wanted.period / stated.period
    return stated.factor / wanted.factor if is_rate or stated.period == wanted.period else None
