"""Discounting. `rate` is a fraction a year; `horizon` and `lifetime` are years. All broadcast.

The closed forms use expm1 and log1p, which keep their digits near a rate of zero.
"""

import numpy as np
from numpy.typing import ArrayLike

from kpi_core.kpis.arrays import first_known, ratio
from kpi_core.model import CAPEX_TYPES, OPEX_TYPES, Floats
from kpi_core.parameters import Parameters
from kpi_core.result import AssetFinance
from kpi_core.units import MWH

# 2.1 / 0.7 is 3.0000000000000004, which must not buy a fourth unit.
_ROUNDING_MARGIN = 1e-12


def _discounted_away(rate: ArrayLike, years: ArrayLike) -> Floats:
    """1 - (1+r)^-years."""
    share: Floats = -np.expm1(-np.multiply(years, np.log1p(rate)))
    return share


def annuity_factor(rate: ArrayLike, horizon: ArrayLike) -> Floats:
    """Today's value of 1 at the end of each year, with a last part of a year pro rata.

    A = sum over t = 1..N of (1+r)^-t + f (1+r)^-(N+1), for a horizon of N + f years.

    >>> annuity_factor([0.05, 0.0], 30.5).round(4)
    array([15.4826, 30.5   ])
    """
    part, whole = np.modf(horizon)
    whole_years = first_known(ratio(_discounted_away(rate, whole), rate), whole)
    factor: Floats = whole_years + part * (1 - _discounted_away(rate, whole + 1))
    return factor


def purchases(horizon: ArrayLike, lifetime: ArrayLike, *, round_up: bool) -> Floats:
    """How often an asset is bought: ceil(n/L), or max(1, n/L) without rounding up.

    >>> purchases([30, 2.1], [20, 0.7], round_up=True)
    array([2., 3.])
    """
    lives = np.divide(horizon, lifetime)
    count: Floats = np.maximum(1.0, np.ceil(lives * (1 - _ROUNDING_MARGIN)) if round_up else lives)
    return count


def discounted_purchases(rate: ArrayLike, lifetime: ArrayLike, count: ArrayLike) -> Floats:
    """Sum over k = 0..count-1 of (1+r)^-(kL): the first purchase is today.

    >>> discounted_purchases([0.05, 0.0], 20, 2).round(5)
    array([1.37689, 2.     ])
    """
    all_lives = _discounted_away(rate, np.multiply(count, lifetime))
    return first_known(ratio(all_lives, _discounted_away(rate, lifetime)), count)


def capital_recovery_factor(rate: ArrayLike, lifetime: ArrayLike) -> Floats:
    """The yearly payment that repays 1: r / (1 - (1+r)^-L), or 1/L at a rate of zero.

    >>> capital_recovery_factor([0.05, 0.0], 20).round(5)
    array([0.08024, 0.05   ])
    """
    return first_known(ratio(rate, _discounted_away(rate, lifetime)), np.divide(1.0, lifetime))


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


def levelised_cost(npv: Floats, yearly_energy: Floats, rate: ArrayLike, horizon: float) -> Floats:
    """EUR/MWh = NPV / (MWh a year x A), from J a year. Unknown without energy."""
    return ratio(npv, yearly_energy / MWH * annuity_factor(rate, horizon))


def asset_finance(
    costs: Floats, lifetime: Floats, own_rate: Floats, produced: Floats, parameters: Parameters
) -> AssetFinance:
    horizon, round_up = parameters.system_lifetime, parameters.round_up_replacement
    rate = first_known(own_rate, parameters.discount_rate / 100)
    capex = costs[list(CAPEX_TYPES)].sum(axis=0)
    opex = costs[list(OPEX_TYPES)].sum(axis=0)
    bought = purchases(horizon, lifetime, round_up=round_up)
    bought_today = discounted_purchases(rate, lifetime, bought) if round_up else bought
    annualized_capex = capex * capital_recovery_factor(rate, lifetime)
    npv = capex * bought_today + opex * annuity_factor(rate, horizon)
    return AssetFinance(
        costs=costs,
        capex=capex,
        opex=opex,
        annualized_capex=annualized_capex,
        eac=annualized_capex + opex,
        npv=npv,
        tco=capex * bought + opex * horizon,
        residual_value=capex * residual_share(rate, horizon, lifetime, bought),
        lcoe=levelised_cost(npv, produced, rate, horizon),
    )
