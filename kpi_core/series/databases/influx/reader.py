"""Reading series from InfluxDB 1.x over HTTP.

The `influxdb` client is not used: it follows redirects, and drops the errors and the `partial`
marks of a chunked reply.
"""

import math
from base64 import b64encode
from collections.abc import Container, Iterator, Sequence
from functools import partial
from http import HTTPStatus

import numpy as np
import requests

from kpi_core.model.arrays import Floats
from kpi_core.model.profiles import Unreadable
from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.budget import SampleBudget
from kpi_core.series.databases.influx.reply import LOGIN_FIX, Tables, tables_in
from kpi_core.series.databases.influx.statements import select
from kpi_core.series.databases.influx.sums import summaries
from kpi_core.series.databases.query import Query, grouped, without_tag_values
from kpi_core.series.databases.reader import (
    CONNECT_TIMEOUT,
    TLS_FIX,
    InterruptedReplyError,
    RefusedError,
    in_batches,
)
from kpi_core.series.databases.summary import Summary
from kpi_core.series.databases.threads import all_at_once
from kpi_core.units import Unit

# These keep a request's URL under the 8 kB that proxies commonly allow.
_STATEMENTS_PER_REQUEST, _TAGS_PER_REQUEST = 16, 48
# The server gives a statement one core.
_REQUESTS_AT_ONCE = 4
_PASSING_STATUSES = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)


class InfluxReader:
    def __init__(
        self, access: DatabaseAccess, endpoint: Endpoint, database: str, budget: SampleBudget
    ) -> None:
        self._access, self._endpoint, self._database = access, endpoint, database
        self._budget = budget
        self._session = requests.Session()
        # Proxy variables and .netrc would add hosts and credentials that no setting names.
        self._session.trust_env = False

    def close(self) -> None:
        self._session.close()

    def batches(self, queries: Sequence[Query]) -> Iterator[Sequence[Query]]:
        return in_batches(queries, _STATEMENTS_PER_REQUEST)

    def read(self, batch: Sequence[Query]) -> list[Floats]:
        replies = self._ask(list(map(select, batch)))
        return [tables.get((), np.empty((0, 2))) for tables in replies]

    def summarise(
        self, queries: Sequence[Query], with_peak: Container[Query]
    ) -> Iterator[dict[Query, Summary]]:
        add_up = partial(summaries, with_peak=with_peak, ask=self._ask)
        for together in in_batches(_sum_requests(queries), _REQUESTS_AT_ONCE):
            yield from all_at_once(add_up, together)

    def units(self, queries: Sequence[Query]) -> dict[Query, Unit | Unreadable]:
        return {}  # InfluxDB has no place for them

    def _ask(self, statements: Sequence[str]) -> list[Tables]:
        try:
            with self._get(";".join(statements)) as response:
                _check_status(response)
                lines = response.iter_lines(2**18)
                return tables_in(lines, len(statements), self._budget.check_room_for)
        except requests.exceptions.SSLError as error:
            raise RefusedError("no verified TLS connection could be made", TLS_FIX) from error
        except requests.Timeout as error:
            raise InterruptedReplyError("it did not answer in time") from error
        except OSError as error:
            raise InterruptedReplyError("the connection failed or broke off") from error

    def _get(self, query: str) -> requests.Response:
        login, access = self._endpoint.login, self._access
        # Encoded here, because requests would send a password as Latin-1.
        token = b64encode(f"{login.username}:{login.password}".encode()).decode()
        return self._session.get(
            f"{'https' if login.tls else 'http'}://{self._endpoint.address}/query",
            params={"db": self._database, "q": query, "epoch": "ms", "chunked": "true"},
            headers={"Authorization": f"Basic {token}"} if login.username else {},
            verify=login.verify_tls and (access.ca_bundle or True),
            timeout=(min(CONNECT_TIMEOUT, access.timeout), access.timeout),
            allow_redirects=False,
            stream=True,
        )


def _sum_requests(queries: Sequence[Query]) -> list[Sequence[Query]]:
    return [
        part
        for group in grouped(queries, without_tag_values)
        for part in in_batches(group, math.ceil(_TAGS_PER_REQUEST / max(len(group[0].tags), 1)))
    ]


def _check_status(response: requests.Response) -> None:
    status = response.status_code
    if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        raise RefusedError(f"it rejected the credentials (HTTP {status})", LOGIN_FIX)
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in _PASSING_STATUSES:
        raise InterruptedReplyError(f"it answered HTTP {status}")
    if response.is_redirect:
        raise RefusedError("it answered with a redirect, which is never followed")
    if status != HTTPStatus.OK:
        raise RefusedError(f"it answered HTTP {status}")
