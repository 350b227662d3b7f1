"""One series to yearly energy and peak power."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kpi_core.model.arrays import Floats, Mask
from kpi_core.series.steps.timing import Timing
from kpi_core.units import YEAR

_MOST_STEPS = 100_000


class Integral(NamedTuple):
    positive: float
    """J a year, as is `negative`."""
    negative: float
    peak: float
    """W."""
    covered: float
    """Seconds with a value. NaN for a lone sample."""
    missing: float


def counted(values: Floats, timing: Timing) -> Mask:
    """The samples that have a value and last for some time."""
    mask: Mask = np.isfinite(values) & (timing.durations != 0)
    return mask


def counted_span(values: Floats, timing: Timing) -> tuple[int, int] | None:
    """The positions of the first and the last sample that count, if any does."""
    last = len(values) - 1
    if last >= 0 and timing.all_last and math.isfinite(values[0]) and math.isfinite(values[last]):
        return 0, last
    used = np.flatnonzero(counted(values, timing))
    return (used.item(0), used.item(-1)) if len(used) else None


def integrate(power: Floats, timing: Timing) -> Integral:
    """Mean power over the covered period, times a year. Some sample must count."""
    lowest, highest = float(power.min()), float(power.max())
    # An empty value shows in the extremes, which saves whole series a search for them.
    if not (timing.all_last and math.isfinite(lowest) and math.isfinite(highest)):
        used = counted(power, timing)
        missing = timing.missing + float(timing.durations[~used].sum())
        return integrate(power[used], Timing(timing.starts[used], timing.durations[used], missing))

    def yearly(watts: Floats) -> float:
        if timing.is_even:
            return abs(float(watts.sum() * (YEAR / len(watts))))
        return abs(float((watts * timing.durations).sum() * (YEAR / timing.covered)))

    # Most series have one sign, and need no splitting.
    return Integral(
        positive=yearly(np.maximum(power, 0) if lowest < 0 else power) if highest > 0 else 0.0,
        negative=yearly(np.minimum(power, 0) if highest > 0 else power) if lowest < 0 else 0.0,
        peak=max(abs(lowest), abs(highest)),
        covered=timing.covered,
        missing=timing.missing,
    )


def running_total(rates: Floats, starts: Floats, durations: Floats) -> Callable[[Floats], Floats]:
    """For any times, what the rates have added up to by then. Nothing is added in a gap.

    >>> running_total(np.array([2, 4]), np.array([0, 5]), np.array([1, 1]))(np.array([3, 5.5]))
    array([2., 4.])
    """
    edges = np.column_stack([starts, starts + durations]).ravel()
    totals = np.repeat(np.append(0, np.cumsum(rates * durations)), 2)[1:-1]
    return lambda times: np.interp(times, edges, totals)


def at_even_steps(values: Floats, timing: Timing, lone_step: float) -> tuple[float, Floats]:
    """A step in seconds, and values at that step with the same mean. Gaps are closed up."""
    used = counted(values, timing)
    if not used.all():
        values = values[used]
    durations = np.nan_to_num(timing.durations[used], nan=lone_step)
    if (durations == durations[0]).all():
        return float(durations[0]), values
    ends = np.append(0, np.cumsum(durations))
    edges, step = np.linspace(
        0, ends[-1], min(round(ends[-1] / durations.min()), _MOST_STEPS) + 1, retstep=True
    )
    totals = running_total(values, ends[:-1], durations)(edges)
    return float(step), np.diff(totals) / step
