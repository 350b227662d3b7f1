"""Each source's supply, cost and CO2 step by step, with its fuel at its market value."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kpi_core.accounts.emissions import import_factors
from kpi_core.energy.balance import OUTPUTS
from kpi_core.energy.boundary import Boundary, has_own_price
from kpi_core.energy.flow_power import FlowPower
from kpi_core.findings import Findings, InputError
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import Floats, Ints, Mask, first_known, is_among, or_zero, ratio
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import GIVEN, TAKEN, Flows, FlowType
from kpi_core.model.prices import BY_ENERGY, VARIABLE_TYPES
from kpi_core.model.system import System
from kpi_core.series.gather import SystemSeries
from kpi_core.series.pricing import PriceCurve, price_curves
from kpi_core.series.steps.axis import Axis
from kpi_core.series.steps.timing import Timing
from kpi_core.units import MWH, TONNE


def variable_cost(kpis: Kpis, market_value: Floats) -> Floats:
    """EUR a year for each asset, with its `fuel_value`. NaN, not 0, for lack of a price."""
    flows, boundary, ledger = kpis.system.flows, kpis.boundary, kpis.ledger
    fuel, credit = (
        or_zero(flows.by_asset(market_value, flows.of(FlowType.PRODUCTION) == is_made))
        for is_made in (False, True)
    )
    cost = ledger.by_asset(ledger.amount * ledger.entries.of_kind(*VARIABLE_TYPES)) + fuel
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


@dataclass(frozen=True)
class TimeSteps:
    """A row a step, and in the tables a column a supplier. NaN where a series has no value."""

    starts: Floats
    """Seconds since 1970."""
    seconds: Floats
    suppliers: Ints
    supply: Floats
    """W, as are `consumption` and `from_storage`."""
    cost: Floats
    """Variable cost in EUR/MWh."""
    emission: Floats
    """kg/MWh."""
    standby_cost: Floats
    """EUR/s in the steps without supply, and else 0."""
    standby_emission: Floats
    """kg/s, likewise."""
    consumption: Floats
    from_storage: Floats


class _Yearly(NamedTuple):
    """A supplier's EUR and kg, and the kg and the fuel's worth of every flow."""

    cost: float
    kg: float
    kg_by_flow: Floats
    value_by_flow: Floats


def suppliers_in(kpis: Kpis) -> Ints:
    return np.flatnonzero(~np.isnan(kpis.main_supply))


def emitted(kpis: Kpis) -> Floats:
    """kg a year that each flow causes, also where an Import or its users book that instead."""
    flows, energy, booked = kpis.system.flows, kpis.boundary.energy, kpis.flow_emissions * TONNE
    brought = import_factors(kpis.system, kpis.parameters, kpis.shipped) * energy
    carried = np.maximum(*(flows.on_grid(energy, flows.of(*terms)) for terms in (GIVEN, TAKEN)))
    carried -= flows.on_grid(kpis.boundary.transit, flows.of(FlowType.EXPORT))
    upstream = ratio(flows.on_grid(booked, flows.of(*OUTPUTS)), carried) * energy
    is_fuel = flows.of(FlowType.FUEL) & (flows.kind != kpis.main_product) & (upstream > 0)
    return np.where(is_fuel, or_zero(booked) + upstream, first_known(booked, brought))


def time_steps(series: SystemSeries, kpis: Kpis, most_cells: int) -> TimeSteps | None:
    """Supply, cost and emission on an axis with all series' edges. None if none has dates."""
    flows, suppliers = kpis.system.flows, suppliers_in(kpis)
    power = FlowPower(series, series.all_samples, kpis.yearly.measured)
    outputs, consumed, charged, discharged = (
        flows.of(*terms) & (flows.kind == kpis.main_product)
        for terms in (OUTPUTS, [FlowType.CONSUMPTION], [FlowType.CHARGE], [FlowType.DISCHARGE])
    )
    axis = Axis.through(power.series(np.flatnonzero(outputs | consumed | charged | discharged)))
    if axis is None:
        return None
    if len(axis.starts) * len(suppliers) > most_cells:
        message = f"There are over {most_cells:,} steps times suppliers, too many to list."
        raise InputError("limit_exceeded", message)
    tables = np.empty((5, len(axis.starts), len(suppliers)))
    curves, market_value = price_curves(series.prices, series.samples, Findings()), fuel_value(kpis)
    costs, priced_as = variable_cost(kpis, market_value), kpis.boundary.priced_as
    curves = {
        flow: curves[priced_as[flow]] for flow in np.flatnonzero(kpis.boundary.over_time).tolist()
    }
    kg_by_flow = emitted(kpis)
    kg_by_asset = flows.by_asset(kg_by_flow)
    for column, asset in enumerate(suppliers.tolist()):
        yearly = _Yearly(costs[asset], kg_by_asset[asset], kg_by_flow, or_zero(market_value))
        tables[:, :, column] = _supplier(asset, yearly, outputs, axis, power, curves, kpis)
    consumption, charge, discharge = (
        power.total(np.flatnonzero(selected), axis) for selected in (consumed, charged, discharged)
    )
    from_storage = or_zero(discharge) - or_zero(charge)
    supply, cost, emission, euros, kilograms = tables
    return TimeSteps(
        axis.starts,
        axis.seconds,
        suppliers,
        supply,
        cost,
        emission,
        euros,
        kilograms,
        consumption,
        from_storage,
    )


def _supplier(
    asset: int,
    yearly: _Yearly,
    outputs: Mask,
    axis: Axis,
    power: FlowPower,
    curves: Mapping[int, PriceCurve],
    kpis: Kpis,
) -> tuple[Floats, ...]:
    """Its supply, its cost and emission per MWh, and those on standby. They add up to the year."""
    flows = kpis.system.flows
    of_asset = np.arange(*flows.first[asset : asset + 2])
    output = power.total(of_asset[outputs[of_asset]], axis)
    for flow in of_asset[
        outputs[of_asset] & (flows.flow_type[of_asset] == FlowType.IMPORT)
    ].tolist():
        if not any(power.parts(flow)):
            output = first_known(output, _shortfall(flow, flows, axis, power))
    euros = axis.shaped(yearly.cost - yearly.value_by_flow[of_asset].sum(), output)
    kilograms = axis.shaped(0 * yearly.kg, output)
    for flow in of_asset[~np.isnan(kpis.boundary.energy[of_asset])].tolist():
        watts = first_known(power.watts(flow, axis), output if outputs[flow] else 0 * output)
        curve = curves.get(flow)
        price = curve.during(Timing(axis.starts, axis.seconds, 0.0))[0] if curve else 1.0
        euros += axis.shaped(yearly.value_by_flow[flow], watts * price)
        kilograms += axis.shaped(float(or_zero(yearly.kg_by_flow[flow])), watts)
    supply = axis.shaped(kpis.main_supply[asset], output)
    # While it is off, the year's mean stands for what it would cost.
    yearly_mwh = kpis.main_supply[asset] / MWH
    return (
        supply,
        first_known(ratio(euros, supply / MWH), ratio(yearly.cost, yearly_mwh)),
        first_known(ratio(kilograms, supply / MWH), ratio(yearly.kg, yearly_mwh)),
        *(np.where(supply == 0, or_zero(rate), 0.0) for rate in (euros, kilograms)),
    )


def _shortfall(flow: int, flows: Flows, axis: Axis, power: FlowPower) -> Floats:
    """W that are taken on this flow's grid beyond the supply that has a series."""
    on_grid = flows.grid == flows.grid[flow]
    taken, given = (
        power.total(np.flatnonzero(flows.of(*terms) & on_grid), axis) for terms in (TAKEN, GIVEN)
    )
    return np.maximum(taken - or_zero(given), 0)
