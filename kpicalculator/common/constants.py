"""Defaults, unit factors and the names of series, all taken from kpi_core."""

from kpi_core.parameters import Parameters
from kpi_core.series.choice import names
from kpicalculator._bridge.cost_units import cost_unit

DEFAULT_SYSTEM_LIFETIME_YEARS = Parameters().system_lifetime
DEFAULT_DISCOUNT_RATE_PERCENT = Parameters().discount_rate

COST_UNIT_FACTORS = {
    symbol: cost_unit(symbol).factor
    for symbol in ("EUR/kW", "EUR/MW", "EUR/m", "EUR/km", "EUR/kWh", "EUR/MWh", "% OF CAPEX")
}

CONSUMPTION_FIELDS = names.CONSUMPTION_NAMES
DEMAND_FIELDS = names.DEMAND_NAMES
PRODUCTION_FIELDS = names.PRODUCTION_NAMES
ELECTRICAL_CONSUMPTION_FIELDS = names.ELECTRICITY_NAMES
CONVERSION_FIELDS = (*ELECTRICAL_CONSUMPTION_FIELDS, *PRODUCTION_FIELDS)
KNOWN_TIME_SERIES_FIELDS = names.KNOWN_NAMES
