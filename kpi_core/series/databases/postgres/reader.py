"""Reading series from PostgreSQL, in the tables that pyesdl writes for a DataTableProfile.

A series has the times that it should have if their hashes add up to the same.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import numpy as np
import psycopg
from esdl.units.parser import build_qau_from_unit_string, unit_to_string
from psycopg.sql import SQL, Composed, Identifier

from kpi_core.model.arrays import Floats
from kpi_core.model.profiles import Unreadable
from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.budget import SampleBudget
from kpi_core.series.databases.postgres import statements
from kpi_core.series.databases.postgres.connection import ABSENT, connect, transaction
from kpi_core.series.databases.postgres.statements import table_of
from kpi_core.series.databases.query import Query, grouped, without_tag_values
from kpi_core.series.databases.reader import (
    Need,
    RefusedError,
    Summary,
    even_times,
    in_batches,
    summary_of,
)
from kpi_core.units import ATTRIBUTES, Unit, parse_unit

Ask = Callable[[Composed], list[tuple[Any, ...]]]

# Leaving out the filter on tags is faster, but the reply needs some bound.
_MOST_SERIES = 500_000


def summaries(
    batch: Sequence[Query], of_extremes: Sequence[Query], ask: Ask
) -> tuple[dict[Query, Summary], dict[Query, float]]:
    """A summary for each of the batch whose sum is exact, and the extremes that there are.

    The queries differ only in their field and their tags' values.
    """
    fields, others = ([*dict.fromkeys(q.field for q in part)] for part in (batch, of_extremes))
    tags = len(batch[0].tags)
    rows = {row[:tags]: row[tags:] for row in ask(_sums(batch[0], fields, others))}

    @cache
    def hash_of(times: range) -> int:
        return int(ask(_hash_of_times(times))[0][0])

    found, sizes = {}, {}
    for query in batch:
        if row := rows.get(tuple(value for _, value in query.tags)):
            samples, hashes, *of_fields = row
            count, total, lowest, highest = of_fields[fields.index(query.field)]
            times = even_times(query, samples)
            if not (times and count == samples and math.isfinite(total)):
                continue
            if not lowest < 0 < highest and hashes == hash_of(times):
                found[query] = summary_of(times, total / count, max(lowest, highest, key=abs))
    for query in of_extremes:
        row = rows.get(tuple(value for _, value in query.tags))
        size = row[others.index(query.field) - len(others)] if row else None
        if size is not None and math.isfinite(size):
            sizes[query] = size
    return found, sizes


def _sums(query: Query, fields: Sequence[str], of_extremes: Sequence[str]) -> Composed:
    columns, others = list(map(Identifier, fields)), list(map(Identifier, of_extremes))
    tags, time = (
        [SQL("tags ->> {}").format(key) for key, _ in query.tags],
        Identifier(query.time_column),
    )
    of_all = SQL(
        "count(*) FILTER (WHERE {0}), sum(timestamp_hash({1}::timestamp)) FILTER (WHERE {0})"
    ).format(_any_value(columns), time)
    # As when the samples are read, the addition and `isfinite` refuse a column of text.
    of_a_field = SQL("ARRAY[count({0}), sum({0}::float8), min({0}) + 0::float8, max({0})]")
    size = SQL("max(abs({} + 0::float8))")
    return SQL(
        "SELECT {selected} FROM {table} WHERE ({any_value}) "
        "AND (true OR isfinite({time})) "
        "AND {time}::timestamp BETWEEN {start} AND {end} GROUP BY ({tags}) LIMIT {most}"
    ).format(
        selected=SQL(", ").join(
            [*tags, of_all, *map(of_a_field.format, columns), *map(size.format, others)]
        ),
        table=table_of(query),
        any_value=_any_value([*columns, *others]),
        time=time,
        start=_timestamp(query.start),
        end=_timestamp(query.end),
        tags=SQL(", ").join(tags),
        most=_MOST_SERIES,
    )


def _any_value(columns: Sequence[Identifier]) -> Composed:
    return SQL(" OR ").join(map(SQL("{} IS NOT NULL").format, columns))


def _hash_of_times(times: range) -> Composed:
    return SQL("SELECT sum(timestamp_hash(t)) FROM generate_series({}, {}, {}::interval) t").format(
        _timestamp(times[0]), _timestamp(times[-1]), f"{times.step} milliseconds"
    )


def _timestamp(milliseconds: int | None) -> Composed:
    return SQL("('epoch'::timestamp + {} * interval '1 millisecond')").format(milliseconds)


def stored_units(batch: Sequence[Query], ask: Ask) -> dict[Query, Unit | Unreadable]:
    """The unit of each query whose table states one. The queries have one schema."""
    statement = SQL(
        "SELECT table_name::text, column_name::text, left(unit::text, 32) FROM {} "
        "WHERE table_name = ANY({}) AND column_name = ANY({}) AND unit NOT IN ('', '-') LIMIT {}"
    )
    tables, fields = {query.table for query in batch}, {query.field for query in batch}
    metadata = table_of(batch[0]._replace(table="datatable_metadata"))
    rows = ask(statement.format(metadata, [*tables], [*fields], len(tables) * len(fields)))
    units = {(table, field): _unit(text) for table, field, text in rows}
    return {query: unit for query in batch if (unit := units.get((query.table, query.field)))}


def _unit(text: str) -> Unit | Unreadable:
    parsed = build_qau_from_unit_string(text)
    # pyESDL skips the parts that it does not know.
    if unit_to_string(parsed) != text:
        return Unreadable(
            f"its unit in datatable_metadata, '{text}', is not known. Give the profile a unit"
        )
    return parse_unit({name: str(getattr(parsed, name)) for name in ATTRIBUTES})


# The tags have no index, so each statement scans its table and should bring many series.
_SERIES_PER_STATEMENT = 500
# Counting first guards the limit on samples, and takes a scan that a small reply can do without.
_ROWS_WITHOUT_COUNTING = 500_000


class PostgresReader:
    def __init__(
        self, access: DatabaseAccess, endpoint: Endpoint, database: str, budget: SampleBudget
    ) -> None:
        self._access, self._endpoint, self._database = access, endpoint, database
        self._budget = budget
        self._sizes: dict[Query, float] = {}
        self._connection: psycopg.Connection[Any] | None = None

    def batches(self, queries: Sequence[Query]) -> Iterator[Sequence[Query]]:
        for group in grouped(queries, without_tag_values):
            yield from in_batches(group, _SERIES_PER_STATEMENT)

    def read(self, batch: Sequence[Query]) -> list[Floats]:
        with suppress(*ABSENT), self._transaction() as connection:
            series = _series(connection, batch, _ROWS_WITHOUT_COUNTING + 1)
            if sum(map(len, series)) <= _ROWS_WITHOUT_COUNTING:
                return series
            [(count,)] = connection.execute(statements.count(batch)).fetchall()
            self._budget.check_room_for(count)
            return _series(connection, batch, None)
        return [np.empty((0, 2)) for _ in batch]

    def summarise(self, needs: Mapping[Query, Need]) -> Iterator[dict[Query, Summary]]:
        """One scan adds up all the fields of a table, and gives every peak and extreme too."""
        for group in grouped(needs, lambda query: without_tag_values(query)._replace(field="")):
            if batch := [query for query in group if needs[query] is not Need.EXTREME]:
                yield self._summaries(batch, [q for q in group if needs[q] is Need.EXTREME])

    def _summaries(self, batch: list[Query], of_extremes: list[Query]) -> dict[Query, Summary]:
        # A fault in a pipe's column must not cost the others their sums.
        passed_over = (*ABSENT, RefusedError) if of_extremes else ABSENT
        with suppress(*passed_over), self._transaction() as connection:
            found, sizes = summaries(
                batch, of_extremes, lambda sql: connection.execute(sql).fetchall()
            )
            self._sizes |= sizes
            return found
        return self._summaries(batch, []) if of_extremes else {}

    def extremes(self, queries: Sequence[Query]) -> dict[Query, float]:
        found = {query: self._sizes[query] for query in queries if query in self._sizes}
        for batch in grouped((q for q in queries if q not in found), without_tag_values):
            with suppress(*ABSENT), self._transaction() as connection:
                rows = connection.execute(statements.extremes(batch))
                found |= {batch[series]: size for series, size in rows}
        return found

    def units(self, queries: Sequence[Query]) -> dict[Query, Unit | Unreadable]:
        found: dict[Query, Unit | Unreadable] = {}
        for batch in grouped(queries, lambda query: query.schema):
            with suppress(*ABSENT), self._transaction() as connection:
                found |= stored_units(
                    batch, lambda statement: connection.execute(statement).fetchall()
                )
        return found

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None

    @contextmanager
    def _transaction(self) -> Iterator[psycopg.Connection[Any]]:
        if self._connection is None or self._connection.closed:
            self._connection = connect(self._access, self._endpoint, self._database)
        with transaction(self._connection, self._access.timeout):
            yield self._connection


def _series(
    connection: psycopg.Connection[Any], batch: Sequence[Query], most: int | None
) -> list[Floats]:
    packed = dict(connection.execute(statements.samples(batch, most), binary=True).fetchall())
    return [statements.unpacked(packed.pop(series, b"")) for series in range(len(batch))]
