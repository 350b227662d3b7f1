"""The series in a table, such as a CSV file, also if the times run sideways."""

import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, zip_longest

from kpi_core.model.profiles import Column
from kpi_core.series.files.headings import split_unit
from kpi_core.series.files.owners import Owners
from kpi_core.series.files.source import Source
from kpi_core.series.files.table.body import Rows
from kpi_core.series.files.table.columns import table_columns
from kpi_core.series.files.table.layout import (
    ROWS_SEARCHED,
    Layout,
    find_layout,
    is_unit_row,
    texts_of,
)
from kpi_core.series.files.words import names_time
from kpi_core.tables.cells import Cell, text_of
from kpi_core.tables.csv_rows import DELIMITERS, csv_rows, likely_delimiter, reading_csv
from kpi_core.tables.dates import read_date
from kpi_core.tables.numbers import looks_like_number
from kpi_core.tables.symbols import price_unit


def what_is_found(rows: Iterable[Sequence[Cell]], owners: Owners) -> str | None:
    """A sentence on what the first rows hold, for an error message. None if they are empty."""
    filled = [texts for texts in map(texts_of, islice(rows, ROWS_SEARCHED)) if any(texts)]
    if not filled:
        return None
    if not any(any(texts[1:]) for texts in filled):
        return (
            f"It has one column, which starts '{filled[0][0]:.60}', and needs one of times too, "
            "with a comma, semicolon or tab between them"
        )
    end = next(
        (n for n, texts in enumerate(filled) if any(map(looks_like_number, texts[1:]))), None
    )
    above = [texts for texts in filled[:end] if any(texts[1:])]
    if not above:
        return (
            f"It has no headings above its values, which start '{', '.join(filled[end or 0]):.60}'"
        )
    headings = max(reversed(above), key=lambda cells: (sum(map(bool, cells)), _has_names(cells)))
    texts = sorted(filter(None, headings), key=names_time)
    found = f"Its headings are {owners.shown_with_nearest(texts)}"
    has_price = any(price_unit(split_unit(text)[1]) for cells in above for text in cells)
    return (
        f"{found}. Head a price with its carrier: {owners.carriers.examples()}"
        if has_price
        else found
    )


def _has_names(texts: Sequence[str]) -> bool:
    return not is_unit_row(texts) or any(split_unit(text)[0] for text in texts[1:])


_FEWEST_DATES, _CELLS_SEARCHED = 3, 10


def sideways_columns(
    rows: Rows, upright: Layout | None, delimiter: str, source: Source
) -> list[Column]:
    """The series of a table whose times run across. Empty for any other table."""
    table = None if upright and upright.time else _turned(rows, source)
    layout = find_layout(table, source.owners) if table else None
    if not (table and layout and layout.time):
        return []
    turned = replace(source, label=f"{source.label}, with its columns read as rows")
    return table_columns(table.__iter__, layout, delimiter, turned)


def _turned(rows: Rows, source: Source) -> list[Sequence[Cell]] | None:
    """The table with its rows as columns, below its title. None if no early row holds dates."""
    title: list[Sequence[Cell]] = []
    below = rows()
    for row in islice(below, ROWS_SEARCHED):
        dates = (read_date(cell, may_be_number=False) for cell in row[:_CELLS_SEARCHED])
        if sum(map(bool, dates)) >= _FEWEST_DATES:
            table, width = [row], len(row)
            for cells in filter(any, below):
                table.append(cells)
                source.budget.check_room_for(len(table) * (width := max(width, len(cells))))
            return [*title, *zip_longest(*table, fillvalue="")]
        title.append([" ".join(map(text_of, row))])
    return None


_DIGIT = re.compile(rb"\d")


def csv_columns(utf8: bytes, source: Source) -> list[Column]:
    with reading_csv(source):
        layouts = {mark: find_layout(csv_rows(utf8, mark), source.owners) for mark in DELIMITERS}
        found = {mark: layout for mark, layout in layouts.items() if layout}
        likely = likely_delimiter(utf8)
        delimiter = max(
            found,
            key=lambda mark: (bool(found[mark].time), found[mark].recognised, mark == likely),
            default=likely,
        )
        rows, layout = partial(csv_rows, utf8, delimiter), found.get(delimiter)
        columns = sideways_columns(rows, layout, delimiter, source)
        if layout and not columns:
            columns = table_columns(rows, layout, delimiter, source, _least_rows(utf8))
        if not columns:
            raise source.no_series(what_is_found(rows(), source.owners) or "It is empty")
        return columns


def _least_rows(utf8: bytes) -> int:
    """How many rows of values it has at least, by its lines, which are far quicker to count."""
    return sum(1 for line in io.BytesIO(utf8) if _DIGIT.search(line)) - 2 * ROWS_SEARCHED
