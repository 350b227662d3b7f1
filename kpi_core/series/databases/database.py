"""Reading one database: sums where they will do, and else every sample."""

import logging
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from kpi_core.findings import SourceError
from kpi_core.model.arrays import Floats, Ints
from kpi_core.model.profiles import Engine, Samples, Unreadable
from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.budget import SampleBudget
from kpi_core.series.databases.query import Query
from kpi_core.series.databases.reader import (
    Extreme,
    InterruptedReplyError,
    Need,
    Reader,
    RefusedError,
    Summary,
    can_be_summed,
    with_retries,
)
from kpi_core.units import Unit

logger = logging.getLogger(__name__)


class Database(NamedTuple):
    engine: Engine
    endpoint: Endpoint
    name: str


class Problem(NamedTuple):
    code: str
    reason: str


Found = Samples | Summary | Extreme | Problem

_NO_VALUES = "has no values for it. Check its names, filter and dates, or run it again"


def read_database(
    database: Database,
    needs: Mapping[Query, Need],
    without_unit: Collection[Query],
    access: DatabaseAccess,
    budget: SampleBudget,
) -> Iterator[Mapping[Query, Found]]:
    """Batch by batch. For those `without_unit`, what is found has the database's, if any."""
    address = database.endpoint.address
    logger.info("Reading %d series from '%s' at %s", len(needs), database.name, address)
    where = f"The {database.engine.value} database '{database.name}' at {address}"
    retried = partial(with_retries, where=where, attempts=access.attempts)
    of_extremes = [query for query, need in needs.items() if need is Need.EXTREME]
    unread = {query: need for query, need in needs.items() if need is not Need.EXTREME}
    axis = np.empty(0, dtype=np.int64)
    with closing(_reader(database, access, budget)) as reader:
        units = retried(partial(reader.units, [query for query in unread if query in without_unit]))
        for summaries in _summaries(reader, {**needs, **dict.fromkeys(units, Need.SAMPLES)}):
            budget.take(sum(summary.samples for summary in summaries.values()))
            for query in summaries:
                del unread[query]
            yield summaries
        left = len(unread)
        for batch in reader.batches(list(unread)):
            replies = retried(partial(reader.read, batch))
            budget.take(sum(map(len, replies)))
            found = {}
            for query, rows in zip(batch, replies, strict=True):
                samples = _samples(rows, query, axis, database.name)
                found[query] = _with_unit(samples, units.get(query))
                axis = samples.times if isinstance(samples, Samples) else axis
            yield found
            # A run's series are equally long, so too many show after the first request.
            left -= len(batch)
            budget.check_room_for(min(map(len, replies)) * left)
        try:
            yield retried(partial(_extremes, reader, of_extremes, without_unit, database.name))
        except SourceError as error:
            yield dict.fromkeys(of_extremes, Problem(error.code, str(error).removesuffix(".")))


def _extremes(
    reader: Reader, queries: Sequence[Query], without_unit: Collection[Query], database: str
) -> dict[Query, Found]:
    sizes = reader.extremes(queries)
    units = reader.units([query for query in sizes if query in without_unit])
    missing = Problem("series_unusable", f"the database '{database}' {_NO_VALUES}")
    return {
        query: _with_unit(Extreme(sizes[query]), units.get(query)) if query in sizes else missing
        for query in queries
    }


def _reader(database: Database, access: DatabaseAccess, budget: SampleBudget) -> Reader:
    # The clients are slow to import, and many files need neither.
    if database.engine is Engine.INFLUXDB:
        from kpi_core.series.databases.influx.reader import InfluxReader

        return InfluxReader(access, database.endpoint, database.name, budget)
    from kpi_core.series.databases.postgres.reader import PostgresReader

    return PostgresReader(access, database.endpoint, database.name, budget)


def _summaries(reader: Reader, needs: Mapping[Query, Need]) -> Iterator[dict[Query, Summary]]:
    to_sum = {q: need for q, need in needs.items() if need < Need.SAMPLES and can_be_summed(q)}
    try:
        yield from reader.summarise(to_sum)
    except (RefusedError, InterruptedReplyError) as problem:
        # A server may limit aggregates alone. Any other cause shows when the samples are read.
        logger.info("Adding up failed, so the rest is read whole: %s", problem)


def _with_unit(found: Found, unit: Unit | Unreadable | None) -> Found:
    if isinstance(unit, Unreadable):
        return Problem("profile_unreadable", unit.reason)
    if isinstance(found, Extreme):
        return found._replace(unit=unit)
    return replace(found, unit=unit) if unit and isinstance(found, Samples) else found


def _samples(rows: Floats, query: Query, previous_times: Ints, database: str) -> Samples | Problem:
    def unusable(reason: str) -> Problem:
        return Problem("series_unusable", f"the database '{database}' {reason}")

    if len(rows) == 0:
        return unusable(_NO_VALUES)
    if not (np.diff(rows[:, 0]) > 0).all():
        rows = np.unique(rows, axis=0)
        if not (np.diff(rows[:, 0]) > 0).all():
            return unusable("has several values for one time. Make the filter select one series")
    times = rows[:, 0].astype(np.int64)
    # Sharing the times between series halves the memory.
    times = previous_times if np.array_equal(times, previous_times) else times
    return Samples(times, rows[:, 1].copy(), (query.start, query.end))
