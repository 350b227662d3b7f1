"""A series that its database has added up, which is exact only for some."""

from enum import IntEnum
from typing import NamedTuple

from kpi_core.model.profiles import MILLISECONDS
from kpi_core.series.databases.query import Query
from kpi_core.series.steps.timing import end_of_whole_years
from kpi_core.units import DAY


class Need(IntEnum):
    """What has to be known of a series. Each includes those before it."""

    MEAN = 0
    PEAK = 1
    SAMPLES = 2


class Summary(NamedTuple):
    """Of values with one sign, at even steps from the profile's first date to its last."""

    samples: int
    step: float
    """Seconds."""
    mean: float
    extreme: float
    """The value that is furthest from zero. It may be NaN if only the mean was needed."""


def can_be_summed(query: Query) -> bool:
    """Without both dates, nothing says which samples there should be. Sums are taken in UTC."""
    if query.start is None or query.end is None or any(query.offsets):
        return False
    return query.start < query.end


def even_times(query: Query, samples: int) -> range | None:
    """That many times in ms, from the query's first date to its last. None if they do not fit.

    >>> even_times(Query("", "heat", "power", "", (), 0, 6000), 4)
    range(0, 6001, 2000)
    """
    if query.start is None or query.end is None or samples < 2:
        return None
    step, rest = divmod(query.end - query.start, samples - 1)
    # Longer steps may be months, or rows that are lost, and such a series is short anyway.
    fits = not rest and 0 < step <= DAY * MILLISECONDS
    start, end = query.start / MILLISECONDS, (query.end + step) / MILLISECONDS
    counts_whole = end_of_whole_years(start, end) == end
    return range(query.start, query.end + 1, step) if fits and counts_whole else None


def summary_of(times: range, mean: float, extreme: float) -> Summary:
    return Summary(len(times), times.step / MILLISECONDS, mean, extreme)
