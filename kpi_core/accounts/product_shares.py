"""The part of each asset's cost and CO2 that the main product's customers bear.

An asset's part is that of its products, by their energy. A grid's part is that of its users, by
theirs. So a turbine counts for heat as far as a heat pump runs on it, and a chiller not at all.
"""

from typing import NamedTuple

import numpy as np

from kpi_core.accounts.ledger import Entries, EntryKind
from kpi_core.accounts.payment_dates import RUNNING
from kpi_core.energy.balance import OUTPUTS
from kpi_core.energy.boundary import Boundary
from kpi_core.model.arrays import Floats, Mask, first_known, is_among, look_up, or_zero, ratio
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import GIVEN, TAKEN, FlowType
from kpi_core.model.system import System

_TRACE = 1e-6
"""J a year for a flow that is idle or unknown, so that it still shows what its asset is for."""
_MOST_ROUNDS = 200


class ProductShares(NamedTuple):
    of_entries: Floats
    of_flows: Floats
    """Of their CO2."""


def product_shares(
    system: System, boundary: Boundary, entries: Entries, main_product: Kind
) -> ProductShares:
    """For cost, what is sold at a price is not split off, as it earns that; nor is a surplus."""
    flows, energy, running = system.flows, or_zero(boundary.energy), entries.of_type(*RUNNING)
    opex = np.bincount(entries.asset[running], or_zero(entries.amount[running]), len(system.assets))
    sold = flows.of(FlowType.EXPORT) & ((boundary.bill < 0) | (opex < 0)[flows.asset])
    # What is left of heat is its users' loss.
    may_spill = ~is_among(flows.kind, (*THERMAL, main_product))
    net = flows.on_grid(energy * flows.of(*GIVEN) - energy * flows.of(*TAKEN), may_spill)
    split = _Split(system, energy, main_product, shares_surplus=np.maximum(net, 0))
    for_co2 = for_cost = split.parts()
    if (surplus := boundary.surplus * may_spill).any() or sold.any():
        for_cost = _Split(system, energy, main_product, sold=sold, free_surplus=surplus).parts()

    def by_flow(parts: Floats) -> Floats:
        """What a consumer takes in counts for that kind alone."""
        return np.where(
            flows.of(FlowType.CONSUMPTION), flows.kind == main_product, parts[flows.asset]
        )

    of_users = np.where(boundary.from_outside, split.of_users(for_co2, boundary.transit), np.nan)
    of_co2 = first_known(of_users, by_flow(for_co2))
    of_cost = first_known(
        look_up(by_flow(for_cost), entries.flow), look_up(for_cost, entries.asset), 1
    )
    is_co2 = entries.of_kind(EntryKind.CO2)
    return ProductShares(np.where(is_co2, look_up(of_co2, entries.flow), of_cost), of_co2)


class _Split:
    """Follows the energy back from the customers to all assets.

    What is `sold` bears nothing, nor does a `free_surplus`. Each surplus is that of a flow's grid.
    """

    def __init__(
        self,
        system: System,
        energy: Floats,
        main_product: Kind,
        *,
        sold: Mask | bool = False,
        shares_surplus: Floats | float = 0.0,
        free_surplus: Floats | float = 0.0,
    ) -> None:
        flows = system.flows
        self._system, self._flows, self._main_product = system, flows, main_product
        self._sold = np.broadcast_to(sold, len(flows))
        self._grids = max(flows.grid.max(initial=0), system.grid.max(initial=0)) + 1
        self._energy = np.maximum(energy, _TRACE * ~flows.optional)
        self._output = self._energy * flows.of(*OUTPUTS)
        self._is_customer = flows.of(FlowType.CONSUMPTION) & (flows.kind == main_product)
        self._is_final = flows.of(FlowType.CONSUMPTION, FlowType.EXPORT) & ~self._sold
        self._use = self._energy * (self._is_final | flows.of(FlowType.FUEL, FlowType.SOURCE_HEAT))
        self._shared_by = self._by_grid(self._use) + self._of_grid(shares_surplus)
        self._free_surplus = self._of_grid(free_surplus)

    def parts(self) -> Floats:
        """For each asset. A source's part depends on its users', so this takes some rounds."""
        flows, shared_by = self._flows, self._shared_by
        free = self._by_grid(self._energy * self._sold) + self._free_surplus
        bearing = first_known(ratio(shared_by, shared_by + free), 1)
        as_consumer, without_users = self._as_consumer(), self._without_users()
        parts = np.ones(len(self._system.assets))
        for _ in range(_MOST_ROUNDS):
            of_use = np.where(self._is_final, self._is_customer, parts[flows.asset])
            of_grid = first_known(
                ratio(self._by_grid(self._use * of_use), shared_by), without_users
            )
            as_source = self._mean(of_grid[flows.grid], self._output * bearing[flows.grid])
            before, parts = parts, first_known(as_consumer, as_source, of_grid[self._system.grid])
            if np.allclose(before, parts, rtol=0, atol=1e-14):
                break
        return self._with_revenue(parts).round(12)

    def of_users(self, parts: Floats, transit: Floats) -> Floats:
        """For each flow, the part of those that use what its grid gets from outside.

        The system exports its own electricity and fuel first. Heat mixes, so an Export shares it.
        """
        flows = self._flows
        kept = np.maximum(self._use - transit, 0) * is_among(flows.kind, THERMAL)
        use = np.where(flows.of(FlowType.EXPORT), kept, self._use)
        of_use = np.where(self._is_final, self._is_customer, parts[flows.asset])
        return ratio(self._by_grid(use * of_use), self._by_grid(use))[flows.grid].round(12)

    def _of_grid(self, column: Floats | float) -> Floats:
        """For each grid, from a column in which its flows have its value or 0."""
        values = np.zeros(self._grids)
        np.maximum.at(values, self._flows.grid, column)
        return values

    def _as_consumer(self) -> Floats:
        """The part of each consumer, and unknown for any other asset."""
        flows = self._flows
        parts = self._mean(self._is_customer, self._energy * self._is_final)
        # A dry cooler is there for the cooling, if there is any.
        if (flows.of(FlowType.CONSUMPTION) & (flows.kind == Kind.COLD)).any():
            parts[flows.any_by_asset(flows.of(FlowType.REJECTED))] = self._main_product is Kind.COLD
        return parts

    def _without_users(self) -> Mask:
        """For each grid, whether it counts if it has no users: unless it only gets another kind.

        If all of that is a surplus, there is no other product to bear it.
        """
        of_main_product = self._by_grid(self._output * (self._flows.kind == self._main_product))
        counts: Mask = (self._by_grid(self._output) == 0) | (of_main_product > 0)
        counts |= (self._free_surplus > 0) & (self._by_grid(self._energy * self._sold) == 0)
        return counts

    def _with_revenue(self, parts: Floats) -> Floats:
        """An Export's revenue goes to those that bear the cost of what it sells."""
        allocated = self._by_grid(self._output * parts[self._flows.asset])
        of_suppliers = ratio(allocated, self._by_grid(self._output))[self._system.grid]
        return np.where(
            self._flows.any_by_asset(self._sold), first_known(of_suppliers, parts), parts
        )

    def _by_grid(self, column: Floats) -> Floats:
        return np.bincount(self._flows.grid, column, self._grids).astype(np.float64)

    def _mean(self, values: Floats | Mask, weights: Floats) -> Floats:
        """For each asset, over its flows."""
        return ratio(self._flows.by_asset(values * weights), self._flows.by_asset(weights))
