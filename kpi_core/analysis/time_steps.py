"""The series of the headline kind of energy, on one time axis."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kpi_core.findings import Findings, InputError
from kpi_core.model.arrays import Floats, Ints, first_known, or_zero, ratio
from kpi_core.model.prices import VARIABLE_TYPES
from kpi_core.model.results import Kpis
from kpi_core.model.system import Role
from kpi_core.model.technologies import Category
from kpi_core.series.axis import Axis
from kpi_core.series.power import Power, PowerReader
from kpi_core.series.pricing import price_curves
from kpi_core.series.timing import Timing
from kpi_core.stages import Inputs
from kpi_core.units import MWH, TONNE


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
    consumption: Floats
    from_storage: Floats


def suppliers_in(kpis: Kpis) -> Ints:
    is_headline = kpis.system.assets.kind == kpis.totals.headline
    return np.flatnonzero(is_headline & ~np.isnan(kpis.energy.supply))


def variable_cost(kpis: Kpis) -> Floats:
    """EUR a year. A source that runs on fuel is not free for lack of a price."""
    cost = kpis.finance.costs[list(VARIABLE_TYPES)].sum(axis=0)
    return np.where((cost == 0) & kpis.drivers.fuel_unpriced, np.nan, cost)


def time_steps(inputs: Inputs, kpis: Kpis, most_cells: int) -> TimeSteps | None:
    """The axis has every edge of every series. None if no series has dates."""
    series, assets, suppliers = _Series(inputs), kpis.system.assets, suppliers_in(kpis)
    is_headline = assets.kind == kpis.totals.headline
    consumers, stores = (
        np.flatnonzero(is_headline & (assets.category == category))
        for category in (Category.CONSUMPTION, Category.STORAGE)
    )
    totalled = (
        (consumers, Role.CONSUMPTION),
        (stores, Role.CONSUMPTION),
        (stores, Role.PRODUCTION),
    )
    # Each series is converted again when it is used, so that they are never all held at once.
    axis = Axis.through(
        *(series.all(*group) for group in ((suppliers, Role.PRODUCTION), *totalled))
    )
    if axis is None:
        return None
    if len(axis.starts) * len(suppliers) > most_cells:
        message = f"There are over {most_cells:,} steps times suppliers, too many to list."
        raise InputError("limit_exceeded", message)
    tables = np.empty((3, len(axis.starts), len(suppliers)))
    yearly_costs = variable_cost(kpis)
    for column, asset in enumerate(suppliers.tolist()):
        tables[:, :, column] = _supplier(asset, yearly_costs[asset], axis, series, kpis)
    consumption, charged, discharged = (axis.total(series.all(*group)) for group in totalled)
    supply, cost, emission = tables
    return TimeSteps(
        axis.starts,
        axis.seconds,
        suppliers,
        supply,
        cost,
        emission,
        consumption,
        or_zero(discharged) - or_zero(charged),
    )


class _Series:
    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self._reader = PowerReader(inputs.all_samples, Findings())
        self.prices = price_curves(inputs.prices, inputs.samples, Findings())

    def of(self, asset: int, role: Role) -> Power | None:
        pick = self._inputs.choices.get(asset, {}).get(role)
        subject = self._inputs.system.assets.subject[asset]
        return None if pick is None else self._reader.power(pick, subject)

    def all(self, assets: Ints, role: Role) -> Iterator[Power]:
        return filter(None, (self.of(asset, role) for asset in assets.tolist()))


def _supplier(
    asset: int, yearly_cost: float, axis: Axis, series: _Series, kpis: Kpis
) -> tuple[Floats, ...]:
    """Its supply, and its cost and emission per MWh of that. Each adds up to its yearly figure."""
    unknown = np.full(len(axis.starts), np.nan)
    output, fuel = (
        axis.watts(power) if (power := series.of(asset, role)) else unknown
        for role in (Role.PRODUCTION, Role.FUEL)
    )
    intake = output if np.isnan(fuel).all() else fuel
    curve = series.prices.get(int(kpis.drivers.priced_by[asset]))
    price = curve.during(Timing(axis.starts, axis.seconds, 0.0))[0] if curve else 1.0
    purchases = kpis.drivers.purchases[asset]
    euros = axis.shaped(yearly_cost - purchases, output) + axis.shaped(purchases, intake * price)
    kilograms = axis.shaped(kpis.emissions[asset] * TONNE, intake)
    supply = axis.shaped(kpis.energy.supply[asset], output)
    # While it is off, the year's mean stands for what it would cost.
    yearly_mwh = kpis.energy.supply[asset] / MWH
    return (
        supply,
        first_known(ratio(euros, supply / MWH), ratio(yearly_cost, yearly_mwh)),
        first_known(
            ratio(kilograms, supply / MWH), ratio(kpis.emissions[asset] * TONNE, yearly_mwh)
        ),
    )
