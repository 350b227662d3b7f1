"""The system's cash flow, and its business case at a heat tariff."""

import numpy as np

from kpi_core.kpis.money.cash_flow import (
    CashFlow,
    cash_flow,
    internal_rate_of_return,
    payback_years,
    years_elapsed,
)
from kpi_core.kpis.money.finance import annuity_factor
from kpi_core.model.arrays import Floats
from kpi_core.model.carriers import Kind
from kpi_core.model.results import Json, Kpis, json_number, json_numbers
from kpi_core.parameters import Parameters
from kpi_core.units import MWH


def cash_flow_json(kpis: Kpis, parameters: Parameters) -> Json:
    rate = kpis.drivers.discount_rate
    costs = _costs(kpis, rate, parameters.system_lifetime, parameters.round_up_replacement)
    revenue = _yearly_revenue(kpis, parameters)
    columns = costs._asdict()
    if revenue is not None:
        columns |= _income(costs, revenue, parameters)
    years = list(range(len(costs.capex)))
    return {"year": years} | {name: json_numbers(column) for name, column in columns.items()}


def business_case(kpis: Kpis, parameters: Parameters) -> Json | None:
    """None without a tariff, or without heat to sell.

    Whatever the NPV assumes, replacements fall when they are due, and costs are discounted at the
    same rate as revenue. Or a design that loses money every year could show a profit.
    """
    if (revenue := _yearly_revenue(kpis, parameters)) is None:
        return None
    horizon, rate = parameters.system_lifetime, parameters.discount_rate / 100
    costs = _costs(kpis, np.full_like(kpis.finance.capex, rate), horizon, round_up=True)
    net = _income(costs, revenue, parameters)["net"]
    earned = revenue * float(annuity_factor(rate, horizon))
    return {
        "revenue": revenue,
        "net_present_profit": json_number(earned - costs.discounted.sum()),
        "payback_years": json_number(payback_years(net, horizon)),
        "irr": json_number(100 * internal_rate_of_return(net)),
    }


def _costs(kpis: Kpis, rate: Floats, horizon: float, round_up: bool) -> CashFlow:
    finance, lifetime = kpis.finance, kpis.drivers.lifetime
    return cash_flow(finance.capex, finance.opex, rate, lifetime, horizon, round_up=round_up)


def _yearly_revenue(kpis: Kpis, parameters: Parameters) -> float | None:
    sold = float(kpis.totals.balance.consumption[0, Kind.HEAT]) / MWH
    return None if parameters.heat_tariff is None or sold <= 0 else parameters.heat_tariff * sold


def _income(costs: CashFlow, yearly: float, parameters: Parameters) -> dict[str, Floats]:
    revenue = yearly * np.diff(years_elapsed(parameters.system_lifetime), prepend=0)
    return {"revenue": revenue, "net": revenue - costs.capex - costs.opex}
