"""Rows as an xlsx file, in which text stays text."""

import io
from collections.abc import Iterable, Sequence

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

_WIDTH, _FIRST_WIDTH = 18, 36


def rows_as_xlsx(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = title, "B2"
    for number, row in enumerate([header, *rows], start=1):
        for column, value in enumerate(row, start=1):
            cell = sheet.cell(number, column)
            if isinstance(value, str):
                cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value)
                # Or one that starts with = would be a formula.
                cell.data_type = "s"
            elif isinstance(value, int | float):
                cell.value = value
                cell.number_format = "General" if isinstance(value, bool) else "#,##0.00"
    for column, cell in enumerate(sheet[1], start=1):
        cell.font, cell.alignment = Font(bold=True), Alignment(wrap_text=True)
        width = _FIRST_WIDTH if column == 1 else _WIDTH
        sheet.column_dimensions[get_column_letter(column)].width = width
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()
