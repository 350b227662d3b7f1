"""A table with its times in a row and an asset in each row below, to one that runs down."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, zip_longest

from kpi_core.model.profiles import Column
from kpi_core.series.files.source import Source
from kpi_core.series.files.table.body import Rows
from kpi_core.series.files.table.columns import table_columns
from kpi_core.series.files.table.layout import ROWS_SEARCHED, Layout, find_layout
from kpi_core.tables.cells import Cell, text_of
from kpi_core.tables.dates import read_date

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
            for own in filter(any, below):
                table.append(own)
                source.budget.check_room_for(len(table) * (width := max(width, len(own))))
            return [*title, *zip_longest(*table, fillvalue="")]
        title.append([" ".join(map(text_of, row))])
    return None
