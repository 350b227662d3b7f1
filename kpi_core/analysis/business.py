"""The system's cash flow, and its business case at a heat tariff."""

import numpy as np

from kpi_core.kpis.energy import consumption_of
from kpi_core.kpis.money.cash_flow import (
    by_year,
    internal_rate_of_return,
    payback_years,
    within_years,
)
from kpi_core.kpis.money.schedule import connections
from kpi_core.kpis.money.tariff import business_outlook, to_recover
from kpi_core.kpis.money.timing import Outlook
from kpi_core.model.arrays import Floats
from kpi_core.model.carriers import Kind
from kpi_core.model.payments import CAPITAL, COSTS, RUNNING, Item
from kpi_core.model.results import Json, Kpis, json_number, json_numbers
from kpi_core.parameters import Parameters
from kpi_core.units import MWH


def cash_flow_json(kpis: Kpis, parameters: Parameters) -> Json:
    outlook, rate = Outlook.of(parameters), kpis.drivers.discount_rate
    columns = cash_flow(kpis, parameters, outlook)
    columns["discounted"] = by_year(kpis.schedule, COSTS, rate, outlook)
    years = list(range(len(columns["capex"])))
    return {"year": years} | {name: json_numbers(column) for name, column in columns.items()}


def cash_flow(kpis: Kpis, parameters: Parameters, outlook: Outlook) -> dict[str, Floats]:
    """EUR in each year, as paid. With a tariff and heat to sell, also the income and the net."""
    rate = np.zeros(len(kpis.system.assets))

    def paid(*items: Item, outlook: Outlook = outlook) -> Floats:
        return by_year(kpis.schedule, items, rate, outlook)

    flow = {"capex": paid(*CAPITAL), "opex": paid(*RUNNING)}
    if (tariff := _tariff(kpis, parameters)) is None:
        return flow
    income = {
        "heat_sales": tariff * paid(Item.CONSUMPTION),
        "standing_charges": paid(Item.STANDING_CHARGE),
        "connection_fees": paid(Item.CONNECTION_FEE),
    }
    revenue = np.sum([*income.values()], axis=0)
    subsidy = parameters.subsidy * (np.arange(len(revenue)) == 0)
    return flow | {
        "heat_sold": paid(Item.CONSUMPTION, outlook=outlook._replace(tariff_growth=0.0)),
        **income,
        "revenue": revenue,
        "subsidy": subsidy,
        "net": revenue + subsidy - flow["capex"] - flow["opex"],
    }


def business_case(kpis: Kpis, parameters: Parameters) -> Json | None:
    """Revenue, profit, payback, IRR and funding as JSON. None without a tariff or heat to sell."""
    if (tariff := _tariff(kpis, parameters)) is None:
        return None
    outlook = business_outlook(parameters)
    net, early = cash_flow(kpis, parameters, outlook)["net"], within_years(kpis.schedule, outlook)
    needed = to_recover(kpis.schedule, len(kpis.system.assets), parameters)
    profit = tariff * needed.mwh - needed.euros
    sold = consumption_of(kpis.system, kpis.flows.energy, Kind.HEAT)
    charged = parameters.standing_charge * connections(kpis.system, sold, parameters).sum()
    return {
        "revenue": json_number(tariff * (sold.sum() / MWH) + charged),
        "net_present_profit": json_number(profit),
        "payback_years": json_number(payback_years(net, parameters.system_lifetime)),
        "irr": json_number(100 * internal_rate_of_return(net, early)),
        "funding_gap": json_number(max(0.0, -profit)),
        "peak_funding": json_number(max(0.0, -np.cumsum(net).min())),
    }


def _tariff(kpis: Kpis, parameters: Parameters) -> float | None:
    return parameters.heat_tariff if kpis.delivers_heat else None
