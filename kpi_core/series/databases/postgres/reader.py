"""Reading series from PostgreSQL, in the tables that pyesdl writes for a DataTableProfile."""

from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import psycopg

from kpi_core.model.arrays import Floats
from kpi_core.model.profiles import Unreadable
from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.budget import SampleBudget
from kpi_core.series.databases.postgres import statements
from kpi_core.series.databases.postgres.connection import ABSENT, connect, transaction
from kpi_core.series.databases.postgres.metadata import stored_units
from kpi_core.series.databases.postgres.sums import summaries
from kpi_core.series.databases.query import Query, grouped, without_tag_values
from kpi_core.series.databases.reader import in_batches
from kpi_core.series.databases.summary import Summary
from kpi_core.units import Unit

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

    def summarise(
        self, queries: Sequence[Query], with_peak: Container[Query]
    ) -> Iterator[dict[Query, Summary]]:
        """One scan adds up all the fields of a table, and gives every peak too."""
        batches = grouped(queries, lambda query: without_tag_values(query)._replace(field=""))
        return map(self._summaries, batches)

    def _summaries(self, batch: Sequence[Query]) -> dict[Query, Summary]:
        with suppress(*ABSENT), self._transaction() as connection:
            return summaries(batch, lambda statement: connection.execute(statement).fetchall())
        return {}

    def units(self, queries: Sequence[Query]) -> dict[Query, Unit | Unreadable]:
        found: dict[Query, Unit | Unreadable] = {}
        for batch in grouped(queries, lambda query: query.schema):
            with suppress(*ABSENT), self._transaction() as connection:
                found |= stored_units(batch, lambda own: connection.execute(own).fetchall())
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
