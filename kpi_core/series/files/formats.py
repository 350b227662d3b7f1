"""Telling a file's format from its content, since its name may say anything."""

import re
from pathlib import Path

import numpy as np

from kpi_core.model.profiles import Column
from kpi_core.packing import ZIP
from kpi_core.series.files.pi_xml import pi_columns
from kpi_core.series.files.source import Source
from kpi_core.series.files.table.sheets import csv_columns
from kpi_core.tables.cells import content_of, utf8_of

_MISSING_MARKERS = (-999, -9999, -99999)
_OTHER_TEXTS = {
    rb"<(\w+:)?EnergySystem\s": "an ESDL",
    rb"(?i)<(html|table)[\s>]": "a web page",
    rb"<Workbook\s|<office:document": "a spreadsheet in XML",
    rb'\A\s*(\[\s*)?\{\s*"': "JSON",
}


def read_series_file(path: Path, source: Source) -> list[Column]:
    columns = _columns(content_of(path, source), source)
    if unitless := sum(column.unit is None for column in columns):
        message = f"{unitless} series state no unit, so any power among them is read as watts."
        source.info("unit_assumed", message)
    for column in columns:
        _clear_markers(column, source)
    return columns


def _clear_markers(column: Column, source: Source) -> None:
    values = column.samples.values
    marked = np.isin(values, _MISSING_MARKERS)
    if marked.any() and not (values[~marked] < 0).any() and (values > 0).any():
        source.warn(
            "number_assumed",
            f"{values[marked][0]:g} in the series of '{column.owner}' is read as a missing value, "
            "since no other is negative. Leave such a cell empty.",
        )
        values[marked] = np.nan


def _columns(content: bytes, source: Source) -> list[Column]:
    if content.startswith(ZIP):
        # openpyxl is slow to import.
        from kpi_core.series.files.table.workbook import workbook_columns

        return workbook_columns(content, source)
    text = utf8_of(content, source)
    head = text[:4096]
    for sign, name in _OTHER_TEXTS.items():
        if re.search(sign, head):
            raise source.unusable(f"it is {name}. Give the series as CSV, xlsx or FEWS PI XML")
    is_xml = (
        b"<?xml" in head or head.lstrip().startswith((b"<!", b"<TimeSeries")) or b"xmlns" in head
    )
    return pi_columns(text, source) if is_xml else csv_columns(text, source)
