"""Sums over assets, for the system and for every area and building in it."""

import numpy as np

from kpi_core.kpis.energy import produced
from kpi_core.kpis.finance import levelised_cost
from kpi_core.model.arrays import Floats, Ints, ratio
from kpi_core.model.carriers import Kind
from kpi_core.model.places import sums_by_place
from kpi_core.model.results import AssetEnergy, AssetFinance, AssetOperation, Balance, Totals
from kpi_core.model.system import System
from kpi_core.model.technologies import Category
from kpi_core.parameters import Parameters
from kpi_core.units import MWH, TONNE


def place_totals(
    system: System,
    finance: AssetFinance,
    energy: AssetEnergy,
    operation: AssetOperation,
    fuel_kind: Ints,
    emissions: Floats,
    parameters: Parameters,
) -> Totals:
    balance = _balance(system, energy, operation, fuel_kind)
    headline = _headline_kind(system, balance)
    consumed = balance.consumption[:, headline]
    npv = _total(system, finance.npv)
    has_factor = _total(system, np.isfinite(emissions).astype(np.float64)) > 0
    emitted = np.where(has_factor, _total(system, emissions), np.nan)
    heat, lengths = balance.consumption[:, Kind.HEAT] / MWH, system.assets.route_length
    is_measured = _total(system, np.isnan(lengths).astype(np.float64)) == 0
    route = np.where(is_measured, _total(system, lengths), np.nan)
    return Totals(
        capex=_grouped(system, finance.capex, system.assets.category, len(Category)),
        opex=_grouped(system, finance.opex, system.assets.category, len(Category)),
        npv=npv,
        eac=_total(system, finance.eac),
        tco=_total(system, finance.tco),
        residual_value=_total(system, finance.residual_value),
        lcoe=levelised_cost(
            npv, consumed, parameters.discount_rate / 100, parameters.system_lifetime
        ),
        balance=balance,
        headline=headline,
        emissions=emitted,
        emissions_per_mwh=ratio(emitted * TONNE, consumed / MWH),
        linear_heat_density=ratio(np.where(heat > 0, heat, np.nan), route),
    )


def _balance(
    system: System, energy: AssetEnergy, operation: AssetOperation, fuel_kind: Ints
) -> Balance:
    def by_kind(column: Floats) -> Floats:
        return _grouped(system, column, system.assets.kind, len(Kind))

    consumption = by_kind(energy.consumption)
    production = by_kind(produced(system.assets, energy))
    conversion = by_kind(energy.conversion)
    charge, discharge = by_kind(energy.storage_charge), by_kind(energy.storage_discharge)
    supply = production + conversion
    efficiency = ratio(consumption, supply)
    # Only the whole system has a closed balance, and only for what is not also used as fuel:
    # heat crosses the borders of an area unmeasured.
    closed = np.zeros_like(supply, dtype=np.bool_)
    closed[0, [Kind.HEAT, Kind.COLD]] = True
    closed &= (supply > 0) & (consumption > 0)
    has_demand = by_kind(np.isfinite(operation.unmet_demand).astype(np.float64)) > 0
    return Balance(
        consumption=consumption,
        demand=by_kind(energy.demand),
        production=production,
        conversion=conversion,
        storage_charge=charge,
        storage_discharge=discharge,
        network_loss=np.where(closed, supply + discharge - charge - consumption, np.nan),
        unmet_demand=np.where(has_demand, by_kind(operation.unmet_demand), np.nan),
        fuel=_grouped(system, energy.fuel, fuel_kind, len(Kind)),
        efficiency=efficiency,
    )


def _headline_kind(system: System, balance: Balance) -> Kind:
    """Heat if there is any, else the most consumed kind, the most supplied, or the most drawn."""
    consumed, supplied = balance.consumption[0], balance.production[0] + balance.conversion[0]
    if consumed[Kind.HEAT] or supplied[Kind.HEAT]:
        return Kind.HEAT
    if consumed.any() or supplied.any():
        return Kind(int(np.argmax(consumed if consumed.any() else supplied)))
    kinds = system.assets.kind[system.assets.category != Category.TRANSPORT]
    drawn = np.bincount(kinds, minlength=len(Kind))
    return Kind.HEAT if drawn[Kind.HEAT] else Kind(int(np.argmax(drawn)))


def _total(system: System, column: Floats) -> Floats:
    return sums_by_place(system.places, system.assets.place, column)[:, 0]


def _grouped(system: System, column: Floats, group: Ints, groups: int) -> Floats:
    return sums_by_place(system.places, system.assets.place, column, group, groups)
