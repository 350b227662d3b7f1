"""Discounting. `rate` is a fraction a year; `horizon` and `lifetime` are years. All broadcast.

The closed forms use expm1 and log1p, which keep their digits near a rate of zero.
"""

import numpy as np
from numpy.typing import ArrayLike

from kpi_core.model.arrays import Floats, ratio
from kpi_core.model.prices import CAPEX_TYPES, OPEX_TYPES
from kpi_core.model.results import AssetEnergy, AssetFinance, CostDrivers
from kpi_core.model.system import Assets
from kpi_core.model.technologies import Category
from kpi_core.parameters import Parameters
from kpi_core.units import MWH

# 2.1 / 0.7 is 3.0000000000000004, which must not buy a fourth unit.
ROUNDING_MARGIN = 1e-12


def _discounted_away(rate: ArrayLike, years: ArrayLike) -> Floats:
    """1 - (1+r)^-years."""
    share: Floats = -np.expm1(-np.multiply(years, np.log1p(rate)))
    return share


def _or_limit(numerator: ArrayLike, denominator: ArrayLike, limit: ArrayLike) -> Floats:
    """Their quotient, or `limit` where it is 0 / 0 for a rate of zero."""
    is_zero = np.equal(denominator, 0)
    return np.where(is_zero, limit, np.divide(numerator, np.where(is_zero, 1.0, denominator)))


def present_value(rate: ArrayLike, yearly: ArrayLike) -> Floats:
    """Sum over y of v_y / (1+r_y)^y, with the years on the last axis and the first being today.

    >>> float(present_value(0.08, [-40000, 5000, 8000, 12000, 30000]).round(2))
    3065.22
    """
    years = np.arange(np.shape(yearly)[-1])
    value: Floats = np.sum(np.multiply(yearly, np.exp(-years * np.log1p(rate))), axis=-1)
    return value


def annuity_factor(rate: ArrayLike, horizon: ArrayLike) -> Floats:
    """Today's value of 1 at the end of each year, with a last part of a year pro rata.

    A = sum over t = 1..N of (1+r)^-t + f (1+r)^-(N+1), for a horizon of N + f years.

    >>> annuity_factor([0.05, 0.0], 30.5).round(4)
    array([15.4826, 30.5   ])
    """
    part, whole = np.modf(horizon)
    whole_years = _or_limit(_discounted_away(rate, whole), rate, whole)
    factor: Floats = whole_years + part * (1 - _discounted_away(rate, whole + 1))
    return factor


def purchases(horizon: ArrayLike, lifetime: ArrayLike, *, round_up: bool) -> Floats:
    """How often an asset is bought: ceil(n/L), or max(1, n/L) without rounding up.

    >>> purchases([30, 2.1], [20, 0.7], round_up=True)
    array([2., 3.])
    """
    lives = np.divide(horizon, lifetime)
    count: Floats = np.maximum(1.0, np.ceil(lives * (1 - ROUNDING_MARGIN)) if round_up else lives)
    return count


def discounted_purchases(rate: ArrayLike, lifetime: ArrayLike, count: ArrayLike) -> Floats:
    """Sum over k = 0..count-1 of (1+r)^-(kL): the first purchase is today.

    >>> discounted_purchases([0.05, 0.0], 20, 2).round(5)
    array([1.37689, 2.     ])
    """
    all_lives = _discounted_away(rate, np.multiply(count, lifetime))
    return _or_limit(all_lives, _discounted_away(rate, lifetime), count)


def capex_factor(
    rate: ArrayLike, horizon: ArrayLike, lifetime: ArrayLike, *, round_up: bool
) -> Floats:
    """Today's cost of all purchases, for a CAPEX of 1. Without rounding up it is undiscounted."""
    bought = purchases(horizon, lifetime, round_up=round_up)
    return discounted_purchases(rate, lifetime, bought) if round_up else bought


def capital_recovery_factor(rate: ArrayLike, lifetime: ArrayLike) -> Floats:
    """The yearly payment that repays 1: r / (1 - (1+r)^-L), or 1/L at a rate of zero.

    >>> capital_recovery_factor([0.05, 0.0], 20).round(5)
    array([0.08024, 0.05   ])
    """
    return _or_limit(rate, _discounted_away(rate, lifetime), np.divide(1.0, lifetime))


def residual_share(
    rate: ArrayLike, horizon: ArrayLike, lifetime: ArrayLike, count: ArrayLike
) -> Floats:
    """Today's value of the life that is left at the horizon: (count - n/L) (1+r)^-n.

    >>> residual_share(0.05, 30, [20, 15], 2).round(5)
    array([0.11569, 0.     ])
    """
    left = np.maximum(0.0, np.subtract(count, np.divide(horizon, lifetime)))
    share: Floats = left * (1 - _discounted_away(rate, horizon))
    return share


def levelised_cost(
    npv: Floats, yearly_energy: Floats, rate: ArrayLike, horizon: ArrayLike
) -> Floats:
    """EUR/MWh = NPV / (MWh a year x A), from J a year. Unknown without energy."""
    return ratio(npv, yearly_energy / MWH * annuity_factor(rate, horizon))


def asset_finance(
    costs: Floats, drivers: CostDrivers, assets: Assets, energy: AssetEnergy, parameters: Parameters
) -> AssetFinance:
    horizon, round_up = parameters.system_lifetime, parameters.round_up_replacement
    rate, lifetime = drivers.discount_rate, drivers.lifetime
    capex = costs[list(CAPEX_TYPES)].sum(axis=0)
    opex = costs[list(OPEX_TYPES)].sum(axis=0)
    bought = purchases(horizon, lifetime, round_up=round_up)
    bought_today = capex_factor(rate, horizon, lifetime, round_up=round_up)
    annualized_capex = capex * capital_recovery_factor(rate, lifetime)
    npv = capex * bought_today + opex * annuity_factor(rate, horizon)
    levelised = levelised_cost(npv, energy.production, rate, horizon)
    return AssetFinance(
        costs=costs,
        capex=capex,
        opex=opex,
        annualized_capex=annualized_capex,
        eac=annualized_capex + opex,
        npv=npv,
        tco=capex * bought + opex * horizon,
        residual_value=capex * residual_share(rate, horizon, lifetime, bought),
        lcoe=np.where(assets.category == Category.PRODUCTION, levelised, np.nan),
        levelised_cost=np.where(np.isnan(energy.supply), np.nan, levelised),
    )
