"""A folder of CSV files or a workbook, as the cells of each table."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from kpi_core.dispatch.read.names import (
    GENERAL,
    NOT_READ,
    REQUIRED_TABLES,
    SERIES,
    SHAPES,
    TABLES,
    misspelling_of,
    table_name,
)
from kpi_core.findings import Findings, InputError
from kpi_core.packing import is_hidden
from kpi_core.tables.cells import Cell, InputFile, content_of, plain, text_of, utf8_of
from kpi_core.tables.csv_rows import csv_rows, likely_delimiter, reading_csv
from kpi_core.tables.dates import read_date
from kpi_core.tables.numbers import looks_like_number

_ROWS_SEARCHED = 20


def title_rows(rows: Sequence[Sequence[Cell]], table: str) -> int:
    """How many rows stand above a table's headings. 0 if those are not recognised."""
    head = [list(map(text_of, row)) for row in rows[:_ROWS_SEARCHED]]
    if table in SERIES:
        return _above_series(head)
    if shape := SHAPES.get(table):
        known = {*shape.known, *shape.aliases}
        counts = [sum(plain(text) in known for text in texts) for texts in head]
        return counts.index(max(counts)) if any(counts) else 0
    keys = {*GENERAL.known} if table == "general" else set()
    for position, texts in enumerate(head):
        if "value" in map(plain, texts) or keys & {*map(plain, texts)}:
            return position
    return 0


def _above_series(head: Sequence[Sequence[str]]) -> int:
    """How many rows stand above the headings of a table of series.

    Two rows of headings stand above the first step, and at times one that names the index.
    """
    for first, texts in enumerate(head[2:], start=2):
        label, *values = [*filter(None, texts)] or [""]
        is_step = label in ("0", "1") or read_date(label, may_be_number=False)
        if is_step and values and all(map(looks_like_number, values)):
            column = texts.index(label)
            has_spare_row = not any(head[first - 1][column + 1 :])
            title = max(0, first - 2 - has_spare_row)
            # A third row of headings, or a first step that is faulty, is no title.
            is_title = all(row[column] or not row[-1] for row in head[:title])
            return (
                title
                if is_title and not any(looks_like_number(row[column]) for row in head[:first])
                else 0
            )
    return 0


_MOST_CELLS = 20_000_000
_STATED_DELIMITER = re.compile(rb'\A"?sep=[^\r\n]*')


class Sheet(NamedTuple):
    """One table's cells, without its title and its empty rows and columns."""

    source: InputFile
    delimiter: str
    """Empty in a workbook."""
    rows: list[list[Cell]]
    numbers: list[int]
    """Of the rows, as a spreadsheet shows them."""
    saved_alike: Sequence["Sheet"] = ()
    """The tables that show the decimal mark, if this one does not."""


def find_scenarios(folder: str | PathLike[str]) -> list[Path]:
    """The workbooks and the folders of tables that lie directly in it, by name."""
    return [
        path
        for path in visible_in(Path(folder))
        if (is_csv_scenario(path) if path.is_dir() else path.suffix.lower() == ".xlsx")
    ]


def is_csv_scenario(folder: Path) -> bool:
    return any(table_name(path.stem) in REQUIRED_TABLES for path in _csv_files(folder))


def _csv_files(folder: Path) -> list[Path]:
    return [path for path in visible_in(folder) if path.suffix.lower() == ".csv"]


def visible_in(folder: Path) -> list[Path]:
    """A folder's entries by name, without hidden files and Excel's locks."""
    try:
        return sorted(path for path in folder.iterdir() if not is_hidden(Path(path.name)))
    except OSError as error:
        raise InputError(
            "file_unreadable", f"{folder} cannot be read: {error.strerror}."
        ) from error


def read_sheets(path: Path, max_bytes: int, findings: Findings) -> dict[str, Sheet]:
    source = InputFile(path.name or str(path), max_bytes, findings, "scenario_invalid")
    sheets: dict[str, Sheet] = {}
    for name, sheet in (_from_folder if path.is_dir() else _from_workbook)(path, source):
        if sheet.rows and sheets.setdefault(name, sheet) is not sheet:
            raise sheet.source.unusable(f"it is a second table '{name}'. Keep one")
    if missing := [name for name in REQUIRED_TABLES if name not in sheets]:
        raise source.unusable(f"the table '{missing[0]}' is missing or empty. Add it")
    numeric = [sheet for name, sheet in sheets.items() if name != "info"]
    return {
        name: sheet._replace(saved_alike=[s for s in numeric if s.delimiter == sheet.delimiter])
        for name, sheet in sheets.items()
    }


def _wanted(stated: Sequence[str], source: InputFile) -> Iterator[tuple[int, str]]:
    """The position and the name of each table to read."""
    names = list(map(table_name, stated))
    absent = [table for table in TABLES if table not in names]
    for position, name in enumerate(names):
        if name in TABLES:
            yield position, name
        elif name == NOT_READ:
            continue
        elif meant := misspelling_of(name, absent):
            raise source.unusable(f"there is no table '{stated[position]}'. Rename it to '{meant}'")
        else:
            message = f"'{stated[position]}' is none of a scenario's tables, and is not used."
            source.warn("table_ignored", message)


def _from_folder(folder: Path, source: InputFile) -> Iterator[tuple[str, Sheet]]:
    files = _csv_files(folder)
    absent = {*TABLES} - {table_name(file.stem) for file in files}
    if others := [path.name for path in visible_in(folder) if table_name(path.stem) in absent]:
        raise source.unusable(f"'{others[0]}' is no CSV file. Save it as one, or rename it")
    for position, name in _wanted([file.stem for file in files], source):
        of_file = replace(source, label=f"{source.label}, table '{files[position].stem}'")
        utf8 = _STATED_DELIMITER.sub(b"", utf8_of(content_of(files[position], of_file), of_file))
        with reading_csv(of_file):
            delimiter = likely_delimiter(utf8)
            yield name, _sheet(csv_rows(utf8, delimiter), name, of_file, delimiter)


def _from_workbook(file: Path, source: InputFile) -> Iterator[tuple[str, Sheet]]:
    # openpyxl is slow to import.
    from kpi_core.tables.sheets import merged_ranges, sheet_rows, sheets_in

    content = content_of(file, source)
    if not content.startswith(b"PK"):
        raise source.unusable("it is no xlsx workbook. Name one, or a folder of CSV tables")
    with sheets_in(content, source) as sheets:
        for position, name in _wanted([sheet.title for sheet, _ in sheets], source):
            sheet, of_sheet = sheets[position]
            yield (
                name,
                _sheet(
                    sheet_rows(sheet, of_sheet), name, of_sheet, "", merged_ranges(sheet, of_sheet)
                ),
            )


def _sheet(
    stated: Iterable[Sequence[Cell]],
    table: str,
    source: InputFile,
    delimiter: str,
    merged: Sequence[tuple[range, range]] = (),
) -> Sheet:
    rows, numbers, width = [], [], 0
    for number, row in enumerate(stated, start=1):
        if row and (
            length := next((n for n in range(len(row), 0, -1) if _is_filled(row[n - 1])), 0)
        ):
            rows.append([cell.strip() if isinstance(cell, str) else cell for cell in row[:length]])
            numbers.append(number)
            if len(rows) * (width := max(width, length)) > _MOST_CELLS:
                message = f"{source.label} has more than the limit of {_MOST_CELLS:,} cells."
                raise InputError("limit_exceeded", message)
    for cells in rows:
        cells += [""] * (width - len(cells))
    sheet = Sheet(source, delimiter, rows, numbers)
    title = title_rows(rows, table)
    del rows[:title], numbers[:title]
    _fill(sheet, merged)
    used = [column for column in range(width) if any(row[column] != "" for row in rows)]
    return (
        sheet if len(used) == width else sheet._replace(rows=[[r[c] for c in used] for r in rows])
    )


def _fill(sheet: Sheet, merged: Sequence[tuple[range, range]]) -> None:
    """Each cell of a merged range gets the value of its first."""
    for down, across in merged:
        first, end = (bisect_left(sheet.numbers, row + 1) for row in (down.start, down.stop))
        rows, columns = sheet.rows[first:end], slice(across.start, across.stop)
        if rows and (top := rows[0][columns]):
            for row in rows:
                row[columns] = top[:1] * len(top)


def _is_filled(cell: Cell) -> bool:
    return bool(cell.strip()) if isinstance(cell, str) else True
