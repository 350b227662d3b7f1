"""The rows of a CSV file."""

import csv
import io
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

from kpi_core.tables.cells import Cell, InputFile

DELIMITERS = ",;\t|"
_LONGEST_LINE = 5_000_000
_ROWS_COMPARED = 50


@contextmanager
def reading_csv(source: InputFile) -> Iterator[None]:
    try:
        yield
    except csv.Error as error:
        raise source.unusable(
            f"it is not a table ({error}). Look for an unclosed quote, or split it"
        ) from error


def csv_rows(utf8: bytes, delimiter: str) -> Iterator[Sequence[Cell]]:
    lines = io.TextIOWrapper(
        io.BytesIO(_without_empty_end(utf8.rstrip(b"\0\x1a"))), encoding="utf-8", newline=""
    )
    rows = csv.reader(_bounded(lines), delimiter=delimiter, skipinitialspace=True)
    try:
        yield from rows
    except csv.Error:
        # With another delimiter than the file's own, a long line is one field that is too long.
        if delimiter.encode() in utf8[: csv.field_size_limit()]:
            raise


def likely_delimiter(utf8: bytes) -> str:
    """The delimiter that gives most rows near the top the same number of cells."""

    def fit(delimiter: str) -> tuple[int, int]:
        widths = Counter(map(len, islice(csv_rows(utf8, delimiter), _ROWS_COMPARED)))
        return max(((rows, width) for width, rows in widths.items() if width > 1), default=(0, 0))

    return max(DELIMITERS, key=fit)


def _without_empty_end(utf8: bytes) -> bytes:
    """A spreadsheet saves each row that was ever formatted, up to a million."""
    first = utf8.find(b"\n", len(utf8.rstrip(f'{DELIMITERS}" \r\n'.encode())))
    last = utf8.rfind(b"\n")
    return utf8[:first] + utf8[last:] if 0 <= first < last else utf8


def _bounded(lines: io.TextIOWrapper) -> Iterator[str]:
    while line := lines.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise csv.Error(f"a line is longer than {_LONGEST_LINE:,} characters")
        yield line
