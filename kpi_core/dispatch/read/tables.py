"""A sheet's cells as rows with named values. Every complaint says table, row and column."""

import math
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

from kpi_core.dispatch.read.names import GENERAL, TEXT_COLUMNS, Regions, Shape, near_miss
from kpi_core.dispatch.read.sheets import Sheet
from kpi_core.findings import InputError, Subject, listing
from kpi_core.tables.cells import Cell, InputFile, plain, text_of
from kpi_core.tables.numbers import NumberReader, looks_like_number

LARGEST = 1e15
"""HiGHS takes a much larger number for infinity."""

_UNLIMITED = {"inf", "+inf", "infinity", "\N{INFINITY}"}


@dataclass(frozen=True)
class Row:
    source: InputFile
    place: str
    key: tuple[str, ...]
    values: Mapping[str, float | str]
    headings: Mapping[str, str]
    """Each column as the file spells it."""

    def text(self, column: str, default: str = "") -> str:
        return str(self.values.get(column, default))

    def number(
        self, column: str, least: float = 0, most: float = LARGEST, default: float | None = None
    ) -> float:
        if (stated := self.values.get(column, default)) is None:
            raise self.source.unusable(
                f"the column '{column}' is missing, which {self.place} needs"
            )
        if not least <= (value := float(stated)) <= most:
            wanted = f"at least {least:g}" if value < least else f"at most {most:g}"
            raise self.invalid(column, f"it is {value:g}, and must be {wanted}")
        return value

    def limit(self, column: str) -> float:
        """A column's number as an upper bound: infinite if it is `inf` or the column is absent."""
        value = self.number(column, most=math.inf, default=math.inf)
        return value if value <= LARGEST else math.inf

    def invalid(self, column: str | None, problem: str) -> InputError:
        return InputError(self.source.error_code, f"{self._subject(column).label}: {problem}.")

    def warn(self, code: str, column: str | None, message: str) -> None:
        self.source.findings.warn(code, message, self._subject(column))

    def info(self, code: str, column: str | None, message: str) -> None:
        self.source.findings.info(code, message, self._subject(column))

    def _subject(self, column: str | None) -> Subject:
        where = f", column '{self.headings.get(column, column)}'" if column else ""
        return Subject(f"{self.source.label}, {self.place}{where}", None)


def name_in(cell: Cell) -> str:
    return " ".join(unicodedata.normalize("NFC", text_of(cell)).split())


def number_reader(sheet: Sheet, cells: Sequence[Sequence[Cell]]) -> NumberReader:
    def beside() -> Iterator[Cell]:
        return (cell for other in sheet.saved_alike for row in other.rows[1:] for cell in row[1:])

    return NumberReader(lambda: chain(*cells), sheet.delimiter, sheet.source, beside)


def number_in(cell: Cell, place: str, reader: NumberReader, sheet: Sheet) -> float:
    if isinstance(cell, str) and cell.casefold() in _UNLIMITED:
        return math.inf
    is_percent = isinstance(cell, str) and cell.endswith("%")
    value = reader.number(str(cell)[:-1], place) / 100 if is_percent else reader.number(cell, place)
    if math.isnan(value):
        raise empty_cell(place, sheet)
    return value


def empty_cell(place: str, sheet: Sheet) -> InputError:
    # A formula that a program has written has no value yet.
    formula = "" if sheet.delimiter else ". If it has a formula, open the workbook and save it"
    return sheet.source.unusable(f"the cell in {place} is empty. Fill it{formula}")


def refuse_stray_numbers(sheet: Sheet, row: int, cells: Iterable[Cell]) -> None:
    """Raises if any of these cells, which have no heading, holds a number.

    A decimal comma in a file with commas between its cells moves the rest of the row on.
    """
    for text in map(name_in, cells):
        if sheet.delimiter == "," and looks_like_number(text):
            raise sheet.source.unusable(
                f"row {row} has {text:.30} in a column without a heading. Look for a comma too "
                "many in that row, or head the column"
            )


def rows_of(sheet: Sheet, shape: Shape, regions: Regions) -> list[Row]:
    (header, *body), source = sheet.rows, sheet.source
    if not body:
        return []
    after_keys = range(shape.key_columns, len(header))
    stated = {n: name_in(header[n]) for n in after_keys if header[n] != ""}
    columns = positions_of(stated, shape, "column", source)
    for number, cells in zip(sheet.numbers[1:], body, strict=True):
        refuse_stray_numbers(sheet, number, (cells[n] for n in after_keys if n not in stated))
    headings = {name: stated[position] for name, position in columns.items()}
    numeric = [position for name, position in columns.items() if name not in TEXT_COLUMNS]
    reader = number_reader(sheet, [[row[position] for position in numeric] for row in body])

    def value(name: str, cell: Cell, place: str) -> float | str:
        place = f"{place}, column '{headings[name]}'"
        if cell == "":
            raise empty_cell(place, sheet)
        if name == "source region":
            return regions.spelled(name_in(cell))
        return name_in(cell) if name in TEXT_COLUMNS else number_in(cell, place, reader, sheet)

    rows = []
    for cells, (key, place) in zip(
        body, _keys(sheet, shape.key_columns, regions).items(), strict=True
    ):
        values = {name: value(name, cells[position], place) for name, position in columns.items()}
        rows.append(Row(source, place, key, values, headings))
    return rows


def _keys(sheet: Sheet, columns: int, regions: Regions) -> dict[tuple[str, ...], str]:
    """Each row's region and name, and where it is."""
    places: dict[tuple[str, ...], str] = {}
    above = ""
    for number, cells in zip(sheet.numbers[1:], sheet.rows[1:], strict=True):
        first, *rest = map(name_in, cells[:columns])
        # A merged region is saved in its first row only.
        above = first = (regions.spelled(first) or above) if rest else first
        if not all(key := (first, *rest)):
            raise empty_cell(f"row {number}, column {key.index('') + 1}", sheet)
        if key in places:
            raise sheet.source.unusable(f"row {number} repeats {places[key]}. Rename or remove it")
        places[key] = f"row {number} ({', '.join(key)})"
    return places


def positions_of(
    stated: Mapping[int, str], shape: Shape, what: str, source: InputFile
) -> dict[str, int]:
    known, found, others = shape.known, dict[str, int](), []
    for position, text in stated.items():
        name = shape.aliases.get(plain(text), plain(text))
        if name not in known:
            others.append(text)
        elif found.setdefault(name, position) != position:
            raise source.unusable(f"'{stated[found[name]]}' and '{text}' are one {what}. Keep one")
    spellings = {name: name for name in known} | dict(shape.aliases)
    absent = [spelling for spelling, name in spellings.items() if name not in found]
    for text in others:
        if meant := near_miss(plain(text), absent):
            fix = f"Rename it to '{meant}' or, if it is only a remark, to something else"
            raise source.unusable(f"the {what} '{text}' is not known. {fix}")
    if missing := [name for name in shape.required if name not in found]:
        there = listing([f"'{text:.30}'" for text in stated.values()], most=8) or "none"
        raise source.unusable(f"the {what} '{missing[0]}' is missing. Those found are {there}")
    if others and shape is not GENERAL:
        # One may still be another name for a column that would count.
        words = {word for name in absent for word in name.split()}
        is_doubtful = any(words & {*plain(text).split()} for text in others)
        report = source.warn if is_doubtful else source.info
        message = f"these columns are not used: {listing(others, most=10)}."
        report("column_ignored", message)
    return found
