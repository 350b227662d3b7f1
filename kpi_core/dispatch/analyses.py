"""deflex's analyses, under its names, on the flow analyses that ESDL results use."""

from collections.abc import Iterable, Sequence
from itertools import compress

import numpy as np
import pandas as pd

from kpi_core.dispatch.network import Node, Plant, feed_in_name
from kpi_core.dispatch.results import Results
from kpi_core.dispatch.scenario import Scenario
from kpi_core.kpis.merit import FlowResults, flow_results, marginal_supplier, merit_order

_MEGAWATTS_IN_A_GIGAWATT = 1000
_KEY_VALUES = ("mcp", "emissions_most_expensive_pp")


def merit_order_from_scenario(
    scenario: Scenario, with_downtime: bool = True, with_co2_price: bool = True
) -> pd.DataFrame:
    """The power plants by region and name, the cheapest first."""
    plants = [
        plant if with_downtime else plant._replace(downtime=0)
        for plant in scenario.plants
        if plant.node.tag == "pp"
    ]
    labels = [(plant.node.region, plant.name) for plant in plants]
    index = pd.MultiIndex.from_tuples(labels, names=["region", "name"])
    return _merit_order(plants, scenario.co2_price * with_co2_price, index)


def merit_order_from_results(results: Results) -> pd.DataFrame:
    """The power plants and the CHP plants by their node, with the MWh that each has made."""
    index = pd.MultiIndex.from_tuples([plant.node for plant in results.plants], names=Node._fields)
    order = _merit_order(results.plants, results.co2_price, index)
    made = _flows(results, [Node(*node) for node in order.index]).absolute_energy
    return order.assign(production=made.sum(axis=0))


def _merit_order(plants: Sequence[Plant], co2_price: float, index: pd.MultiIndex) -> pd.DataFrame:
    columns = {
        "fuel": [plant.fuel.name for plant in plants],
        "capacity": [plant.available for plant in plants],
        "efficiency": [plant.efficiency for plant in plants],
        "variable_costs": [plant.variable_costs for plant in plants],
        "fuel_costs": [plant.fuel.price(co2_price) for plant in plants],
        "fuel_emission": [plant.fuel.emission for plant in plants],
        "spec_emission": [plant.emission for plant in plants],
        "costs_total": [plant.cost(co2_price) for plant in plants],
    }
    table = pd.DataFrame(columns, index).loc[lambda table: table["capacity"] > 0]
    order, cumulative = merit_order(table["costs_total"], table["capacity"])
    return table.iloc[order].assign(capacity_cum=cumulative / _MEGAWATTS_IN_A_GIGAWATT)


def get_flow_results(results: Results) -> pd.DataFrame:
    """Each electricity supplier's energy, cost and emission, with a row for each step.

    Columns are (values, cost or emission; absolute or specific; the supplier's node).
    """
    tables = _flows(results, results.suppliers)._asdict()
    forms = [name.replace("energy", "values").split("_")[::-1] for name in tables]
    labels = [(*form, *node) for form in forms for node in results.suppliers]
    columns = pd.MultiIndex.from_tuples(labels, names=["quantity", "form", *Node._fields])
    table = pd.DataFrame(np.hstack(list(tables.values())) + 0.0, results.flows.index, columns)
    return table.sort_index(axis="columns")


def _flows(results: Results, suppliers: Sequence[Node]) -> FlowResults:
    figures = {
        plant.node: (plant.cost(results.co2_price), plant.emission) for plant in results.plants
    }
    known = [figures.get(node, (np.nan, np.nan)) for node in suppliers]
    names = [feed_in_name(node) for node in suppliers]
    return flow_results(results.flows[names], *np.reshape(known, (-1, 2)).T)


def key_values(results: Results) -> pd.DataFrame:
    """For each step, the cost and emission of the dearest power plant that runs.

    That is in any region, CHP aside. They are 0 if none runs.
    """
    plants = [node for node in results.suppliers if node[:2] == ("trsf", "pp")]
    dearest = marginal_supplier(_flows(results, plants))
    columns = dict(zip(_KEY_VALUES, (dearest.cost, dearest.emission), strict=True))
    return pd.DataFrame(columns, results.flows.index)


def calculate_market_clearing_price(results: Results) -> "pd.Series[float]":
    """For each step, the cost of the dearest power plant that runs.

    In EUR/MWh. It knows no congestion, limit or shortage, as `results.prices` does.
    """
    return key_values(results)["mcp"]


def calculate_emissions_most_expensive_pp(results: Results) -> "pd.Series[float]":
    """For each step, the kg/MWh of the dearest power plant that runs."""
    return key_values(results)["emissions_most_expensive_pp"]


def get_key_values_from_results(
    results: Iterable[Results], *, mcp: bool = True, emissions_most_expensive_pp: bool = True
) -> pd.DataFrame:
    """The key values of several results, side by side.

    Columns are (value, scenario). A repeated name gets a number, and a short scenario NaN.
    """
    wanted = list(compress(_KEY_VALUES, (mcp, emissions_most_expensive_pp)))
    return side_by_side([(solved.meta["name"], key_values(solved)[wanted]) for solved in results])


def side_by_side(tables: Sequence[tuple[str, pd.DataFrame]]) -> pd.DataFrame:
    by_name: dict[str, pd.DataFrame] = {}
    for name, table in tables:
        numbered = (f"{name} ({number})" for number in range(2, len(tables) + 2))
        by_name[next(candidate for candidate in (name, *numbered) if candidate not in by_name)] = (
            table
        )
    values = list(tables[0][1].columns) if tables else []
    return pd.DataFrame(
        {(value, name): table[value] for value in values for name, table in by_name.items()}
    )
