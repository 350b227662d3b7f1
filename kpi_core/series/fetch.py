"""Profiles to samples: only from allowed hosts, and each series once."""

import math
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from kpi_core.findings import Findings, SourceError, Subject
from kpi_core.model.profiles import Engine, InlineSeries, Profile, Samples, StoredSeries, Unreadable
from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.budget import SampleBudget
from kpi_core.series.databases.address import DEFAULT_PORTS, Address, parse_address
from kpi_core.series.databases.database import Database, Found, Problem, read_database
from kpi_core.series.databases.query import Query, query_for
from kpi_core.series.databases.reader import Extreme, Need, Summary
from kpi_core.series.steps.interpolate import interpolated, method_for
from kpi_core.series.steps.timing import has_real_peak

_HOST_SETTINGS = {
    Engine.INFLUXDB: "INFLUXDB_HOSTNAME and INFLUXDB_PORT",
    Engine.POSTGRESQL: "DB_HOSTNAME and DB_PORT",
}


_Plan = dict[Database, dict[Query, list[Profile]]]


def report_unusable(
    profile: Profile, subject: Subject, code: str, reason: str, findings: Findings
) -> None:
    """Missing results would falsify every total, so they are an error. A missing input warns."""
    name = f" '{profile.name}'" if profile.name else ""
    if profile.run is not None:
        message = f"{subject.label}: its result{name} cannot be read: {reason}."
        raise SourceError(code, message, subject.id)
    findings.warn(code, f"its profile{name} is not used: {reason}.", subject)


class Fetched(NamedTuple):
    """Each profile that can be read is in one of these."""

    samples: dict[Profile, Samples]
    summaries: dict[Profile, Summary]
    extremes: dict[Profile, Extreme | Problem]


def fetch(
    wanted: Mapping[Profile, Subject],
    needs: Mapping[Profile, Need],
    access: DatabaseAccess,
    budget: SampleBudget,
    on_progress: Callable[[float], None],
    findings: Findings,
) -> Fetched:
    """A profile that is not in `needs`, or has to be interpolated, is read whole."""
    fetched = Fetched({}, {}, {})
    of_extremes = {profile for profile, need in needs.items() if need is Need.EXTREME}
    needs = {
        profile: need
        for profile, need in needs.items()
        if not profile.interpolation or need is Need.EXTREME
    }

    @cache
    def following(samples: Samples, method: str) -> Samples:
        found = interpolated(samples, method)
        budget.take(max(len(found.times) - len(samples.times), 0))
        return found

    def deliver(profiles: Sequence[Profile], found: Found) -> None:
        for profile in profiles:
            if isinstance(found, Extreme) or profile in of_extremes:
                fetched.extremes[profile] = _extreme_of(profile, found)
            elif isinstance(found, Samples):
                method = method_for(profile, found, wanted[profile], findings)
                fetched.samples[profile] = following(found, method) if method else found
            elif isinstance(found, Summary):
                fetched.summaries[profile] = found
            else:
                report_unusable(profile, wanted[profile], *found, findings)

    plan = _plan(wanted, of_extremes, access, budget, deliver)
    total, done = sum(map(len, plan.values())), 0
    for database, users in plan.items():
        most = {
            query: max(_need_of(profile, needs, query) for profile in profiles)
            for query, profiles in users.items()
        }
        without_unit = {
            query for query, profiles in users.items() if any(p.awaits_unit for p in profiles)
        }
        for batch in read_database(database, most, without_unit, access, budget):
            for query, found in batch.items():
                deliver(users[query], found)
            done += len(batch)
            on_progress(done / total)
    return fetched


def _need_of(profile: Profile, needs: Mapping[Profile, Need], query: Query) -> Need:
    # Without a first date, only its samples show which is the optimizer's dummy.
    has_dummy = profile.from_optimizer and query.start is None
    return Need.SAMPLES if has_dummy else needs.get(profile, Need.SAMPLES)


def _extreme_of(profile: Profile, found: Found) -> Extreme | Problem:
    if isinstance(found, Summary):
        return Extreme(abs(found.extreme))
    if not isinstance(found, Samples):
        return found
    values = found.values[int(profile.from_optimizer and found.ends is None) :]
    size = max(-values.min(initial=np.inf), values.max(initial=-np.inf))
    if not math.isfinite(size):
        size = np.abs(values[np.isfinite(values)]).max(initial=-1)
    if size < 0:
        return Problem("series_unusable", "it has no values")
    return Extreme(float(size), found.unit, has_real_peak(found, profile.from_optimizer))


def fetch_summed(
    summed: Mapping[Profile, tuple[Subject, Summary]], access: DatabaseAccess, budget: SampleBudget
) -> dict[Profile, Samples]:
    """The samples behind sums that were taken before."""
    wanted = {profile: subject for profile, (subject, _) in summed.items()}
    samples = fetch(wanted, {}, access, budget.renewed(), lambda share: None, Findings()).samples
    for profile, (subject, summary) in summed.items():
        values = samples[profile].values
        if len(values) != summary.samples or not math.isclose(values.mean(), summary.mean):
            reason = "it has changed since the KPIs were calculated. Calculate them again"
            report_unusable(profile, subject, "series_unusable", reason, Findings())
    return samples


def _plan(
    wanted: Iterable[Profile],
    of_extremes: Container[Profile],
    access: DatabaseAccess,
    budget: SampleBudget,
    deliver: Callable[[Sequence[Profile], Samples | Problem], None],
) -> _Plan:
    """What to ask each database. All that needs no database is delivered at once."""
    by_location = defaultdict(list)
    for profile in wanted:
        by_location[profile.location].append(profile)
    plan: _Plan = defaultdict(lambda: defaultdict(list))
    endpoint_of = cache(access.endpoint)
    for location, profiles in by_location.items():
        if not isinstance(location, StoredSeries):
            deliver(profiles, _at_hand(location, budget))
        elif isinstance(route := _route(location, endpoint_of), Problem):
            deliver(profiles, route)
        else:
            database, query = route
            for profile in profiles:
                skips_dummy = profile.from_optimizer and profile in of_extremes
                start = query.start + 1 if skips_dummy and query.start is not None else query.start
                plan[database][query._replace(start=start)].append(profile)
    return plan


def _at_hand(
    location: Samples | InlineSeries | Unreadable, budget: SampleBudget
) -> Samples | Problem:
    found = location.read() if isinstance(location, InlineSeries) else location
    if isinstance(found, Unreadable):
        return Problem("profile_unreadable", found.reason)
    if isinstance(location, InlineSeries):
        budget.take(len(found.times))
    return found


def _route(
    series: StoredSeries, endpoint_of: Callable[[Address, bool, Engine], Endpoint | None]
) -> tuple[Database, Query] | Problem:
    try:
        address, asks_tls = parse_address(series.host, series.port, DEFAULT_PORTS[series.engine])
        query = query_for(series)
    except ValueError as problem:
        return Problem("profile_unreadable", str(problem))
    if endpoint := endpoint_of(address, asks_tls or series.tls, series.engine):
        return Database(series.engine, endpoint, series.database), query
    return Problem(
        "host_not_allowed",
        f"no setting allows the host {address}. Name it in {_HOST_SETTINGS[series.engine]}, in "
        "KPI_DB_ALLOWED_HOSTS or in KPI_DB_HOST_MAP",
    )
