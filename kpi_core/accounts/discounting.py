"""Discounting. `rate` is a fraction a year; `horizon` and `lifetime` are years. All broadcast.

The closed forms use expm1 and log1p, which keep their digits near a rate of zero.
"""

import numpy as np
from numpy.typing import ArrayLike

from kpi_core.model.arrays import Floats, ratio
from kpi_core.units import MWH

# 2.1 / 0.7 is 3.0000000000000004, which must not buy a fourth unit.
ROUNDING_MARGIN = 1e-12


def _or_limit(numerator: ArrayLike, denominator: ArrayLike, limit: ArrayLike) -> Floats:
    """Their quotient, or `limit` where it is 0 / 0 for a rate of zero."""
    is_zero = np.equal(denominator, 0)
    return np.where(is_zero, limit, np.divide(numerator, np.where(is_zero, 1.0, denominator)))


def _delayed(value: Floats, years: ArrayLike, decay: Floats) -> Floats:
    return value * np.exp(np.multiply(years, decay)) if np.any(years) else value


def present_value(rate: ArrayLike, yearly: ArrayLike) -> Floats:
    """Sum over y of v_y / (1+r_y)^y, with the years on the last axis and the first being today.

    >>> float(present_value(0.08, [-40000, 5000, 8000, 12000, 30000]).round(2))
    3065.22
    """
    years = np.arange(np.shape(yearly)[-1])
    value: Floats = np.sum(np.multiply(yearly, np.exp(-years * np.log1p(rate))), axis=-1)
    return value


def real_rate(rate: ArrayLike, growth: ArrayLike) -> Floats:
    """The rate at which a fixed amount is worth as much as a growing one: (1+r) / (1+g) - 1.

    >>> float(real_rate(0.071, 0.02).round(6))
    0.05
    """
    real: Floats = np.subtract(rate, growth) / np.add(1, growth)
    return real


def annuity_factor(rate: ArrayLike, horizon: ArrayLike, delay: ArrayLike = 0.0) -> Floats:
    """Today's value of 1 at the end of each year, with a last part of a year pro rata.

    A = sum over t = 1..N of (1+r)^-t + f (1+r)^-(N+1), for a horizon of N + f years. If those
    begin after a delay of d years, it is A (1+r)^-d.

    >>> annuity_factor([0.05, 0.0], 30.5).round(4)
    array([15.4826, 30.5   ])
    """
    whole, decay = np.floor(horizon), -np.log1p(rate)
    away = -np.expm1(whole * decay)
    last_part = (horizon - whole) * (1 - away) / np.add(1, rate)
    return _delayed(_or_limit(away, rate, whole) + last_part, delay, decay)


def discounted_purchases(
    rate: ArrayLike, lifetime: ArrayLike, count: ArrayLike, delay: ArrayLike = 0.0
) -> Floats:
    """Sum over k = 0..count-1 of (1+r)^-(d + kL): the first purchase is after a delay of d years.

    >>> discounted_purchases([0.05, 0.0], 20, 2).round(5)
    array([1.37689, 2.     ])
    """
    decay = -np.log1p(rate)
    one_life, lives = np.broadcast_arrays(lifetime * decay, np.asarray(count, dtype=np.float64))
    # Most assets are bought once, and the exponentials are most of a scenario's time.
    again, lives = (lives > 1) & (one_life != 0), lives.copy()
    lives[again] = np.expm1(lives[again] * one_life[again]) / np.expm1(one_life[again])
    return _delayed(lives, delay, decay)


def capital_recovery_factor(rate: ArrayLike, lifetime: ArrayLike) -> Floats:
    """The yearly payment that repays 1: r / (1 - (1+r)^-L), or 1/L at a rate of zero.

    >>> capital_recovery_factor([0.05, 0.0], 20).round(5)
    array([0.08024, 0.05   ])
    """
    repaid = -np.expm1(-np.log1p(rate) * lifetime)
    return _or_limit(rate, repaid, np.divide(1.0, lifetime))


def levelised_cost(
    npv: Floats, yearly_energy: Floats, rate: ArrayLike, horizon: ArrayLike
) -> Floats:
    """EUR/MWh = NPV / (MWh a year x A), from J a year. Unknown without energy."""
    return ratio(npv, yearly_energy / MWH * annuity_factor(rate, horizon))
