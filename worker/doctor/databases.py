"""Whether each database that the settings name lets us in, and lets us read results."""

from collections.abc import Iterator

from kpi_core.findings import listing
from kpi_core.model.profiles import Engine
from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.databases.influx.rights import influx_rights
from kpi_core.series.databases.postgres.rights import is_postgres, postgres_rights
from kpi_core.series.databases.reader import InterruptedReplyError, RefusedError
from worker.doctor.check import Check, Verdict

_DATABASES_TRIED = 20
_RIGHTS = {Engine.INFLUXDB: influx_rights, Engine.POSTGRESQL: postgres_rights}
_GRANT = {
    Engine.INFLUXDB: "In InfluxDB 1.x only an admin reads them all: GRANT ALL PRIVILEGES TO it.",
    Engine.POSTGRESQL: "GRANT pg_read_all_data TO it, or have the optimizer's account run ALTER "
    "DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO it in template1, which holds for new runs.",
}
_IF_UNSET = {
    Engine.INFLUXDB: "The simulator's results are there. Set INFLUXDB_HOSTNAME and its login.",
    Engine.POSTGRESQL: "Newer optimizers write there, and their results then get no KPIs. If "
    "yours does, set DB_HOSTNAME and its login.",
}


def check_databases(access: DatabaseAccess) -> Iterator[Check]:
    # The platform's own come first, and keep their place if the host map leads to them too.
    holds_runs: dict[tuple[Engine, Endpoint], bool] = {}
    for stated, known_engine in access.servers().items():
        engine = known_engine or _engine_at(access.endpoint(stated, False))
        if endpoint := access.endpoint(stated, False, engine):
            holds_runs.setdefault((engine, endpoint), known_engine is not None)
    for (engine, endpoint), is_the_platforms in holds_runs.items():
        verdict, text = _examine(access, engine, endpoint, is_the_platforms)
        yield Check(verdict, f"{engine.value} at {endpoint.address}", text)
    unspelled = access.variables_without_host()
    for variable in unspelled:
        text = "Not checked, since several hosts fit. Add its host to KPI_DB_ALLOWED_HOSTS."
        yield Check(Verdict.WARNING, f"{variable}_*", text)
    for engine, fix in _IF_UNSET.items():
        if all(engine is not holder for holder, _ in holds_runs):
            # With no database at all, no run can get its KPIs.
            is_fault = engine is Engine.INFLUXDB and not (holds_runs or unspelled)
            verdict = Verdict.FAULT if is_fault else Verdict.WARNING
            yield Check(verdict, engine.value, f"None is set. {fix}")


def _engine_at(endpoint: Endpoint | None) -> Engine:
    return Engine.POSTGRESQL if endpoint and is_postgres(endpoint.address) else Engine.INFLUXDB


def _examine(
    access: DatabaseAccess, engine: Engine, endpoint: Endpoint, holds_runs: bool
) -> tuple[Verdict, str]:
    try:
        rights = _RIGHTS[engine](access, endpoint, _DATABASES_TRIED)
    except RefusedError as refusal:
        return Verdict.FAULT, f"It cannot be read: {refusal}"
    except InterruptedReplyError as problem:
        return Verdict.FAULT, f"It is unreachable: {problem}. Check that it runs at that address."
    but = "The login works, but the account may not read"
    if holds_runs and not rights.covers_new_runs:
        return Verdict.FAULT, f"{but} the database of a new run. {_GRANT[engine]}"
    if rights.unreadable:
        names = listing([f"'{name}'" for name in rights.unreadable], most=3)
        return Verdict.FAULT, f"{but} {names}. Grant it the right to read there."
    if not (rights.readable or rights.covers_new_runs):
        return Verdict.FAULT, f"{but} any series. Grant it the right to read a database."
    later = ", and those of new runs" if rights.covers_new_runs else ""
    return Verdict.OK, f"The account may read the {len(rights.readable)} database(s) tried{later}."
