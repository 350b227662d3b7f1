"""Reading series from PostgreSQL, in the tables that pyesdl writes for a DataTableProfile."""

import math
import os
import re
import socket
import threading
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import certifi
import numpy as np
import psycopg
from psycopg import errors, sql

from kpi_core.model.arrays import Floats
from kpi_core.model.profiles import Unreadable
from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.budget import SampleBudget
from kpi_core.series.databases.postgres import statements
from kpi_core.series.databases.postgres.metadata import stored_units
from kpi_core.series.databases.postgres.sums import summaries
from kpi_core.series.databases.query import Query, grouped, without_tag_values
from kpi_core.series.databases.reader import (
    CONNECT_TIMEOUT,
    REMOVED_FIX,
    TLS_FIX,
    InterruptedReplyError,
    RefusedError,
    in_batches,
)
from kpi_core.series.databases.summary import Summary
from kpi_core.units import Unit

# The tags have no index, so each statement scans its table and should bring many series.
_SERIES_PER_STATEMENT = 500
# Counting first guards the limit on samples, and takes a scan that a small reply can do without.
_ROWS_WITHOUT_COUNTING = 500_000
_ABSENT = (errors.UndefinedTable, errors.UndefinedColumn, errors.InvalidSchemaName)
_PASSING = re.compile(r"starting up|shutting down|recovery|too many|slots|not yet accepting")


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
        with suppress(*_ABSENT), self._transaction() as connection:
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
        with suppress(*_ABSENT), self._transaction() as connection:
            return summaries(batch, lambda statement: connection.execute(statement).fetchall())
        return {}

    def units(self, queries: Sequence[Query]) -> dict[Query, Unit | Unreadable]:
        found: dict[Query, Unit | Unreadable] = {}
        for batch in grouped(queries, lambda query: query.schema):
            with suppress(*_ABSENT), self._transaction() as connection:
                found |= stored_units(batch, lambda own: connection.execute(own).fetchall())
        return found

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None

    @contextmanager
    def _transaction(self) -> Iterator[psycopg.Connection[Any]]:
        connection = self._connection = self._connection or self._connect()
        settings = sql.SQL("SET LOCAL TIME ZONE 'UTC'; SET LOCAL statement_timeout = {}")
        try:
            # The server's own timeout does not help if the server hangs.
            with _cut_after(connection, 3 * self._access.timeout + 1), connection.transaction():
                connection.execute(settings.format(math.ceil(self._access.timeout * 1000)))
                yield connection
        except _ABSENT:
            raise
        except psycopg.Error as error:
            self.close()
            raise _statement_fault(error) from error

    def _connect(self) -> psycopg.Connection[Any]:
        address, login = self._endpoint.address, self._endpoint.login
        verified = login.tls and login.verify_tls
        no_file = f"{os.devnull}/none"
        try:
            # All of these are stated, or libpq would take hosts and credentials from elsewhere.
            connection = psycopg.connect(
                host=address.host.strip("[]"),
                hostaddr="",
                port=address.port,
                dbname=self._database,
                user=login.username,
                password=login.password,
                passfile=no_file,
                sslcert=no_file,
                gssencmode="disable",
                sslmode="verify-full" if verified else "require" if login.tls else "prefer",
                sslrootcert=(self._access.ca_bundle or certifi.where()) if verified else no_file,
                options="",
                client_encoding="UTF8",
                application_name="omotes-kpi",
                connect_timeout=math.ceil(min(CONNECT_TIMEOUT, self._access.timeout)),
                autocommit=True,
            )
        except psycopg.Error as error:
            # Not chained: its text has the user's name.
            raise _connection_fault(error) from None
        connection.read_only = True
        return connection


def _series(
    connection: psycopg.Connection[Any], batch: Sequence[Query], most: int | None
) -> list[Floats]:
    packed = dict(connection.execute(statements.samples(batch, most), binary=True).fetchall())
    return [statements.unpacked(packed.pop(series, b"")) for series in range(len(batch))]


@contextmanager
def _cut_after(connection: psycopg.Connection[Any], seconds: float) -> Iterator[None]:
    with socket.socket(fileno=socket.dup(connection.fileno())) as link:

        def cut() -> None:
            with suppress(OSError):
                link.shutdown(socket.SHUT_RDWR)

        timer = threading.Timer(seconds, cut)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()


def _connection_fault(error: psycopg.Error) -> Exception:
    """libpq gives no code for these, only text."""
    text = str(error)
    if isinstance(error, errors.ConnectionTimeout):
        return InterruptedReplyError("it did not answer in time")
    if re.search(r'FATAL: +database ".*" does not exist', text, re.DOTALL):
        return RefusedError("it does not exist", REMOVED_FIX)
    if re.search("certificate|does not support SSL", text):
        return RefusedError("no verified TLS connection could be made", TLS_FIX)
    if "no password supplied" in text or ("FATAL" in text and not _PASSING.search(text)):
        fix = "Check DB_USERNAME and DB_PASSWORD, or this host's KPI_DB_ variables."
        return RefusedError("it rejected the credentials", fix)
    return InterruptedReplyError("the connection failed")


def _statement_fault(error: psycopg.Error) -> Exception:
    if isinstance(error, errors.QueryCanceled):
        return InterruptedReplyError("it did not answer in time")
    if isinstance(error, errors.ConfigurationLimitExceeded):
        return RefusedError("the query passes one of its limits", "Raise its temp_file_limit.")
    if isinstance(error, psycopg.OperationalError):
        return InterruptedReplyError("the connection broke off or hung")
    if isinstance(error, errors.InsufficientPrivilege):
        return RefusedError("the user may not read that table", "Grant it USAGE and SELECT.")
    if isinstance(error, errors.UndefinedFunction):
        return RefusedError("a column does not hold the numbers, times or tags that are needed")
    # The server's own words may quote the table's content.
    return RefusedError(f"it answered {type(error).__name__}")
