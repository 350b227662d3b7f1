"""Functions of reskit.util, under its names. Rates are fractions, and all arguments broadcast."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kpi_core.accounts.discounting import capital_recovery_factor, present_value
from kpi_core.model.arrays import Floats

_HOURS, _HOURS_IN_A_LEAP_YEAR = 8760, 8784
_LEAP_DAY = slice(1416, 1440)


def levelized_cost_of_electricity(
    expenditures: ArrayLike, productions: ArrayLike, discount_rate: ArrayLike = 0.08
) -> Floats:
    """Discounted expenditure over discounted production, with the years on the last axis.

    Year y, from 0, is divided by (1 + r_y)^y. Without production it is infinite.

    >>> float(levelized_cost_of_electricity([1000, 20, 20], [0, 300, 300]).round(4))
    1.9359
    """
    spent, made, rate = map(_floats, (expenditures, productions, discount_rate))
    if not spent.ndim or spent.shape[-1:] != made.shape[-1:]:
        raise ValueError("expenditures and productions must have one value for each year.")
    if rate.shape[-1:] not in ((), (1,), spent.shape[-1:]):
        raise ValueError("discount_rate must be one rate, or one for each year.")
    _check_rate(rate)
    with np.errstate(divide="ignore", invalid="ignore"):
        return present_value(rate, spent) / present_value(rate, made)


def levelized_cost_of_electricity_simplified(
    capex: ArrayLike,
    mean_production: ArrayLike,
    opex_per_capex: ArrayLike = 0.02,
    lifetime: ArrayLike = 20,
    discount_rate: ArrayLike = 0.08,
) -> Floats:
    """capex x (r / (1 - (1+r)^-N) + opex_per_capex) / mean_production, with 1 / N at r = 0.

    >>> float(levelized_cost_of_electricity_simplified(1100, 2300, lifetime=25).round(6))
    0.054368
    """
    _check_rate(rate := _floats(discount_rate))
    with np.errstate(divide="ignore"):
        yearly = capital_recovery_factor(rate, _floats(lifetime)) + _floats(opex_per_capex)
        return _floats(capex) * yearly / _floats(mean_production)


def remove_leap_day(timeseries: Any) -> Any:
    """A pandas object with dates loses 29 February. Any other has 8,760 or 8,784 hourly rows."""
    index = getattr(timeseries, "index", None)
    if hasattr(index, "month"):
        return timeseries[~((index.month == 2) & (index.day == 29))]  # type: ignore[union-attr]
    shape = np.shape(timeseries)
    if shape[:1] not in ((_HOURS,), (_HOURS_IN_A_LEAP_YEAR,)):
        raise ValueError(f"Without dates, a year has 8,760 or 8,784 rows, and this is {shape}.")
    kept = np.arange(shape[0]) if shape[0] == _HOURS else np.delete(np.arange(shape[0]), _LEAP_DAY)
    return timeseries.iloc[kept] if hasattr(timeseries, "iloc") else np.asarray(timeseries)[kept]


def _floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def _check_rate(rate: Floats) -> None:
    if (rate <= -1).any():
        raise ValueError("discount_rate must be above -1.")
