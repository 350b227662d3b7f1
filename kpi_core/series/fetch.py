"""Profiles to samples: only from allowed hosts, each series once, many to a request."""

import logging
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import closing

import numpy as np

from kpi_core.findings import Findings, SourceError, Subject
from kpi_core.model import Floats, Ints
from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.address import parse_address
from kpi_core.series.influx import InfluxReader
from kpi_core.series.influxql import Select, select
from kpi_core.series.profile import Profile, Samples, Unreadable

logger = logging.getLogger(__name__)

# Keeps a request's URL under the 8 kB that proxies commonly allow.
_STATEMENTS_PER_REQUEST = 16

_Plan = dict[tuple[Endpoint, str], dict[Select, list[Profile]]]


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
    max_samples: int,
    on_progress: Callable[[float], None],
    findings: Findings,
) -> dict[Profile, Samples]:
    """The samples of each profile that can be read."""
    fetched = {p: p.location for p in wanted if isinstance(p.location, Samples)}
    plan = _plan(wanted, access, findings)
    total, done = sum(map(len, plan.values())), 0
    with closing(InfluxReader(access, max_samples)) as reader:
        for (endpoint, database), users in plan.items():
            logger.info("Reading %d series from '%s' at %s", len(users), database, endpoint.address)
            queries, axis = list(users), np.empty(0, dtype=np.int64)
            for first in range(0, len(queries), _STATEMENTS_PER_REQUEST):
                batch = queries[first : first + _STATEMENTS_PER_REQUEST]
                replies = reader.query(endpoint, database, [query.statement for query in batch])
                for query, rows in zip(batch, replies, strict=True):
                    samples = _samples(rows, query, axis)
                    for profile in users[query]:
                        if isinstance(samples, Samples):
                            fetched[profile], axis = samples, samples.times
                        else:
                            reason = f"the database '{database}' {samples}"
                            report_unusable(
                                profile, wanted[profile], "series_unusable", reason, findings
                            )
                # A run's series are equally long, so too many show after the first request.
                reader.check_room_for(min(map(len, replies)) * (len(queries) - first - len(batch)))
                done += len(batch)
                on_progress(done / total)
    return fetched


def _plan(wanted: Mapping[Profile, Subject], access: DatabaseAccess, findings: Findings) -> _Plan:
    plan: _Plan = defaultdict(lambda: defaultdict(list))
    for profile, subject in wanted.items():
        series = profile.location
        if isinstance(series, Samples):
            continue
        if isinstance(series, Unreadable):
            report_unusable(profile, subject, "profile_unreadable", series.reason, findings)
            continue
        try:
            address, asks_tls = parse_address(series.host, series.port)
            query = select(series)
        except ValueError as problem:
            report_unusable(profile, subject, "profile_unreadable", str(problem), findings)
            continue
        if endpoint := access.endpoint(address, asks_tls or series.tls):
            plan[endpoint, series.database][query].append(profile)
        else:
            reason = (
                f"no setting allows the host {address}. Name it in INFLUXDB_HOSTNAME and "
                "INFLUXDB_PORT, in KPI_DB_ALLOWED_HOSTS or in KPI_DB_HOST_MAP"
            )
            report_unusable(profile, subject, "host_not_allowed", reason, findings)
    return plan


def _samples(rows: Floats, query: Select, previous_times: Ints) -> Samples | str:
    """The series, or what is wrong with it."""
    if len(rows) == 0:
        return "has no values for it. Check its field, filter and dates, or run the job again"
    if not (np.diff(rows[:, 0]) > 0).all():
        rows = np.unique(rows, axis=0)
        if not (np.diff(rows[:, 0]) > 0).all():
            return "has several values for one time. Make the filter select a single series"
    times = rows[:, 0].astype(np.int64)
    # Sharing the times between series halves the memory.
    times = previous_times if np.array_equal(times, previous_times) else times
    return Samples(times, rows[:, 1].copy(), (query.start, query.end))
