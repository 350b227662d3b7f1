"""Step by step: what a grid's flows cost at a price over time, and what of them is bought."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from kpi_core.energy.flow_power import FlowPower
from kpi_core.model.arrays import ABSENT, Floats, Ints, Mask, is_among
from kpi_core.model.carriers import THERMAL, UTILITIES
from kpi_core.model.energy.flows import GIVEN, TAKEN, Flows, FlowType, YearlyFlows
from kpi_core.model.energy.supply import (
    bought_shares,
    carrier_with,
    from_outside,
    has_price,
    is_metered,
    is_open,
)
from kpi_core.model.system import System
from kpi_core.series.pricing import PriceCurve
from kpi_core.series.steps.axis import Axis
from kpi_core.series.steps.integrate import integrate
from kpi_core.series.steps.timing import Timing
from kpi_core.units import YEAR

_ENOUGH_IN_COMMON = 0.9
"""Of the time that any series on a grid covers. With less, they are of different periods."""


def value_flows(
    system: System, curves: Mapping[int, PriceCurve], power: FlowPower, yearly: YearlyFlows
) -> None:
    """Fills in each flow's value at its carrier's price over time."""
    flows, priced_as = system.flows, carrier_with(system, has_price(system, curves))
    for carrier, curve in curves.items():
        yearly.mean_price[carrier] = curve.mean
        is_valued = (priced_as == carrier) & ~flows.of(FlowType.DEMAND)
        if curve.is_level:
            yearly.value[is_valued] = curve.mean * yearly.energy[is_valued]
            continue
        for flow in np.flatnonzero(is_valued & ~np.isnan(yearly.energy)).tolist():
            yearly.value[flow] = 0.0
            for factor, (watts, timing, timeless) in power.parts(flow):
                prices, unpriced = (curve.mean, 0.0) if timeless else curve.during(timing)
                bill = integrate(watts * prices, timing)
                whole, part = (integrate(np.abs(watts) * n, timing).positive for n in (1, unpriced))
                yearly.value[flow] += factor * (bill.positive - bill.negative)
                yearly.unpriced[flow] = max(yearly.unpriced[flow], part / whole if whole else 0.0)
                yearly.undated[flow] |= timeless and curve.varies


def needs_steps(system: System, known: Mask, priced_over_time: Collection[int]) -> Mask:
    """The flows whose yearly energy does not say what they cost."""
    # A price that turns out to be unreadable leaves a flow its own carrier's.
    carriers = system.flows.carrier, carrier_with(system, has_price(system, priced_over_time))
    is_valued = is_among(np.array(carriers), priced_over_time).any(axis=0) & known
    needed: Mask = is_valued | _to_net_by_step(system, known, priced_over_time)
    return needed | _beside_transit(system, known, priced_over_time)


def net_by_step(
    system: System, curves: Mapping[int, PriceCurve], power: FlowPower, yearly: YearlyFlows
) -> None:
    """Fills in what is bought, sold and passed on, on each grid whose series share dates."""
    flows, known = system.flows, ~np.isnan(yearly.energy)
    priced_as = carrier_with(system, has_price(system, curves))
    outlets = np.flatnonzero(is_open(flows, known, FlowType.EXPORT))
    for grid in _dated_grids(flows, _to_net_by_step(system, known, curves), power):
        on_grid = outlets[flows.grid[outlets] == flows.grid[grid.flows[0]]]
        _trade(grid, on_grid, priced_as, curves, yearly)
    for grid in _dated_grids(flows, _beside_transit(system, known, curves), power):
        _, of_export = bought_shares(grid.used, grid.exported, grid.supplied)
        for export, watts in (
            (flow, taken) for flow, is_export, taken in grid.taken() if is_export
        ):
            yearly.transit[export] = grid.a_year(watts * of_export)


def _dated_grids(flows: Flows, selected: Mask, power: FlowPower) -> Iterator["_Grid"]:
    chosen = np.flatnonzero(selected)
    by_grid = chosen[np.argsort(flows.grid[chosen], kind="stable")]
    for of_grid in np.split(by_grid, np.flatnonzero(np.diff(flows.grid[by_grid])) + 1):
        if any(series.timeless for series in power.series(of_grid.tolist())):
            continue
        if (axis := Axis.through(power.series(of_grid.tolist()))) is not None:
            grid = _Grid(flows, of_grid, axis, power)
            if grid.has_one_period:
                yield grid


def _beside_transit(system: System, known: Mask, priced_over_time: Collection[int]) -> Mask:
    """The Exports and the system's own supply, on the grids that are also supplied from outside."""
    flows = system.flows
    if not (exports := flows.of(FlowType.EXPORT) & known).any():
        return exports
    outside = from_outside(system, has_price(system, priced_over_time))
    own_supply = flows.of(*GIVEN) & known & ~outside
    has_all: Mask = np.all(
        [flows.on_grid(each) > 0 for each in (exports, own_supply, outside)], axis=0
    )
    return has_all & (exports | own_supply)


def _to_net_by_step(system: System, known: Mask, priced_over_time: Collection[int]) -> Mask:
    """The known flows on the grids with a supply, and a purchase or a sale that follows from it."""
    flows = system.flows
    priced_as = carrier_with(system, has_price(system, priced_over_time))
    given, taken = flows.of(*GIVEN) & known, flows.of(*TAKEN) & known
    # A parameter may still give a fuel its price.
    is_paid_for = (priced_as != ABSENT) | is_among(system.bought_as, UTILITIES)
    buys = taken & is_paid_for & ~is_metered(flows, known)
    sells = is_open(flows, known, FlowType.EXPORT) & is_among(priced_as, priced_over_time)
    sells &= ~is_among(flows.kind, THERMAL)
    chosen: Mask = (flows.on_grid(given) > 0) & (flows.on_grid(buys | sells) > 0)
    return chosen & (given | taken)


class _Grid:
    """The flows of one grid, in W at each step. One that is derived may go either way."""

    def __init__(self, flows: Flows, members: Ints, axis: Axis, power: FlowPower) -> None:
        self.flows, self._flow_type, self._axis, self._power = members, flows.flow_type, axis, power
        self.timing = Timing(axis.starts, axis.seconds, 0.0)
        self.used, self.exported, self.supplied = np.zeros((3, len(axis.starts)))
        for _, is_export, watts in self.taken():
            taken = self.exported if is_export else self.used
            taken += np.maximum(watts, 0)
            self.supplied -= np.minimum(watts, 0)
        self._in_common = ~np.isnan(self.supplied)
        self._seconds = axis.seconds[self._in_common]
        self.has_one_period = self._seconds.sum() >= _ENOUGH_IN_COMMON * axis.seconds.sum()

    def taken(self) -> Iterator[tuple[int, bool, Floats]]:
        """For each series: the flow, whether it is an export, and what it takes."""
        for flow in self.flows.tolist():
            flow_type, watts = self._flow_type[flow], self._power.watts(flow, self._axis)
            yield flow, flow_type == FlowType.EXPORT, watts if flow_type in TAKEN else -watts

    def a_year(self, per_second: Floats) -> float:
        return float(YEAR * np.average(per_second[self._in_common], weights=self._seconds))


def _trade(
    grid: _Grid,
    outlets: Ints,
    priced_as: Ints,
    curves: Mapping[int, PriceCurve],
    yearly: YearlyFlows,
) -> None:
    """`outlets` are the Exports without a series, which share what is left over."""
    prices = {carrier: curve.during(grid.timing) for carrier, curve in curves.items()}
    of_use, of_export = bought_shares(grid.used, grid.exported, grid.supplied)
    yearly.bought[grid.flows] = yearly.bought_value[grid.flows] = 0.0
    for payer, is_export, watts in grid.taken():
        bought = np.maximum(watts, 0) * (of_export if is_export else of_use)
        price, _ = prices.get(priced_as.item(payer), (np.nan, 0.0))
        yearly.bought[payer] += grid.a_year(bought)
        yearly.bought_value[payer] += grid.a_year(bought * price)
    surplus = np.maximum(grid.supplied - grid.used - grid.exported, 0)
    for outlet in outlets.tolist():
        price, unpriced = prices.get(priced_as.item(outlet), (np.nan, 0.0))
        yearly.value[outlet] = grid.a_year(surplus * price) / len(outlets)
        yearly.unpriced[outlet] = grid.a_year(surplus * unpriced) / (grid.a_year(surplus) or 1.0)
