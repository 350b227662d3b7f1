"""A heading's text to what it says: the asset, port or carrier, the field and the unit."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from kpi_core.series.choice.names import KNOWN_NAMES, is_other_quantity
from kpi_core.series.files.owners import Names, Owners
from kpi_core.series.files.words import senses_in
from kpi_core.tables.symbols import known_unit, price_unit, symbol_unit

_LONGEST, _LONGEST_UNIT = 500, 40
_BRACKETS = re.compile(r"\[(?:in )?([^\[\]]*)\]|\((?:in )?((?:[^()]|\(\w+\))*)\)|\{([^{}]*)\}")
_BEFORE_A_UNIT = re.compile(r"^(?:in\s+)?|[\s/_,;:.|\N{EN DASH}-]+(?:in[\s_]+)?", re.IGNORECASE)
_BETWEEN_NAMES = re.compile(r"[|:./\s_,(\N{EN DASH}-]")
_AROUND_A_NAME = " -,\N{EN DASH}"
# Known only so that, without brackets, they are not taken for a field in watts.
_OTHER_UNIT = re.compile(
    r"°\s?[cf]|deg\s?[cf]|%|bar|k?pa|n?m[3³]|k?va|mm?btu|btu|[kmg]cal|m[wj]h?|kg|eur|€"
    r"|(?:n?m[3³]|m|l|k?g|t|btu|[kmg]cal|[kmg]?w|eur|€|ct|usd|\$|gbp|£|[a-z]{2}k|chf|pln) ?/ ?\w+",
    re.IGNORECASE,
)
_FIELDS = {name.casefold(): name for name in (*KNOWN_NAMES, "mass_flow", "temperature")}
# Only the exact name Heat_flow brings the optimizer's time convention with it.
_FIELDS["heat_flow"] = "Energy"


class Heading(NamedTuple):
    owners: set[str]
    """None of them, or several, if it does not name exactly one."""
    field: str
    unit: str
    is_carrier: bool = False


def read_heading(text: str, owners: Owners) -> Heading:
    """What a heading says: a name, with or without a field or known words, and a unit."""
    text = text.strip()[:_LONGEST]
    of_asset = _heading_among(text, owners)
    if of_asset.owners and not price_unit(of_asset.unit):
        return of_asset
    of_carrier = _heading_among(text, owners.carriers)
    # 'Heat [kW]' is a field, also if a carrier is called that.
    is_price = of_carrier.owners and not symbol_unit(of_carrier.unit)
    return of_carrier._replace(is_carrier=True) if is_price else of_asset


def _heading_among(text: str, names: Names) -> Heading:
    if found := names.called(text):
        return Heading(found, "", "")
    rest, unit = split_unit(text)
    # A name may itself end like a unit.
    for words, own_unit in dict.fromkeys([(rest, unit), (text, "")]):
        for name, field in _names_and_fields(words):
            if found := names.called(name) or names.called(name.strip(_AROUND_A_NAME)):
                return Heading(found, field, own_unit)
    return Heading(set(), "", unit)


def _names_and_fields(text: str) -> Iterator[tuple[str, str]]:
    """Each way to cut a heading into a name and a field, with the longest name first."""
    yield text, ""
    marks = list(_BETWEEN_NAMES.finditer(text))
    for mark in reversed(marks):
        field = field_name(text[mark.end() :].rstrip(")" if mark[0] == "(" else ""))
        # Names have such marks too, so 'House 12' must not become the field 12 of 'House'.
        is_field = mark[0] in "|:" or (mark[0] in "./" and field[:1].isalpha())
        if is_field or is_known_field(field) or is_other_quantity(field):
            yield text[: mark.start()], field
    for mark in marks:
        if is_known_field(field := field_name(text[: mark.start()].strip(":|" + _AROUND_A_NAME))):
            yield text[mark.end() :].rstrip(")" if mark[0] == "(" else ""), field


def is_known_field(field: str) -> bool:
    return field in KNOWN_NAMES or senses_in(field) is not None


def is_unit(symbol: str) -> bool:
    return bool(known_unit(symbol) or _OTHER_UNIT.fullmatch(symbol))


def split_unit(text: str) -> tuple[str, str]:
    """The text without its unit, and that unit. In brackets at the end it may be an unknown one.

    >>> [split_unit(text) for text in ("load (BTU)", "load in GJ/h", "[kW] load", "load_2")]
    [('load', 'BTU'), ('load', 'GJ/h'), ('load', 'kW'), ('load_2', '')]
    """
    text = text.strip()[:_LONGEST]
    brackets = [
        (bracket, "".join(bracket.groups("")).strip()) for bracket in _BRACKETS.finditer(text)
    ]
    for bracketed, symbol in reversed(brackets):
        if is_unit(symbol):
            return f"{text[: bracketed.start()].rstrip(' _')}{text[bracketed.end() :]}".strip(
                " _"
            ), symbol
    for mark in _BEFORE_A_UNIT.finditer(text, max(0, len(text) - _LONGEST_UNIT)):
        rest, symbol = text[: mark.start()], text[mark.end() :]
        if is_unit(symbol) and symbol not in ("j", "w"):
            return rest, symbol
    if brackets and brackets[-1][0].end() == len(text) and not senses_in(brackets[-1][1]):
        return text[: brackets[-1][0].start()].rstrip(), brackets[-1][1]
    symbol, _, rest = text.partition(" ")
    return (rest, symbol) if symbol[1:] and symbol_unit(symbol) else (text, "")


def field_name(text: str) -> str:
    text = text.strip()
    return text if text in KNOWN_NAMES else _FIELDS.get(text.casefold().replace(" ", "_"), text)


def with_lower_heading(heading: Heading, text: str) -> Heading:
    """Add what another cell says of the same series: a field, a unit or both."""
    name, unit = split_unit(text)
    field = field_name(name)
    if heading.field and name:
        if not (unit or is_known_field(field)):
            unit = name
        is_more = is_known_field(field) and heading.field not in KNOWN_NAMES
        field = f"{heading.field} {field}" if is_more and field not in KNOWN_NAMES else field
        field = field if is_more else heading.field
    # Two units that differ are refused together, as one that is not known.
    units = {
        stated.casefold(): stated for stated in (heading.unit, unit) if stated not in ("", "-")
    }
    return heading._replace(field=field or heading.field, unit=" and ".join(units.values()))
