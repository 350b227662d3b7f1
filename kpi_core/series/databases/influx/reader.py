"""Reading series from InfluxDB 1.x over HTTP.

Each aggregate is a pass of its own over the shards, so we ask for as few as will do.
"""

import math
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from functools import lru_cache, partial

import numpy as np

from kpi_core.model.arrays import Floats, Ints
from kpi_core.model.profiles import Unreadable
from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.budget import SampleBudget
from kpi_core.series.databases.influx.connection import (
    Tables,
    as_our_errors,
    influx_client,
    tables_in,
)
from kpi_core.series.databases.query import Query, grouped, without_tag_values
from kpi_core.series.databases.reader import (
    Need,
    Summary,
    T,
    all_at_once,
    even_times,
    in_batches,
    summary_of,
)
from kpi_core.units import Unit


def select(query: Query) -> str:
    return f"SELECT {_name(query.field)} {_from([query])}"


def per_series(function: str, batch: Sequence[Query], every_ms: int | None = None) -> str:
    """For queries that differ only in their tags' values."""
    groups = [_name(key) for key, _ in batch[0].tags] + [f"time({every_ms}ms)"] * bool(every_ms)
    by = f" GROUP BY {','.join(groups)} fill(none)" if groups else ""
    return f"SELECT {function}({_name(batch[0].field)}) {_from(batch)}{by}"


def _from(batch: Sequence[Query]) -> str:
    first = batch[0]
    tags = " OR ".join(
        " AND ".join(f"{_name(key)} = {_text(value)}" for key, value in query.tags)
        for query in batch
    )
    dates = (
        f"time {operator} {time * 10**6}"
        for operator, time in ((">=", first.start), ("<=", first.end))
        if time is not None
    )
    conditions = " AND ".join(filter(None, [f"({tags})" if len(batch) > 1 else tags, *dates]))
    return f"FROM {_name(first.table)}{conditions and f' WHERE {conditions}'}"


def _name(text: str) -> str:
    return _quoted(text, '"')


def _text(text: str) -> str:
    return _quoted(text, "'")


def _quoted(text: str, quote: str) -> str:
    escaped = text.replace("\\", "\\\\").replace(quote, f"\\{quote}").replace("\n", "\\n")
    return f"{quote}{escaped}{quote}"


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
            is_on_time = all(
                int(at) in even[query] for reply in ends for at, _ in _rows(query, reply)
            )
            if math.isfinite(mean) and sign * _value(query, nearest_zero) >= 0 and is_on_time:
                extreme = _value(query, furthest[0]) if has_peak else math.nan
                found[query] = summary_of(even[query], mean, extreme)
    return found


def extremes(batch: Sequence[Query], ask: Ask) -> dict[Query, float]:
    lowest, highest = ask([per_series("min", batch), per_series("max", batch)])
    sizes = {query: max(-_value(query, lowest), _value(query, highest)) for query in batch}
    return {query: size for query, size in sizes.items() if math.isfinite(size)}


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


# These keep a request's URL under the 8 kB that proxies commonly allow.
_STATEMENTS_PER_REQUEST, _TAGS_PER_REQUEST = 16, 48
# The server gives a statement one core.
_REQUESTS_AT_ONCE = 4


class InfluxReader:
    def __init__(
        self, access: DatabaseAccess, endpoint: Endpoint, database: str, budget: SampleBudget
    ) -> None:
        self._client = influx_client(access, endpoint)
        self._database, self._budget = database, budget

    def close(self) -> None:
        self._client.close()

    def batches(self, queries: Sequence[Query]) -> Iterator[Sequence[Query]]:
        return in_batches(queries, _STATEMENTS_PER_REQUEST)

    def read(self, batch: Sequence[Query]) -> list[Floats]:
        replies = self._ask(list(map(select, batch)))
        return [tables.get((), np.empty((0, 2))) for tables in replies]

    def summarise(self, needs: Mapping[Query, Need]) -> Iterator[dict[Query, Summary]]:
        queries = [query for query, need in needs.items() if need is not Need.EXTREME]
        with_peak = {query for query in queries if needs[query] is Need.PEAK}
        return _aggregated(partial(summaries, with_peak=with_peak, ask=self._ask), queries)

    def extremes(self, queries: Sequence[Query]) -> dict[Query, float]:
        batches = _aggregated(partial(extremes, ask=self._ask), queries)
        return {query: size for batch in batches for query, size in batch.items()}

    def units(self, queries: Sequence[Query]) -> dict[Query, Unit | Unreadable]:
        return {}  # InfluxDB has no place for them

    def _ask(self, statements: Sequence[str]) -> list[Tables]:
        query = {"db": self._database, "q": ";".join(statements), "epoch": "ms", "chunked": "true"}
        # The client's own `query` drops the errors and the `partial` marks of a chunked reply.
        with as_our_errors(), self._client.request("query", params=query, stream=True) as response:
            lines = response.iter_lines(2**18)
            return tables_in(lines, len(statements), self._budget.check_room_for)


def _aggregated(ask: Callable[[Sequence[Query]], T], queries: Sequence[Query]) -> Iterator[T]:
    requests = [
        part
        for group in grouped(queries, without_tag_values)
        for part in in_batches(group, math.ceil(_TAGS_PER_REQUEST / max(len(group[0].tags), 1)))
    ]
    for together in in_batches(requests, _REQUESTS_AT_ONCE):
        yield from all_at_once(ask, together)
