"""Each of the common uses in one call. Lifetimes are in years, and rates in percent."""

from pathlib import Path
from typing import TYPE_CHECKING

from kpicalculator._bridge.collector import collector_paused
from kpicalculator._bridge.errors import only_our_errors
from kpicalculator._bridge.frames import Frames
from kpicalculator._bridge.simulated import load_simulated
from kpicalculator._bridge.to_model import energy_system
from kpicalculator.adapters.simulator_adapter import SimulatorAdapter
from kpicalculator.common.constants import (
    DEFAULT_DISCOUNT_RATE_PERCENT,
    DEFAULT_SYSTEM_LIFETIME_YEARS,
)
from kpicalculator.common.types import KpiResults
from kpicalculator.kpi_manager import KpiManager

if TYPE_CHECKING:
    from pandas import DataFrame


@only_our_errors()
def calculate_kpis(
    esdl_file: str | Path,
    time_series: str | Path | None = None,
    timeseries_dataframes: Frames | None = None,
    system_lifetime: float = DEFAULT_SYSTEM_LIFETIME_YEARS,
    discount_rate: float = DEFAULT_DISCOUNT_RATE_PERCENT,
    round_up_replacement: bool = True,
) -> KpiResults:
    """The frames are keyed by asset id, and go before the file. No database is read."""
    manager = KpiManager()
    manager.load_from_esdl(esdl_file, time_series, timeseries_dataframes)
    return manager.calculate_all_kpis(system_lifetime, discount_rate, round_up_replacement)


@only_our_errors()
@collector_paused()
def calculate_kpis_from_simulator(
    simulator_result: "DataFrame",
    esdl_string: str,
    system_lifetime: float = DEFAULT_SYSTEM_LIFETIME_YEARS,
    discount_rate: float = DEFAULT_DISCOUNT_RATE_PERCENT,
    round_up_replacement: bool = True,
) -> KpiResults:
    """The frame has a DatetimeIndex and a column for each (port id, property)."""
    manager = KpiManager()
    validation = SimulatorAdapter().validate_source(simulator_result)
    # Nothing can change the frame before this returns, so its series need no copies.
    origin = load_simulated(simulator_result, esdl_string, validation)
    manager.energy_system = energy_system(origin, origin.name)
    return manager.calculate_all_kpis(system_lifetime, discount_rate, round_up_replacement)


def build_esdl_string_with_kpis(esdl_string: str, kpi_results: KpiResults) -> str:
    """With the system's KPIs on its top area."""
    return KpiManager().build_esdl_string_with_kpis(esdl_string, kpi_results)
