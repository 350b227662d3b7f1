"""A table's rows as series."""

import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np

from kpi_core.findings import listing
from kpi_core.model import Floats, Ints
from kpi_core.series.files.clock import utc_times
from kpi_core.series.files.dates import Moment, is_date, read_moments
from kpi_core.series.files.headings import owner_of, unit_of
from kpi_core.series.files.layout import Layout, headings, text_of
from kpi_core.series.files.numbers import NumberReader, looks_like_number
from kpi_core.series.files.source import Cell, Source
from kpi_core.series.profile import Column, Samples

Rows = Callable[[], Iterator[Sequence[Cell]]]
"""Each call starts at the top again."""

_SUMMARY = re.compile(
    r"\W*(grand )?(sub)?(tota|sum|som\b|gesamt|mean|av|gem|max|min)", re.IGNORECASE
)


def table_columns(rows: Rows, layout: Layout, delimiter: str, source: Source) -> list[Column]:
    """`delimiter` is empty for a workbook."""
    found = headings(layout, source.owners)
    _check_headings(layout, source)
    used = {column: pair for column, pair in found.items() if pair[1].owners}
    if unknown := [f"'{found[column][0]:.60}'" for column in found.keys() - used.keys()]:
        source.findings.warn(
            "column_ignored",
            f"no asset or port is called {listing(sorted(unknown), most=10)}, so that is not "
            "used. Head each column with an id or a name from the ESDL.",
            source.subject,
        )
    if not used:
        return []
    body = _Body(rows, layout, list(used), set(found), source)
    numbers, moments, values = body.read(NumberReader(body.texts, delimiter, source))
    times, values = in_order(
        utc_times(*read_moments(moments, numbers, source), source), values, numbers, source
    )
    columns = []
    for position, (text, heading) in enumerate(used.values()):
        where = f"the column '{text:.60}'"
        owner, unit = owner_of(heading, where, source), unit_of(heading, where, source)
        columns.append(Column(owner, heading.field, unit, Samples(times, values[:, position])))
    return columns


def _check_headings(layout: Layout, source: Source) -> None:
    """A row of values whose time cannot be read would otherwise pass for a heading."""
    for texts in layout.heading_rows[1:]:
        if any(map(looks_like_number, texts)):
            raise source.unusable(
                f"the row that starts '{', '.join(texts[:3]):.60}' has no date that can be read. "
                "Write times like 2019-01-31 13:00, in a column of their own"
            )
    if not layout.has_times:
        raise source.unusable("it has headings, but no rows with a date below them")


class _Body:
    def __init__(
        self, rows: Rows, layout: Layout, used: list[int], headed: set[int], source: Source
    ) -> None:
        self._rows, self._layout, self._used, self._source = rows, layout, used, source
        self._width = max(*headed, *layout.time_columns) + 1
        first = layout.time_columns[0]
        # What stands before the times without a heading is a row number.
        self._unheaded = sorted({*range(first, self._width)} - headed - {*layout.time_columns})

    def texts(self) -> Iterator[str]:
        for row in islice(self._rows(), self._layout.first_row, None):
            cells = (row[column] for column in self._used if column < len(row))
            yield from (cell for cell in cells if isinstance(cell, str))

    def read(self, reader: NumberReader) -> tuple[list[int], list[Moment], Floats]:
        """The number, the time and the values of each row."""
        numbers, moments, values = [], [], array("d")
        first = self._layout.first_row
        for number, cells in enumerate(islice(self._rows(), first, None), start=first + 1):
            row = [*cells, *[""] * (self._width - len(cells))]
            moment = tuple(row[column] for column in self._layout.time_columns)
            own = [row[column] for column in self._used]
            if not is_date(moment[0], may_be_number=True):
                self._skip(number, row, own)
                continue
            if any(
                text_of(cell)
                for cell in (*row[self._width :], *map(row.__getitem__, self._unheaded))
            ):
                raise self._source.unusable(
                    f"row {number} has a value under no heading. If it has decimal commas, save "
                    "it with semicolons between the columns"
                )
            self._source.budget.take(len(own))
            numbers.append(number)
            moments.append(moment)
            values.extend(reader.row(own, number))
        return numbers, moments, np.frombuffer(values).reshape(len(numbers), len(self._used))

    def _skip(self, number: int, row: Sequence[Cell], values: Sequence[Cell]) -> None:
        """An empty row, a note, a repeated heading or a total."""
        label = next(filter(None, map(text_of, row)), "")
        if _SUMMARY.match(label) or label.startswith("#"):
            message = f"row {number}, '{label:.30}', is not used."
            self._source.findings.info("text_ignored", message, self._source.subject)
        elif any(looks_like_number(text_of(cell)) for cell in values):
            time = text_of(row[self._layout.time_columns[0]])
            raise self._source.unusable(
                f"row {number} has values, but '{time:.40}' is no date. Write it like "
                "2019-01-31 13:00, or remove the row"
            )


def in_order(
    times: Ints, values: Floats, numbers: Sequence[int], source: Source, unit: str = "rows"
) -> tuple[Ints, Floats]:
    """Sorted, with a row that is there twice taken once."""
    if (np.diff(times) > 0).all():
        return times, values
    order = np.argsort(times, kind="stable")
    times, values = times[order], values[order]
    repeats = np.flatnonzero(np.diff(times) == 0)
    before, after = values[repeats], values[repeats + 1]
    same = ((before == after) | (np.isnan(before) & np.isnan(after))).all(axis=1)
    if not same.all():
        first = repeats[np.argmin(same)]
        raise source.unusable(
            f"{unit} {numbers[order[first]]} and {numbers[order[first + 1]]} have the same time "
            "and different values. Keep one or, if the clock changed, add the offset to each time"
        )
    if len(repeats):
        message = f"{len(repeats)} of its {unit} repeat another, and count once."
        source.findings.info("rows_repeated", message, source.subject)
    return np.delete(times, repeats), np.delete(values, repeats, axis=0)
