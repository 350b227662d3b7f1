"""Numbers with a decimal point or a decimal comma, which one file does not mix."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property

from kpi_core.findings import Severity
from kpi_core.parameters.parse_numbers import decimal_marks, tidied_number, with_decimal_mark
from kpi_core.tables.cells import Cell, InputFile, text_of
from kpi_core.tables.symbols import known_unit

Cells = Callable[[], Iterable[Cell]]
"""Each call starts at the first again."""

_EMPTY = {"", "-", "nan", "na", "n/a", "n/e", "#n/a", "#n/b", "#nv", "<na>", "null", "none"}
_NAMES = {".": "point", ",": "comma"}
_OTHER_MARK = {".": ",", ",": "."}
_USUAL_MARK = {",": ".", ";": ","}
"""By delimiter."""
_WITH_SYMBOL = re.compile(r"(€?)\s*([^\w€]*\d[\d\W]*?(?:[eE][+-]?\d+)?)\s*((?:[^\W\d]|[%°€]).*)?")
_FIX = "Save the numbers without thousands marks, and with 2 or 4 decimals"


def looks_like_number(text: str) -> bool:
    """Whether it is a number, also as a percentage or with a unit of power, energy or price."""
    number, symbol = split_symbol(text)
    is_amount = symbol in ("", "%", "€") or known_unit(symbol)
    return bool(is_amount and decimal_marks(tidied_number(number)))


def is_word(text: str) -> bool:
    return text.casefold() not in _EMPTY and not any(map(str.isdigit, text))


def split_symbol(text: str) -> tuple[str, str]:
    """A cell's number and the symbol that stands with it, if any.

    >>> split_symbol("1.100,5 kW"), split_symbol("58%"), split_symbol("€ 5"), split_symbol("1e3")
    (('1.100,5', 'kW'), ('58', '%'), ('5', '€'), ('1e3', ''))
    """
    match = _WITH_SYMBOL.fullmatch(text.strip()) if len(text) < 60 else None
    return (match[2], match[1] + (match[3] or "")) if match else (text, "")


class NumberReader:
    """Reads the cells of one table. Their decimal mark is looked for only when one has a mark.

    `beside` is for a table that is typed by hand: the cells of the tables saved with it.
    """

    def __init__(
        self, cells: Cells, delimiter: str, source: InputFile, beside: Cells | None = None
    ) -> None:
        self._cells, self._beside = cells, beside
        self._delimiter, self._source = delimiter, source
        self._mark: str | None = None
        self._has_reported = False

    def row(self, cells: Sequence[Cell], number: int) -> list[float]:
        """A row's cells as numbers, with NaN for an empty one. `number` names it in a message."""
        return self.plain_row(cells) or [self.number(cell, f"row {number}") for cell in cells]

    def plain_row(self, cells: Sequence[Cell]) -> list[float] | None:
        """A row's numbers by `float`, which is far quicker; None if the slow way might differ."""
        if self._mark != ".":
            texts = "\0".join(cell for cell in cells if isinstance(cell, str))
            if "." in texts or (self._mark is None and "," in texts):
                return None
            cells = [cell.replace(",", ".") if isinstance(cell, str) else cell for cell in cells]
        with suppress(ValueError, TypeError, OverflowError):
            values = list(map(float, cells))  # type: ignore[arg-type]
            if math.isfinite(sum(values)):
                return values
        return None

    def number(self, cell: Cell, place: str) -> float:
        text = tidied_number(str(cell))
        if text.casefold() in _EMPTY:
            return math.nan
        marks = decimal_marks(text)
        mark = "."
        if marks and isinstance(cell, str) and ("." in text or "," in text):
            mark = self._mark = self._mark or self._shown_mark() or self._guess_mark(text, place)
            if len(marks) > 1 and mark in text and self._stands_out(text):
                self._report(Severity.WARNING, text, place, mark)
        if mark in marks and math.isfinite(value := with_decimal_mark(text, mark)):
            return value
        how = (
            f" with a decimal {_NAMES[mark]}, as others are" if marks and mark not in marks else ""
        )
        raise self._source.unusable(f"'{text:.30}' in {place} is not a number{how}. Correct it")

    def _shown_mark(self) -> str | None:
        """The decimal mark of the first number that can be read in one way only."""
        texts = (text for cells in (self._cells, self._beside or tuple) for text in _texts(cells))
        return next((marks[0] for text in texts if len(marks := decimal_marks(text)) == 1), None)

    def _guess_mark(self, text: str, place: str) -> str:
        """The decimal mark if all that have one are like 1.234, by the rest and the delimiter."""
        used, usual = "." if "." in text else ",", _USUAL_MARK.get(self._delimiter)
        digits, is_padded = set(), False
        for cell in self._cells():
            number = tidied_number(split_symbol(text_of(cell))[0]).lstrip("-")
            digits.add(len(number) if number.isdigit() else 0)
            is_padded |= isinstance(cell, str) and used in number and number.endswith("0")
        # 850 beside 1.150, and no 1150. What writes 8 without decimals would write 1.15.
        is_grouped = max(digits) == 3 or (0 < max(digits) < 3 and is_padded)
        if is_grouped and used != usual and (usual or is_padded):
            severity = Severity.INFO if usual else Severity.WARNING
            self._report(severity, text, place, _OTHER_MARK[used])
            return _OTHER_MARK[used]
        if used != (usual or "."):
            raise self._source.unusable(f"'{text}' in {place} can be read in two ways. {_FIX}")
        if self._delimiter != "," or is_grouped:
            self._report(Severity.WARNING, text, place, used)
        return used

    def _stands_out(self, text: str) -> bool:
        """Whether 2.000 is unlike the numbers around it, which a program's never is."""
        if self._beside is None:
            return False
        return not self._most_decimals or (self._most_decimals < 3 and text.endswith("0"))

    @cached_property
    def _most_decimals(self) -> int:
        clear = ((text, m[0]) for text in _texts(self._cells) if len(m := decimal_marks(text)) == 1)
        return max((len(text.partition(mark)[2]) for text, mark in clear), default=0)

    def _report(self, severity: Severity, text: str, place: str, mark: str) -> None:
        if self._has_reported:
            return
        self._has_reported = True
        message = (
            f"'{text}' in {place} is read with a decimal {_NAMES[mark]}, though it may be a "
            f"thousands mark. {_FIX}."
            if mark in text
            else f"'{text}' in {place} is read as {with_decimal_mark(text, mark):.0f}, since the "
            "numbers without a mark are whole and under 1000."
        )
        self._source.findings.add(severity, "number_assumed", message, self._source.subject)


def _texts(cells: Cells) -> Iterable[str]:
    marked = (cell for cell in cells() if isinstance(cell, str) and ("." in cell or "," in cell))
    return (tidied_number(split_symbol(cell)[0]) for cell in marked)
