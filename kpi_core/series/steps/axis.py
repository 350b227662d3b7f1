"""One time axis for series with different steps."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from kpi_core.model.arrays import Floats
from kpi_core.series.power import Power
from kpi_core.series.steps.integrate import counted, running_total
from kpi_core.units import HOUR, YEAR

# The years 1 and 9999, in seconds since 1970.
_CALENDAR = (-62_000_000_000, 253_000_000_000)
_FEW_STEPS, _SWELLING = 2000, 4
_MILLISECOND = 1e-3


def _intervals(power: Power) -> tuple[Floats, Floats, Floats]:
    """The start, end and watts of each sample that counts. A lone one is shown for an hour."""
    used = counted(power.watts, power.timing)
    starts = power.timing.starts[used]
    return starts, starts + np.nan_to_num(power.timing.durations[used], nan=HOUR), power.watts[used]


def _edges(
    spans: Iterable[tuple[Floats, Floats]],
    rounded: Callable[[Floats], Floats],
    most: float = math.inf,
) -> Floats:
    """Those of all the spans, in order. It stops as soon as there are more than `most`."""
    edges = np.empty(0)
    for span in spans:
        edges = np.union1d(edges, rounded(np.clip(np.concatenate(span), *_CALENDAR)))
        if len(edges) > most:
            break
    return edges


@dataclass(frozen=True)
class Axis:
    starts: Floats
    seconds: Floats
    is_exact: bool = True
    """No series changes within one of its steps."""

    @classmethod
    def through(cls, powers: Iterable[Power]) -> "Axis | None":
        """With every edge of every series, unless they have so many clocks that it would swell.

        It then has the steps of the longest series, so the work stays in proportion to the input.
        """
        spans: dict[int, tuple[Floats, Floats]] = {}
        for power in (power for power in powers if not power.timeless):
            starts, ends, _ = _intervals(power)
            spans[hash(starts.tobytes() + ends.tobytes())] = starts, ends
        if not spans:
            return None
        starts, ends = max(spans.values(), key=lambda span: len(span[0]))
        most = _FEW_STEPS + _SWELLING * len(starts)
        edges = _edges(spans.values(), lambda times: np.round(times, 3), most)
        if not (is_exact := len(edges) <= most):
            first, step = starts[0], np.median(ends - starts)
            edges = _edges(spans.values(), lambda at: first + np.round((at - first) / step) * step)
        whole = cls(edges[:-1], np.diff(edges), is_exact)
        is_covered = np.zeros(len(whole.starts), dtype=np.bool_)
        for starts, ends in spans.values():
            is_covered |= ~np.isnan(whole._means(starts, ends, np.ones_like(starts)))
        if not is_covered.any():
            return None
        return cls(whole.starts[is_covered], whole.seconds[is_covered], is_exact)

    def watts(self, power: Power) -> Floats:
        starts, ends, watts = _intervals(power)
        if power.timeless:
            return np.full(len(self.starts), np.average(watts, weights=ends - starts))
        return self._means(starts, ends, watts)

    def _means(self, starts: Floats, ends: Floats, values: Floats) -> Floats:
        """In each step, over the part of it that the intervals cover. NaN if there is none."""
        if self.is_exact:
            middles = self.starts + self.seconds / 2
            sample = np.searchsorted(starts, middles) - 1
            return np.where((sample >= 0) & (middles < ends[sample]), values[sample], np.nan)
        totals = (
            running_total(rates, starts, ends - starts) for rates in (values, np.ones_like(values))
        )
        amount, time = (total(self.starts + self.seconds) - total(self.starts) for total in totals)
        return amount / np.where(time > _MILLISECOND, time, np.nan)

    def shaped(self, yearly: float, shape: Floats) -> Floats:
        """An amount a second that follows `shape`, and comes to `yearly` in a year."""
        known = ~np.isnan(shape)
        mean = np.average(shape[known], weights=self.seconds[known]) if known.any() else 0.0
        return yearly / YEAR * (shape / mean if mean else 0 * shape)
