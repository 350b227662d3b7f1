"""The series in each sheet of an xlsx workbook."""

from functools import partial
from typing import Any

from kpi_core.model.profiles import Column
from kpi_core.series.files.layout import find_layout
from kpi_core.series.files.source import Source
from kpi_core.series.files.table import table_columns
from kpi_core.tables.sheets import sheet_rows, sheets_in


def workbook_columns(content: bytes, source: Source) -> list[Column]:
    with sheets_in(content, source) as sheets:
        return [column for sheet in sheets for column in _sheet_columns(*sheet)]


def _sheet_columns(sheet: Any, source: Source) -> list[Column]:
    rows = partial(sheet_rows, sheet, source)
    layout = find_layout(rows(), source.owners)
    if layout and layout.has_times:
        return table_columns(rows, layout, "", source)
    if layout:
        message = "it names assets but has no dates below them, so it is not used."
        source.findings.warn("column_ignored", message, source.subject)
    elif any(cell != "" for row in rows() for cell in row):
        message = "it names no asset or port, so it is not used."
        source.findings.info("column_ignored", message, source.subject)
    return []
