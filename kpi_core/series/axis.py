"""One time axis for series with different steps."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from kpi_core.model.arrays import Floats
from kpi_core.series.integrate import counted
from kpi_core.series.power import Power
from kpi_core.units import HOUR, YEAR

# The years 1 and 9999, in seconds since 1970.
_CALENDAR = (-62_000_000_000, 253_000_000_000)


def _intervals(power: Power) -> tuple[Floats, Floats, Floats]:
    """The start, end and watts of each sample that counts. A lone one is shown for an hour."""
    used = counted(power.watts, power.timing)
    starts = power.timing.starts[used]
    return starts, starts + np.nan_to_num(power.timing.durations[used], nan=HOUR), power.watts[used]


@dataclass(frozen=True)
class Axis:
    starts: Floats
    seconds: Floats

    @classmethod
    def through(cls, powers: Iterable[Power]) -> "Axis | None":
        spans: dict[int, tuple[Floats, Floats]] = {}
        for power in (power for power in powers if not power.timeless):
            starts, ends, _ = _intervals(power)
            spans[hash(starts.tobytes() + ends.tobytes())] = starts, ends
        if not spans:
            return None
        starts, ends = (np.sort(np.concatenate(side)) for side in zip(*spans.values(), strict=True))
        edges = np.unique(np.round(np.clip(np.concatenate([starts, ends]), *_CALENDAR), 3))
        middles = (edges[:-1] + edges[1:]) / 2
        is_covered = np.searchsorted(starts, middles) > np.searchsorted(ends, middles)
        return cls(edges[:-1][is_covered], np.diff(edges)[is_covered]) if is_covered.any() else None

    def watts(self, power: Power) -> Floats:
        starts, ends, watts = _intervals(power)
        if power.timeless:
            return np.full(len(self.starts), np.average(watts, weights=ends - starts))
        middles = self.starts + self.seconds / 2
        sample = np.searchsorted(starts, middles) - 1
        return np.where((sample >= 0) & (middles < ends[sample]), watts[sample], np.nan)

    def shaped(self, yearly: float, shape: Floats) -> Floats:
        """An amount a second that follows `shape`, and comes to `yearly` in a year."""
        known = ~np.isnan(shape)
        mean = np.average(shape[known], weights=self.seconds[known]) if known.any() else 0.0
        return yearly / YEAR * (shape / mean if mean else 0 * shape)
