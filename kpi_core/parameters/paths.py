"""A value that changes over the years: straight between its points, and level beyond them."""

from collections.abc import Mapping
from itertools import pairwise

FIRST_YEAR, LAST_YEAR = 1800, 2500
MOST_POINTS = 500
SPELLING = "Write a path as 2026:45,2030:60, or in TOML as { 2026 = 45, 2030 = 60 }"

Path = dict[int, float]
"""By calendar year."""


def checked_years(stated: list[object]) -> list[int]:
    """Raises a ValueError that shows the right spelling."""
    if not 0 < len(stated) <= MOST_POINTS:
        raise ValueError(f"a path has 1 to {MOST_POINTS} points. {SPELLING}")
    texts = [str(year).strip() for year in stated]
    years = [int(text) if text.isdecimal() and len(text) == 4 else 0 for text in texts]
    for text, year in zip(texts, years, strict=True):
        if not FIRST_YEAR <= year <= LAST_YEAR:
            raise ValueError(
                f"{text!r:.20} is no year from {FIRST_YEAR} to {LAST_YEAR}. {SPELLING}"
            )
    for before, year in pairwise(years):
        if year <= before:
            problem = "is given twice" if years.count(year) > 1 else f"comes after {before}"
            raise ValueError(f"the year {year} {problem}, and the years must rise. {SPELLING}")
    return years


def value_in(path: Mapping[int, float], year: int) -> float:
    """
    >>> [value_in({2026: 45, 2030: 60}, year) for year in (2020, 2028, 2040)]
    [45, 52.5, 60]
    """
    for (start, low), (end, high) in pairwise(path.items()):
        if start < year < end:
            return low + (high - low) * (year - start) / (end - start)
    return path[min(max(year, min(path)), max(path))]
