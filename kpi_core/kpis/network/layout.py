"""The network as junctions with pipes between them: what lies beyond a pipe, and the way there."""

from dataclasses import dataclass
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

import numpy as np

from kpi_core.kpis.allocation.routes import routes_from
from kpi_core.kpis.network.stations import Stations
from kpi_core.model.arrays import ABSENT, Floats, Ints, Mask
from kpi_core.model.groups import Groups
from kpi_core.model.network import Pipes
from kpi_core.model.system import System


class Ends(NamedTuple):
    """A row for each port of a station that is connected."""

    station: Ints
    junction: Ints
    is_inlet: Mask


class Way(NamedTuple):
    """For each junction, by the route with the least drop."""

    drop: Floats
    """Infinite if no route of known pipes leads there."""
    last_pipe: list[int]
    before: list[int]

    def pipes_to(self, junction: int) -> list[int]:
        pipes = []
        while self.last_pipe[junction] != ABSENT:
            pipes.append(self.last_pipe[junction])
            junction = self.before[junction]
        return pipes


@dataclass(frozen=True)
class Layout:
    junctions: int
    pipe_ends: Ints
    """A row for each pipe, with the junctions at its inlet and its outlet."""
    ends: Ends

    def beyond(self, gives: Mask, *amounts: Floats) -> list[Floats]:
        """For each pipe with all that gives on one side, the sums over those on the other."""
        station, junction, _ = self.ends
        pipes = self.junctions + np.arange(len(self.pipe_ends))
        links = np.column_stack([np.repeat(pipes, 2), self.pipe_ends.ravel()]).tolist()
        points = self.junctions + len(pipes)
        routes = routes_from(junction[gives[station]].tolist(), links, points)
        # On a loop, or between two sources, the far end is in the same block as the pipe.
        parent = np.array(routes.parent)[self.pipe_ends]
        is_far = (parent == pipes[:, np.newaxis]) & (routes.head[self.pipe_ends] == self.pipe_ends)
        far_end, takes = (self.pipe_ends * is_far).sum(axis=1), ~gives[station]
        sums = (
            routes.beyond(
                np.bincount(junction[takes], amount[station[takes]], points).astype(np.float64)
            )
            for amount in amounts
        )
        return [np.where(is_far.any(axis=1), beyond[far_end], np.nan) for beyond in sums]

    def ways_from(self, drop: Floats, *starts: Ints) -> list[Way]:
        """By Dijkstra's method, from each set of junctions. `drop` is by pipe."""
        neighbours: list[list[tuple[int, int, float]]] = [[] for _ in range(self.junctions)]
        known = np.flatnonzero(~np.isnan(drop))
        for pipe, (one, other), pascals in zip(
            known.tolist(), self.pipe_ends[known].tolist(), drop[known].tolist(), strict=True
        ):
            neighbours[one].append((other, pipe, pascals))
            neighbours[other].append((one, pipe, pascals))
        return [_way(neighbours, sorted(junctions.tolist())) for junctions in starts]


def _way(neighbours: list[list[tuple[int, int, float]]], starts: list[int]) -> Way:
    least, last_pipe, before = (
        [inf] * len(neighbours),
        *([ABSENT] * len(neighbours) for _ in range(2)),
    )
    waiting = [(0.0, start) for start in starts]
    for start in starts:
        least[start] = 0.0
    while waiting:
        drop, junction = heappop(waiting)
        if drop == least[junction]:
            for other, pipe, more in neighbours[junction]:
                if drop + more < least[other]:
                    least[other], last_pipe[other], before[other] = drop + more, pipe, junction
                    heappush(waiting, (drop + more, other))
    return Way(np.array(least), last_pipe, before)


def layout_of(system: System, pipes: Pipes, stations: Stations) -> Layout:
    assets, ports, links = system.assets, system.ports, system.connections
    size = max(len(assets), links.asset.max(initial=0) + 1)
    is_passed = np.pad(assets.is_passed_through, (0, size - len(assets)), constant_values=True)
    is_pipe = np.pad(assets.is_thermal_pipe, (0, size - len(assets)))
    # A joint or a pump is one point, a pipe has one at each end, and any other asset one a port.
    has_ports = ~is_passed[links.asset] | is_pipe[links.asset]
    port = np.where(has_ports, ports.first[links.asset * has_ports] + links.port, ABSENT)
    is_outlet = is_pipe[links.asset] & ~np.append(ports.is_inlet, False)[port]
    points = np.where(is_passed[links.asset], 2 * links.asset + is_outlet, 2 * size + port)
    at_pipes = 2 * pipes.asset[:, np.newaxis] + np.arange(2)
    used, at = np.unique(np.append(points, at_pipes), return_inverse=True)
    groups = Groups(len(used))
    for link in at[: points.size].reshape(-1, 2).tolist():
        groups.join(link)
    labels, junction = np.unique(np.array(groups.labels(), dtype=np.int64), return_inverse=True)

    port = used[used >= 2 * size] - 2 * size
    station = stations.at(ports.asset[port], ports.network[port])
    is_station = station != ABSENT
    ends = station, junction[used >= 2 * size], ports.is_inlet[port]
    return Layout(
        len(labels),
        junction[at[points.size :]].reshape(-1, 2),
        Ends(ends[0][is_station], ends[1][is_station], ends[2][is_station]),
    )
