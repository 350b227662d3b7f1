"""Profiles to samples: only from allowed hosts, each series once, many to a request."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np

from kpi_core.findings import Findings, SourceError, Subject
from kpi_core.model import Floats, Ints
from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.address import DEFAULT_PORTS, parse_address
from kpi_core.series.influx import InfluxReader
from kpi_core.series.profile import Engine, InlineSeries, Profile, Samples, StoredSeries, Unreadable
from kpi_core.series.query import Query, query_for
from kpi_core.series.reading import Reader, SampleBudget, with_retries

logger = logging.getLogger(__name__)

_HOST_SETTINGS = {
    Engine.INFLUXDB: "INFLUXDB_HOSTNAME and INFLUXDB_PORT",
    Engine.POSTGRESQL: "DB_HOSTNAME and DB_PORT",
}


class _Database(NamedTuple):
    engine: Engine
    endpoint: Endpoint
    name: str


class _Problem(NamedTuple):
    code: str
    reason: str


_Plan = dict[_Database, dict[Query, list[Profile]]]


def report_unusable(
    profile: Profile, subject: Subject, code: str, reason: str, findings: Findings
) -> None:
    """Missing results would falsify every total, so they are an error. A missing input warns."""
    name = f" '{profile.name}'" if profile.name else ""
    if profile.run is not None:
        message = f"{subject.label}: its result{name} cannot be read: {reason}."
        raise SourceError(code, message, subject.id)
    findings.warn(code, f"its profile{name} is not used: {reason}.", subject)


def fetch(
    wanted: Mapping[Profile, Subject],
    access: DatabaseAccess,
    budget: SampleBudget,
    on_progress: Callable[[float], None],
    findings: Findings,
) -> dict[Profile, Samples]:
    """The samples of each profile that can be read."""
    fetched: dict[Profile, Samples] = {}

    def deliver(profiles: Sequence[Profile], found: Samples | _Problem) -> None:
        for profile in profiles:
            if isinstance(found, Samples):
                fetched[profile] = found
            else:
                report_unusable(profile, wanted[profile], *found, findings)

    plan = _plan(wanted, access, budget, deliver)
    total, done = sum(map(len, plan.values())), 0
    for database, users in plan.items():
        for batch in _read(database, list(users), access, budget):
            for query, found in batch.items():
                deliver(users[query], found)
            done += len(batch)
            on_progress(done / total)
    return fetched


def _plan(
    wanted: Iterable[Profile],
    access: DatabaseAccess,
    budget: SampleBudget,
    deliver: Callable[[Sequence[Profile], Samples | _Problem], None],
) -> _Plan:
    """What to ask each database. All that needs no database is delivered at once."""
    by_location = defaultdict(list)
    for profile in wanted:
        by_location[profile.location].append(profile)
    plan: _Plan = defaultdict(lambda: defaultdict(list))
    for location, profiles in by_location.items():
        if not isinstance(location, StoredSeries):
            deliver(profiles, _at_hand(location, budget))
        elif isinstance(route := _route(location, access), _Problem):
            deliver(profiles, route)
        else:
            database, query = route
            plan[database][query] += profiles
    return plan


def _at_hand(
    location: Samples | InlineSeries | Unreadable, budget: SampleBudget
) -> Samples | _Problem:
    found = location.read() if isinstance(location, InlineSeries) else location
    if isinstance(found, Unreadable):
        return _Problem("profile_unreadable", found.reason)
    if isinstance(location, InlineSeries):
        budget.take(len(found.times))
    return found


def _route(series: StoredSeries, access: DatabaseAccess) -> tuple[_Database, Query] | _Problem:
    try:
        address, asks_tls = parse_address(series.host, series.port, DEFAULT_PORTS[series.engine])
        query = query_for(series)
    except ValueError as problem:
        return _Problem("profile_unreadable", str(problem))
    if endpoint := access.endpoint(address, asks_tls or series.tls, series.engine):
        return _Database(series.engine, endpoint, series.database), query
    return _Problem(
        "host_not_allowed",
        f"no setting allows the host {address}. Name it in {_HOST_SETTINGS[series.engine]}, in "
        "KPI_DB_ALLOWED_HOSTS or in KPI_DB_HOST_MAP",
    )


def _read(
    database: _Database, queries: Sequence[Query], access: DatabaseAccess, budget: SampleBudget
) -> Iterator[dict[Query, Samples | _Problem]]:
    address = database.endpoint.address
    logger.info("Reading %d series from '%s' at %s", len(queries), database.name, address)
    where = f"The {database.engine.value} database '{database.name}' at {address}"
    axis, left = np.empty(0, dtype=np.int64), len(queries)
    with closing(_reader(database, access, budget)) as reader:
        for batch in reader.batches(queries):
            replies = with_retries(partial(reader.read, batch), where, access.attempts)
            budget.take(sum(map(len, replies)))
            found = {}
            for query, rows in zip(batch, replies, strict=True):
                samples = found[query] = _samples(rows, query, axis, database.name)
                axis = samples.times if isinstance(samples, Samples) else axis
            yield found
            # A run's series are equally long, so too many show after the first request.
            left -= len(batch)
            budget.check_room_for(min(map(len, replies)) * left)


def _reader(database: _Database, access: DatabaseAccess, budget: SampleBudget) -> Reader:
    if database.engine is Engine.INFLUXDB:
        return InfluxReader(access, database.endpoint, database.name, budget)
    # Its driver is slow to import, and most files do without.
    from kpi_core.series.postgres import PostgresReader

    return PostgresReader(access, database.endpoint, database.name, budget)


def _samples(rows: Floats, query: Query, previous_times: Ints, database: str) -> Samples | _Problem:
    def unusable(reason: str) -> _Problem:
        return _Problem("series_unusable", f"the database '{database}' {reason}")

    if len(rows) == 0:
        return unusable("has no values for it. Check its names, filter and dates, or run it again")
    if not (np.diff(rows[:, 0]) > 0).all():
        rows = np.unique(rows, axis=0)
        if not (np.diff(rows[:, 0]) > 0).all():
            return unusable("has several values for one time. Make the filter select one series")
    times = rows[:, 0].astype(np.int64)
    # Sharing the times between series halves the memory.
    times = previous_times if np.array_equal(times, previous_times) else times
    return Samples(times, rows[:, 1].copy(), (query.start, query.end))
