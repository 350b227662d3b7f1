"""Letting InfluxDB add up series, and finding out for which of them that will do.

Each aggregate is a pass of its own over the shards, so we ask for as few as will do.
"""

import math
from collections.abc import Callable, Container, Sequence
from functools import lru_cache

import numpy as np

from kpi_core.model.arrays import Floats, Ints
from kpi_core.series.databases.influx.reply import Tables
from kpi_core.series.databases.influx.statements import per_series
from kpi_core.series.databases.query import Query, grouped
from kpi_core.series.databases.summary import Summary, even_times, summary_of

Ask = Callable[[Sequence[str]], list[Tables]]

# A shorter series is read about as fast as it is added up.
_FEWEST_SAMPLES = 1000
# Counting at every time costs five passes, so the period is cut into parts. With no whole
# number of them their edges fall at all phases of a step, so that an uneven pattern shows.
_PARTS = 61.803


def summaries(
    batch: Sequence[Query], with_peak: Container[Query], ask: Ask
) -> dict[Query, Summary]:
    """Of those with even steps and one sign. The queries differ only in their tags' values."""
    width = math.ceil(((batch[0].end or 0) - (batch[0].start or 0)) / _PARTS)
    # Not the sum, which wraps round in a field of integers.
    counts, means = ask([per_series("count", batch, width), per_series("mean", batch)])
    even = {query: times for query in batch if (times := _times(query, counts, width))}
    found = {}
    for alike in grouped(even, lambda query: (_value(query, means) < 0, query in with_peak)):
        sign, has_peak = -1 if _value(alike[0], means) < 0 else 1, alike[0] in with_peak
        functions = ("min", "max")[::sign][: 1 + has_peak]
        ends = ask([per_series(function, alike) for function in functions])
        nearest_zero, *furthest = ends
        for query in alike:
            mean = _value(query, means)
            # A lowest or highest value comes with its time, which is a spot check for free.
            is_on_time = all(int(at) in even[query] for own in ends for at, _ in _rows(query, own))
            if math.isfinite(mean) and sign * _value(query, nearest_zero) >= 0 and is_on_time:
                extreme = _value(query, furthest[0]) if has_peak else math.nan
                found[query] = summary_of(even[query], mean, extreme)
    return found


def _rows(query: Query, tables: Tables) -> Floats:
    return tables.get(tuple(sorted(query.tags)), np.empty((0, 2)))


def _value(query: Query, tables: Tables) -> float:
    return float(next(iter(_rows(query, tables)[:, 1]), math.nan))


def _times(query: Query, counts: Tables, width: int) -> range | None:
    """If each part of the period holds as many samples as even steps would put there."""
    rows = _rows(query, counts)
    samples = int(np.nansum(rows[:, 1]))
    times = even_times(query, samples) if samples >= _FEWEST_SAMPLES else None
    return times if times and np.array_equal(rows, _counts_of(times, width)) else None


@lru_cache(maxsize=8)
def _counts_of(times: range, width: int) -> Ints:
    """As InfluxDB gives them: each part starts at a multiple of its width."""
    edges = np.arange(times[0] // width, times[-1] // width + 2) * width
    before = np.clip(-((times[0] - edges) // times.step), 0, len(times))
    return np.column_stack([edges[:-1], np.diff(before)])
