"""The rows below a table's headings to their times, their values, and whose they are."""

import re
from array import array
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import islice

import numpy as np

from kpi_core.model.arrays import Floats
from kpi_core.series.choice.names import KNOWN_NAMES
from kpi_core.series.files.headings import read_heading
from kpi_core.series.files.source import Source
from kpi_core.series.files.table.cell_units import CellUnits
from kpi_core.series.files.table.layout import Layout, at
from kpi_core.series.files.table.time_cells import TimeCells
from kpi_core.series.files.table.time_column import TimeColumn
from kpi_core.tables.cells import Cell, text_of
from kpi_core.tables.numbers import NumberReader, looks_like_number
from kpi_core.tables.symbols import symbol_unit

Rows = Callable[[], Iterator[Sequence[Cell]]]
"""Each call starts at the top again."""

_SUMMARY = re.compile(
    r"\W*(grand |jaar|jahres|year(ly)? |annual |eind)?(sub)?"
    r"(tota|sum|som\b|gesamt|mean|av|gem|mittel|max|min|jaar$|jahr$|year$)",
    re.IGNORECASE,
)


class Body:
    """Reads the rows below the headings. `used` columns hold values; `headed` have a heading."""

    def __init__(
        self,
        rows: Rows,
        layout: Layout,
        time: TimeCells,
        used: list[int],
        headed: Collection[int],
        source: Source,
    ) -> None:
        self._rows, self._layout, self._used, self._source = rows, layout, used, source
        self._time_columns = list(time.parts.values())
        self._width = max(*headed, *time.columns) + 1
        # What stands before the times without a heading is a row number.
        self._unheaded = sorted({*range(min(time.columns), self._width)} - {*headed, *time.columns})
        fields, units = (
            [n for n, label in layout.labels.items() if label == k] for k in ("field", "unit")
        )
        self._key_columns = [*layout.owner_columns, *fields]
        self._unit_columns = [
            next((n for n in units if n > column), units[-1]) for column in used if units
        ]
        self.times = TimeColumn(time, layout.title, source)
        self.units = CellUnits(source)
        self.rows_by_key: dict[tuple[str, ...], array[int]] = {}
        """In a long table: the rows of each owner and field."""
        self.unknown: dict[str, None] = {}
        """In a long table: the names that are no owner's."""
        self._first_spelling: dict[tuple[object, ...], tuple[str, ...]] = {}
        self._rows_by_spelling: dict[tuple[str, ...], array[int]] = {}

    def read(self, delimiter: str) -> Floats:
        """A row for each time, and a column for each that is used."""
        reader, values = NumberReader(self._cells, delimiter, self._source), array("d")
        time: list[Cell] = []
        key: list[Cell] = []
        for number, row in self._numbered():
            cells, index = [row[column] for column in self._used], len(self.times.numbers)
            own_key = [row[column] for column in self._key_columns]
            own_time = [row[column] for column in self._time_columns]
            if own_time[0] == "":
                is_named = bool(own_key) and self._names_an_owner(text_of(own_key[0]))
                own_time = _filled(own_time, time, whole=is_named)
            if own_key and own_key[0] == "":
                own_key = _filled(own_key, key, whole=any(cell != "" for cell in cells))
            if not self.times.add(own_time, number):
                self._skip(number, row, cells)
                continue
            time, key = own_time, own_key
            if any(map(text_of, (*row[self._width :], *(row[n] for n in self._unheaded)))):
                self._report_stray_cell(number, delimiter)
            self._source.budget.take(len(cells))
            if key and not self._note_key(tuple(map(text_of, key)), index):
                cells = [""] * len(cells)
            for position, column in enumerate(self._unit_columns):
                self.units.note(text_of(row[column]).strip("[]()"), index, position)
            plain = reader.plain_row(cells)
            values.extend(plain or reader.row(self.units.without_units(cells, index), number))
        return np.frombuffer(values).reshape(len(self.times.numbers), len(self._used))

    def _numbered(self) -> Iterator[tuple[int, list[Cell]]]:
        first = self._layout.first_row
        for number, cells in enumerate(islice(self._rows(), first, None), start=first + 1):
            # A sheet has an empty row for each up to its last stray cell.
            if cells.count("") < len(cells):
                yield number, [*cells, *[""] * (self._width - len(cells))]

    def _cells(self) -> Iterator[Cell]:
        return (row[column] for _, row in self._numbered() for column in self._used)

    def _note_key(self, key: tuple[str, ...], index: int) -> bool:
        """Files a long table's row under its owner and field. False if it names no owner."""
        if key not in self._rows_by_spelling:
            heading = None if key[0] in self.unknown else read_heading(key[0], self._source.owners)
            if not (heading and heading.owners):
                self.unknown[key[0]] = None
                return False
            # One asset may be spelled in several ways.
            meaning = (
                frozenset(heading.owners),
                heading.field,
                heading.unit,
                *map(str.casefold, key[1:]),
            )
            first = self._first_spelling.setdefault(meaning, key)
            self._rows_by_spelling[key] = self.rows_by_key.setdefault(first, array("q"))
        self._rows_by_spelling[key].append(index)
        return True

    def _names_an_owner(self, text: str) -> bool:
        return bool(read_heading(text, self._source.owners).owners)

    def _report_stray_cell(self, number: int, delimiter: str) -> None:
        if delimiter:
            raise self._source.unusable(
                f"row {number} has a value under no heading. If it has decimal commas, save it "
                "with semicolons between the columns"
            )
        message = "the cells that stand under no heading are not used."
        self._source.warn("column_ignored", message)

    def _skip(self, number: int, row: Sequence[Cell], values: Sequence[Cell]) -> None:
        """Passes over an empty row, a note, a repeated heading or a total; refuses any other."""
        label, texts = next(filter(None, map(text_of, row)), ""), list(map(text_of, values))
        if _SUMMARY.match(label) or label.startswith("#"):
            message = f"row {number}, '{label:.30}', is not used."
            self._source.info("text_ignored", message)
        elif any(
            texts == [at(heading_row, n) for n in self._used]
            for heading_row in self._layout.heading_rows
        ):
            pass
        elif any(map(looks_like_number, texts)):
            time = " ".join(text_of(row[column]) for column in self._time_columns)
            raise self._source.unusable(
                f"row {number} has values, but '{time:.40}' is no date. Write it like "
                "2019-01-31 13:00, or remove the row"
            )
        elif any(map(self._is_heading, texts)):
            raise self._source.unusable(
                f"row {number} has other headings than the first. Give each table a file or a "
                "sheet of its own"
            )

    def _is_heading(self, text: str) -> bool:
        heading = read_heading(text, self._source.owners)
        names_a_unit = symbol_unit(heading.unit) is not None
        return bool(heading.owners) or names_a_unit or "|" in text or text in KNOWN_NAMES


def _filled(cells: list[Cell], above: Sequence[Cell], whole: bool) -> list[Cell]:
    """The cells, with those that are empty at the start taken from the row above.

    A merged cell is saved in its first row only. Unless `whole`, the last cell is never one.
    """
    if not above:
        return cells
    empty = next((n for n, cell in enumerate(cells) if cell != ""), len(cells) if whole else 0)
    return [*above[:empty], *cells[empty:]]
