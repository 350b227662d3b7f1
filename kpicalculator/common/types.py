"""The shapes of results and credentials. A figure that is unknown is 0, and is logged."""

from dataclasses import dataclass, field
from typing import TypedDict


class AssetFinancialResult(TypedDict):
    """EUR for the first two, `npv` and `tco`; EUR/MWh for `lcoe`; otherwise EUR a year."""

    investment_cost: float
    installation_cost: float
    fixed_operational_cost: float
    variable_operational_cost: float
    fixed_maintenance_cost: float
    variable_maintenance_cost: float
    annualized_capex: float
    eac: float
    npv: float
    tco: float
    lcoe: float | None


class FinancialResults(TypedDict):
    capex: dict[str, float]
    opex: dict[str, float]
    npv: float
    lcoe: float
    eac: float
    tco: float


class EnergyResults(TypedDict):
    """J a year. `efficiency` is consumption / production, which leaves out conversion."""

    consumption: float
    demand: float
    production: float
    conversion: float
    efficiency: float


class EmissionResults(TypedDict):
    """t a year, and kg per MWh consumed."""

    total: float
    per_mwh: float


class KpiResults(TypedDict):
    financials: FinancialResults
    energy: EnergyResults
    emissions: EmissionResults
    asset_financials: dict[str, AssetFinancialResult]


@dataclass
class DatabaseCredentials:
    host: str
    port: int
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    database: str = "energy_profiles"
    ssl: bool = False
    verify_ssl: bool = True
    _for_any_host: bool = field(default=False, repr=False, compare=False)
    """No setting says whose they are, so they never go to a host that only an ESDL names."""
