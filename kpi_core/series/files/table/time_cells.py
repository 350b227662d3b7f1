"""A row and its headings to the columns that together give its time."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from kpi_core.parameters.parse_numbers import decimal_marks, with_decimal_mark
from kpi_core.series.files.words import names_time, time_part
from kpi_core.tables.cells import Cell, text_of
from kpi_core.tables.dates import date_from_parts, is_time_of_day, read_date, tidied_time

PARTS = (
    *("date", "year", "month", "week", "day"),
    *("clock", "hour", "quarter", "minute", "second", "step"),
)
"""From long to short."""

_COUNT = re.compile(r"(?:(?:h|hour|stunde|w|wk|kw|week|day|dag|tag) ?)?(\d[\d.,]*?)\.?(?:-\d+)?")
_CLOCK_WITHOUT_COLON = re.compile(r"\d\d?\.\d\d")
_DURATION, _FEWEST_HOURS_IN_A_DAY = re.compile("hours|uren|stunden", re.IGNORECASE), 23
# What a part makes needless.
_HOLDS = {
    "date": ("year", "month", "week", "day"),
    "month": ("week",),
    "clock": ("hour", "quarter", "minute", "second"),
}


class TimeCells(NamedTuple):
    parts: Mapping[str, int]
    """The column of each, from long to short."""
    columns: frozenset[int]
    """With those that say the same again, such as the end of the step."""


def count_in(cell: Cell, near: float = 0) -> float | None:
    """The number of an hour, a day or a week. 1.000 is read as what is nearest to `near`."""
    if isinstance(cell, str) and cell.isdecimal():
        return float(cell)
    match = _COUNT.fullmatch(tidied_time(text_of(cell)))
    marks = decimal_marks(match[1]) if match else []
    counts = (with_decimal_mark(match[1], mark) for mark in marks if match)
    return min(counts, key=lambda count: abs(count - near), default=None)


def find_time_cells(row: Sequence[Cell], headings: Mapping[int, str]) -> TimeCells | None:
    """The columns of a row's time, among those in `headings`. None if the row has no time."""
    found: dict[int, str] = {}
    for column, heading in headings.items():
        if row[column] != "" and (part := _part_in(row[column], heading, {*found.values()})):
            found[column] = part
    parts = {part: column for column, part in reversed(found.items())}
    has_day = bool(parts.keys() & {"date", "day"})
    if "step" in parts and len(parts) > 1:
        # Beside a date, 'time' holds hours. Any other such column holds row numbers.
        named = [n for n, part in found.items() if part == "step" and names_time(headings[n])]
        parts = ({"hour": named[0]} if named and has_day else {}) | parts
        del parts["step"]
    if "hour" in parts and has_day and _CLOCK_WITHOUT_COLON.fullmatch(_text(row[parts["hour"]])):
        parts["clock"] = parts.pop("hour")
    needless = {other for part in parts for other in _HOLDS.get(part, ())}
    if "date" in parts and re.search(r"[1-9]\d?:|:\d?[1-9]", str(row[parts["date"]])):
        needless |= {"clock", *_HOLDS["clock"]}
    if len(parts) > 1 and "hour" not in parts:
        # Beside a month, 'min' is more likely a lowest value.
        needless |= {"minute", "second"}
    kept = {part: parts[part] for part in PARTS if part in parts and part not in needless}
    # A number under no heading may be what a decimal comma has split off.
    columns = frozenset(n for n, part in found.items() if part != "step" or headings[n])
    return TimeCells(kept, columns | {*kept.values()}) if kept.keys() - {"clock"} else None


def _text(cell: Cell) -> str:
    return tidied_time(text_of(cell))


def _part_in(cell: Cell, heading: str, before: set[str]) -> str | None:
    named, text = time_part(heading), text_of(cell)
    if is_time_of_day(cell):
        return "clock"
    is_compact = re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", text) is not None
    may_be_number = (names_time(heading) or is_compact) and named not in ("second", "minute")
    if reading := read_date(cell, may_be_number):
        return "month" if not reading.has_year and not re.search(r"\d", text) else "date"
    if named == "year":
        return named if date_from_parts(text.removesuffix(".0"), "1", "1") else None
    if named is None or (count := count_in(cell)) is None:
        return None
    if before and count >= _FEWEST_HOURS_IN_A_DAY and _DURATION.fullmatch(heading):
        return "duration"
    # The second MM in YYYY MM DD HH MM.
    return "minute" if named == "month" and {"month", "hour"} <= before else named
