"""deflex's dispatch scenarios, as one sparse linear program. See docs/dispatch.md."""

from kpi_core.dispatch.analyses import (
    calculate_emissions_most_expensive_pp,
    calculate_market_clearing_price,
    get_flow_results,
    get_key_values_from_results,
    merit_order_from_results,
    merit_order_from_scenario,
)
from kpi_core.dispatch.read.sheets import find_scenarios
from kpi_core.dispatch.results import Results, solve
from kpi_core.dispatch.saved import restore_results, save_results, search_results
from kpi_core.dispatch.scenario import Scenario, read_scenario

__all__ = [
    "Results",
    "Scenario",
    "calculate_emissions_most_expensive_pp",
    "calculate_market_clearing_price",
    "find_scenarios",
    "get_flow_results",
    "get_key_values_from_results",
    "merit_order_from_results",
    "merit_order_from_scenario",
    "read_scenario",
    "restore_results",
    "save_results",
    "search_results",
    "solve",
]
