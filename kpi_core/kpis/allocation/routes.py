"""Which pipes lie on a route from a source to which offtakers, and each one's share of them.

All sources are joined to one root. A point lies on a route from there to an offtaker that passes no
point twice exactly if its block, a part that no single point cuts apart, is on the way between
them. In a depth-first tree, those are the offtakers below the block's first point.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from kpi_core.kpis.allocation.offtakers import Offtakers
from kpi_core.model.arrays import ABSENT, Floats, Ints, Mask, distinct, or_zero, ratio
from kpi_core.model.system import System


class Routes(NamedTuple):
    """A depth-first tree over the points that a source reaches."""

    order: Sequence[int]
    """Each point after its parent."""
    parent: Sequence[int]
    head: Ints
    """For each point, the first of its block; ABSENT if no source reaches it."""

    def beyond(self, amounts: Floats) -> Floats:
        """For each point, the sum over all those that it lies on a route to."""
        sums = [*amounts.tolist(), 0.0]
        for point in reversed(self.order):
            sums[self.parent[point]] += sums[point]
        return np.where(self.head == ABSENT, 0.0, np.array(sums)[self.head])

    def on_the_way(self, amounts: Floats) -> Floats:
        """For each point, the sum over all those that lie on a route to it."""
        reached = self.head != ABSENT
        sums = np.bincount(self.head[reached], amounts[reached], len(amounts) + 1).tolist()
        for point in self.order:
            sums[point] += sums[self.parent[point]]
        return np.array(sums[:-1], dtype=np.float64)


def routes_from(sources: Iterable[int], links: Iterable[Sequence[int]], points: int) -> Routes:
    """
    >>> ring = [(0, 1), (1, 2), (2, 3), (3, 1), (2, 4), (3, 5)]
    >>> routes_from([0], ring, 6).beyond(np.array([0, 0, 0, 0, 10.0, 1.0]))
    array([11., 11., 11., 11., 10.,  1.])
    """
    root = points
    neighbours: list[list[int]] = [[] for _ in range(points + 1)]
    for one, other in (*links, *((root, source) for source in sources)):
        neighbours[one].append(other)
        neighbours[other].append(one)

    # `earliest` is the first point that a point's subtree has a link to.
    found, earliest, parent = ([ABSENT] * (points + 1) for _ in range(3))
    order: list[int] = []
    found[root] = earliest[root] = 0
    stack = [(root, iter(neighbours[root]))]
    while stack:
        point, untried = stack[-1]
        for other in untried:
            if found[other] == ABSENT:
                order.append(other)
                parent[other], found[other], earliest[other] = point, len(order), len(order)
                stack.append((other, iter(neighbours[other])))
                break
            if found[other] < earliest[point]:
                earliest[point] = found[other]
        else:
            stack.pop()
            if earliest[point] < earliest[parent[point]]:
                earliest[parent[point]] = earliest[point]

    head = [ABSENT] * points
    for point in order:
        above = parent[point]
        head[point] = point if earliest[point] >= found[above] else head[above]
    return Routes(order, parent, np.array(head, dtype=np.int64))


def pipe_shares(system: System, offtakers: Offtakers, amounts: Floats) -> tuple[Floats, Floats]:
    """What each offtaker bears of the pipes, joints and pumps that serve it, and what is left."""
    assets, ports, ends = system.assets, system.ports, system.connections
    carries = assets.is_passed_through

    size = max(len(assets), ends.asset.max(initial=0) + 1)
    is_one_point = np.pad(carries, (0, size - len(assets)), constant_values=True)

    def key(asset: Ints, network: Ints, is_inlet: Mask | bool) -> Ints:
        """A pipe is one point. Any other asset has one on each line, so no route crosses it."""
        keys: Ints = asset + size * np.where(is_one_point[asset], 0, 3 + 2 * network + is_inlet)
        return keys

    links, on_line = ends.asset.copy(), ~is_one_point[ends.asset]
    at = ports.first[ends.asset[on_line]] + ends.port[on_line]
    links[on_line] = key(ends.asset[on_line], ports.network[at], ports.is_inlet[at])
    sources, taking = (
        [key(asset, network, is_inlet) for is_inlet in lines]
        for asset, network, lines in (
            (offtakers.running[:, 0], offtakers.running[:, 1], (False, True)),
            (offtakers.asset, offtakers.network, (True, False)),
        )
    )
    # The assets come first, so a pipe's point is its own position.
    keys = distinct(np.concatenate([np.arange(len(assets)), links.ravel(), *sources, *taking]))
    linked = np.searchsorted(keys, links).tolist()
    allocated, left = np.zeros((len(offtakers.asset), amounts.shape[1])), amounts.copy()
    for starts, targets in zip(sources, taking, strict=True):
        routes = routes_from(np.searchsorted(keys, starts).tolist(), linked, len(keys))
        points = np.searchsorted(keys, targets)
        taken = np.bincount(points, offtakers.energy, len(keys)).astype(np.float64)
        served = routes.beyond(taken)[: len(assets)] * carries
        for column, of_pipes in enumerate(left.T):
            if of_pipes[served > 0].any():
                per_joule = np.pad(or_zero(ratio(of_pipes, served)), (0, len(keys) - len(assets)))
                allocated[:, column] += routes.on_the_way(per_joule)[points] * offtakers.energy
        left[served > 0] = 0.0
    return allocated, left
