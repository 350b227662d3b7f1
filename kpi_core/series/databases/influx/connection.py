"""An `influxdb` client that talks to one server only, and its chunked replies."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from typing import Any

import numpy as np
import requests
from influxdb import InfluxDBClient
from influxdb.exceptions import InfluxDBClientError

from kpi_core.model.arrays import Floats
from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.databases.reader import (
    CONNECT_TIMEOUT,
    REMOVED_FIX,
    TOO_LATE,
    InterruptedReplyError,
    RefusedError,
    without_tls,
)

_PASSING_STATUSES = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)


def influx_client(access: DatabaseAccess, endpoint: Endpoint) -> InfluxDBClient:
    session, login = requests.Session(), endpoint.login
    # Proxy variables and .netrc would add hosts and credentials that no setting names.
    session.trust_env = False
    session.hooks["response"].append(_vet)
    return InfluxDBClient(
        *endpoint.address,
        # As bytes, because requests would send text as Latin-1.
        username=login.username.encode() or None,
        password=login.password.encode(),
        ssl=login.tls,
        verify_ssl=login.verify_tls and (access.ca_bundle or True),
        timeout=(min(CONNECT_TIMEOUT, access.timeout), access.timeout),
        # It counts attempts, and takes 0 for no end. The caller tries again, with pauses.
        retries=1,
        session=session,
        headers={"Accept": "application/json"},
    )


@contextmanager
def as_our_errors() -> Iterator[None]:
    """Around a request and the reading of its reply."""
    try:
        yield
    except InfluxDBClientError as error:
        raise RefusedError(f"it answered HTTP {error.code}") from error
    except requests.exceptions.SSLError as error:
        raise without_tls() from error
    except requests.Timeout as error:
        raise InterruptedReplyError(TOO_LATE) from error
    except OSError as error:
        raise InterruptedReplyError("the connection failed or broke off") from error


def _vet(response: requests.Response, **_: object) -> None:
    """Runs before requests follows a redirect, and before the client reads a body of any size."""
    if fault := _fault_of(response):
        response.close()
        raise fault


def _fault_of(response: requests.Response) -> Exception | None:
    status = response.status_code
    if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        return RefusedError(f"it rejected the credentials (HTTP {status})", LOGIN_FIX)
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in _PASSING_STATUSES:
        return InterruptedReplyError(f"it answered HTTP {status}")
    if response.is_redirect:
        return RefusedError("it answered with a redirect, which is never followed")
    if status not in (HTTPStatus.OK, HTTPStatus.NO_CONTENT):
        return RefusedError(f"it answered HTTP {status}")
    if "msgpack" in response.headers.get("Content-Type", ""):
        return InterruptedReplyError("its reply is not the JSON that was asked for")
    return None


DAMAGED = "its reply is damaged, or not InfluxDB's"
LOGIN_FIX = "Check INFLUXDB_USERNAME and INFLUXDB_PASSWORD, or this host's KPI_DB_ variables."

_PASSING = re.compile(r"time.?out|concurrent|interrupted|engine is closed|shard is", re.IGNORECASE)


Tags = tuple[tuple[str, str], ...]
Tables = dict[Tags, Floats]
"""A statement's rows of (time, value), by the sorted tags that it groups on."""


def tables_in(
    lines: Iterable[bytes], statements: int, on_rows: Callable[[int], None]
) -> list[Tables]:
    """For each statement. `on_rows` is told how many have come so far."""
    parts: list[dict[Tags, list[Floats]]] = [defaultdict(list) for _ in range(statements)]
    received = 0
    for statement, tags, rows in _chunks(lines, statements):
        parts[statement][tags].append(rows)
        on_rows(received := received + len(rows))
    return [{tags: np.concatenate(rows) for tags, rows in part.items()} for part in parts]


def _chunks(lines: Iterable[bytes], statements: int) -> Iterator[tuple[int, Tags, Floats]]:
    """Raises unless all statements are complete."""
    unfinished = set(range(statements))
    for line in filter(None, lines):
        try:
            for result in results_in(line):
                statement, parts = result["statement_id"], result.get("series", [])
                if statement not in unfinished:
                    raise ValueError
                if not (result.get("partial") or any(part.get("partial") for part in parts)):
                    unfinished.remove(statement)
                for part in parts:
                    tags = tuple(sorted(part.get("tags", {}).items()))
                    yield statement, tags, _rows(part.get("values", []))
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InterruptedReplyError(DAMAGED) from error
    if unfinished:
        raise InterruptedReplyError("its reply was cut short")


def results_in(line: bytes) -> Any:
    """Raises our error for any that the document holds."""
    document = json.loads(line)
    results = document.get("results", [])
    for part in (document, *results):
        if message := part.get("error"):
            raise _fault(message)
    return results


def _fault(message: str) -> Exception:
    cause = f"it answered '{message[:300]}'"
    if _PASSING.search(message):
        return InterruptedReplyError(cause)
    if "database not found" in message:
        return RefusedError(cause, REMOVED_FIX)
    return RefusedError(cause, LOGIN_FIX) if "authoriz" in message else RefusedError(cause)


def _rows(values: list[list[Any]]) -> Floats:
    if values and isinstance(values[0][1], str | bool):
        raise RefusedError("a field holds text where numbers are needed")
    return np.array(values, dtype=np.float64).reshape(len(values), 2)
