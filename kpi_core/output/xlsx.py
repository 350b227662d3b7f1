"""Rows as an xlsx file, in which text stays text and a formula has its value stored."""

import io
import math
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from lxml import etree
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from kpi_core.findings import InputError

_WIDTH, _FIRST_WIDTH = 18, 36
_MOST_COLUMNS = 2**14
_INPUT_FILL, _INPUT_FONT = PatternFill("solid", fgColor="FFF2CC"), Font(color="0000FF")


class Cell(NamedTuple):
    """A cell with a number format of its own. Only this can hold a formula."""

    value: float | str | None
    number_format: str = "#,##0"
    formula: str = ""
    is_input: bool = False


def sheets_as_xlsx(
    sheets: Mapping[str, Iterable[Sequence[object]]],
    number_format: str | None = None,
    widths: Mapping[str, int] | None = None,
) -> bytes:
    """From the rows of each sheet, by its title, to an xlsx file.

    The first row of each is its header. `widths` are those of columns, by their heading.
    """
    book = Workbook(write_only=True)
    results: dict[str, dict[str, object]] = {}
    for number, (title, content) in enumerate(sheets.items(), 1):
        header = next(rows := iter(content))
        if len(header) > _MOST_COLUMNS:
            message = f"The table '{title}' has more columns than a sheet can hold. Write CSV."
            raise InputError("limit_exceeded", message)
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "B2"
        for column in range(len(header)):
            width = (widths or {}).get(str(header[column]), _WIDTH if column else _FIRST_WIDTH)
            sheet.column_dimensions[get_column_letter(column + 1)].width = width
        sheet.append([_heading(sheet, text) for text in header])
        for line, row in enumerate(rows, 2):
            sheet.append([_cell(sheet, value, number_format) for value in row])
            for column, cell in enumerate(row, 1):
                if isinstance(cell, Cell) and cell.formula:
                    of_sheet = results.setdefault(f"xl/worksheets/sheet{number}.xml", {})
                    of_sheet[f"{get_column_letter(column)}{line}"] = cell.value
    saved = io.BytesIO()
    book.save(saved)
    return _with_results(saved, results) if results else saved.getvalue()


def _with_results(saved: io.BytesIO, results: Mapping[str, Mapping[str, object]]) -> bytes:
    """The saved workbook, with each formula's result stored beside it.

    openpyxl stores no result beside a formula, and a viewer or a preview calculates none.
    """
    filled = io.BytesIO()
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(filled, "w") as new:
        for part in old.infolist():
            content = old.read(part)
            if part.filename in results:
                sheet = etree.fromstring(content)
                for cell in sheet.iterfind(".//{*}c[{*}f]"):
                    result = results[part.filename][cell.attrib["r"]]
                    cell.set("t", "str" if isinstance(result, str) else "n")
                    cell[-1].text = str(result)
                content = etree.tostring(sheet, xml_declaration=True, encoding="UTF-8")
            new.writestr(part, content)
    return filled.getvalue()


def _heading(sheet: Any, text: object) -> Any:
    if (cell := _cell(sheet, text if text is None else str(text), None)) is not None:
        cell.font, cell.alignment = Font(bold=True), Alignment(wrap_text=True)
    return cell


def _cell(sheet: Any, value: Any, number_format: str | None) -> Any:
    if isinstance(value, Cell):
        cell = WriteOnlyCell(sheet, f"={value.formula}" if value.formula else value.value)
        cell.number_format = value.number_format
        if value.is_input:
            cell.fill, cell.font = _INPUT_FILL, _INPUT_FONT
    elif isinstance(value, str) or value == math.inf:
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", str(value)))
        # Or one that starts with = would be a formula.
        cell.data_type = "s"
    elif number_format and isinstance(value, int | float) and not isinstance(value, bool):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = number_format
    else:
        return value
    return cell
