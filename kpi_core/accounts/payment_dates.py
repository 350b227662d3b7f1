"""When each type of payment falls due, and what 1 of it is worth in year 0.

Time is in years from year 0, and rates are fractions a year. All arguments broadcast, so
scenarios or years can be one more axis.
"""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kpi_core.accounts.discounting import (
    ROUNDING_MARGIN,
    annuity_factor,
    discounted_purchases,
    real_rate,
)
from kpi_core.model.arrays import Floats
from kpi_core.parameters import Parameters


class PaymentType(Enum):
    """It decides when an amount falls due, and how it grows."""

    PURCHASE = auto()
    """At the start, and again whenever a life ends."""
    DEVELOPMENT = auto()
    DECOMMISSIONING = auto()
    FIXED_COST = auto()
    VARIABLE_COST = auto()
    OUTPUT = auto()
    CONSUMPTION = auto()
    STANDING_CHARGE = auto()
    CONNECTION_FEE = auto()
    SUBSIDY = auto()
    GRANT = auto()
    """With the first purchase."""
    OPERATING_SUBSIDY = auto()
    RESIDUAL_VALUE = auto()
    EMISSION = auto()


PURCHASES = (PaymentType.PURCHASE, PaymentType.DEVELOPMENT)
CAPITAL = (*PURCHASES, PaymentType.DECOMMISSIONING)
RUNNING = (PaymentType.FIXED_COST, PaymentType.VARIABLE_COST)
COSTS = (*CAPITAL, *RUNNING)
CHARGES = (PaymentType.STANDING_CHARGE, PaymentType.CONNECTION_FEE)
SUBSIDIES = (PaymentType.SUBSIDY, PaymentType.GRANT, PaymentType.OPERATING_SUBSIDY)
OTHER_INCOME = (*CHARGES, *SUBSIDIES, PaymentType.RESIDUAL_VALUE)
"""All but the sale of heat."""
BY_LOAD = (
    PaymentType.VARIABLE_COST,
    PaymentType.OUTPUT,
    PaymentType.EMISSION,
    PaymentType.OPERATING_SUBSIDY,
)
"""These follow what the consumers take."""
YEARLY = (*BY_LOAD, PaymentType.FIXED_COST, PaymentType.CONSUMPTION, PaymentType.STANDING_CHARGE)
"""These fall at the end of each year, and pro rata in a last part of a year."""
BY_LIFE = (PaymentType.PURCHASE, PaymentType.DECOMMISSIONING, PaymentType.RESIDUAL_VALUE)
"""These depend on the asset's life. Any other falls once, at the start."""
_LEVEL = (PaymentType.OPERATING_SUBSIDY, PaymentType.RESIDUAL_VALUE, PaymentType.EMISSION)


class Escalation(NamedTuple):
    """How far costs are counted, and how prices grow until then."""

    horizon: float | Floats
    inflation: float | Floats
    energy_price_growth: float | Floats
    tariff_growth: float | Floats
    round_up: bool

    @classmethod
    def of(cls, parameters: Parameters, inflation: Floats | None = None) -> "Escalation":
        """`inflation` is in percent, and takes the place of the parameter."""
        general = parameters.inflation if inflation is None else inflation
        energy, tariff = (
            (general if growth is None else growth) / 100
            for growth in (parameters.energy_price_growth, parameters.tariff_growth)
        )
        horizon, round_up = parameters.system_lifetime, parameters.round_up_replacement
        return cls(horizon, general / 100, energy, tariff, round_up)

    def growth(self, payment_type: PaymentType) -> float | Floats:
        """The yearly growth of an item's price. A MWh that is consumed grows as the tariff does."""
        if payment_type in _LEVEL:
            return 0.0
        if payment_type in (PaymentType.CONSUMPTION, *CHARGES):
            return self.tariff_growth
        return (
            self.energy_price_growth
            if payment_type is PaymentType.VARIABLE_COST
            else self.inflation
        )

    def when_due(self) -> "Escalation":
        """With whole replacements, each paid when it is due, whatever the NPV assumes."""
        return self._replace(round_up=True)

    def levelising(self) -> "Escalation":
        """With a MWh growing as inflation, so a cost over it is in money of year 0."""
        return self._replace(tariff_growth=self.inflation)


class Due(NamedTuple):
    """A `number` of payments: at `first`, and from then on `every` so many years."""

    first: Floats
    every: Floats | float
    number: Floats

    def until(self, year: ArrayLike) -> "Due":
        passed = np.subtract(year, self.first) + ROUNDING_MARGIN * np.asarray(year)
        is_spread = np.greater(self.every, 0)
        steps = np.floor(passed / np.where(is_spread, self.every, 1)) + 1
        count = np.where(is_spread, np.minimum(self.number, steps), self.number)
        return self._replace(number=count * (passed >= 0))


def purchases(start: Floats, end: Floats, life: Floats, horizon: ArrayLike, round_up: bool) -> Due:
    """At `start` and whenever a life ends, until `end` or the horizon. Those before 0 are paid.

    Without rounding up, max(1, years / life) of them fall with the first.

    >>> purchases(np.array([0, 15, -5]), np.array(np.inf), np.array(20.0), 30, True)
    Due(first=array([ 0., 15., 15.]), every=array(20.), number=array([2., 1., 1.]))
    """
    first = start + 0.0
    if (start < 0).any():
        first = start + life * np.ceil(np.maximum(-start, 0) / life * (1 - ROUNDING_MARGIN))
        first = np.maximum(first, 0)
    lives = (np.minimum(end, horizon) - first) / life
    # One that is retired in the year of its commissioning is still bought.
    is_bought = (lives > ROUNDING_MARGIN) | ((start >= 0) & (start < np.asarray(horizon)))
    count = np.maximum(1.0, np.ceil(lives * (1 - ROUNDING_MARGIN)) if round_up else lives)
    return Due(first, life if round_up else 0.0, count * is_bought)


def dues(
    payment_type: PaymentType, start: Floats, end: Floats, life: Floats, escalation: Escalation
) -> list[Due]:
    """When an item falls due, as one or two runs of payments."""
    horizon = escalation.horizon
    if payment_type in YEARLY:
        begins, years = _years_within(start, end, horizon)
        return [Due(begins + 1, 1.0, years)]
    if payment_type is PaymentType.PURCHASE:
        return [purchases(start, end, life, horizon, escalation.round_up)]
    if payment_type is PaymentType.RESIDUAL_VALUE:
        left = residual_share(start, end, life, np.zeros(1), escalation)
        return [Due(horizon + 0 * left, 0.0, left)]
    if payment_type not in BY_LIFE:
        return [
            Due(np.maximum(start, 0), 0.0, np.where((start >= 0) & (start < horizon), 1.0, 0.0))
        ]
    # With each replacement, and once more when the last life ends or the asset is retired.
    first, _, count = purchases(start, end, life, horizon, round_up=True)
    is_new, last = start >= 0, np.minimum(first + count * life, end)
    ends_in_time = (start < horizon) & (last <= horizon * (1 + ROUNDING_MARGIN))
    return [
        Due(first + life * is_new, life, np.maximum(count - is_new, 0)),
        Due(np.minimum(last, horizon), 0.0, np.where(ends_in_time, 1.0, 0.0)),
    ]


def _years_within(start: Floats, end: Floats, last: ArrayLike) -> tuple[Floats, Floats]:
    """When a period begins between year 0 and `last`, and how long it lasts there."""
    begins = np.minimum(np.maximum(start, 0), last)
    return begins, np.maximum(np.minimum(end, last) - begins, 0)


def present_value_factor(
    payment_type: PaymentType,
    start: Floats,
    end: Floats,
    life: Floats,
    rate: ArrayLike,
    escalation: Escalation,
    until: Floats | None = None,
) -> Floats:
    """Sum over its payments, at t years, of (1+g)^t / (1+r)^t; up to the end of year `until`.

    A purchase with a life of 12 years, over 30 years at 7 % with 3 % inflation:

    >>> dates = np.array([[0], [np.inf], [12]])
    >>> escalation = Escalation(30, 0.03, 0, 0, True)
    >>> present_value_factor(PaymentType.PURCHASE, *dates, 0.07, escalation).round(5)
    array([2.03381])
    """
    rate, horizon = real_rate(rate, escalation.growth(payment_type)), escalation.horizon
    if payment_type in YEARLY:
        last = horizon if until is None else np.minimum(horizon, until)
        begins, years = _years_within(start, end, last)
        return annuity_factor(rate, years, begins)
    runs = dues(payment_type, start, end, life, escalation)
    first, *others = (
        # What is never paid may lie so far ahead that it would overflow.
        discounted_purchases(rate, every, count, np.minimum(first, horizon))
        for first, every, count in (due if until is None else due.until(until) for due in runs)
    )
    return sum(others, first)


def residual_share(
    start: Floats, end: Floats, life: Floats, rate: Floats, escalation: Escalation
) -> Floats:
    """The share of its life that the last purchase has left, at its price, from the horizon.

    (count - years / life) (1+g)^bought (1+r)^-horizon; nothing for an asset that is retired.

    >>> dates = np.array([[0, 0], [np.inf, np.inf], [20, 15]])
    >>> residual_share(*dates, np.array(0.05), Escalation(30, 0, 0, 0, True)).round(5)
    array([0.11569, 0.     ])
    """
    horizon = escalation.horizon
    first, every, count = purchases(start, end, life, horizon, escalation.round_up)
    left = np.maximum(0.0, count - (horizon - first) / life) * ((count > 0) & (end > horizon))
    bought = np.clip(first + every * (count - 1), 0, horizon)
    share: Floats = left * np.exp(
        bought * np.log1p(escalation.inflation) - horizon * np.log1p(rate)
    )
    return share
