"""The system's cash flow, and its business case at a heat tariff.

Year 0 is today, and year y ends y years from now.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kpi_core.accounts.discounting import ROUNDING_MARGIN
from kpi_core.accounts.ledger import CELLS_AT_ONCE, Ledger
from kpi_core.accounts.payment_dates import CAPITAL, COSTS, RUNNING, Escalation, PaymentType
from kpi_core.kpis.costs import business_factors
from kpi_core.model.arrays import Figures, Floats, Mask

if TYPE_CHECKING:
    from kpi_core.kpis.core import Kpis

# From -50 % to 1,000 %, closest together around zero.
_RATES_TRIED = np.expm1(np.sinh(np.linspace(-0.65, 1.61, 2000)))
_BISECTIONS = 60


class Early(NamedTuple):
    """What is paid before the end of the year that lists it, as lives are not whole years."""

    times: Floats
    amounts: Floats


NOTHING_EARLY = Early(np.empty(0), np.empty(0))


def has_business_case(kpis: "Kpis") -> bool:
    return kpis.parameters.heat_tariff is not None and kpis.delivers_heat


def business_terms(kpis: "Kpis") -> Figures:
    """What each entry of the ledger adds to the yearly revenue, and to the profit."""
    ledger = kpis.ledger
    sign = np.where(ledger.entries.of_type(*COSTS), -1, 1)
    return {
        "revenue": ledger.amount
        * ledger.entries.of_type(PaymentType.CONSUMPTION, PaymentType.STANDING_CHARGE),
        "net_present_profit": sign * ledger.amount * business_factors(ledger, kpis.parameters),
    }


def business_case(kpis: "Kpis") -> Figures | None:
    """None without a tariff, or heat to sell."""
    if not has_business_case(kpis):
        return None
    escalation = Escalation.of(kpis.parameters).when_due()
    net = cash_flow(kpis.ledger, escalation)["net"]
    case = {name: column.sum() for name, column in business_terms(kpis).items()}
    case |= {
        "payback_years": payback_years(net, kpis.parameters.system_lifetime),
        "irr": 100 * internal_rate_of_return(net, paid_early(kpis.ledger, escalation)),
        "funding_gap": max(0.0, -case["net_present_profit"]),
        "peak_funding": max(0.0, -np.cumsum(net).min()),
    }
    return {name: np.array([value]) for name, value in case.items()}


def cash_flow(ledger: Ledger, escalation: Escalation, *, with_income: bool = True) -> Figures:
    """EUR in each year, as paid."""

    def paid(*types: PaymentType) -> Floats:
        return ledger.by_year(types, ledger.amount, escalation)

    flow = {"capex": paid(*CAPITAL), "opex": paid(*RUNNING)}
    if not with_income:
        return flow
    income = {
        "heat_sales": paid(PaymentType.CONSUMPTION),
        "standing_charges": paid(PaymentType.STANDING_CHARGE),
        "connection_fees": paid(PaymentType.CONNECTION_FEE),
    }
    revenue, subsidy = np.sum([*income.values()], axis=0), paid(PaymentType.SUBSIDY)
    level = escalation._replace(tariff_growth=0.0)
    return flow | {
        "heat_sold": ledger.by_year([PaymentType.CONSUMPTION], ledger.entries.quantity, level),
        **income,
        "revenue": revenue,
        "subsidy": subsidy,
        "net": revenue + subsidy - flow["capex"] - flow["opex"],
    }


def paid_early(ledger: Ledger, escalation: Escalation) -> Early:
    listed = ledger.listed(ledger.entries.of_type(*CAPITAL) & (ledger.life % 1 > 0), escalation)
    times, moment = np.unique(listed.time, return_inverse=True)
    paid = np.bincount(moment, ledger.amount[listed.entry] * listed.share * listed.growth)
    is_within = np.abs(times - times.round()) > ROUNDING_MARGIN * times
    return Early(times[is_within], paid[is_within].astype(np.float64))


def payback_years(net: Floats, horizon: float) -> float:
    """When the running total rises to zero for good; NaN if it does not.

    >>> payback_years(np.array([-100.0, 40, 40, 40]), 3)
    2.5
    """
    # The last year may be a part of one.
    total, elapsed = np.cumsum(net), np.minimum(np.arange(len(net)), horizon)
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
            [(np.exp(np.outer(block, -times)) * amounts).sum(axis=1) for block in blocks]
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
