"""Letting PostgreSQL add up series, and finding out for which of them that is exact.

A series has the times that it should have if their hashes add up to the same.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from psycopg.sql import SQL, Composed, Identifier

from kpi_core.series.databases.postgres.statements import table_of
from kpi_core.series.databases.query import Query
from kpi_core.series.databases.summary import Summary, even_times, summary_of

Ask = Callable[[Composed], list[tuple[Any, ...]]]

# Leaving out the filter on tags is faster, but the reply needs some bound.
_MOST_SERIES = 500_000


def summaries(batch: Sequence[Query], ask: Ask) -> dict[Query, Summary]:
    """A summary for each query whose sum is exact.

    The queries differ only in their field and their tags' values.
    """
    fields = list(dict.fromkeys(query.field for query in batch))
    tags = len(batch[0].tags)
    rows = {row[:tags]: row[tags:] for row in ask(_sums(batch[0], fields))}

    @cache
    def hash_of(times: range) -> int:
        return int(ask(_hash_of_times(times))[0][0])

    found = {}
    for query in batch:
        if row := rows.get(tuple(value for _, value in query.tags)):
            samples, hashes, *of_fields = row
            count, total, lowest, highest = of_fields[fields.index(query.field)]
            times = even_times(query, samples)
            if not (times and count == samples and math.isfinite(total)):
                continue
            if not lowest < 0 < highest and hashes == hash_of(times):
                found[query] = summary_of(times, total / count, max(lowest, highest, key=abs))
    return found


def _sums(query: Query, fields: Sequence[str]) -> Composed:
    columns, time = list(map(Identifier, fields)), Identifier(query.time_column)
    tags = [SQL("tags ->> {}").format(key) for key, _ in query.tags]
    of_all = SQL("count(*), sum(timestamp_hash({}::timestamp))").format(time)
    # As when the samples are read, the addition and `isfinite` refuse a column of text.
    of_a_field = SQL("ARRAY[count({0}), sum({0}::float8), min({0}) + 0::float8, max({0})]")
    return SQL(
        "SELECT {selected} FROM {table} WHERE ({any_value}) "
        "AND (true OR isfinite({time})) "
        "AND {time}::timestamp BETWEEN {start} AND {end} GROUP BY ({tags}) LIMIT {most}"
    ).format(
        selected=SQL(", ").join([*tags, of_all, *map(of_a_field.format, columns)]),
        table=table_of(query),
        any_value=SQL(" OR ").join(map(SQL("{} IS NOT NULL").format, columns)),
        time=time,
        start=_timestamp(query.start),
        end=_timestamp(query.end),
        tags=SQL(", ").join(tags),
        most=_MOST_SERIES,
    )


def _hash_of_times(times: range) -> Composed:
    return SQL("SELECT sum(timestamp_hash(t)) FROM generate_series({}, {}, {}::interval) t").format(
        _timestamp(times[0]), _timestamp(times[-1]), f"{times.step} milliseconds"
    )


def _timestamp(milliseconds: int | None) -> Composed:
    return SQL("('epoch'::timestamp + {} * interval '1 millisecond')").format(milliseconds)
