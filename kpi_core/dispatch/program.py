"""The linear program: a column for each unit and step, and a row for each balance and step.

The solver does not see that by itself, and takes nearly twice as long.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from kpi_core.dispatch.network import SHORTAGE_PRICE, Node, Unit
from kpi_core.extras import from_extra
from kpi_core.findings import InputError
from kpi_core.model.arrays import Floats, Ints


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
            (burnt[of_unit] if unit.node.cat == "source" else nothing)
            if (of_unit := self._own_bus(unit))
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


# Within its tolerance, the solver leaves traces where a unit is off.
_TRACE = 1e-7


class Program(NamedTuple):
    balances: Mapping[Node, int]
    costs: Floats
    most: Floats
    row_bounds: tuple[Floats, Floats]
    starts: Ints
    """Of each column in `rows` and `coefficients`."""
    rows: Ints
    coefficients: Floats


class Solution(NamedTuple):
    objective: float
    amounts: list[Floats]
    """For each unit."""
    prices: dict[Node, Floats]
    """What one more MWh from a balance would cost."""


def build(units: Sequence[Unit], steps: int) -> Program:
    entries = [_entries(unit, steps) for unit in units]
    nodes = dict.fromkeys(node for of_unit in entries for node, _ in of_unit)
    balances = {node: position for position, node in enumerate(nodes)}
    needed, hours = np.zeros((len(balances), steps)), np.arange(steps)
    free, limits, rows, coefficients = [], list[float](), [], []
    for unit, of_unit in zip(units, entries, strict=True):
        if unit.fixed is not None:
            for node, coefficient in unit.gives.items():
                needed[balances[node]] -= coefficient * unit.fixed
            continue
        touched = [balances[node] * steps + (hours + later) % steps for node, later in of_unit]
        if is_limited := bool(np.isfinite(unit.limit)):
            touched.append(np.full(steps, needed.size + len(limits)))
            limits.append(unit.limit)
        free.append(unit)
        rows.append(np.column_stack(touched))
        coefficients.append(np.tile([*of_unit.values(), *[1.0] * is_limited], steps))
    return Program(
        balances,
        costs=np.repeat([float(unit.cost) for unit in free], steps),
        most=np.repeat([float(unit.most) for unit in free], steps),
        row_bounds=(np.append(needed, np.full(len(limits), -np.inf)), np.append(needed, limits)),
        starts=np.append(0, np.repeat([block.shape[1] for block in rows], steps).cumsum()),
        rows=np.concatenate([block.ravel() for block in rows]),
        coefficients=np.concatenate(coefficients),
    )


def _entries(unit: Unit, steps: int) -> dict[tuple[Node, int], float]:
    """Its coefficients, by balance and by how many steps later. The last step feeds the first."""
    entries = defaultdict(float, {(node, 0): share for node, share in unit.gives.items()})
    if unit.stores:
        entries[unit.node, 0] += unit.stores
    if unit.keeps:
        entries[unit.node, 1 % steps] += unit.keeps
    return entries


def loaded(program: Program) -> Any:
    """A HiGHS solver that holds the program, and is ready to run."""
    highspy = from_extra("dispatch", "highspy")
    highs = highspy.Highs()
    highs.silent()
    columns, none = len(program.costs), np.empty(0, dtype=np.int32)
    highs.addRows(len(program.row_bounds[0]), *program.row_bounds, 0, none, none, np.empty(0))
    starts, rows = (indices.astype(np.int32) for indices in (program.starts[:-1], program.rows))
    bounds = np.zeros(columns), program.most
    highs.addCols(columns, program.costs, *bounds, len(rows), starts, rows, program.coefficients)
    return highs


def solved(units: Sequence[Unit], steps: int) -> Solution:
    fuels = UnlimitedFuels(units)
    program = build(others := fuels.other_units(), steps)
    highs = loaded(program)
    highs.run()
    if (status := highs.modelStatusToString(highs.getModelStatus())) != "Optimal":
        raise InputError(
            "scenario_unsolvable",
            f"The solver ended with '{status}'. Look for negative costs on an unlimited capacity, "
            "and for numbers that are far too large or small.",
        )
    solution = highs.getSolution()
    values = np.array(solution.col_value)
    chosen = iter(np.where(values > _TRACE, values, 0).reshape(-1, steps))
    duals = np.array(solution.row_dual)[: len(program.balances) * steps].reshape(-1, steps)
    return Solution(
        float(highs.getObjectiveValue()),
        fuels.all_amounts(
            [next(chosen) if other.fixed is None else other.fixed for other in others]
        ),
        dict(zip(program.balances, duals + 0.0, strict=True)),
    )
