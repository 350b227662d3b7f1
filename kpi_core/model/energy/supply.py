"""Who supplies a grid from outside, on which carrier, and how much of each use is bought."""

from collections.abc import Collection

import numpy as np

from kpi_core.model.arrays import ABSENT, Floats, Ints, Mask, is_among, marked, or_zero, ratio
from kpi_core.model.asset.technologies import Category, Origin
from kpi_core.model.carriers import THERMAL, UTILITIES
from kpi_core.model.energy.flows import TAKEN, Flows, FlowType
from kpi_core.model.prices import Basis
from kpi_core.model.system import System


def has_price(system: System, over_time: Collection[int]) -> Mask:
    """For each carrier. `over_time` names those whose price is a series."""
    prices = system.carriers.price
    return ~np.isnan(prices) | marked(len(prices), over_time)


def from_outside(system: System, is_priced: Mask | None = None) -> Mask:
    """The flows of Imports, and of producers that stand for the public grid.

    A producer without any costs is not one that the system builds. It is the grid if it delivers
    one of the carriers in `is_priced`, or electricity or gas that is not its own renewable supply.
    """
    flows, assets = system.flows, system.assets
    has_no_costs = (assets.category == Category.PRODUCTION) & ~system.priced_on(*Basis)
    may_be_free = assets.where(lambda technology: technology.origin is Origin.RENEWABLE)
    is_sold = is_among(flows.kind, UTILITIES) & ~may_be_free[flows.asset]
    if is_priced is not None:
        is_sold |= np.append(is_priced, False)[flows.carrier] & ~flows.carrier_assumed
    is_grid: Mask = flows.of(FlowType.PRODUCTION) & has_no_costs[flows.asset] & is_sold
    return flows.of(FlowType.IMPORT) | is_grid


def carrier_with(system: System, has_figure: Mask) -> Ints:
    """For each flow, the carrier whose price or emission factor applies to it, if any.

    Behind a transformer or an exchanger, users pay for the carrier that comes from outside. If
    that has no figure, theirs is also that of the Import.
    """
    flows, outside = system.flows, from_outside(system)
    stated = np.where(np.append(has_figure, False)[flows.carrier], flows.carrier, ABSENT)

    def on_grid(selected: Mask) -> Ints:
        found = np.full(flows.grid.max(initial=0) + 1, ABSENT)
        np.maximum.at(found, flows.grid[selected], stated[selected])
        return found[flows.grid]

    is_user, supplied = flows.of(*TAKEN) & ~flows.of(FlowType.EXPORT), on_grid(outside)
    # A price on heat that is used may be a tariff, and says nothing of what it is bought for.
    used = on_grid(is_user & ~is_among(flows.kind, THERMAL))
    cases = [is_user & (supplied != ABSENT), stated != ABSENT, outside, flows.of(FlowType.EXPORT)]
    return np.select(cases, [supplied, stated, used, supplied], ABSENT)


def is_open(flows: Flows, known: Mask, flow_type: FlowType) -> Mask:
    """The Imports or Exports without a series, which follow from their grid's balance."""
    return flows.of(flow_type) & ~flows.optional & ~known


def is_metered(flows: Flows, known: Mask) -> Mask:
    """The flows on a grid that has Imports, each of them with a series."""
    has_series = flows.on_grid(known, flows.of(FlowType.IMPORT)) > 0
    metered: Mask = has_series & (flows.on_grid(is_open(flows, known, FlowType.IMPORT)) == 0)
    return metered


def bought_shares(used: Floats, exported: Floats, supplied: Floats) -> tuple[Floats, Floats]:
    """The share that is bought of a grid's use, and of its export. Own supply is exported first.

    >>> bought_shares(np.array([1000.0]), np.array([400.0]), np.array([600.0]))
    (array([0.8]), array([0.]))
    """
    shortfall = np.maximum(used + exported - supplied, 0)
    for_use = np.minimum(shortfall, used)
    return or_zero(ratio(for_use, used)), or_zero(ratio(shortfall - for_use, exported))
