"""The rows of each sheet of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from kpi_core.extras import from_extra
from kpi_core.findings import KpiError
from kpi_core.tables.cells import Cell, InputFile

openpyxl = from_extra("xlsx", "openpyxl")

_ROWS_IN_A_SHEET = 2**20
# A comma after the digits would show the number in thousands.
_SUFFIX_IN_FORMAT = re.compile(r'[#0,.]*[#0]((?:"[^"]*"|\\.| )+)(?:;.*)?')
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")

File = TypeVar("File", bound=InputFile)


@contextmanager
def sheets_in(content: bytes, source: File) -> Iterator[list[tuple[Any, File]]]:
    """Each sheet, with a source that names it."""
    with warnings.catch_warnings():
        # They are about styles and extensions, which are not read.
        warnings.filterwarnings("ignore", module="openpyxl")
        with _reading(source):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                source.check_size(sum(part.file_size for part in archive.infolist()))
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
        with closing(book):
            yield [
                (sheet, replace(source, label=f"{source.label}, sheet '{sheet.title}'"))
                for sheet in book.worksheets
            ]


def sheet_rows(sheet: Any, source: InputFile) -> Iterator[list[Cell]]:
    # The size that a sheet states is often wrong.
    sheet.reset_dimensions()
    with _reading(source):
        for number, row in enumerate(sheet.iter_rows(values_only=True), start=1):
            if number > _ROWS_IN_A_SHEET:
                raise source.unusable("it has more rows than a sheet can. Save it again")
            yield [_cell(value) for value in _up_to_last_value(row)] if row else []


def shown_suffixes(sheet: Any, row: int, source: InputFile) -> list[str]:
    """The text that each cell's format puts after its number, as in 0.0 "kW". `row` is from 0."""
    with _reading(source):
        cells = next(sheet.iter_rows(min_row=row + 1, max_row=row + 1), ())
        matches = (_SUFFIX_IN_FORMAT.fullmatch(cell.number_format or "") for cell in cells)
        return [re.sub(r'["\\]', "", match[1]).strip() if match else "" for match in matches]


def merged_ranges(sheet: Any, source: InputFile) -> list[tuple[range, range]]:
    """The rows and columns of each merged range, from 0.

    openpyxl lists them only after making every cell of each.
    """
    with _reading(source), sheet._get_source() as xml:
        found = _MERGED.findall(xml.read())
        corners = (openpyxl.utils.range_boundaries(sheet.decode()) for sheet in found)
        return [(range(top - 1, low), range(left - 1, right)) for left, top, right, low in corners]


def _up_to_last_value(row: tuple[Any, ...]) -> Iterator[Any]:
    """A cell that is only formatted makes a row up to 16,384 long."""
    values, cells = len(row) - row.count(None), iter(row)
    while values:
        yield (value := next(cells))
        values -= value is not None


def _cell(value: Any) -> Cell:
    cell: Cell = "" if value is None else str(value) if isinstance(value, bool) else value
    return cell


@contextmanager
def _reading(source: InputFile) -> Iterator[None]:
    try:
        yield
    except KpiError:
        raise
    except Exception as error:
        # openpyxl passes on whatever its parsers raise for a damaged file.
        problem = f"it is damaged or no xlsx workbook ({type(error).__name__})"
        raise source.unusable(f"{problem}. Save it again as xlsx or CSV") from error
