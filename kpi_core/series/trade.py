"""Step by step: what a grid's flows cost at a price over time, and what of them is bought."""

from collections.abc import Collection, Mapping

import numpy as np

from kpi_core.model.arrays import Ints, Mask, look_up
from kpi_core.model.carriers import Kind
from kpi_core.model.flows import GIVEN, TAKEN, Term, YearlyFlows
from kpi_core.model.system import System
from kpi_core.series.axis import Axis
from kpi_core.series.flow_power import FlowPower
from kpi_core.series.integrate import integrate
from kpi_core.series.pricing import PriceCurve
from kpi_core.series.timing import Timing
from kpi_core.units import YEAR

_ENOUGH_IN_COMMON = 0.9
"""Of the time that any series on a grid covers. With less, they are of different periods."""


def value_flows(
    system: System, curves: Mapping[int, PriceCurve], power: FlowPower, yearly: YearlyFlows
) -> None:
    """Fills in each flow's value at its carrier's price over time."""
    flows = system.flows
    for carrier, curve in curves.items():
        yearly.mean_price[carrier] = curve.mean
        # A store's series holds both its flows, and is valued only where it is set off.
        is_valued = (flows.carrier == carrier) & ~flows.of(Term.CHARGE, Term.DISCHARGE, Term.DEMAND)
        for flow in np.flatnonzero(is_valued & ~np.isnan(yearly.energy)).tolist():
            yearly.value[flow] = 0.0
            for factor, (watts, timing, timeless) in power.parts(flow):
                prices, unpriced = (curve.mean, 0.0) if timeless else curve.during(timing)
                bill = integrate(watts * prices, timing)
                whole, part = (integrate(np.abs(watts) * n, timing).positive for n in (1, unpriced))
                yearly.value[flow] += factor * (bill.positive - bill.negative)
                yearly.unpriced[flow] = max(yearly.unpriced[flow], part / whole if whole else 0.0)
                yearly.undated[flow] |= timeless and curve.varies


def to_set_off(system: System, known: Mask, priced_over_time: Collection[int]) -> Mask:
    """The flows on grids that have use and a supply of their own, and where that matters."""
    flows = system.flows
    has_price = ~np.isnan(look_up(system.carriers.price, flows.carrier))
    # A parameter may still give a fuel its price.
    matters = has_price | np.isin(flows.carrier, list(priced_over_time))
    matters |= np.isin(system.bought_as, (Kind.ELECTRICITY, Kind.GAS))
    given, taken = flows.of(*GIVEN) & known, flows.of(*TAKEN) & known
    imported = flows.on_grid(given, flows.of(Term.IMPORT)) > 0
    chosen: Mask = (flows.on_grid(given) > 0) & (flows.on_grid(taken, matters) > 0) & ~imported
    return chosen & (given | taken)


def set_off(
    system: System, curves: Mapping[int, PriceCurve], power: FlowPower, yearly: YearlyFlows
) -> None:
    """Fills in what is bought of each flow, on the grids whose series have the same dates."""
    chosen = np.flatnonzero(to_set_off(system, ~np.isnan(yearly.energy), curves.keys()))
    by_grid = chosen[np.argsort(system.flows.grid[chosen], kind="stable")]
    for own in np.split(by_grid, np.flatnonzero(np.diff(system.flows.grid[by_grid])) + 1):
        if not any(series.timeless for series in power.series(own.tolist())):
            _set_off_grid(system, own, curves, power, yearly)


def _set_off_grid(
    system: System,
    on_grid: Ints,
    curves: Mapping[int, PriceCurve],
    power: FlowPower,
    yearly: YearlyFlows,
) -> None:
    flows = system.flows
    if (axis := Axis.through(power.series(on_grid.tolist()))) is None:
        return
    signs = dict(zip(on_grid.tolist(), np.where(flows.of(*TAKEN)[on_grid], 1, -1), strict=True))
    # Of a store's two flows, one may have no series of its own.
    signs = {flow: sign for flow, sign in signs.items() if any(True for _ in power.parts(flow))}
    used, net = np.zeros((2, len(axis.starts)))
    for flow, sign in signs.items():
        watts = sign * power.watts(flow, axis)
        used, net = used + np.maximum(watts, 0), net + watts
    in_common = ~np.isnan(net)
    if axis.seconds[in_common].sum() < _ENOUGH_IN_COMMON * axis.seconds.sum():
        return
    share = np.maximum(net, 0) / np.where(used > 0, used, 1.0)
    timing = Timing(axis.starts, axis.seconds, 0.0)
    prices = {carrier: curve.during(timing)[0] for carrier, curve in curves.items()}
    weights = axis.seconds[in_common] * YEAR / axis.seconds[in_common].sum()
    yearly.bought[on_grid] = yearly.bought_value[on_grid] = 0.0
    for flow, sign in signs.items():
        bought = np.maximum(sign * power.watts(flow, axis), 0) * share
        # What a store takes is its charge, which stands just before its discharge.
        payer = flow - 1 if flows.term[flow] == Term.DISCHARGE else flow
        yearly.bought[payer] += bought[in_common] @ weights
        price = prices.get(flows.carrier.item(payer), np.nan)
        yearly.bought_value[payer] += (bought * price)[in_common] @ weights
