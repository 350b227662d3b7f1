"""kpi-calculator's documented API, on kpi_core."""

from kpi_core import __version__ as __version__

# First: `_bridge` imports the model from this package, whose adapters import `_bridge`.
from kpicalculator import adapters as adapters
from kpicalculator._cli import main
from kpicalculator.adapters.common_model import Asset, AssetType, EnergySystem, TimeSeries
from kpicalculator.api import (
    build_esdl_string_with_kpis,
    calculate_kpis,
    calculate_kpis_from_simulator,
)
from kpicalculator.common.constants import (
    DEFAULT_DISCOUNT_RATE_PERCENT,
    DEFAULT_SYSTEM_LIFETIME_YEARS,
)
from kpicalculator.common.types import (
    AssetFinancialResult,
    EmissionResults,
    EnergyResults,
    FinancialResults,
    KpiResults,
)
from kpicalculator.exceptions import (
    CalculationError,
    CredentialError,
    DatabaseError,
    DataSourceError,
    KpiCalculatorError,
    SecurityError,
    ValidationError,
)
from kpicalculator.kpi_manager import KpiManager
from kpicalculator.security.credential_manager import (
    ConfigFileCredentialManager,
    SecureCredentialManager,
)

__all__ = [
    "DEFAULT_DISCOUNT_RATE_PERCENT",
    "DEFAULT_SYSTEM_LIFETIME_YEARS",
    "Asset",
    "AssetFinancialResult",
    "AssetType",
    "CalculationError",
    "ConfigFileCredentialManager",
    "CredentialError",
    "DataSourceError",
    "DatabaseError",
    "EmissionResults",
    "EnergyResults",
    "EnergySystem",
    "FinancialResults",
    "KpiCalculatorError",
    "KpiManager",
    "KpiResults",
    "SecureCredentialManager",
    "SecurityError",
    "TimeSeries",
    "ValidationError",
    "build_esdl_string_with_kpis",
    "calculate_kpis",
    "calculate_kpis_from_simulator",
    "main",
]
