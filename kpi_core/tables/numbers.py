"""Numbers with a decimal point or a decimal comma, which one file does not mix."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from kpi_core.tables.cells import Cell, InputFile
from kpi_core.typed import decimal_marks, tidied_number, with_decimal_mark

_EMPTY = {"", "-", "nan", "na", "n/a", "#n/a", "#n/b", "#nv", "<na>", "null", "none"}
_NAMES = {".": "point", ",": "comma"}


def looks_like_number(text: str) -> bool:
    return bool(decimal_marks(tidied_number(text)))


def is_word(text: str) -> bool:
    return text.casefold() not in _EMPTY and not any(map(str.isdigit, text))


class NumberReader:
    def __init__(
        self, all_texts: Callable[[], Iterator[str]], delimiter: str, source: InputFile
    ) -> None:
        self._all_texts, self._delimiter, self._source = all_texts, delimiter, source
        self._mark: str | None = None

    def row(self, cells: Sequence[Cell], number: int) -> list[float]:
        """NaN for an empty cell."""
        with suppress(ValueError, TypeError, OverflowError):
            values = list(map(float, self._plain(cells)))  # type: ignore[arg-type]
            if math.isfinite(sum(values)):
                return values
        return [self.number(cell, f"row {number}") for cell in cells]

    def _plain(self, cells: Sequence[Cell]) -> Sequence[Cell]:
        """For `float`, which is far quicker. Nothing passes that the slow way reads otherwise."""
        if self._mark == ".":
            return cells
        texts = "\0".join(cell for cell in cells if isinstance(cell, str))
        if "." in texts or (self._mark is None and "," in texts):
            raise ValueError
        return [cell.replace(",", ".") if isinstance(cell, str) else cell for cell in cells]

    def number(self, cell: Cell, place: str) -> float:
        text = tidied_number(str(cell))
        if text.casefold() in _EMPTY:
            return math.nan
        marks = decimal_marks(text)
        mark = "."
        if marks and isinstance(cell, str) and ("." in text or "," in text):
            mark = self._mark = self._mark or self._find_mark(text, place)
        if mark in marks and math.isfinite(value := with_decimal_mark(text, mark)):
            return value
        how = (
            f" with a decimal {_NAMES[mark]}, as others are" if marks and mark not in marks else ""
        )
        raise self._source.unusable(f"'{text:.30}' in {place} is not a number{how}. Correct it")

    def _find_mark(self, text: str, place: str) -> str:
        beside_whole_numbers = False
        for other in map(tidied_number, self._all_texts()):
            beside_whole_numbers |= other.isdigit() and len(other) == 3
            if len(marks := decimal_marks(other)) == 1:
                return marks[0]
        # Every number is like 1.234, so only the delimiter is left to go by.
        usual = "," if self._delimiter == ";" else "."
        fix = "Save the numbers without thousands marks, and with 2 or 4 decimals"
        if usual not in text:
            raise self._source.unusable(f"'{text}' in {place} can be read in two ways. {fix}")
        if self._delimiter != "," or beside_whole_numbers:
            self._source.findings.warn(
                "number_assumed",
                f"'{text}' in {place} is read with a decimal {_NAMES[usual]}, though no number "
                f"shows that this is no thousands mark. {fix}.",
                self._source.subject,
            )
        return usual
