"""The series of which only the peak counts: the flow in a pipe, and the optimizer's inputs."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from kpi_core.model.energy.flows import MAIN, FlowType
from kpi_core.model.profiles import Profile, StatedProfiles
from kpi_core.model.system import System
from kpi_core.series.choice.names import (
    OPTIMIZER_PIPE_NAMES,
    PIPE_NAMES,
    VELOCITY_NAMES,
    may_be_energy,
    pipe_field,
)
from kpi_core.series.choice.sources import Sources, supplied_profiles
from kpi_core.series.supplied import SuppliedSeries
from kpi_core.units import Dimension, Unit


def choose_pipe_series(
    system: System, profiles: StatedProfiles, supplied: SuppliedSeries, sources: Sources
) -> dict[int, list[Profile]]:
    """By pipe: those of its speed or else of its volume flow, from the run that counts."""
    chosen = {}
    for pipe in np.flatnonzero(system.assets.is_thermal_pipe).tolist():
        found = _of_flow(supplied_profiles(system, pipe, profiles, supplied, _is_of_flow))
        if not found:
            # If the caller gives all other series, those in a database are of another run.
            stated = _of_flow(profiles.named(pipe, () if sources.are_all_given else PIPE_NAMES))
            found = _of_run(stated, sources)
        if found:
            speeds = [profile for profile in found if is_velocity(profile)]
            chosen[pipe] = [*{p.location: _with_dummy(p) for p in speeds or found}.values()]
    return chosen


def _is_of_flow(name: str) -> bool:
    return bool(pipe_field(name))


def _of_flow(profiles: Iterable[Profile]) -> list[Profile]:
    return [
        profile
        for profile in profiles
        if pipe_field(profile.name)
        or (profile.unit and not math.isnan(_per_second(profile.unit, is_velocity(profile))))
    ]


def _of_run(profiles: Sequence[Profile], sources: Sources) -> list[Profile]:
    run = sources.run or next((p.run for p in reversed(profiles) if p.run), None)
    return [p for p in profiles if p.run == run] or [p for p in profiles if p.run is None]


def _with_dummy(profile: Profile) -> Profile:
    is_written = pipe_field(profile.name) in OPTIMIZER_PIPE_NAMES and not profile.from_optimizer
    return replace(profile, from_optimizer=True) if is_written else profile


def is_velocity(profile: Profile) -> bool:
    if (field := pipe_field(profile.name)) or profile.unit is None:
        return field in VELOCITY_NAMES
    return profile.unit.dimension is Dimension.LENGTH


def flow_scale(profile: Profile, stored_unit: Unit | None) -> float:
    """From its values to m/s or m3/s. Unknown if its unit is of another kind."""
    unit = profile.unit if profile.has_unit else stored_unit
    return abs(profile.multiplier) * (_per_second(unit, is_velocity(profile)) if unit else 1.0)


def _per_second(unit: Unit, of_speed: bool) -> float:
    fits = unit.dimension is (Dimension.LENGTH if of_speed else Dimension.VOLUME)
    return (
        unit.factor / unit.period
        if fits and unit.period and unit.per is Dimension.NONE
        else math.nan
    )


def inputs_of_optimizer(system: System, sources: Sources) -> dict[int, Profile]:
    """By consumer: the demand in watts that the optimizer has averaged over most days."""
    return {
        asset: profile
        for asset, stated in sources.stated.items()
        if system.assets.flows[asset][MAIN].flow_type is FlowType.CONSUMPTION
        if isinstance(result := sources.choices[asset].get(MAIN), Profile) and result.from_optimizer
        for profile in reversed(stated)
        if profile.run is None and may_be_energy(profile)
        if profile.unit and profile.unit.dimension is Dimension.POWER
    }
