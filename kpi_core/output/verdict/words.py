"""Amounts and names as people say them."""

import math
from collections.abc import Sequence

from kpi_core.text import printable

_LONGEST_NAME = 40


def rounded(value: float, digits: int = 2) -> str:
    """
    >>> rounded(19_149_000, 3), rounded(883_588), rounded(11.21), rounded(0.0483), rounded(999_600)
    ('19.1 million', '880,000', '11', '0.048', '1 million')
    """
    value = float(f"{value:.{digits}g}")
    for size, word in ((1e9, " billion"), (1e6, " million")):
        if abs(value) >= size:
            return rounded(value / size, digits) + word
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    text = f"{value:z,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def euros(value: float) -> str:
    return f"{rounded(value, 3 if abs(value) >= 1e7 else 2)} EUR"


def per_mwh(value: float) -> str:
    return f"{value:z,.0f}" if abs(value) >= 10 else rounded(value)


def percent(share: float) -> str:
    """Never 0 or 100 for a share that is not quite that."""
    if 1e-4 < share < 0.005 or 0.995 <= share < 1 - 1e-4:
        return "under 1 %" if share < 0.5 else "over 99 %"
    return f"{100 * share:z,.0f} %"


def named(name: str) -> str:
    name = printable(name)
    return f"'{name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + '…'}'"


def joined(parts: Sequence[str]) -> str:
    """
    >>> joined(["a", "b", "c"]), joined(["a"])
    ('a, b and c', 'a')
    """
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
