"""A table of text, and a number as it stands in one."""

from collections.abc import Sequence
from typing import NamedTuple


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    """The first column is text, and the others are numbers."""
    rows: Sequence[Sequence[str]]


def figure(value: float | None, decimals: int = 0, unit: float = 1.0) -> str:
    """A number with thousands separators, or a dash if it is unknown.

    >>> figure(1234567.8), figure(-0.001, decimals=1), figure(None)
    ('1,234,568', '0.0', '-')
    """
    return "-" if value is None else f"{value / unit:z,.{decimals}f}"
