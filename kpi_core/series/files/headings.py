"""What a heading says: the asset or port, the field and the unit."""

import re
from typing import NamedTuple

from kpi_core.series.files.owners import Owners
from kpi_core.series.files.source import Source
from kpi_core.series.names import KNOWN_NAMES, is_other_quantity
from kpi_core.units import Unit, parse_unit, symbol_unit

_UNIT_AT_END = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\))", re.DOTALL)
_LONGEST = 500
# A store's power is derived from these, so their units matter too.
_STORE_UNITS = {
    "mass_flow": {"kg/s"},
    "temperature": {"k", "c", "°c", "oc", "degc"},
}
_FIELDS = {name.casefold(): name for name in (*KNOWN_NAMES, *_STORE_UNITS)}
# Only the exact name Heat_flow brings the optimizer's time convention with it.
_FIELDS["heat_flow"] = "Energy"


class Heading(NamedTuple):
    owners: set[str]
    """None of them, or several, if it does not name exactly one."""
    field: str
    unit: str


def read_heading(text: str, owners: Owners) -> Heading:
    """From `owner`, `owner|field` or the like, with or without a unit in brackets."""
    text = text.strip()[:_LONGEST]
    if found := owners.called(text):
        return Heading(found, "", "")
    text, unit = split_unit(text)
    if found := owners.called(text):
        return Heading(found, "", unit)
    for mark in reversed(list(re.finditer(r"[|:./\s_-]", text))):
        field = field_name(text[mark.end() :])
        # Names have such marks too, so 'House 12' must not become the field 12 of 'House'.
        is_field = mark[0] in "|:" or field in KNOWN_NAMES or is_other_quantity(field)
        is_field |= mark[0] in "./" and field[:1].isalpha()
        if is_field and (found := owners.called(text[: mark.start()].rstrip(" -"))):
            return Heading(found, field, unit)
    return Heading(set(), "", unit)


def split_unit(text: str) -> tuple[str, str]:
    """
    >>> split_unit("heat_demand (kW)")
    ('heat_demand', 'kW')
    """
    match = _UNIT_AT_END.fullmatch(text := text.strip()[:_LONGEST])
    return (match[1], (match[2] or match[3] or "").strip()) if match else (text, "")


def field_name(text: str) -> str:
    text = text.strip()
    return text if text in KNOWN_NAMES else _FIELDS.get(text.casefold().replace(" ", "_"), text)


def owner_field_and_unit(
    heading: Heading, where: str, source: Source
) -> tuple[str, str, Unit | None]:
    if len(heading.owners) > 1:
        raise source.unusable(f"{where} fits {len(heading.owners)} assets. Use the id of one")
    return next(iter(heading.owners)), *_field_and_unit(heading, where, source)


def _field_and_unit(heading: Heading, where: str, source: Source) -> tuple[str, Unit | None]:
    field, symbol = heading.field, heading.unit
    if not symbol:
        return field, None
    if field not in _STORE_UNITS and (unit := symbol_unit(symbol)):
        return field, unit
    if field in KNOWN_NAMES:
        fix = "Use one such as kW, MWh or GJ/yr"
        raise source.unusable(f"{where} is in '{symbol:.20}', which is not read. {fix}")
    if not is_other_quantity(field):
        message = f"{where} is not used, since '{symbol:.20}' is no unit of power or energy."
        source.findings.warn("column_ignored", message, source.subject)
    # In another unit it gets another name, so that no store's power is derived from it.
    is_usual = symbol.casefold().replace(" ", "") in _STORE_UNITS.get(field, ())
    return field if is_usual else f"{field} [{symbol}]", parse_unit({"unit": "OTHER"})
