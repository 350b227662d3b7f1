"""The series in a CSV file, whatever its delimiter."""

import io
import re
from functools import partial

from kpi_core.model.profiles import Column
from kpi_core.series.files.source import Source
from kpi_core.series.files.table.columns import table_columns
from kpi_core.series.files.table.found import what_is_found
from kpi_core.series.files.table.layout import ROWS_SEARCHED, find_layout
from kpi_core.series.files.table.sideways import sideways_columns
from kpi_core.tables.csv_rows import DELIMITERS, csv_rows, likely_delimiter, reading_csv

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
