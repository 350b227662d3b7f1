"""The internal rate of return: the highest rate above which the profit turns to a loss."""

from typing import NamedTuple

import numpy as np

from kpi_core.accounts.ledger import CELLS_AT_ONCE
from kpi_core.model.arrays import Floats, Mask

# From -50 % to 1,000 %, closest together around zero.
_RATES_TRIED = np.expm1(np.sinh(np.linspace(-0.65, 1.61, 2000)))
_BISECTIONS = 60


class Early(NamedTuple):
    """What is paid before the end of the year that lists it, as lives are not whole years."""

    times: Floats
    amounts: Floats


NOTHING_EARLY = Early(np.empty(0), np.empty(0))


def turns_to_a_loss(values: Floats) -> Mask:
    """For each present value but the last, whether it is a profit and the next is none."""
    return (values[..., :-1] > 0) & (values[..., 1:] <= 0)


def _when_due(net: Floats, early: Early) -> tuple[Floats, Floats]:
    times, amounts = (
        np.append(np.arange(float(len(net))), early.times),
        np.append(net, -early.amounts),
    )
    np.add.at(amounts, np.ceil(early.times).astype(np.int64), early.amounts)
    return times, amounts


def profit_at(rates: Floats, net: Floats, early: Early = NOTHING_EARLY) -> Floats:
    """The present value of the yearly `net` flow at each rate, with `early` paid when due."""
    return _profits(rates, *_when_due(net, early))


def _profits(rates: Floats, times: Floats, amounts: Floats) -> Floats:
    blocks = np.array_split(np.log1p(rates), 1 + len(rates) * len(times) // (10 * CELLS_AT_ONCE))
    # A long horizon overflows at the lowest rates, where only the sign matters.
    with np.errstate(over="ignore", invalid="ignore"):
        return np.concatenate(
            [amounts @ np.exp(np.outer(-times, block)) for block in blocks], axis=-1
        )


def internal_rate_of_return(net: Floats, early: Early = NOTHING_EARLY) -> float:
    """NaN if there is none. Replacements can give several rates with a profit of zero.

    >>> round(internal_rate_of_return(np.array([-100.0, 39, 59, 55, 20])), 8)
    0.28094842
    """
    times, amounts = _when_due(net, early)
    return _highest_roots(times, amounts[np.newaxis], _RATES_TRIED, _BISECTIONS).item()


def rates_of_return(net: Floats) -> Floats:
    """For each row of yearly flows, from a coarser search. Infinite if it is out of range."""
    years = np.arange(net.shape[1], dtype=np.float64)
    found = _highest_roots(
        years, net, np.append(_RATES_TRIED[::10], _RATES_TRIED[-1]), _BISECTIONS // 2
    )
    total = net.sum(axis=1)
    return np.select([~np.isnan(found), total > 0, total <= 0], [found, np.inf, -np.inf], np.nan)


def _highest_roots(times: Floats, amounts: Floats, tried: Floats, bisections: int) -> Floats:
    turns = turns_to_a_loss(_profits(tried, times, amounts))
    last = turns.shape[1] - 1 - np.argmax(turns[:, ::-1], axis=1)
    low, high = tried[last], tried[last + 1]
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(bisections):
            middle = (low + high) / 2
            is_profit = (amounts * np.exp(np.outer(np.log1p(middle), -times))).sum(axis=1) > 0
            low, high = np.where(is_profit, middle, low), np.where(is_profit, high, middle)
    return np.where(turns.any(axis=1), low, np.nan)
