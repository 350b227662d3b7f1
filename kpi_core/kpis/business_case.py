"""The system's cash flow, and its business case at a heat tariff.

Year 0 is today, and year y ends y years from now.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from kpi_core.accounts.discounting import ROUNDING_MARGIN
from kpi_core.accounts.ledger import Ledger
from kpi_core.accounts.payment_dates import (
    CAPITAL,
    COSTS,
    PURCHASES,
    RUNNING,
    Escalation,
    PaymentType,
)
from kpi_core.kpis.costs import business_values
from kpi_core.kpis.financing import Purchases, financed
from kpi_core.kpis.rate_of_return import Early, internal_rate_of_return
from kpi_core.model.arrays import Figures, Floats
from kpi_core.parameters import Parameters

if TYPE_CHECKING:
    from kpi_core.kpis.core import Kpis

COST_ROWS: dict[str, tuple[PaymentType, ...]] = {"capex": CAPITAL, "opex": RUNNING}
INCOME_ROWS = {
    "heat_sales": (PaymentType.CONSUMPTION,),
    "standing_charges": (PaymentType.STANDING_CHARGE,),
    "connection_fees": (PaymentType.CONNECTION_FEE,),
    "subsidy": (PaymentType.SUBSIDY, PaymentType.GRANT),
    "operating_subsidy": (PaymentType.OPERATING_SUBSIDY,),
    "residual_value": (PaymentType.RESIDUAL_VALUE,),
}


def has_business_case(kpis: "Kpis") -> bool:
    return kpis.parameters.heat_tariff is not None and kpis.delivers_heat


def business_terms(kpis: "Kpis") -> Figures:
    """What each entry of the ledger adds to the yearly revenue, and to the profit."""
    ledger = kpis.ledger
    sign = np.where(ledger.entries.of_type(*COSTS), -1, 1)
    return {
        "revenue": ledger.amount
        * ledger.entries.of_type(PaymentType.CONSUMPTION, PaymentType.STANDING_CHARGE),
        "net_present_profit": sign * business_values(ledger, kpis.parameters),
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
        "peak_funding": deepest(net),
    }
    return {name: np.array([value]) for name, value in case.items()}


def deepest(flow: Floats) -> Floats:
    """How far the running total falls below 0."""
    depth: Floats = np.maximum(-np.cumsum(flow, axis=-1).min(axis=-1), 0)
    return depth


def cash_flow(ledger: Ledger, escalation: Escalation, *, with_income: bool = True) -> Figures:
    """EUR in each year, as paid."""
    rows = COST_ROWS | INCOME_ROWS if with_income else COST_ROWS
    flow = {name: ledger.by_year(types, escalation) for name, types in rows.items()}
    if not with_income:
        return flow
    level = escalation._replace(tariff_growth=0.0)
    return with_totals(flow) | {
        "heat_sold": ledger.at_a_price_of_one().by_year([PaymentType.CONSUMPTION], level)
    }


def with_totals(flow: Figures) -> Figures:
    revenue = flow["heat_sales"] + flow["standing_charges"] + flow["connection_fees"]
    income = revenue + flow["subsidy"] + flow["operating_subsidy"] + flow["residual_value"]
    return flow | {"revenue": revenue, "net": income - flow["capex"] - flow["opex"]}


def financed_flow(ledger: Ledger, parameters: Parameters) -> Figures:
    """The rows of the cash flow that a debt or a tax adds."""
    escalation = Escalation.of(parameters).when_due()
    flow = {name: row[np.newaxis] for name, row in cash_flow(ledger, escalation).items()}
    last_year = np.full((1, 1), math.ceil(escalation.horizon), dtype=np.float64)
    rows = financed(flow, purchases_in(ledger, escalation), last_year, parameters)
    return {name: row[0] for name, row in rows.items()}


def purchases_in(ledger: Ledger, escalation: Escalation) -> Purchases:
    listed = ledger.listed(ledger.entries.of_type(*PURCHASES), escalation)
    return Purchases(0 * listed.entry, listed.year, ledger.euros(listed), ledger.life[listed.entry])


def financing(flow: Figures) -> Figures:
    """From the rows of `financed_flow`."""
    figures = {
        "loan": flow["loan_drawn"].sum(),
        "tax": flow["tax"].sum(),
        "equity": deepest(flow["to_equity"]),
        "equity_irr": 100 * internal_rate_of_return(flow["to_equity"]),
        "min_dscr": np.fmin.reduce(flow["dscr"]),
    }
    return {name: np.array([value]) for name, value in figures.items()}


def paid_early(ledger: Ledger, escalation: Escalation) -> Early:
    is_received = ledger.entries.of_type(PaymentType.RESIDUAL_VALUE)
    listed = ledger.listed(
        is_received | (ledger.entries.of_type(*CAPITAL) & (ledger.life % 1 > 0)), escalation
    )
    times, moment = np.unique(listed.time, return_inverse=True)
    paid = np.bincount(moment, ledger.euros(listed) * np.where(is_received[listed.entry], -1, 1))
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
