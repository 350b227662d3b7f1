"""Each source's supply, cost and CO2 step by step, with its fuel at its market value."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kpi_core.energy.balance import OUTPUTS
from kpi_core.energy.flow_power import FlowPower
from kpi_core.findings import Findings, InputError
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.supply.variable_cost import emitted, fuel_value, variable_cost
from kpi_core.model.arrays import Floats, Ints, Mask, first_known, or_zero, ratio
from kpi_core.model.energy.flows import GIVEN, TAKEN, Flows, FlowType
from kpi_core.series.gather import SystemSeries
from kpi_core.series.pricing import PriceCurve, curves_by_year, price_curves
from kpi_core.series.steps.axis import Axis
from kpi_core.series.steps.timing import Timing
from kpi_core.units import MWH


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
    curves = next(
        curves_by_year(price_curves(series.prices, series.samples, Findings()), kpis.system.dates)
    )
    market_value = fuel_value(kpis)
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
