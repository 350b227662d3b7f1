"""An asset's chosen series, as watts over intervals of time."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kpi_core.findings import Findings, Subject
from kpi_core.model.arrays import Floats, Ints
from kpi_core.model.profiles import Profile, Samples
from kpi_core.series.choice.choose import StoreFlow
from kpi_core.series.choice.names import KNOWN_NAMES, WRITTEN_NEGATIVE, may_be_energy
from kpi_core.series.databases.reader import Summary
from kpi_core.series.fetch import report_unusable
from kpi_core.series.steps.integrate import Integral, counted_span
from kpi_core.series.steps.meter import without_running_total
from kpi_core.series.steps.timing import Timing, end_of_whole_years, ending_intervals, timing_of
from kpi_core.units import DAY, WATER_HEAT_CAPACITY, YEAR, Dimension


class Power(NamedTuple):
    watts: Floats
    timing: Timing
    timeless: bool


def parts_of(pick: Profile | StoreFlow) -> Sequence[Profile]:
    return pick if isinstance(pick, StoreFlow) else (pick,)


class PowerReader:
    def __init__(self, samples: Mapping[Profile, Samples], findings: Findings) -> None:
        self._samples = samples
        self._findings = findings
        axes = [s.times for p, s in samples.items() if p.from_optimizer and s.ends is None]
        self._optimizer_times = max(axes, key=len, default=np.empty(0, dtype=np.int64))
        self._last: tuple[object, Ints, Timing | None] = None, self._optimizer_times, None

    def power(self, pick: Profile | StoreFlow, subject: Subject) -> Power | None:
        """None, with a finding here or when it was fetched, if it cannot be used."""
        parts = parts_of(pick)
        if not all(part in self._samples for part in parts):
            return None
        profile, found = parts[0], [self._samples[part] for part in parts]
        profile = profile.with_unit_of(found[0])
        if isinstance(pick, StoreFlow):
            samples = _store_power(*found)
        else:
            samples = without_running_total(profile, found[0], subject, self._findings)
        timing = self._timing(profile, samples, subject)
        if isinstance(pick, StoreFlow):
            watts = samples.values * _to_kilograms_a_second(profile)
        elif samples.unit and not may_be_energy(profile):
            reason = f"its database gives it the unit {samples.unit.label}, which is no power"
            report_unusable(profile, subject, "profile_unreadable", reason, self._findings)
            return None
        else:
            self._check_unit(profile, lambda: _total(samples), subject)
            watts = _watts(profile, samples.values, timing.durations)
        if not (span := counted_span(watts, timing)):
            reason = "it has no value that covers any time. Fill it, or simulate a longer period"
            report_unusable(profile, subject, "series_unusable", reason, self._findings)
            return None
        return self._in_whole_years(Power(watts, timing, samples.timeless), *span)

    def _in_whole_years(self, power: Power, first: int, last: int) -> Power:
        """A part of a year beyond the last whole one would give its season too much weight."""
        timing = power.timing
        start, end = timing.starts[first], timing.starts[last] + timing.durations[last]
        if first == last or (cut := end_of_whole_years(start, end, not power.timeless)) == end:
            return power
        self._findings.warn(
            "period_trimmed",
            f"Series that cover {(end - start) / DAY:,.0f} days count only for their first "
            f"{(cut - start) / YEAR:.0f} whole year(s), as the rest would count a season twice. "
            "To choose another period, give whole years.",
        )
        kept = slice(first, np.searchsorted(timing.starts, cut))
        starts = timing.starts[kept]
        durations = np.minimum(timing.durations[kept], cut - starts)
        missing = min(timing.missing, max(0.0, cut - start - durations.sum()))
        timing = replace(timing, starts=starts, durations=durations, missing=missing)
        return power._replace(watts=power.watts[kept], timing=timing)

    def integral_of(self, profile: Profile, summary: Summary, subject: Subject) -> Integral:
        samples, step, *values = summary
        self._check_unit(profile, lambda: samples * summary.mean, subject)
        mean, extreme = _watts(profile, np.array(values), np.array(step)).tolist()
        return Integral(max(mean, 0) * YEAR, max(-mean, 0) * YEAR, abs(extreme), samples * step, 0)

    def _timing(self, profile: Profile, samples: Samples, subject: Subject) -> Timing:
        if profile.from_optimizer and samples.ends is not None:
            self._findings.warn(
                "series_resampled",
                "The optimizer has resampled its results, and holds each value over the step "
                "after its own. Yearly energy then differs from the optimizer's, most for peak "
                "sources and stores. Let it write a DateTimeProfile or to a database.",
            )
        timing = self._shared_timing(profile, samples)
        if timing.doubtful:
            self._findings.warn(
                "steps_uneven",
                "a series has uneven or very long steps. Each value is held until the next, "
                "which is wrong if rows are missing. Give it a regular step.",
                subject,
            )
        return timing

    def _shared_timing(self, profile: Profile, samples: Samples) -> Timing:
        """Most series have the times of the one before them."""
        is_result = profile.run is not None
        if samples.ends is not None:
            return timing_of(samples, is_result)
        key = samples.asked, samples.holds, is_result, profile.from_optimizer
        last_key, last_times, timing = self._last
        is_same = last_times is samples.times or np.array_equal(last_times, samples.times)
        if timing and last_key == key and is_same:
            return timing
        if profile.from_optimizer and len(samples.times):
            timing = ending_intervals(samples, self._optimizer_times)
        else:
            timing = timing_of(samples, is_result)
        self._last = key, samples.times, timing
        return timing

    def _check_unit(self, profile: Profile, total: Callable[[], float], subject: Subject) -> None:
        # The writers and the library's callers use watts. An input profile may be in anything.
        is_watts = profile.name in KNOWN_NAMES and not profile.is_input
        if not profile.has_unit and not is_watts:
            name = f" '{profile.name}'" if profile.name else ""
            self._findings.warn(
                "unit_assumed",
                f"its profile{name} has no unit and is read as watts. Give it one.",
                subject,
            )
        is_yearly = profile.unit is not None and profile.unit.period == YEAR
        if is_yearly and abs(total() - 1) < 0.02:
            self._findings.warn(
                "unit_suspect",
                f"its profile '{profile.name}' adds up to 1, as shares of a year do, but its unit "
                "makes each value a yearly rate. If they are shares, remove the perTimeUnit.",
                subject,
            )


def _total(samples: Samples) -> float:
    return float(np.nansum(samples.values)) if len(samples.values) > 1 else math.nan


def _watts(profile: Profile, values: Floats, durations: Floats) -> Floats:
    """W, from power, from energy per time or from energy per step. Without a unit: as it is."""
    if profile.multiplier != 1:
        values = values * profile.multiplier
    if unit := profile.unit:
        values = values * unit.factor
        if unit.dimension is Dimension.ENERGY:
            # A single energy value is that of a year.
            step = np.nan_to_num(durations, nan=YEAR)
            values = values / (unit.period or np.where(step > 0, step, np.inf))
    return np.abs(values) if profile.name in WRITTEN_NEGATIVE else values


def _store_power(mass_flow: Samples, inlet: Samples, outlet: Samples) -> Samples:
    """W, positive when charging: mass flow at the inlet x 4180 x (T in - T out)."""
    shared, (flow, warm, cold) = _at_shared_times([mass_flow, inlet, outlet])
    return Samples(shared, flow * WATER_HEAT_CAPACITY * (warm - cold), mass_flow.asked)


def _at_shared_times(series: Sequence[Samples]) -> tuple[Ints, list[Floats]]:
    times = series[0].times
    if all(np.array_equal(samples.times, times) for samples in series):
        return times, [samples.values for samples in series]
    for samples in series[1:]:
        times = np.intersect1d(times, samples.times, assume_unique=True)
    return times, [samples.values[np.searchsorted(samples.times, times)] for samples in series]


def _to_kilograms_a_second(mass_flow: Profile) -> float:
    unit = mass_flow.unit
    return mass_flow.multiplier * (unit.factor / (unit.period or 1.0) if unit else 1.0)
