"""A fuel without a limit needs no balance: what burns it can pay its price.

The solver does not see that by itself, and takes nearly twice as long.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kpi_core.dispatch.network import SHORTAGE_PRICE, Node, Unit
from kpi_core.model.arrays import Floats


class UnlimitedFuels:
    def __init__(self, units: Sequence[Unit]) -> None:
        self._units = units
        self._prices = {
            bus: unit.cost
            for unit in units
            if unit.node[:2] == ("source", "commodity")
            and unit.limit == math.inf
            and unit.cost <= SHORTAGE_PRICE
            for bus in unit.gives
        }

    def other_units(self) -> list[Unit]:
        return [self._paying(unit) for unit in self._units if not self._own_bus(unit)]

    def all_amounts(self, of_the_others: Sequence[Floats]) -> list[Floats]:
        """From the amounts of `other_units` to those of all units, in their order."""
        nothing = np.zeros_like(of_the_others[0])
        others = (unit for unit in self._units if not self._own_bus(unit))
        burnt = dict.fromkeys(self._prices, nothing)
        for unit, amounts in zip(others, of_the_others, strict=True):
            for bus in unit.gives.keys() & burnt.keys():
                burnt[bus] = burnt[bus] - unit.gives[bus] * amounts
        solved = iter(of_the_others)
        return [
            (burnt[own] if unit.node.cat == "source" else nothing)
            if (own := self._own_bus(unit))
            else next(solved)
            for unit in self._units
        ]

    def _own_bus(self, unit: Unit) -> Node | None:
        """The bus of the unlimited fuel whose source, shortage or excess this is, if any."""
        bus = unit.node._replace(cat="bus")
        return bus if bus in self._prices else None

    def _paying(self, unit: Unit) -> Unit:
        paid = sum(-share * self._prices.get(bus, 0) for bus, share in unit.gives.items())
        rest = {bus: share for bus, share in unit.gives.items() if bus not in self._prices}
        return replace(unit, gives=rest, cost=unit.cost + paid)
