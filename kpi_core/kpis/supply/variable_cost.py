"""What one more MWh from each source costs and emits, with its fuel at its market value."""

from dataclasses import replace

import numpy as np

from kpi_core.accounts.emissions import import_factors
from kpi_core.accounts.ledger import EntryKind
from kpi_core.energy.balance import OUTPUTS
from kpi_core.energy.boundary import Boundary, has_own_price
from kpi_core.findings import Findings
from kpi_core.kpis.calculate import calculate
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import Floats, first_known, is_among, or_zero, ratio
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import GIVEN, TAKEN, FlowType, LaterPrices, YearlyFlows
from kpi_core.model.prices import BY_ENERGY, VARIABLE_TYPES
from kpi_core.model.system import System
from kpi_core.units import MWH, TONNE


def merit_figures(kpis: Kpis, *, with_unknown: bool = False) -> Floats:
    """Rows of each asset's EUR/MWh, its kg/MWh, and the share of its output that it adds.

    One that never runs has the figures of its design, as has one without a series if asked.
    """
    figures = _per_mwh(kpis, 0.0)
    if (is_idle := (kpis.main_supply == 0) | (np.isnan(kpis.main_supply) & with_unknown)).any():
        paid_anyway = or_zero(variable_cost(kpis, fuel_value(kpis)))
        figures = np.where(is_idle, _per_mwh(each_making_one_mwh(kpis), paid_anyway), figures)
    return figures


def _per_mwh(kpis: Kpis, paid_anyway: Floats | float) -> Floats:
    """Rows of each asset's cost, its emission, and the share of its output that it adds."""
    supply, cost = kpis.main_supply, variable_cost(kpis, fuel_value(kpis)) - paid_anyway
    kilograms = kpis.system.flows.by_asset(emitted(kpis))
    per_mwh = (ratio(yearly, supply / MWH) for yearly in (cost, kilograms))
    return np.array([*per_mwh, ratio(supply, kpis.assets["production"])])


def each_making_one_mwh(kpis: Kpis) -> Kpis:
    """The KPIs if each source made 1 MWh, which give a price to one that never runs."""
    system, flows = kpis.system, kpis.system.flows
    yearly = YearlyFlows.unknown(len(flows), len(system.carriers.kind))
    runs = flows.of(*OUTPUTS) & (flows.kind == kpis.main_product) & ~flows.optional
    yearly.energy[:] = system.ratios.derive_from(runs).apply(np.where(runs, MWH, np.nan))
    yearly.mean_price[:] = kpis.yearly.mean_price
    later = (
        LaterPrices(yearly.value, yearly.value, year.mean_price)
        for year in kpis.yearly.later_prices
    )
    parameters = kpis.parameters.model_copy(update=kpis.stated.paths)
    found = calculate(
        system, replace(yearly, later_prices=tuple(later)), parameters, Findings(), kpis.shipped
    )
    return replace(found, main_product=kpis.main_product)


def variable_cost(kpis: Kpis, market_value: Floats) -> Floats:
    """EUR a year for each asset, with its `fuel_value`. NaN, not 0, for lack of a price."""
    flows, boundary, ledger = kpis.system.flows, kpis.boundary, kpis.ledger
    fuel, credit = (
        or_zero(flows.by_asset(market_value, flows.of(FlowType.PRODUCTION) == is_made))
        for is_made in (False, True)
    )
    cost = (
        ledger.by_asset(
            ledger.amount * ledger.entries.of_kind(*VARIABLE_TYPES, EntryKind.CO2_PRICE)
        )
        + fuel
    )
    is_bought = (flows.of(FlowType.FUEL) & (boundary.bought > 0)) | flows.of(FlowType.IMPORT)
    lacks_price = (
        is_bought & np.isnan(market_value) & np.isnan(boundary.price.value) & (boundary.energy > 0)
    )
    return np.where((cost == 0) & flows.any_by_asset(lacks_price), np.nan, cost + credit)


def fuel_value(kpis: Kpis) -> Floats:
    """EUR a year for each flow that drives an asset, and minus that for electricity made beside."""
    system, boundary, entries = kpis.system, kpis.boundary, kpis.ledger.entries
    on_energy = entries.of_kind(*VARIABLE_TYPES) & is_among(entries.basis, BY_ENERGY)
    stated_cost = kpis.ledger.by_asset(kpis.ledger.amount * on_energy)
    flows, market_value = system.flows, _local_value(system, boundary, stated_cost)
    # An Import without a series has no bill, since its users pay for what it brings.
    is_bought = (boundary.bill != 0) | (boundary.from_balance & ~has_own_price(system))
    drives = flows.of(FlowType.FUEL, FlowType.SOURCE_HEAT) | (boundary.from_outside & is_bought)
    drives |= flows.of(FlowType.LOSS) & ~is_among(flows.kind, THERMAL)
    is_made = (
        flows.of(FlowType.PRODUCTION) & (flows.kind == Kind.ELECTRICITY) & ~boundary.from_outside
    )
    credit: Floats | float = np.nan
    if kpis.main_product is not Kind.ELECTRICITY and is_made.any():
        credit = np.where(is_made, _credit(system, boundary, stated_cost, market_value), np.nan)
    return np.where(drives, market_value * ~boundary.in_variable_cost, -credit)


def _local_value(system: System, boundary: Boundary, stated_cost: Floats) -> Floats:
    """EUR a year for each flow, at its carrier's price or at that of its grid's Imports."""
    flows, own_price = system.flows, has_own_price(system)
    imports = flows.of(FlowType.IMPORT) & (boundary.energy > 0)
    paid = flows.on_grid(
        np.where(own_price, stated_cost[flows.asset], boundary.market_value), imports
    )
    at_mean = ratio(paid, flows.on_grid(boundary.energy, imports)) * boundary.energy
    return np.where(
        (flows.on_grid(own_price, imports) > 0) & ~imports, at_mean, boundary.market_value
    )


def _credit(
    system: System, boundary: Boundary, stated_cost: Floats, market_value: Floats
) -> Floats:
    """EUR a year that the system's own supply saves or earns. A surplus does neither."""
    flows, energy = system.flows, boundary.energy
    own_supply = flows.on_grid(energy, flows.of(*GIVEN) & ~boundary.from_outside)
    sold = (energy - boundary.transit) * flows.of(FlowType.EXPORT)
    used_share = np.clip(1 - ratio(boundary.surplus + flows.on_grid(sold), own_supply), 0, 1)
    by_contract = flows.of(FlowType.EXPORT) & has_own_price(system)
    earned = flows.on_grid(-stated_cost[flows.asset] * ratio(sold, energy), by_contract)
    credit: Floats = (
        or_zero(market_value) * used_share
        + or_zero(boundary.market_value) * ratio(flows.on_grid(sold, ~by_contract), own_supply)
        + earned * ratio(energy, own_supply)
    )
    return credit


def emitted(kpis: Kpis) -> Floats:
    """kg a year that each flow causes, also where an Import or its users book that instead."""
    flows, energy, booked = kpis.system.flows, kpis.boundary.energy, kpis.flow_emissions * TONNE
    brought = import_factors(kpis.system, kpis.parameters, kpis.shipped) * energy
    carried = np.maximum(*(flows.on_grid(energy, flows.of(*terms)) for terms in (GIVEN, TAKEN)))
    carried -= flows.on_grid(kpis.boundary.transit, flows.of(FlowType.EXPORT))
    upstream = ratio(flows.on_grid(booked, flows.of(*OUTPUTS)), carried) * energy
    is_fuel = flows.of(FlowType.FUEL) & (flows.kind != kpis.main_product) & (upstream > 0)
    return np.where(is_fuel, or_zero(booked) + upstream, first_known(booked, brought))
