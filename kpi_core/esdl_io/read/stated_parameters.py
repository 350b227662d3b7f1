"""The parameters that a design carries, as names and texts."""

import re
from collections.abc import Iterator

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import Element, child, children, class_name_of
from kpi_core.esdl_io.read.values import UnreadableError, unit_in

_MARKET = re.compile(r"\s*KPI[\s_-]*assumptions\s*", re.IGNORECASE)
# pyesdl saves these values as no attribute.
_UNSET = {"DoubleParameter": "0", "IntegerParameter": "0", "BooleanParameter": "false"}
_SYMBOLS = {
    "YEAR": "years",
    "PERCENT": "%",
    "PERCENT per YEAR": "%",
    "EURO": "EUR",
    "EURO per YEAR": "EUR/yr",
    "EURO per MEGA WATTHOUR": "EUR/MWh",
    "KILO GRAM per MEGA WATTHOUR": "kg/MWh",
}


def design_parameters(document: Document) -> Iterator[tuple[str, str]]:
    """Those of the EnergyMarket 'KPI assumptions'. A text ends in its unit, if it has one."""
    for service in document.root.iterfind("{*}services/{*}service"):
        if _MARKET.fullmatch(service.get("name", "")):
            for own in children(service, "parameters"):
                text = f"{_value(own)} {_unit(document, own)}"
                yield own.get("name", "").strip(), text.strip()


def _value(parameter: Element) -> str:
    if (written_out := child(parameter, "value")) is not None:
        return written_out.text or ""
    return parameter.get("value", _UNSET.get(class_name_of(parameter), ""))


def _unit(document: Document, parameter: Element) -> str:
    try:
        unit = unit_in(document, parameter, "parameterUnit")
    except UnreadableError:
        return "in a unit that cannot be read"
    if unit is None or unit.label in ("none", unit.quantity):
        return ""
    return _SYMBOLS.get(unit.label, unit.label)
