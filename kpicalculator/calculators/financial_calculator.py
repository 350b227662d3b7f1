"""Costs. Each call calculates the system as it is then."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kpi_core.accounts.discounting import levelised_cost
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import first_known, or_zero
from kpi_core.model.asset.technologies import Category
from kpi_core.model.prices import OPEX_TYPES, PURCHASE_TYPES, CostType, cost_key
from kpi_core.model.system import sums_by_area
from kpi_core.units import MWH
from kpicalculator._bridge.asset_rows import CATEGORIES
from kpicalculator._bridge.errors import ENERGY, FINANCE
from kpicalculator._bridge.results import (
    asset_results,
    by_category,
    energy_results,
    financial_results,
)
from kpicalculator._bridge.to_core import ONE_AREA, kpis_of, parameters_of
from kpicalculator.adapters.common_model import AssetType, EnergySystem
from kpicalculator.common.constants import DEFAULT_DISCOUNT_RATE_PERCENT
from kpicalculator.common.types import AssetFinancialResult

__all__ = ["PRODUCER_ASSET_TYPES", "AssetFinancialResult", "FinancialCalculator"]

PRODUCER_ASSET_TYPES = frozenset({AssetType.PRODUCER, AssetType.GEOTHERMAL})


class FinancialCalculator:
    """Lifetimes are in years, and rates in percent."""

    def __init__(self, energy_system: EnergySystem) -> None:
        self.energy_system = energy_system

    def calculate_npv(
        self,
        system_lifetime: float,
        discount_rate: float = DEFAULT_DISCOUNT_RATE_PERCENT,
        round_up_replacement: bool = True,
    ) -> float:
        """EUR. Unlike the others, it uses this rate also for assets that have their own."""
        kpis = self._kpis(system_lifetime, discount_rate, round_up_replacement, own_rates=False)
        return financial_results(kpis)["npv"]

    def calculate_lcoe(
        self,
        system_lifetime: float,
        discount_rate: float = DEFAULT_DISCOUNT_RATE_PERCENT,
        round_up_replacement: bool = True,
        system_npv: float | None = None,
    ) -> float:
        """EUR per MWh consumed; 0 if nothing is."""
        kpis = self._kpis(system_lifetime, discount_rate, round_up_replacement)
        npv = kpis.totals["npv"][0] if system_npv is None else system_npv
        consumed = np.asarray(energy_results(kpis)["consumption"])
        lcoe = levelised_cost(np.asarray(npv), consumed, discount_rate / 100, system_lifetime)
        return float(or_zero(lcoe))

    def calculate_eac(self, discount_rate: float = DEFAULT_DISCOUNT_RATE_PERCENT) -> float:
        """EUR a year."""
        return financial_results(self._calculate(discount_rate=discount_rate))["eac"]

    def calculate_tco(self, system_lifetime: float, round_up_replacement: bool = True) -> float:
        """EUR, undiscounted."""
        kpis = self._kpis(system_lifetime, DEFAULT_DISCOUNT_RATE_PERCENT, round_up_replacement)
        return financial_results(kpis)["tco"]

    def get_asset_financial_breakdown(
        self,
        system_lifetime: float,
        discount_rate: float = DEFAULT_DISCOUNT_RATE_PERCENT,
        round_up_replacement: bool = True,
        annual_energy_mwh_by_asset: Mapping[str, float] | None = None,
    ) -> dict[str, AssetFinancialResult]:
        """By asset id. Only a producer that is given its energy here has an `lcoe`."""
        kpis = self._kpis(system_lifetime, discount_rate, round_up_replacement)
        assets, results = kpis.system.assets, asset_results(kpis)
        mwh = np.array([(annual_energy_mwh_by_asset or {}).get(key, 0.0) for key in assets.key])
        produced = np.where(assets.category == Category.PRODUCTION, mwh * MWH, 0.0)
        rates = first_known(assets.discount_rate, kpis.parameters.discount_rate / 100)
        levelised = levelised_cost(kpis.assets["npv"], produced, rates, system_lifetime)
        for row, lcoe in zip(results.values(), levelised.tolist(), strict=True):
            row["lcoe"] = None if np.isnan(lcoe) else lcoe
        return results

    def aggregate_by_category(
        self, asset_financials: Mapping[str, AssetFinancialResult]
    ) -> tuple[dict[str, float], dict[str, float]]:
        """CAPEX and OPEX, each by category and for All."""
        assets = [asset for asset in self.energy_system.assets if asset.id in asset_financials]
        groups = np.array([CATEGORIES[asset.asset_type] for asset in assets], dtype=np.int64)
        rows: list[Mapping[str, Any]] = [asset_financials[asset.id] for asset in assets]

        def total(kinds: tuple[CostType, ...]) -> dict[str, float]:
            amounts = np.array([sum(row[cost_key(kind)] for kind in kinds) for row in rows])
            [sums] = sums_by_area(ONE_AREA, 0 * groups, amounts, groups, len(Category))
            return by_category(sums)

        return total(PURCHASE_TYPES), total(OPEX_TYPES)

    def _kpis(self, years: float, rate: float, round_up: bool, own_rates: bool = True) -> Kpis:
        return self._calculate(
            own_rates, system_lifetime=years, discount_rate=rate, round_up_replacement=round_up
        )

    def _calculate(self, own_rates: bool = True, **parameters: float) -> Kpis:
        given = parameters_of(**parameters)
        return kpis_of(self.energy_system, given, (FINANCE, ENERGY), own_rates=own_rates)
