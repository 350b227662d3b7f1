"""A cell, and the file or sheet that it is read from."""

import re
from dataclasses import dataclass
from datetime import date, time, timedelta
from pathlib import Path

from kpi_core.findings import Findings, InputError, Subject
from kpi_core.packing import XLSX, PackingError, binary_format, unpacked
from kpi_core.text import as_utf8, read_at_most

Cell = str | float | date | time | timedelta
"""An empty one is an empty string."""


def text_of(cell: Cell) -> str:
    """The same from a workbook as from a CSV file, though a workbook makes a number of an id."""
    is_whole = isinstance(cell, float) and cell.is_integer()
    return (f"{cell:.0f}" if is_whole else str(cell)).strip()


def plain(name: str) -> str:
    """A name in lower case with single spaces between its words, for comparing it.

    >>> plain(" Variable_costs"), plain("Chp - heat plants")
    ('variable costs', 'chp heat plants')
    """
    return re.sub(r"[\s_-]+", " ", name.casefold()).strip()


@dataclass(frozen=True)
class InputFile:
    label: str
    max_bytes: int
    findings: Findings
    error_code: str

    @property
    def subject(self) -> Subject:
        return Subject(self.label, None)

    def warn(self, code: str, message: str) -> None:
        self.findings.warn(code, message, self.subject)

    def info(self, code: str, message: str) -> None:
        self.findings.info(code, message, self.subject)

    def unusable(self, problem: str) -> InputError:
        return InputError(self.error_code, f"{self.label}: {problem}.")

    def check_size(self, size: int) -> None:
        if size > self.max_bytes:
            raise InputError(
                "limit_exceeded",
                f"{self.label} holds more than the limit of {self.max_bytes:,} bytes. Leave out "
                "series that are not needed, or raise KPI_MAX_SERIES_FILE_BYTES.",
            )


_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xml")


def content_of(path: Path, source: InputFile) -> bytes:
    """Text or an xlsx workbook. Any other known format is refused by its name."""
    if path.is_file():
        source.check_size(path.stat().st_size)
    content = read_at_most(path, source.max_bytes + 1)
    source.check_size(len(content))
    try:
        content = unpacked(content, source.max_bytes, _SUFFIXES)
    except PackingError as problem:
        raise source.unusable(str(problem)) from problem
    source.check_size(len(content))
    if (other := binary_format(content)) not in (None, XLSX):
        raise source.unusable(f"it is {other}. Save it as plain xlsx or CSV")
    return content


def utf8_of(content: bytes, source: InputFile) -> bytes:
    """The text of a file as UTF-8, with a finding if its encoding had to be guessed."""
    utf8, guess = as_utf8(content)
    if guess:
        source.info("encoding_assumed", guess)
    return utf8
