"""How each asset is used."""

import numpy as np

from kpi_core.model.arrays import or_zero, ratio
from kpi_core.model.carriers import Kind
from kpi_core.model.results import AssetEnergy, AssetOperation
from kpi_core.model.system import Assets, Technology
from kpi_core.units import HOUR, YEAR

_SOLVER_NOISE = 1e-4
"""As a share of demand. The simulator misses a demand that it meets by a few parts in a million."""


def asset_operation(assets: Assets, energy: AssetEnergy) -> AssetOperation:
    supplied = np.bincount(assets.kind, or_zero(energy.supply), minlength=len(Kind))
    shortfall = energy.demand - energy.consumption
    is_heat_pump = assets.technology == Technology.HEAT_PUMP
    return AssetOperation(
        capacity_factor=energy.full_load_hours * HOUR / YEAR,
        supply_share=ratio(energy.supply, supplied[assets.kind]),
        unmet_demand=shortfall * (shortfall > _SOLVER_NOISE * np.abs(energy.demand)),
        storage_cycles=ratio(energy.storage_discharge, assets.full_charge),
        seasonal_cop=np.where(is_heat_pump, ratio(energy.production, energy.fuel), np.nan),
    )
