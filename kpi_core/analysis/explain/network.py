"""What a figure of a pipe or a network follows from."""

from collections.abc import Iterator

import numpy as np

from kpi_core.analysis.explain.explanation import Line, input_line
from kpi_core.analysis.explain.lookup import Target
from kpi_core.analysis.explain.tracing import Tracer, in_words
from kpi_core.figures import Scope
from kpi_core.kpis.network.friction import density
from kpi_core.kpis.network.stations import Role
from kpi_core.kpis.results import Results
from kpi_core.model.arrays import ABSENT, Figures, Floats, Ints, or_zero
from kpi_core.units import HOUR

_MOST_CONSUMERS = 15


def network_terms(results: Results) -> Figures:
    """For each of the system's figures that is a sum, what each asset adds."""
    networks, assets = results.networks, len(results.kpis.system.assets)
    stations, pipes, figures = networks.stations, networks.pipes.asset, networks.flows.figures
    route = networks.routes.get(networks.worst("worst_pressure_drop"))
    on_route = np.array(route.pipes if route else (), dtype=np.int64)
    is_least_firm = stations.network == _label(results, "firm_capacity")

    def by_asset(asset: Ints, terms: Floats) -> Floats:
        return np.bincount(asset, terms, assets).astype(np.float64)

    return {
        "worst_pressure_drop": by_asset(pipes[on_route], figures["pressure_drop"][on_route]),
        "resizing_cost": by_asset(pipes, or_zero(figures["resizing_cost"])),
        "peak_load": by_asset(
            stations.asset, np.where(stations.of(Role.CONSUMER), stations.peak, 0)
        ),
        "firm_capacity": by_asset(stations.asset, np.where(is_least_firm, networks.firm, 0)),
    }


def _label(results: Results, figure: str) -> int:
    """Of the network that is worst in this figure, or else the first."""
    labels = results.networks.label
    return labels.item(max(results.networks.worst(figure), 0)) if len(labels) else ABSENT


def network_inputs(results: Results, tracer: Tracer, target: Target, name: str) -> Iterator[Line]:
    """`name` stands under `from` in the catalogue."""
    networks, assets = results.networks, results.kpis.system.assets
    if target.scope is Scope.ASSET:
        for pipe in np.flatnonzero(networks.pipes.asset == target.position).tolist():
            yield from _of_pipe(results, tracer, pipe, name)
        return
    stations, demand = networks.stations, networks.demand
    match name:
        case "sources":
            on_it = stations.network == _label(results, "firm_capacity")
            for at in np.flatnonzero(on_it & stations.of(Role.SOURCE))[:_MOST_CONSUMERS].tolist():
                asset, watts = stations.asset[at], stations.rating[at]
                stated = in_words(tracer.size(asset))
                yield input_line(f"{assets.name[asset]}, rated", watts / 1e6, "MW", stated)
        case "least_firm" if (worst := networks.worst("firm_share")) != ABSENT:
            where = f"the network of {assets.name[networks.source[worst]]}"
            for figure in ("firm_capacity", "peak_load"):
                yield input_line(figure, networks.figures[figure][worst] / 1e6, "MW", where)
        case "shortfalls":
            short = sorted(demand.shortfalls, key=lambda asset: -demand.largest_shortfall[asset])
            for asset in short[:_MOST_CONSUMERS]:
                first = np.datetime64(int(demand.shortfalls[asset].starts[0]), "s")
                how = f"{demand.unmet_hours[asset]:,.4g} unmet hour(s), first short at {first} UTC"
                yield input_line(
                    assets.name[asset], demand.largest_shortfall[asset] / 1e6, "MW", how
                )


def _of_pipe(results: Results, tracer: Tracer, pipe: int, name: str) -> Iterator[Line]:
    networks = results.networks
    pipes, flows, asset = networks.pipes, networks.flows, networks.pipes.asset.item(pipe)

    def stated(*attributes: str) -> str:
        return in_words(tracer.attribute(asset, *attributes))

    match name:
        case "pipe_flow":
            how = "from the peaks beyond it, and their supply and return temperatures"
            if profile := networks.peaks.profile.get(asset):
                how = in_words(
                    {"series": profile.name or "profile"} | tracer.place_of(profile, asset)
                )
            yield input_line("peak flow", flows.volume_flow[pipe] * HOUR, "m3/h", how)
            if not profile:
                yield input_line("peaks beyond it", flows.load[pipe] / 1e6, "MW", "added up")
        case "bore":
            yield input_line("bore", flows.bore[pipe], "m", stated("innerDiameter", "diameter"))
        case "length":
            yield input_line("length", pipes.length[pipe], "m", stated("length"))
        case "roughness":
            yield input_line("roughness", 1e3 * flows.roughness[pipe], "mm", stated("roughness"))
        case "water":
            celsius = pipes.water_temperature[pipe : pipe + 1]
            how = f"at its carrier's {celsius.item():g} °C"
            yield input_line("water", density(celsius).item(), "kg/m3", how)
