"""An `influxdb` client that talks to one server only, and raises our errors for its refusals."""

from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus

import requests
from influxdb import InfluxDBClient
from influxdb.exceptions import InfluxDBClientError

from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.databases.influx.reply import LOGIN_FIX
from kpi_core.series.databases.reader import (
    CONNECT_TIMEOUT,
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
