"""The common model, and what loads it."""

from kpicalculator.adapters.base_adapter import BaseAdapter, ValidationResult
from kpicalculator.adapters.common_model import Asset, AssetType, EnergySystem, TimeSeries
from kpicalculator.adapters.esdl_adapter import EsdlAdapter
from kpicalculator.adapters.simulator_adapter import SimulatorAdapter
from kpicalculator.adapters.time_series_manager import TimeSeriesManager
from kpicalculator.common.types import DatabaseCredentials

__all__ = [
    "Asset",
    "AssetType",
    "BaseAdapter",
    "DatabaseCredentials",
    "EnergySystem",
    "EsdlAdapter",
    "SimulatorAdapter",
    "TimeSeries",
    "TimeSeriesManager",
    "ValidationResult",
]
