"""Suppliers step by step, and in order of cost. It knows no ESDL, and takes any units.

`energy` has a row a step and a column a supplier. `cost` and `emission` are per unit of energy:
one for each supplier, or one for each step and supplier. NaN is unknown.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kpi_core.model.arrays import Floats, Ints


class FlowResults(NamedTuple):
    """A specific figure is per unit of energy while a supplier runs, and 0 while it does not."""

    absolute_energy: Floats
    specific_energy: Floats
    absolute_cost: Floats
    specific_cost: Floats
    absolute_emission: Floats
    specific_emission: Floats


class MeritOrder(NamedTuple):
    order: Ints
    """The suppliers' positions, the cheapest first."""
    cumulative_capacity: Floats


class Marginal(NamedTuple):
    """For each step, the dearest supplier that runs; -1, 0 and 0 if none does."""

    supplier: Ints
    cost: Floats
    emission: Floats


def flow_results(
    energy: ArrayLike, cost: ArrayLike, emission: ArrayLike, idle_below: ArrayLike = 0.0
) -> FlowResults:
    """From each supplier's energy, cost and emission to its figures in each step.

    A supplier runs in a step if the size of its energy is above `idle_below`.
    """
    energy, cost, emission = (
        np.asarray(given, dtype=np.float64) for given in (energy, cost, emission)
    )
    running = (np.abs(energy) > np.asarray(idle_below)).astype(np.float64)
    return FlowResults(
        energy, running, energy * cost, running * cost, energy * emission, running * emission
    )


def merit_order(cost: ArrayLike, capacity: ArrayLike) -> MeritOrder:
    """The suppliers' order by cost and then by capacity, and their capacity added up in it.

    >>> merit_order([30, 10, 30], [5, 2, 1])
    MeritOrder(order=array([1, 2, 0]), cumulative_capacity=array([2., 3., 8.]))
    """
    cost, capacity = (np.asarray(column, dtype=np.float64) for column in (cost, capacity))
    order = np.lexsort((capacity, cost))
    return MeritOrder(order, np.nancumsum(capacity[order]))


def marginal_supplier(flows: FlowResults) -> Marginal:
    """For each step, the dearest running supplier with a known cost; of equals, the first."""
    bidding = (flows.specific_energy > 0) & ~np.isnan(flows.specific_cost)
    # A last column stands for nobody, and wins only where no other bids.
    nobody = np.full((len(bidding), 1), np.finfo(np.float64).min)
    dearest = np.hstack([np.where(bidding, flows.specific_cost, -np.inf), nobody]).argmax(axis=1)
    cost, emission = (
        np.hstack([table, np.zeros_like(nobody)])[np.arange(len(bidding)), dearest]
        for table in (flows.specific_cost, flows.specific_emission)
    )
    return Marginal(np.where(bidding.any(axis=1), dearest, -1), cost, emission)
