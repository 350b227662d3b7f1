"""Where a table's headings, times and values are, below any title and beside any margin."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

from kpi_core.series.files.headings import Heading, field_name, read_heading, split_unit
from kpi_core.series.files.owners import Owners
from kpi_core.series.names import KNOWN_NAMES
from kpi_core.tables.cells import Cell
from kpi_core.tables.dates import is_date, is_time_of_day
from kpi_core.units import symbol_unit

_ROWS_SEARCHED = 200
_NAMES_TIME = re.compile(r"time|date|datum|tijd|zeit", re.IGNORECASE)
_NAMES_HOUR = re.compile(r"hour|uur|stunde|time|tijd|zeit|^hh$", re.IGNORECASE)
_HOUR = re.compile(r"\d\d?(\.\d\d)?")
# How pandas writes a heading that was empty when it was read.
_UNNAMED = re.compile(r"Unnamed: \d+(_level_\d+)?")


@dataclass(frozen=True)
class Layout:
    heading_rows: Sequence[Sequence[str]]
    """The row that names the owners, and those between it and the values."""
    recognised: int
    title: str
    """All that stands above the headings."""
    first_row: int
    """Of the values, from 0."""
    first_values: Sequence[Cell]
    time_columns: tuple[int, ...]
    """That of the date, and that of the time of day if it has its own."""

    @property
    def has_times(self) -> bool:
        return bool(self.time_columns)

    @property
    def time_heading(self) -> str:
        return " ".join(
            t for column in self.time_columns for t in _above(self.heading_rows, column)
        )


def text_of(cell: Cell) -> str:
    """A spreadsheet makes a number of an id such as 12."""
    is_whole = isinstance(cell, float) and cell.is_integer()
    return (f"{cell:.0f}" if is_whole else str(cell)).strip()


def find_layout(rows: Iterable[Sequence[Cell]], owners: Owners) -> Layout | None:
    """None if no row names an asset or port. A title may, so the row that names most counts."""
    heading_rows: list[list[str]] = []
    most, title, seen = 0, "", list[list[str]]()
    for number, row in enumerate(islice(rows, _ROWS_SEARCHED)):
        if heading_rows and (time_columns := _time_columns(row, heading_rows, owners)):
            return Layout(heading_rows, most, title, number, row, time_columns)
        texts = ["" if _UNNAMED.fullmatch(text) else text for text in map(text_of, row)]
        recognised = sum(bool(read_heading(text, owners).owners) for text in texts if text)
        is_title = not any(texts[1:])
        if recognised >= max(most, 1) and not (is_title or _is_field_row(texts, heading_rows)):
            heading_rows = [texts, *filter(_is_unit_row, seen[-1:])]
            most, title = recognised, " ".join(text for own in seen for text in own if text)
        elif heading_rows and any(texts):
            heading_rows.append(texts)
        seen.append(texts)
    return Layout(heading_rows, most, title, 0, (), ()) if heading_rows else None


def _is_unit_row(texts: Sequence[str]) -> bool:
    units = [symbol_unit(text.strip("[]()")) for text in texts[1:] if text]
    return bool(units) and all(units)


def _above(heading_rows: Sequence[Sequence[str]], column: int) -> list[str]:
    return [texts[column] for texts in heading_rows if column < len(texts)]


def _is_field_row(texts: Sequence[str], above: Sequence[Sequence[str]]) -> bool:
    """An asset may be called Demand, as a field is."""
    return len(above) == 1 and all(field_name(text) in KNOWN_NAMES for text in texts[1:] if text)


def _time_columns(
    row: Sequence[Cell], heading_rows: Sequence[Sequence[str]], owners: Owners
) -> tuple[int, ...]:
    free = {
        column: " ".join(above)
        for column in range(len(row))
        if row[column] != ""
        and not ((above := _above(heading_rows, column)) and read_heading(above[0], owners).owners)
    }
    for column, heading in free.items():
        if is_date(row[column], may_be_number=bool(_NAMES_TIME.search(heading))):
            clocks = (
                other
                for other, own in free.items()
                if is_time_of_day(row[other])
                or (_NAMES_HOUR.search(own) and _HOUR.fullmatch(text_of(row[other])))
            )
            return (column, *islice(clocks, 1 if _lacks_clock(row[column]) else 0))
    return ()


def _lacks_clock(day: Cell) -> bool:
    return not re.search(r"[1-9]\d?:|:\d?[1-9]", str(day))


def headings(layout: Layout, owners: Owners) -> dict[int, tuple[str, Heading]]:
    """For each column of values that has a heading, its text and its meaning."""
    top, *lower = layout.heading_rows
    found, owner = {}, ""
    for column in range(max(map(len, layout.heading_rows))):
        if column in layout.time_columns:
            owner = ""
            continue
        below = [texts[column] for texts in lower if column < len(texts) and texts[column]]
        # A merged cell is saved in its first column only.
        owner = (top[column] if column < len(top) else "") or (owner if below else "")
        if owner:
            heading = read_heading(owner, owners)
            for text in below:
                heading = _with_lower_heading(heading, text)
            found[column] = " ".join([owner, *below]), heading
    return found


def _with_lower_heading(heading: Heading, text: str) -> Heading:
    name, unit = split_unit(text)
    if heading.field or symbol_unit(name):
        # Two units that differ are refused together, as one that is not known.
        units = {
            own.casefold(): own for own in (heading.unit, unit or name) if own not in ("", "-")
        }
        return heading._replace(unit=" and ".join(units.values()))
    return Heading(heading.owners, field_name(name), unit or heading.unit)
