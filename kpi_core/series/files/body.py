"""The rows of values below a table's headings."""

import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np

from kpi_core.model.arrays import Floats
from kpi_core.series.files.headings import read_heading
from kpi_core.series.files.layout import Layout, text_of
from kpi_core.series.files.source import Source
from kpi_core.series.files.time_column import TimeColumn
from kpi_core.series.names import KNOWN_NAMES
from kpi_core.tables.cells import Cell
from kpi_core.tables.numbers import NumberReader, looks_like_number
from kpi_core.units import symbol_unit

Rows = Callable[[], Iterator[Sequence[Cell]]]
"""Each call starts at the top again."""

_SUMMARY = re.compile(
    r"\W*(grand )?(sub)?(tota|sum|som\b|gesamt|mean|av|gem|max|min)", re.IGNORECASE
)


class Body:
    def __init__(
        self,
        rows: Rows,
        layout: Layout,
        used: list[int],
        headed: set[int],
        is_csv: bool,
        source: Source,
    ) -> None:
        self._rows, self._layout, self._used = rows, layout, used
        self._is_csv, self._source = is_csv, source
        self._width = max(*headed, *layout.time_columns) + 1
        # What stands before the times without a heading is a row number.
        beside = range(min(layout.time_columns), self._width)
        self._unheaded = sorted({*beside} - headed - {*layout.time_columns})

    def texts(self) -> Iterator[str]:
        for row in islice(self._rows(), self._layout.first_row, None):
            cells = (row[column] for column in self._used if column < len(row))
            yield from (cell for cell in cells if isinstance(cell, str))

    def read(self, reader: NumberReader) -> tuple[Sequence[int], TimeColumn, Floats]:
        """The number, the time and the values of each row."""
        numbers, times, values = array("q"), TimeColumn(self._source), array("d")
        first = self._layout.first_row
        for number, cells in enumerate(islice(self._rows(), first, None), start=first + 1):
            row = [*cells, *[""] * (self._width - len(cells))]
            own = [row[column] for column in self._used]
            if not times.add(tuple(row[column] for column in self._layout.time_columns), number):
                self._skip(number, row, own)
                continue
            if any(map(text_of, (*row[self._width :], *(row[n] for n in self._unheaded)))):
                self._report_stray_cell(number)
            self._source.budget.take(len(own))
            numbers.append(number)
            values.extend(reader.row(own, number))
        return numbers, times, np.frombuffer(values).reshape(len(numbers), len(self._used))

    def _report_stray_cell(self, number: int) -> None:
        if self._is_csv:
            raise self._source.unusable(
                f"row {number} has a value under no heading. If it has decimal commas, save it "
                "with semicolons between the columns"
            )
        message = "the cells that stand under no heading are not used."
        self._source.findings.warn("column_ignored", message, self._source.subject)

    def _skip(self, number: int, row: Sequence[Cell], values: Sequence[Cell]) -> None:
        """An empty row, a note, a repeated heading or a total."""
        label, texts = next(filter(None, map(text_of, row)), ""), list(map(text_of, values))
        if _SUMMARY.match(label) or label.startswith("#"):
            message = f"row {number}, '{label:.30}', is not used."
            self._source.findings.info("text_ignored", message, self._source.subject)
        elif self._repeats_a_heading(texts):
            pass
        elif any(map(looks_like_number, texts)):
            time = " ".join(text_of(row[column]) for column in self._layout.time_columns)
            raise self._source.unusable(
                f"row {number} has values, but '{time:.40}' is no date. Write it like "
                "2019-01-31 13:00, or remove the row"
            )
        elif any(map(self._is_heading, texts)):
            raise self._source.unusable(
                f"row {number} has other headings than the first. Give each table a file or a "
                "sheet of its own"
            )

    def _repeats_a_heading(self, texts: Sequence[str]) -> bool:
        return any(
            texts == [own[column] if column < len(own) else "" for column in self._used]
            for own in self._layout.heading_rows
        )

    def _is_heading(self, text: str) -> bool:
        heading = read_heading(text, self._source.owners)
        names_a_unit = symbol_unit(heading.unit or text) is not None
        return bool(heading.owners) or names_a_unit or "|" in text or text in KNOWN_NAMES
