"""From the extremes of series to the peak flow of each pipe, and of each input to the optimizer."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kpi_core.findings import Findings, Severity
from kpi_core.model.network import SeriesPeaks
from kpi_core.model.profiles import Profile
from kpi_core.model.system import Assets
from kpi_core.series.choice.peaks import flow_scale, is_velocity
from kpi_core.series.databases.database import Problem
from kpi_core.series.databases.reader import Extreme


class WantedPeaks(NamedTuple):
    of_pipes: Mapping[int, Sequence[Profile]]
    of_inputs: Mapping[int, Profile]

    def owners(self) -> dict[Profile, int]:
        of_pipes = {one: pipe for pipe, profiles in self.of_pipes.items() for one in profiles}
        return of_pipes | {profile: asset for asset, profile in self.of_inputs.items()}


def series_peaks(
    assets: Assets,
    wanted: WantedPeaks,
    extremes: Mapping[Profile, Extreme | Problem],
    findings: Findings,
) -> SeriesPeaks:
    peaks, unread = SeriesPeaks.none(len(assets)), {}
    for pipe, profiles in wanted.of_pipes.items():
        found = [_in_si_units(profile, extremes[profile]) for profile in profiles]
        if not (usable := [extreme for extreme in found if isinstance(extreme, Extreme)]):
            unread[pipe] = found[0]
            continue
        size, _, is_real = max(usable, key=lambda extreme: extreme.size)
        (peaks.velocity if is_velocity(profiles[0]) else peaks.volume_flow)[pipe] = size
        peaks.is_real[pipe] = np.nan if is_real is None else is_real
        peaks.profile[pipe] = profiles[0]
    for asset, profile in wanted.of_inputs.items():
        if isinstance(extreme := extremes[profile], Extreme) and profile.unit:
            peaks.of_input[asset] = extreme.size * abs(profile.multiplier) * profile.unit.factor
    for problem in list(unread.values())[:1]:
        findings.add_shared(
            Severity.INFO,
            "pipe_series_unread",
            "its flow is derived from the consumers' peaks, as its series cannot be read: "
            f"{problem}.",
            [assets.subject[pipe] for pipe in unread],
        )
    return peaks


def _in_si_units(profile: Profile, found: Extreme | Problem) -> Extreme | str:
    """Or why not."""
    if isinstance(found, Problem):
        return found.reason
    size = found.size * flow_scale(profile, found.unit)
    if not math.isfinite(size):
        return f"'{profile.name}' needs a unit such as {'m/s' if is_velocity(profile) else 'm3/h'}"
    return found._replace(size=size)
