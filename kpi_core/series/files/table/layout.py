"""Where a table's headings, times and values are, below any title and beside any margin."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from kpi_core.series.choice.names import is_other_quantity
from kpi_core.series.files.headings import field_name, is_known_field, read_heading, split_unit
from kpi_core.series.files.owners import Owners
from kpi_core.series.files.table.time_cells import TimeCells, find_time_cells
from kpi_core.series.files.words import label_in, names_time, time_part
from kpi_core.tables.cells import Cell, text_of
from kpi_core.tables.numbers import is_word, looks_like_number
from kpi_core.tables.symbols import symbol_unit

ROWS_SEARCHED = 200
# A very wide table has no long title, and reading its values as headings is slow.
_CELLS_SEARCHED, _ROWS_OF_HEADINGS = 20_000, 10
# How pandas writes a heading that was empty when it was read.
_UNNAMED = re.compile(r"Unnamed: \d+(_level_\d+)?")

Texts = Sequence[str]


@dataclass(frozen=True)
class Layout:
    heading_rows: Sequence[Texts]
    """The row that names the owners or, in a long table, the columns; then those below it."""
    above: Sequence[Texts]
    """The rows before the headings."""
    recognised: float
    """How many owners the headings name."""
    first_row: int
    """Of the values, from 0."""
    first_values: Texts = ()
    time: TimeCells | None = None
    owner_columns: tuple[int, ...] = ()
    """One in a long table, where each row names its own asset."""
    labels: Mapping[int, str] = field(default_factory=dict)
    """The columns that hold each row's 'field' or 'unit'."""

    def over(self, column: int) -> list[str]:
        return [texts[column] for texts in self.heading_rows if at(texts, column)]

    @property
    def time_heading(self) -> str:
        columns = self.time.parts.values() if self.time else ()
        return " ".join(text for column in columns for text in self.over(column))

    @property
    def title(self) -> str:
        return " | ".join(
            [*(text for row in self.above for text in row if text), self.time_heading]
        )


def at(texts: Texts, column: int) -> str:
    return texts[column] if column < len(texts) else ""


def texts_of(row: Sequence[Cell]) -> list[str]:
    return ["" if _UNNAMED.fullmatch(text) else text for text in map(text_of, row)]


def find_layout(rows: Iterable[Sequence[Cell]], owners: Owners) -> Layout | None:
    """The layout that a table's first rows show.

    None if no row names an owner. A title may name one, so the row that names most counts.
    """
    wide = long = unconfirmed = None
    seen, cells = list[Texts](), 0
    for number, row in enumerate(islice(rows, ROWS_SEARCHED)):
        texts = texts_of(row)
        has_numbers = any(map(looks_like_number, texts))
        if long and has_numbers and (found := _as_long(long, row, owners)):
            if found.recognised:
                return found
            unconfirmed = unconfirmed or found
        if wide and (found := _with_times(wide, row, owners)):
            return _without_notes(replace(found, first_row=number))
        recognised = _owners_named(texts, owners)
        if recognised >= (wide.recognised if wide else 0.1) and not _is_field_row(texts, wide):
            wide = Layout([_with_time_headings(texts, seen)], [*seen], recognised, number + 1)
        elif wide and any(texts):
            wide = replace(wide, heading_rows=[*wide.heading_rows, texts])
        if long and long.first_row == number and is_unit_row(texts):
            long = replace(long, heading_rows=[*long.heading_rows, texts], first_row=number + 1)
        elif recognised < 1 and not has_numbers and sum(map(is_word, texts)) > 1:
            long = Layout([texts], [*seen], 0, number + 1)
        seen.append(texts)
        if (
            cells := cells + sum(map(bool, texts))
        ) > _CELLS_SEARCHED and number > _ROWS_OF_HEADINGS:
            break
    return unconfirmed or wide


def _with_time_headings(texts: Texts, seen: Sequence[Texts]) -> Texts:
    """A row of headings, with those of the times filled in from a merged cell above."""
    upper = seen[-1] if seen else ()
    return [
        text or (word if names_time(word := at(upper, column)) and time_part(word) else "")
        for column, text in enumerate(texts)
    ]


def is_field(text: str) -> bool:
    return is_known_field(field_name(text)) or is_other_quantity(text)


def _owners_named(texts: Texts, owners: Owners) -> float:
    """How many owners a row names. A bare carrier counts little, as 'heat' may be a field."""
    if not any(texts[1:]) or (texts[0] and len({*texts} - {""}) == 1):
        return 0
    headings = [read_heading(text, owners) for text in {*texts} if text]
    return sum(0.1 if h.is_carrier and not h.unit else 1 for h in headings if h.owners)


def is_unit_row(texts: Texts) -> bool:
    """Whether each of its cells has a unit, but for a label at its start."""
    filled = [text for text in texts[1:] if text and text != "-"]
    return bool(filled) and all(split_unit(text)[1] for text in filled)


def _is_field_row(texts: Texts, wide: Layout | None) -> bool:
    """Whether it holds the fields below a row of names. An asset may be called Demand too."""
    fields = (field_name(split_unit(text)[0]) for text in texts[1:] if text)
    is_second = wide is not None and len(wide.heading_rows) == 1 and wide.recognised >= 1
    return is_second and all(map(is_known_field, fields))


def _with_times(layout: Layout, row: Sequence[Cell], owners: Owners) -> Layout | None:
    """The layout if this row has a time under its headings."""
    top = layout.heading_rows[0]
    free = {
        column: " ".join(layout.over(column))
        for column in range(len(row))
        if not (layout.recognised and read_heading(at(top, column), owners).owners)
        # Under a merged name, a field has no name above it.
        and (at(top, column) or not _is_series_heading(layout.over(column)))
    }
    if (time := find_time_cells(row, free)) is None:
        return None
    texts = texts_of(row)
    if [*time.parts] == ["step"] and not any(
        map(looks_like_number, texts[time.parts["step"] + 1 :])
    ):
        return None
    labels = {column: label_in(text) for column, text in free.items() if column not in time.columns}
    units = {column: "unit" for column, label in labels.items() if label == "unit"}
    return replace(layout, first_values=texts, time=time, labels=units)


def _is_series_heading(texts: Texts) -> bool:
    return any(symbol_unit(split_unit(text)[1]) or is_other_quantity(text) for text in texts)


def _as_long(headings: Layout, row: Sequence[Cell], owners: Owners) -> Layout | None:
    """The layout if this row has a time and a name. `recognised` says whether that is an owner."""
    top, texts = headings.heading_rows[0], texts_of(row)
    labels = {column: label_in(text) for column, text in enumerate(top)}
    named = [
        column
        for column, text in enumerate(texts)
        if (labels.get(column) == "owner" or (text and not looks_like_number(text)))
        and labels.get(column) != "field"
        and read_heading(text, owners).owners
    ]
    named.sort(key=lambda column: not owners.called(texts[column]))
    candidates = named or [column for column, label in labels.items() if label == "owner"]
    layout = _with_times(headings, row, owners) if candidates else None
    if layout is None or layout.time is None or candidates[0] in layout.time.columns:
        return None
    others = (n for n in labels if n != candidates[0] and n not in layout.time.columns)
    fields = [
        column for column in others if labels[column] == "field" or is_field(at(texts, column))
    ]
    labelled = {**layout.labels, **dict.fromkeys(fields[:1], "field")}
    labelled.pop(candidates[0], None)
    return replace(layout, owner_columns=(candidates[0],), labels=labelled, recognised=bool(named))


def _without_notes(layout: Layout) -> Layout:
    """The layout without an export's notes, such as a serial number, among its heading rows."""
    top, *lower = layout.heading_rows
    column = min(layout.time.parts.values()) if layout.time else 0
    last = max((n for n, texts in enumerate(lower) if names_time(at(texts, column))), default=0)
    kept = [
        texts
        for position, texts in enumerate(lower)
        if position >= last
        or not at(texts, column)
        or label_in(at(texts, column)) in ("field", "unit")
        or any(is_known_field(field_name(text)) for text in texts[column + 1 :])
    ]
    return replace(layout, heading_rows=[top, *kept])
