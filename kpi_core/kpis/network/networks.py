"""Each network's worst pressure drop, firm capacity and unmet hours, and the worst of them all."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from kpi_core.kpis.core import Kpis
from kpi_core.kpis.costs import in_finished_system
from kpi_core.kpis.network.layout import Layout, layout_of
from kpi_core.kpis.network.pipes import PipeFlows, pipe_flows
from kpi_core.kpis.network.stations import Role, Stations, stations_of
from kpi_core.model.arrays import (
    ABSENT,
    Figures,
    Floats,
    Ints,
    Mask,
    distinct,
    first_known,
    look_up,
    marked,
    positions_in,
    ratio,
)
from kpi_core.model.network import Demand, Pipes, SeriesPeaks, Shortfall
from kpi_core.units import HOUR


@dataclass(frozen=True)
class WorstRoute:
    """From a network's main source to the offtaker that has the least pressure left, and back."""

    consumer: int
    pipes: Sequence[int]
    """By their rows. One stands twice if no return line is drawn."""
    drop: float
    is_certain: bool
    """No other offtaker lies beyond a pipe that is unknown."""


@dataclass(frozen=True)
class Networks:
    pipes: Pipes
    flows: PipeFlows
    peaks: SeriesPeaks
    demand: Demand
    stations: Stations
    label: Ints
    """That of each network, as its stations and pipes have it."""
    source: Ints
    """For each network, the asset with the highest peak."""
    routes: Mapping[int, WorstRoute]
    """By network."""
    firm: Floats
    """W that each station adds to the firm capacity."""
    figures: Figures
    """A row a network."""
    of_system: Figures

    def by_asset(self, assets: int) -> Figures:
        """The pipes' figures, which are unknown for all other assets."""
        row = positions_in(self.pipes.asset, np.arange(assets))
        return {name: look_up(column, row) for name, column in self.flows.figures.items()}

    def worst(self, figure: str) -> int:
        """The network that the system has this figure from."""
        found = np.flatnonzero(self.figures[figure] == self.of_system[figure][0])
        return found.item(0) if len(found) else ABSENT

    def worst_consumer(self, network: int) -> int:
        route = self.routes.get(network)
        return route.consumer if route and route.is_certain else ABSENT


def networks_of(kpis: Kpis, pipes: Pipes, peaks: SeriesPeaks | None, demand: Demand) -> Networks:
    peaks = peaks or SeriesPeaks.none(len(kpis.system.assets))
    stations = stations_of(kpis, demand)
    layout = layout_of(kpis.system, pipes, stations)
    flows = pipe_flows(kpis, pipes, peaks, stations, layout)
    takes = stations.takes
    label = distinct(stations.network[takes])
    network = positions_in(label, stations.network)

    def sums(column: Floats, selected: Mask, row: Ints = network) -> Floats:
        """Unknown if any term is, or if there is none."""
        selected = selected & (row != ABSENT)
        total = np.bincount(row[selected], column[selected], len(label))
        return np.where(np.bincount(row[selected], minlength=len(label)) > 0, total, np.nan)

    source = _largest(
        network,
        len(label),
        stations.of(Role.SOURCE, Role.EXCHANGER),
        stations.peak,
        stations.rating,
    )
    routes = _worst_routes(layout, flows.figures["pressure_drop"], stations, network, source)
    firm, load = _firm_power(kpis, stations, network, len(label)), sums(stations.peak, takes)
    capacity = sums(firm, stations.of(Role.SOURCE, Role.EXCHANGER))
    resizing, is_consumer = flows.figures["resizing_cost"], stations.of(Role.CONSUMER)
    hours, largest = _unmet(demand, stations.asset[is_consumer], network[is_consumer], len(label))
    drop = np.full(len(label), np.nan)
    for at, route in routes.items():
        drop[at] = route.drop if route.is_certain else np.nan
    figures = {
        "worst_pressure_drop": drop,
        "resizing_cost": sums(resizing, ~np.isnan(resizing), positions_in(label, pipes.network)),
        "peak_load": load,
        "firm_capacity": capacity,
        "firm_share": ratio(capacity, load),
        "unmet_hours": hours,
        "largest_shortfall": largest,
    }
    of_system = {
        name: (np.fmin if name.startswith("firm") else np.fmax).reduce(column, initial=np.nan)
        for name, column in figures.items()
    }
    of_system["resizing_cost"] = np.nan if np.isnan(resizing).all() else np.nansum(resizing)
    of_system["peak_load"] = stations.peak[is_consumer].sum() if is_consumer.any() else np.nan
    main = np.append(stations.asset, ABSENT)[source]
    totals = {name: np.array([value]) for name, value in of_system.items()}
    return Networks(
        pipes, flows, peaks, demand, stations, label, main, routes, firm, figures, totals
    )


def _largest(group: Ints, groups: int, selected: Mask, *sizes: Floats) -> Ints:
    """For each group, the position of its largest selected one; the first of equals."""
    order = np.lexsort([-np.arange(len(group)), *(first_known(size, -1.0) for size in sizes[::-1])])
    order = order[(selected & (group != ABSENT))[order]]
    largest = np.full(groups, ABSENT)
    largest[group[order]] = order
    return largest


def _firm_power(kpis: Kpis, stations: Stations, network: Ints, networks: int) -> Floats:
    """With each network's largest unit out. What an exchanger gives depends on another network."""
    system, asset = kpis.system, stations.asset
    counts = system.assets.where(lambda technology: technology.is_firm)
    counts &= in_finished_system(system, kpis.ledger, kpis.parameters)
    power = np.where(counts[asset] & stations.of(Role.SOURCE), stations.rating, 0.0)
    power[stations.of(Role.EXCHANGER)] = np.nan
    unit = power / np.maximum(first_known(system.assets.count[asset], 1.0), 1)
    out = _largest(network, networks, stations.of(Role.SOURCE), unit)
    power[out[out != ABSENT]] -= unit[out[out != ABSENT]]
    return power


def _worst_routes(
    layout: Layout, drop: Floats, stations: Stations, network: Ints, source: Ints
) -> dict[int, WorstRoute]:
    station, junction, is_inlet = layout.ends
    is_source = marked(len(network), source[source != ABSENT])[station]
    starts = junction[is_source & ~is_inlet], junction[is_source & is_inlet]
    there, back = layout.ways_from(drop, *starts)
    inlet, outlet = (
        _largest(station, len(network), side, 1 / (1 + way.drop[junction]))
        for way, side in ((there, is_inlet), (back, ~is_inlet))
    )
    inlet, outlet = (np.append(junction, ABSENT)[end] for end in (inlet, outlet))
    # Without a return line in the design, the water still has to come back.
    is_drawn = (outlet != ABSENT) & np.isin(network, network[station[is_source & is_inlet]])
    going = np.append(there.drop, np.inf)[inlet]
    total = going + np.where(is_drawn, np.append(back.drop, np.inf)[outlet], going)
    is_known = np.isfinite(total)
    uncertain = set(network[stations.takes & ~is_known].tolist())
    routes = {}
    for at, worst in enumerate(
        _largest(network, len(source), stations.takes & is_known, total).tolist()
    ):
        if worst != ABSENT and (supply := there.pipes_to(inlet[worst])):
            returning = back.pipes_to(outlet[worst]) if is_drawn[worst] else supply
            consumer = stations.asset.item(worst)
            routes[at] = WorstRoute(
                consumer, supply + returning, total.item(worst), at not in uncertain
            )
    return routes


def _unmet(demand: Demand, consumer: Ints, network: Ints, networks: int) -> tuple[Floats, Floats]:
    hours, largest = np.full((2, networks), np.nan)
    hours[network[~np.isnan(demand.unmet_hours[consumer])]] = 0.0
    largest[:] = hours
    short = defaultdict(list)
    for asset, at in (
        zip(consumer.tolist(), network.tolist(), strict=True) if demand.shortfalls else ()
    ):
        if asset in demand.shortfalls:
            short[at].append(demand.shortfalls[asset])
    for at, shortfalls in short.items():
        hours[at], largest[at] = _together(shortfalls)
    return hours, largest


def _together(shortfalls: Sequence[Shortfall]) -> tuple[float, float]:
    """The hours in which any is unmet, and the most W that all of them lack at once."""
    edges = np.empty(0)
    for shortfall in shortfalls:
        if not np.isin(own := np.append(shortfall.starts, shortfall.ends), edges).all():
            edges = np.union1d(edges, own)
    changes = np.zeros((2, len(edges)))
    for starts, ends, lacking, is_unmet in shortfalls:
        amounts = np.array([lacking, is_unmet])
        changes[:, np.searchsorted(edges, starts)] += amounts
        changes[:, np.searchsorted(edges, ends)] -= amounts
    watts, unmet = np.cumsum(changes, axis=1)
    return np.diff(edges)[unmet[:-1] > 0].sum() / HOUR, watts.max(initial=0)
