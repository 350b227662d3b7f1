"""A cell, and the file or sheet that it is read from."""

import re
from dataclasses import dataclass
from datetime import date, time, timedelta

from kpi_core.findings import Findings, InputError, Subject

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
