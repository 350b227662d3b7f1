"""Money year by year. Year 0 is today, and year y ends y years from now."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from kpi_core.findings import InputError
from kpi_core.kpis.money.finance import ROUNDING_MARGIN
from kpi_core.kpis.money.timing import Outlook, moments, worth
from kpi_core.model.arrays import Floats, Mask
from kpi_core.model.payments import CAPITAL, Item, Schedule

CELLS_AT_ONCE = 20_000
"""Of a table of years or scenarios by payments. So few stay in the cache, and in one thread."""

# From -50 % to 1,000 %, closest together around zero.
_RATES_TRIED = np.expm1(np.sinh(np.linspace(-0.65, 1.61, 2000)))
_BISECTIONS = 60
_MOST_MOMENTS = 500_000


class Early(NamedTuple):
    """What is paid before the end of the year that lists it, as lives are not whole years."""

    times: Floats
    amounts: Floats


NOTHING_EARLY = Early(np.empty(0), np.empty(0))


def years_elapsed(horizon: float) -> Floats:
    """The years that have passed at each year's end. The last may be a part of a year."""
    years: Floats = np.minimum(np.arange(math.ceil(horizon) + 1.0), horizon)
    return years


def by_year(schedule: Schedule, items: Iterable[Item], rate: Floats, outlook: Outlook) -> Floats:
    """In each year, the sum of these items, each discounted from its own moment.

    Each asset counts at its `rate`. A rate of 0 gives the amounts as paid.
    """
    years = np.arange(math.ceil(outlook.horizon) + 1.0)[:, np.newaxis]
    amounts = np.zeros(len(years))
    for item in items:
        own, size = schedule[item], max(1, CELLS_AT_ONCE // len(years))
        columns = np.array([own.start, own.end, own.life, rate[own.asset]])
        for first in range(0, len(own.amount), size):
            start, end, life, own_rate = columns[:, first : first + size]
            so_far = worth(item, start, end, life, own_rate, outlook, until=years)
            amounts += np.diff(so_far, axis=0, prepend=0) @ own.amount[first : first + size]
    return amounts


def within_years(schedule: Schedule, outlook: Outlook) -> Early:
    times, amounts = [np.empty(0)], [np.empty(0)]
    for item in CAPITAL:
        own = schedule[item]
        for first, every, count in moments(item, own.start, own.end, own.life, outlook):
            if (count := count * (own.life % 1 > 0)).sum() > _MOST_MOMENTS:
                message = "There are too many replacements to list. Check each technicalLifetime."
                raise InputError("limit_exceeded", message)
            row = np.repeat(np.arange(len(count)), count.astype(np.int64))
            earlier = np.arange(len(row)) - np.searchsorted(row, row)
            times.append(first[row] + earlier * np.broadcast_to(every, first.shape)[row])
            amounts.append(own.amount[row])
    moment, payment = np.unique(np.concatenate(times), return_inverse=True)
    paid = np.bincount(payment, np.concatenate(amounts)) * (1 + outlook.inflation) ** moment
    is_within = np.abs(moment - moment.round()) > ROUNDING_MARGIN * moment
    return Early(moment[is_within], paid[is_within])


def payback_years(net: Floats, horizon: float) -> float:
    """When the running total rises to zero for good; NaN if it does not.

    >>> payback_years(np.array([-100.0, 40, 40, 40]), 3)
    2.5
    """
    total, elapsed = np.cumsum(net), years_elapsed(horizon)
    if not (behind := np.flatnonzero(total < 0)).size:
        return 0.0
    if (last := behind[-1]) == len(total) - 1:
        return math.nan
    return float(np.interp(0, total[last : last + 2], elapsed[last : last + 2]))


def turns_to_a_loss(values: Floats) -> Mask:
    """For each present value but the last, whether it is a profit and the next is none."""
    return (values[:-1] > 0) & (values[1:] <= 0)


def profit_at(rates: Floats, net: Floats, early: Early = NOTHING_EARLY) -> Floats:
    """The present value of the yearly `net` flow at each rate, with `early` paid when due."""
    times = np.append(np.arange(len(net)), early.times)
    amounts = np.append(net, -early.amounts)
    np.add.at(amounts, np.ceil(early.times).astype(np.int64), early.amounts)
    blocks = np.array_split(np.log1p(rates), 1 + len(rates) * len(times) // (10 * CELLS_AT_ONCE))
    # A long horizon overflows at the lowest rates, where only the sign matters.
    with np.errstate(over="ignore", invalid="ignore"):
        return np.concatenate(
            [(np.exp(np.outer(own, -times)) * amounts).sum(axis=1) for own in blocks]
        )


def internal_rate_of_return(net: Floats, early: Early = NOTHING_EARLY) -> float:
    """The highest rate above which the profit turns to a loss; NaN if there is none.

    Replacements can give several rates with a profit of zero.

    >>> round(internal_rate_of_return(np.array([-100.0, 39, 59, 55, 20])), 8)
    0.28094842
    """
    if not (turns := np.flatnonzero(turns_to_a_loss(profit_at(_RATES_TRIED, net, early)))).size:
        return math.nan
    low, high = _RATES_TRIED[turns[-1] : turns[-1] + 2]
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        is_profit = profit_at(np.array([middle]), net, early).item() > 0
        low, high = (middle, high) if is_profit else (low, middle)
    return float(low)
