"""Reading series from InfluxDB 1.x over HTTP."""

import math
from collections.abc import Container, Iterator, Sequence
from functools import partial

import numpy as np

from kpi_core.model.arrays import Floats
from kpi_core.model.profiles import Unreadable
from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.budget import SampleBudget
from kpi_core.series.databases.influx.connection import as_our_errors, influx_client
from kpi_core.series.databases.influx.reply import Tables, tables_in
from kpi_core.series.databases.influx.statements import select
from kpi_core.series.databases.influx.sums import summaries
from kpi_core.series.databases.query import Query, grouped, without_tag_values
from kpi_core.series.databases.reader import in_batches
from kpi_core.series.databases.summary import Summary
from kpi_core.series.databases.threads import all_at_once
from kpi_core.units import Unit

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

    def summarise(
        self, queries: Sequence[Query], with_peak: Container[Query]
    ) -> Iterator[dict[Query, Summary]]:
        add_up = partial(summaries, with_peak=with_peak, ask=self._ask)
        for together in in_batches(_sum_requests(queries), _REQUESTS_AT_ONCE):
            yield from all_at_once(add_up, together)

    def units(self, queries: Sequence[Query]) -> dict[Query, Unit | Unreadable]:
        return {}  # InfluxDB has no place for them

    def _ask(self, statements: Sequence[str]) -> list[Tables]:
        query = {"db": self._database, "q": ";".join(statements), "epoch": "ms", "chunked": "true"}
        # The client's own `query` drops the errors and the `partial` marks of a chunked reply.
        with as_our_errors(), self._client.request("query", params=query, stream=True) as response:
            lines = response.iter_lines(2**18)
            return tables_in(lines, len(statements), self._budget.check_room_for)


def _sum_requests(queries: Sequence[Query]) -> list[Sequence[Query]]:
    return [
        part
        for group in grouped(queries, without_tag_values)
        for part in in_batches(group, math.ceil(_TAGS_PER_REQUEST / max(len(group[0].tags), 1)))
    ]
