"""Rows as an xlsx file, in which text stays text."""

import io
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from kpi_core.findings import InputError

_WIDTH, _FIRST_WIDTH = 18, 36
_MOST_COLUMNS = 2**14


def sheets_as_xlsx(
    sheets: Mapping[str, Iterable[Sequence[object]]], number_format: str | None = None
) -> bytes:
    """The first row of each is its header."""
    book = Workbook(write_only=True)
    for title, content in sheets.items():
        header = next(rows := iter(content))
        if len(header) > _MOST_COLUMNS:
            message = f"The table '{title}' has more columns than a sheet can hold. Write CSV."
            raise InputError("limit_exceeded", message)
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "B2"
        for column in range(len(header)):
            width = _WIDTH if column else _FIRST_WIDTH
            sheet.column_dimensions[get_column_letter(column + 1)].width = width
        sheet.append([_heading(sheet, text) for text in header])
        for row in rows:
            sheet.append([_cell(sheet, value, number_format) for value in row])
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def _heading(sheet: Any, text: object) -> Any:
    if (cell := _cell(sheet, text if text is None else str(text), None)) is not None:
        cell.font, cell.alignment = Font(bold=True), Alignment(wrap_text=True)
    return cell


def _cell(sheet: Any, value: Any, number_format: str | None) -> Any:
    if isinstance(value, str) or value == math.inf:
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", str(value)))
        # Or one that starts with = would be a formula.
        cell.data_type = "s"
    elif number_format and isinstance(value, int | float) and not isinstance(value, bool):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = number_format
    else:
        return value
    return cell
