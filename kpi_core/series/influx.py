"""Reading series from InfluxDB 1.x over HTTP.

The `influxdb` client is not used: it follows redirects, and drops the errors and the `partial`
marks of a chunked reply.
"""

import logging
import time
from base64 import b64encode
from collections.abc import Sequence
from http import HTTPStatus

import numpy as np
import requests

from kpi_core.findings import InputError, SourceError, SourceUnavailableError
from kpi_core.model import Floats
from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.influx_reply import InterruptedReplyError, RefusedError, chunks

logger = logging.getLogger(__name__)

_CONNECT_TIMEOUT = 5.0
_FIRST_PAUSE, _LONGEST_PAUSE = 0.5, 30.0
_PASSING_STATUSES = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)


class InfluxReader:
    """The connections of one calculation, and its count of samples."""

    def __init__(self, access: DatabaseAccess, max_samples: int) -> None:
        self._access = access
        self._max_samples = max_samples
        self._samples = 0
        self._session = requests.Session()
        # Proxy variables and .netrc would add hosts and credentials that no setting names.
        self._session.trust_env = False

    def close(self) -> None:
        self._session.close()

    def check_room_for(self, samples: int) -> None:
        if self._samples + samples > self._max_samples:
            raise InputError(
                "limit_exceeded",
                f"The series hold more than the limit of {self._max_samples:,} samples. Simulate "
                "a shorter period or with a longer step, or raise KPI_MAX_SAMPLES.",
            )

    def query(self, endpoint: Endpoint, database: str, statements: Sequence[str]) -> list[Floats]:
        """The rows of (time in ms, value) for each statement."""
        where = f"The InfluxDB database '{database}' at {endpoint.address}"
        attempt = 1
        while True:
            try:
                rows = self._query_once(endpoint, database, statements)
            except RefusedError as refusal:
                raise SourceError(
                    "database_refused", f"{where} cannot be read: {refusal}. {_fix(refusal)}"
                ) from refusal
            except InterruptedReplyError as problem:
                if attempt >= self._access.attempts:
                    raise SourceUnavailableError(
                        "database_unavailable",
                        f"{where} is unreachable after {attempt} attempt(s): {problem}. Check "
                        "that it runs at that address (KPI_DB_HOST_MAP can name another), then "
                        "try again.",
                    ) from problem
                logger.warning("%s failed on attempt %d: %s", where, attempt, problem)
                time.sleep(min(_FIRST_PAUSE * 2 ** min(attempt - 1, 10), _LONGEST_PAUSE))
                attempt += 1
            else:
                self._samples += sum(map(len, rows))
                return rows

    def _query_once(
        self, endpoint: Endpoint, database: str, statements: Sequence[str]
    ) -> list[Floats]:
        parts: list[list[Floats]] = [[np.empty((0, 2))] for _ in statements]
        received = 0
        try:
            with self._get(endpoint, database, ";".join(statements)) as response:
                _check_status(response)
                for statement, rows in chunks(response.iter_lines(2**18), len(statements)):
                    parts[statement].append(rows)
                    received += len(rows)
                    self.check_room_for(received)
        except requests.exceptions.SSLError as error:
            raise RefusedError("no verified TLS connection could be made") from error
        except requests.Timeout as error:
            raise InterruptedReplyError("it did not answer in time") from error
        except OSError as error:
            raise InterruptedReplyError("the connection failed or broke off") from error
        return [np.concatenate(own) for own in parts]

    def _get(self, endpoint: Endpoint, database: str, query: str) -> requests.Response:
        login, access = endpoint.login, self._access
        # Encoded here, because requests would send a password as Latin-1.
        token = b64encode(f"{login.username}:{login.password}".encode()).decode()
        return self._session.get(
            f"{'https' if login.tls else 'http'}://{endpoint.address}/query",
            params={"db": database, "q": query, "epoch": "ms", "chunked": "true"},
            headers={"Authorization": f"Basic {token}"} if login.username else {},
            verify=login.verify_tls and (access.ca_bundle or True),
            timeout=(min(_CONNECT_TIMEOUT, access.timeout), access.timeout),
            allow_redirects=False,
            stream=True,
        )


def _check_status(response: requests.Response) -> None:
    status = response.status_code
    if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        raise RefusedError(f"it rejected the credentials (HTTP {status})")
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in _PASSING_STATUSES:
        raise InterruptedReplyError(f"it answered HTTP {status}")
    if response.is_redirect:
        raise RefusedError("it answered with a redirect, which is never followed")
    if status != HTTPStatus.OK:
        raise RefusedError(f"it answered HTTP {status}")


def _fix(refusal: RefusedError) -> str:
    cause = str(refusal)
    if "credentials" in cause or "authoriz" in cause:
        return "Check INFLUXDB_USERNAME and INFLUXDB_PASSWORD, or this host's KPI_DB_ variables."
    if "database not found" in cause:
        return "Check its name. A run's database is removed with its job; if so, run that again."
    if "TLS" in cause:
        return "Check that it speaks TLS, and name its authority in REQUESTS_CA_BUNDLE."
    return "Check the profile's host, database and field, and the server's log."
