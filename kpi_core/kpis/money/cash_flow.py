"""Money year by year. Year 0 is today, and year y ends y years from now."""

import math
from typing import NamedTuple

import numpy as np

from kpi_core.kpis.money.finance import (
    ROUNDING_MARGIN,
    annuity_factor,
    discounted_purchases,
    present_value,
    purchases,
)
from kpi_core.model.arrays import Floats

# From -50 % to 1,000 %, closest together around zero.
_RATES_TRIED = np.expm1(np.sinh(np.linspace(-0.65, 1.61, 2000)))
_BISECTIONS = 60


class CashFlow(NamedTuple):
    """EUR in each year."""

    capex: Floats
    opex: Floats
    discounted: Floats
    """Each payment from its own moment, at its asset's own rate. It adds up to the NPV."""


def years_elapsed(horizon: float) -> Floats:
    """At the end of each year, of which the last may be a part."""
    years: Floats = np.minimum(np.arange(math.ceil(horizon) + 1.0), horizon)
    return years


def cash_flow(
    capex: Floats, opex: Floats, rate: Floats, lifetime: Floats, horizon: float, *, round_up: bool
) -> CashFlow:
    """Of all assets together. Without rounding up, all CAPEX falls today."""
    bought, elapsed = purchases(horizon, lifetime, round_up=round_up), years_elapsed(horizon)
    so_far = np.empty((len(CashFlow._fields), len(elapsed)))
    # A year at a time, since years times assets could be too large to hold.
    for year, years in enumerate(elapsed):
        count = worth = bought
        if round_up:
            count = np.minimum(bought, np.floor(years / lifetime * (1 + ROUNDING_MARGIN)) + 1)
            worth = discounted_purchases(rate, lifetime, count)
        today = capex @ worth + opex @ annuity_factor(rate, years)
        so_far[:, year] = capex @ count, opex.sum() * years, today
    return CashFlow(*np.diff(so_far, prepend=0))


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


def internal_rate_of_return(net: Floats) -> float:
    """The highest rate above which the present value turns negative; NaN if there is none.

    Replacements can give several rates with a present value of zero.

    >>> round(internal_rate_of_return(np.array([-100.0, 39, 59, 55, 20])), 8)
    0.28094842
    """
    # A long horizon overflows at the lowest rates, where only the sign matters.
    with np.errstate(over="ignore", invalid="ignore"):
        values = present_value(_RATES_TRIED[:, np.newaxis], net)
        if not (turns := np.flatnonzero((values[:-1] > 0) & (values[1:] <= 0))).size:
            return math.nan
        low, high = _RATES_TRIED[turns[-1] : turns[-1] + 2]
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if present_value(middle, net) > 0 else (low, middle)
    return float(low)
