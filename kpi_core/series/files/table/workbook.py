"""The series in each sheet of a workbook. Only this needs openpyxl, which is an extra."""

from dataclasses import replace
from functools import partial
from typing import Any

from kpi_core.model.profiles import Column
from kpi_core.series.files.headings import is_unit
from kpi_core.series.files.source import Source
from kpi_core.series.files.table.columns import table_columns
from kpi_core.series.files.table.layout import (
    find_layout,
)
from kpi_core.series.files.table.sheets import sideways_columns, what_is_found
from kpi_core.tables.sheets import sheet_rows, sheets_in, shown_suffixes


def workbook_columns(content: bytes, source: Source) -> list[Column]:
    with sheets_in(content, source) as sheets:
        if columns := [column for sheet in sheets for column in _sheet_columns(*sheet)]:
            return columns
        for sheet, of_sheet in sheets:
            rows = partial(sheet_rows, sheet, of_sheet)
            if layout := find_layout(rows(), source.owners):
                # This says why, now that it is not just a sheet of notes beside others.
                table_columns(rows, layout, "", of_sheet)
        contents = [
            (sheet, what_is_found(sheet_rows(sheet, of_sheet), of_sheet.owners))
            for sheet, of_sheet in sheets[:5]
        ]
        found = [f"Sheet '{sheet.title}': {text}" for sheet, text in contents if text]
        raise source.no_series(". ".join(found) or "It is empty")


def _sheet_columns(sheet: Any, source: Source) -> list[Column]:
    rows = partial(sheet_rows, sheet, source)
    layout = find_layout(rows(), source.owners)
    if columns := sideways_columns(rows, layout, "", source):
        return columns
    if layout and layout.time and layout.recognised:
        suffixes = shown_suffixes(sheet, layout.first_row, source)
        units = [suffix if is_unit(suffix) and suffix != "€" else "" for suffix in suffixes]
        return table_columns(
            rows, replace(layout, heading_rows=[*layout.heading_rows, units]), "", source
        )
    if layout and layout.recognised:
        message = "it names assets but has no dates below them, so it is not used."
        source.warn("column_ignored", message)
    elif found := what_is_found(rows(), source.owners):
        message = f"it names no asset or port, so it is not used. {found}."
        source.info("column_ignored", message)
    return []
