"""What `explain` gives, as JSON and as text that fits on a screen."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from kpi_core.figures import YES_OR_NO, number_text
from kpi_core.model.arrays import Json, json_number
from kpi_core.text import printable

_WIDTH = 120
_MOST_TERMS, _MOST_LINES = 12, 22


class Line(NamedTuple):
    label: str
    value: float | None
    unit: str
    digits: int | None = None
    """None for as many as it needs."""
    how: str = ""
    lines: Sequence["Line"] = ()

    def to_dict(self) -> Json:
        shown = {"label": self.label, "value": self.value, "unit": self.unit, "how": self.how}
        return shown | {"terms": [line.to_dict() for line in self.lines]}

    @property
    def number(self) -> str:
        if self.value is None:
            return "unknown"
        if self.unit == YES_OR_NO:
            return "yes" if self.value else "no"
        return (
            amount_text(self.value) if self.digits is None else number_text(self.value, self.digits)
        )

    @property
    def shown_unit(self) -> str:
        return "" if self.value is None or self.unit in ("-", YES_OR_NO) else self.unit


def input_line(label: str, value: float, unit: str, how: str) -> Line:
    return Line(label, json_number(value), unit, None, how)


@dataclass(frozen=True)
class Explanation:
    figure: str | None
    """None for a list, of figures or of those that have one."""
    of: str | None
    """The id of the area or the asset."""
    head: Line
    meaning: str
    terms: Sequence[Line]
    """They add up to the figure."""
    inputs: Sequence[Line]
    """Its parts, and what else it follows from."""
    remarks: Sequence[str]

    def to_dict(self) -> Json:
        terms, inputs = ([line.to_dict() for line in lines] for lines in (self.terms, self.inputs))
        named = {"figure": self.figure, "of": self.of, "label": self.head.label}
        value = {"value": self.head.value, "unit": self.head.unit, "meaning": self.meaning}
        return named | value | {"terms": terms, "inputs": inputs, "remarks": [*self.remarks]}

    def to_text(self, *, whole: bool = False) -> str:
        """Unless it is to be `whole`, the smaller terms are folded."""
        head = (
            f"{self.head.label}: {self.head.number} {self.head.shown_unit}"
            if self.figure
            else self.head.label
        )
        blocks = [
            [head, *textwrap.wrap(self.meaning.replace("`", ""), _WIDTH)],
            _aligned(self.inputs, with_units=True),
        ]
        terms = list(self.terms) if whole else list(self._folded())
        blocks.append(_aligned(terms, with_units=False))
        remarks = [*self.remarks]
        if terms != list(self.terms):
            remarks.append("To go deeper, name an asset with --of, or add --all.")
        elif self.head.value is None and self.figure:
            remarks.append("It is unknown, or does not apply. The findings say what is missing.")
        blocks.append(textwrap.wrap(" ".join(remarks), _WIDTH))
        return "\n\n".join(
            "\n".join(printable(line).rstrip() for line in block) for block in blocks if block
        )

    def __str__(self) -> str:
        return self.to_text()

    def _folded(self) -> Iterator[Line]:
        """The largest terms, with the lines of as many as there is room for."""
        shown = self.terms if len(self.terms) <= _MOST_TERMS + 1 else self.terms[:_MOST_TERMS]
        room = _MOST_LINES + _MOST_TERMS - len(shown) - len(self.inputs)
        for term in shown:
            room -= len(term.lines)
            yield term if room >= 0 else term._replace(lines=())
        if rest := self.terms[len(shown) :]:
            total = sum(term.value or 0 for term in rest)
            yield rest[0]._replace(label=f"{len(rest):,} others", value=total, how="", lines=())


def _aligned(lines: Sequence[Line], *, with_units: bool) -> list[str]:
    rows = [
        (depth, row)
        for line in lines
        for depth, row in ((0, line), *((1, sub) for sub in line.lines))
    ]
    numbers = max((len(row.number) for _, row in rows), default=0)
    units = max((len(row.shown_unit) for _, row in rows), default=0) * with_units
    return [
        f"{row.number:>{numbers}} {row.shown_unit * with_units:<{units}} {'  ' * depth}{row.label}"
        + f": {row.how}" * bool(row.how)
        for depth, row in rows
    ]


def amount_text(value: float) -> str:
    """With four digits or all whole ones.

    >>> amount_text(1234567.8), amount_text(0.012345), amount_text(40.0), amount_text(math.nan)
    ('1,234,568', '0.01235', '40', '?')
    """
    if math.isnan(value):
        return "?"
    return f"{value:,.0f}" if abs(value) >= 999.95 else f"{value:.4g}"
