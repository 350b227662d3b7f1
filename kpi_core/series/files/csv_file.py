"""The series in a CSV file, whatever its delimiter."""

from functools import partial

from kpi_core.model.profiles import Column
from kpi_core.series.files.layout import find_layout
from kpi_core.series.files.source import Source
from kpi_core.series.files.table import table_columns
from kpi_core.tables.csv_rows import DELIMITERS, csv_rows, reading_csv


def csv_columns(utf8: bytes, source: Source) -> list[Column]:
    with reading_csv(source):
        layouts = {mark: find_layout(csv_rows(utf8, mark), source.owners) for mark in DELIMITERS}
        found = {mark: layout for mark, layout in layouts.items() if layout}
        if not found:
            return []
        delimiter = max(found, key=lambda mark: (found[mark].has_times, found[mark].recognised))
        return table_columns(
            partial(csv_rows, utf8, delimiter), found[delimiter], delimiter, source
        )
