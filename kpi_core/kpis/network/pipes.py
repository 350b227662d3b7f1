"""Each pipe's peak speed and pressure drop, the size that it needs, and what that would cost."""

from dataclasses import dataclass

import numpy as np

from kpi_core.kpis.core import Kpis
from kpi_core.kpis.network.friction import (
    USUAL_ROUGHNESS,
    cross_section,
    density,
    pressure_gradient,
    smallest_size,
)
from kpi_core.kpis.network.layout import Layout
from kpi_core.kpis.network.stations import Stations
from kpi_core.model.arrays import ABSENT, Figures, Floats, Ints, Mask, first_known, look_up
from kpi_core.model.network import Pipes, SeriesPeaks
from kpi_core.model.pipe_sizes import bore_of, price_ratio, size_of
from kpi_core.model.system import System

HEAT_CAPACITY = 4190.0
"""J/(kg K), of water at a network's temperatures."""


@dataclass(frozen=True)
class PipeFlows:
    """A row for each pipe."""

    figures: Figures
    bore: Floats
    roughness: Floats
    volume_flow: Floats
    """m3/s at the peak."""
    load: Floats
    """W of the offtakers beyond it, if its flow is derived from those."""
    has_one_way: Mask
    """It has a series, or all sources and stores on one side."""
    is_real: Mask
    """Its series, or those that it is derived from, show the real peak."""
    needed_size: Floats
    """The advice, also for a peak that is understated."""

    @property
    def is_understated(self) -> bool:
        return bool((~self.is_real & ~np.isnan(self.figures["peak_velocity"])).any())


def pipe_flows(
    kpis: Kpis, pipes: Pipes, peaks: SeriesPeaks, stations: Stations, layout: Layout
) -> PipeFlows:
    bore, celsius = first_known(pipes.inner_diameter, bore_of(pipes.size)), pipes.water_temperature
    roughness = first_known(pipes.roughness, USUAL_ROUGHNESS)
    speed, volume_flow = peaks.velocity[pipes.asset], peaks.volume_flow[pipes.asset]
    is_measured = ~np.isnan(speed) | ~np.isnan(volume_flow)
    load, kilograms, coarse, offtakers = np.full((4, len(bore)), np.nan)
    if not is_measured.all():
        of_stations = stations.peak / (HEAT_CAPACITY * _cooling(kpis.system, stations))
        amounts = stations.peak, of_stations, 1 - stations.is_real, np.ones(len(of_stations))
        load, kilograms, coarse, offtakers = layout.beyond(~stations.takes, *amounts)
    volume_flow = np.where(
        is_measured,
        first_known(speed * cross_section(bore), volume_flow),
        kilograms / density(celsius),
    )
    speed = first_known(speed, volume_flow / cross_section(bore))
    # Such a roughness is in another unit.
    gradient = np.where(
        roughness < bore, pressure_gradient(speed, bore, roughness, celsius), np.nan
    )

    of_run = first_known(peaks.is_real[pipes.asset], _real_by_network(stations, pipes.network))
    is_real = np.where(is_measured, of_run == 1, coarse == 0)
    limits = kpis.parameters.max_velocity, kpis.parameters.design_gradient
    needed = np.where(
        roughness >= bore, np.nan, smallest_size(volume_flow, roughness, celsius, *limits)
    )
    advised = np.where(is_real, needed, np.nan)
    needed, advised = (first_known(look_up(own, pipes.supply), own) for own in (needed, advised))
    size, investment = (
        first_known(pipes.size, size_of(bore)),
        kpis.assets["investment_cost"][pipes.asset],
    )
    figures = {
        "peak_velocity": speed,
        "measured": is_measured.astype(np.float64),
        "pressure_gradient": gradient,
        "pressure_drop": gradient * pipes.length,
        "size": size,
        "advised_size": advised,
        "resizing_cost": np.where(investment > 0, investment, np.nan)
        * (price_ratio(advised, size, bore) - 1),
    }
    load = np.where(is_measured, np.nan, load)
    has_one_way = is_measured | ~np.isnan(offtakers)
    return PipeFlows(figures, bore, roughness, volume_flow, load, has_one_way, is_real, needed)


def _cooling(system: System, stations: Stations) -> Floats:
    """K between each station's supply and return, by its own carriers or else its network's."""
    ports, carriers = system.ports, system.carriers
    degrees = np.array(
        [
            look_up(stated, ports.carrier)
            for stated in (carriers.supply_temperature, carriers.return_temperature)
        ]
    )

    def spread(of_ports: Ints, of_stations: Ints) -> Floats:
        warm, cool = np.full(
            (2, max(of_ports.max(initial=0), of_stations.max(initial=0)) + 2), np.nan
        )
        np.fmax.at(warm, of_ports, np.fmax(*degrees))
        np.fmin.at(cool, of_ports, np.fmin(*degrees))
        return np.where(
            (warm > cool)[of_stations] & (of_stations >= 0), (warm - cool)[of_stations], np.nan
        )

    own = spread(stations.at(ports.asset, ports.network), np.arange(len(stations.asset)))
    return first_known(own, spread(ports.network, np.maximum(stations.network, ABSENT)))


def _real_by_network(stations: Stations, network: Ints) -> Floats:
    """For a pipe whose series is in a database: its run's other series have the same steps."""
    with_series = stations.network[~np.isnan(stations.is_real)]
    is_coarse = np.isin(network, stations.network[stations.is_real == 0])
    return np.where(np.isin(network, with_series), ~is_coarse, np.nan)
