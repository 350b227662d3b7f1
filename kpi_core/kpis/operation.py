"""How each asset is used."""

import numpy as np

from kpi_core.kpis.energy import added
from kpi_core.model.arrays import Floats, or_zero, ratio
from kpi_core.model.asset.technologies import Process
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import Term
from kpi_core.model.results import AssetEnergy, AssetOperation
from kpi_core.model.system import System
from kpi_core.units import HOUR, YEAR

_SOLVER_NOISE = 1e-4
"""As a share of demand. The simulator misses a demand that it meets by a few parts in a million."""


def asset_operation(system: System, of_flows: Floats, energy: AssetEnergy) -> AssetOperation:
    assets, flows = system.assets, system.flows
    supplied = np.bincount(flows.kind, or_zero(added(system, of_flows)), minlength=len(Kind))
    shortfall = energy.demand - energy.consumption
    is_heat_pump = assets.where(lambda technology: technology.process is Process.LIFTING)
    delivered = flows.by_asset(of_flows, flows.of(Term.PRODUCTION))
    return AssetOperation(
        capacity_factor=energy.full_load_hours * HOUR / YEAR,
        supply_share=ratio(energy.supply, supplied[assets.kind]),
        unmet_demand=shortfall * (shortfall > _SOLVER_NOISE * np.abs(energy.demand)),
        storage_cycles=ratio(energy.storage_discharge, assets.full_charge),
        seasonal_cop=np.where(is_heat_pump, ratio(delivered, energy.fuel), np.nan),
    )
