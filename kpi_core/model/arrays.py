"""Arithmetic on columns in which NaN means unknown."""

import math
from collections.abc import Collection, Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Figures = dict[str, Floats]
"""Columns, by their keys in the catalogue of figures."""
Json = dict[str, Any]
Number = TypeVar("Number", np.float64, np.int64)

ABSENT = -1
"""In a column of positions or kinds: there is none."""


def first_known(*columns: ArrayLike) -> Floats:
    """The first value that is not NaN, position by position.

    >>> first_known([np.nan, 2.0], 1.0)
    array([1., 2.])
    """
    known = np.asarray(columns[0], dtype=np.float64)
    for column in columns[1:]:
        known = np.where(np.isnan(known), column, known)
    return known


def or_zero(column: Floats) -> Floats:
    """For adding up. Whoever leaves a value unknown has given a finding for it."""
    return first_known(column, 0.0)


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """Unknown where the denominator is not above zero.

    >>> ratio([1.0, 1.0], [4.0, 0.0])
    array([0.25,  nan])
    """
    positive = np.where(np.greater(denominator, 0), denominator, np.nan)
    quotient: Floats = np.divide(numerator, positive)
    return quotient


def is_among(column: Ints | Floats, few: Iterable[int]) -> Mask:
    """As `np.isin`, which takes ten times as long for a handful of kinds.

    >>> is_among(np.array([1, 2, 3]), (1, 3))
    array([ True, False,  True])
    """
    found = np.zeros(column.shape, dtype=np.bool_)
    for value in few:
        found |= column == int(value)
    return found


def marked(size: int, positions: Collection[int] | Ints) -> Mask:
    """True at these positions.

    >>> marked(3, {0, 2})
    array([ True, False,  True])
    """
    mask = np.zeros(size, dtype=np.bool_)
    mask[np.fromiter(positions, np.int64, len(positions))] = True
    return mask


def distinct(column: NDArray[Number]) -> NDArray[Number]:
    """In order. Without the counts, `np.unique` imports `numpy.ma`, which is slow."""
    return np.unique(column, return_counts=True)[0]


def distinct_columns(table: Floats) -> tuple[Floats, Ints]:
    """Those, and which of them each is. `np.unique` takes ten times as long along an axis."""
    order = np.lexsort(table)
    is_new = np.ones(len(order), dtype=np.bool_)
    is_new[1:] = (table[:, order[1:]] != table[:, order[:-1]]).any(axis=0)
    which = np.empty(len(order), dtype=np.int64)
    which[order] = np.cumsum(is_new) - 1
    return table[:, order[is_new]], which


def repeated(counts: Ints) -> tuple[Ints, Ints]:
    """Each position that many times, and how many of its like come before.

    >>> repeated(np.array([2, 0, 1]))
    (array([0, 0, 2]), array([0, 1, 0]))
    """
    position = np.repeat(np.arange(len(counts)), counts)
    return position, np.arange(len(position)) - (np.cumsum(counts) - counts)[position]


def look_up(values: Floats, positions: Ints) -> Floats:
    """`values[positions]`, and unknown where a position is ABSENT (-1)."""
    return np.append(values, np.nan)[positions]


def positions_in(keys: Ints, wanted: Ints) -> Ints:
    """Where each stands among keys that all differ.

    >>> positions_in(np.array([7, 3]), np.array([3, 5, 7, 9]))
    array([ 1, -1,  0, -1])
    """
    order = np.argsort(keys)
    found = np.append(order, ABSENT)[np.searchsorted(keys, wanted, sorter=order)]
    return np.where(np.append(keys, 0)[found] == wanted, found, ABSENT)


def json_number(value: float) -> float | None:
    return None if math.isnan(value) else float(value) + 0.0  # adding zero clears a minus zero


def json_numbers(values: Floats) -> list[float | None]:
    numbers = (values + 0.0).astype(object)
    numbers[np.isnan(values)] = None
    listed: list[float | None] = numbers.tolist()
    return listed
