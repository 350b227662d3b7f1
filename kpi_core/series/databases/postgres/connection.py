"""A read-only connection to PostgreSQL, with time limits and with our errors for its faults."""

import math
import os
import re
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import certifi
import psycopg
from psycopg import errors, sql

from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.databases.reader import (
    CONNECT_TIMEOUT,
    REMOVED_FIX,
    TOO_LATE,
    InterruptedReplyError,
    RefusedError,
    without_tls,
)

ABSENT = (errors.UndefinedTable, errors.UndefinedColumn, errors.InvalidSchemaName)

_PASSING = re.compile(r"starting up|shutting down|recovery|too many|slots|not yet accepting")


def connect(access: DatabaseAccess, endpoint: Endpoint, database: str) -> psycopg.Connection[Any]:
    address, login = endpoint.address, endpoint.login
    verified = login.tls and login.verify_tls
    no_file = f"{os.devnull}/none"
    try:
        # All of these are stated, or libpq would take hosts and credentials from elsewhere.
        connection = psycopg.connect(
            host=address.host.strip("[]"),
            hostaddr="",
            port=address.port,
            dbname=database,
            user=login.username,
            password=login.password,
            passfile=no_file,
            sslcert=no_file,
            gssencmode="disable",
            sslmode="verify-full" if verified else "require" if login.tls else "prefer",
            sslrootcert=(access.ca_bundle or certifi.where()) if verified else no_file,
            options="",
            client_encoding="UTF8",
            application_name="omotes-kpi",
            connect_timeout=math.ceil(min(CONNECT_TIMEOUT, access.timeout)),
            autocommit=True,
        )
    except psycopg.Error as error:
        # Not chained: its text has the user's name.
        raise _connection_fault(error) from None
    connection.read_only = True
    return connection


@contextmanager
def transaction(connection: psycopg.Connection[Any], timeout: float) -> Iterator[None]:
    """A read with a time limit. One of ABSENT passes through; another fault disconnects."""
    settings = sql.SQL("SET LOCAL TIME ZONE 'UTC'; SET LOCAL statement_timeout = {}")
    try:
        # The server's own timeout does not help if the server hangs.
        with _cut_after(connection, 3 * timeout + 1), connection.transaction():
            connection.execute(settings.format(math.ceil(timeout * 1000)))
            yield
    except ABSENT:
        raise
    except psycopg.Error as error:
        connection.close()
        raise _statement_fault(error) from error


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
    """Our error for a failed connection, by libpq's text, since it gives no code."""
    text = str(error)
    if isinstance(error, errors.ConnectionTimeout):
        return InterruptedReplyError(TOO_LATE)
    if re.search(r'FATAL: +database ".*" does not exist', text, re.DOTALL):
        return RefusedError("it does not exist", REMOVED_FIX)
    if re.search("certificate|does not support SSL", text):
        return without_tls()
    if "no password supplied" in text or ("FATAL" in text and not _PASSING.search(text)):
        fix = "Check DB_USERNAME and DB_PASSWORD, or this host's KPI_DB_ variables."
        return RefusedError("it rejected the credentials", fix)
    return InterruptedReplyError("the connection failed")


def _statement_fault(error: psycopg.Error) -> Exception:
    if isinstance(error, errors.QueryCanceled):
        return InterruptedReplyError(TOO_LATE)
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
