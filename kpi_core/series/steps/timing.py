"""How long each sample holds, by its writer's convention, and how much time is missing."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kpi_core.model.arrays import Floats, Ints
from kpi_core.model.profiles import MILLISECONDS, Samples, years_later
from kpi_core.units import DAY, HOUR, YEAR

NEARLY_A_YEAR = 360 * DAY

# The optimizer resolves a peak day for heat, and possibly one for cold, by the hour.
_PEAK_DAY_STEPS = 48
_YEAR_SLACK = 5 * DAY
_A_MONTH, _A_YEAR = 32 * DAY * MILLISECONDS, 367 * DAY * MILLISECONDS


@dataclass(frozen=True, eq=False)
class Timing:
    starts: Floats
    """Seconds since 1970."""
    durations: Floats
    """Seconds for each sample. NaN for a lone sample, whose step cannot be known."""
    missing: float
    """Seconds without a sample, within the period that the profile states."""
    doubtful: bool = False
    """The steps have no pattern by which to tell a long one from a gap."""

    @cached_property
    def covered(self) -> float:
        """Seconds. Kept, like those below, since a run's series share one timing."""
        return float(self.durations.sum())

    @cached_property
    def all_last(self) -> bool:
        return bool(self.durations.all())

    @cached_property
    def is_even(self) -> bool:
        return bool((self.durations[1:] == self.durations[:-1]).all())


def timing_of(samples: Samples, is_result: bool = False) -> Timing:
    """For every writer but the optimizer."""
    times, ends = samples.times, samples.ends
    if ends is None and not (is_result or samples.holds):
        times, ends = _whole_months(times) or (times, None)
    if ends is not None:
        return _timing(times, ends - times, int((times[1:] - ends[:-1]).sum()))
    inferred = _starting_intervals(samples, is_result)
    if not samples.holds:
        return inferred
    durations = np.append(np.diff(inferred.starts), inferred.durations[-1])
    return Timing(inferred.starts, durations, 0.0, inferred.doubtful or inferred.missing > 0)


def has_real_peak(samples: Samples, from_optimizer: bool) -> bool:
    """Whether it covers a year, with steps of an hour at most at its peak.

    The optimizer has such steps on the system's peak day, whenever this series has its own.
    """
    times, hour = samples.times, HOUR * MILLISECONDS
    if len(times) < 2 or (span := times[-1] - times[0]) < NEARLY_A_YEAR * MILLISECONDS:
        return False
    if span <= hour * len(times):
        return True
    steps = np.diff(times)
    at_peak = min(int(np.argmax(np.nan_to_num(np.abs(samples.values)))), len(steps) - 1)
    return bool((steps.min() if from_optimizer else steps[at_peak]) <= hour)


def end_of_whole_years(start: float, end: float, has_dates: bool = True) -> float:
    """Where a period's last whole year ends, or its own end if that is near or in its first year.

    >>> end_of_whole_years(0, 547 * DAY) / DAY, end_of_whole_years(0, 727 * DAY) / DAY
    (365.0, 727.0)
    """
    if not end - start > YEAR + _YEAR_SLACK:
        return end
    years = (end - start + _YEAR_SLACK) // YEAR
    whole = _years_later(start, int(years)) if has_dates else start + years * YEAR
    if whole - end > _YEAR_SLACK:
        whole = _years_later(start, int(years) - 1)
    return whole if end - whole > _YEAR_SLACK else end


def _years_later(seconds: float, years: int) -> float:
    return years_later(round(seconds * MILLISECONDS), years) / MILLISECONDS


def _whole_months(times: Ints) -> tuple[Ints, Ints] | None:
    """Their starts and ends, if all times are a month's first day, or its last as in pandas."""
    day = int(DAY) * MILLISECONDS
    if len(times) < 3 or times[1] - times[0] < 27 * day:
        return None
    # Half a day absorbs the offset of a local midnight.
    days = ((times + day // 2) // day).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    starts, ends = ((months + n).astype("datetime64[ms]").astype(np.int64) for n in (0, 1))
    if ((days + 1).astype("datetime64[M]") != months).all() and np.diff(months).all():
        return starts, ends
    apart = np.diff(months)
    if (days != months).any() or (apart != apart[0]).any() or not apart[0]:
        return None
    # Months, quarters and years differ in length, so the last is not as long as the one before.
    last = (months[-1] + apart[0]).astype("datetime64[ms]").astype(np.int64) - starts[-1]
    return (times, np.append(times[1:], times[-1] + last)) if apart[0] <= 12 else None


def _timing(starts: Ints, durations: Ints, missing: int, doubtful: bool = False) -> Timing:
    """From milliseconds."""
    return Timing(starts / MILLISECONDS, durations / MILLISECONDS, missing / MILLISECONDS, doubtful)


def _starting_intervals(samples: Samples, is_result: bool) -> Timing:
    """A time is the start of its interval: the simulator's convention, and that of inputs.

    A step well above the usual one is a gap, in which a sample holds for the usual step only.
    """
    times = samples.times
    if len(times) < 2:
        return Timing(times / MILLISECONDS, np.full(len(times), np.nan), 0.0)
    steps = np.diff(times)
    usual = _usual_step(steps, is_result)
    durations = np.append(_without_gaps(steps, usual), usual or steps[-1])
    within = int(times[-1] - times[0] - durations[:-1].sum())
    # An input's endDate may be the end of its last interval rather than the start.
    outside = _outside(samples, slack=0 if is_result else int(durations[-1]))
    # Few and far apart, results are more likely incomplete, and held values have no known end.
    longest = _A_MONTH if is_result or samples.holds else _A_YEAR
    doubtful = not usual or usual > longest
    return _timing(times, durations, within + outside, doubtful)


def _usual_step(steps: Ints, is_result: bool) -> int:
    """0 if there is none. Months and days with a clock change count as equal steps."""
    shortest = int(steps.min())
    if is_result and not (steps % shortest).any():
        return shortest  # the simulator's step is uniform, however many rows are lost
    median = int(np.sort(steps)[(len(steps) - 1) // 2])
    alike = np.abs(steps - median) <= median / 8
    return median if alike.mean() > 0.5 else 0


def _without_gaps(steps: Ints, usual: int) -> Ints:
    return np.where(steps > 1.5 * usual, usual, steps) if usual else steps


def ending_intervals(samples: Samples, run_times: Ints) -> Timing:
    """A time is the end of its interval and the first sample is a dummy: the optimizer's.

    Its steps are uneven, so a gap shows against `run_times`, those of the run's fullest series.
    """
    if not np.isin(samples.times, run_times).all():
        run_times = samples.times
    steps = np.diff(run_times, prepend=run_times[0])
    steps = _without_gaps(steps, _longest_regular_step(steps))
    durations = steps[np.searchsorted(run_times, samples.times)]
    # The first sample holds from the time before it, if the run has one.
    span = int(samples.times[-1] - samples.times[0] + durations[0])
    missing = span - int(durations.sum()) + max(0, _outside(samples, 0) - int(durations[0]))
    return _timing(samples.times - durations, durations, missing)


def _longest_regular_step(steps: Ints) -> int:
    """A longer step than this is a gap in every series at once. 0 if there is no pattern."""
    lengths, counts = np.unique(steps, return_counts=True)
    regular = (counts > _PEAK_DAY_STEPS) | ((counts >= 10) & (lengths >= DAY * MILLISECONDS))
    return int(lengths[regular].max(initial=0))


def _outside(samples: Samples, slack: int) -> int:
    start, end = samples.asked
    before = 0 if start is None else int(samples.times[0]) - start
    after = 0 if end is None else end - int(samples.times[-1])
    return sum(gap for gap in (before, after) if gap > slack)
