"""What an account may read in InfluxDB."""

from contextlib import closing
from typing import Any

from influxdb import InfluxDBClient

from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.databases.influx.connection import (
    DAMAGED,
    as_our_errors,
    influx_client,
    results_in,
)
from kpi_core.series.databases.reader import InterruptedReplyError, RefusedError, Rights


def influx_rights(access: DatabaseAccess, endpoint: Endpoint, most: int) -> Rights:
    """Tries the `most` newest of the databases that the server shows this account."""
    with closing(influx_client(access, endpoint)) as client:
        names = [name for name in _first_column(client, "SHOW DATABASES") if name != "_internal"]
        may_read = {name: _may(client, "SHOW MEASUREMENTS LIMIT 1", name) for name in names[-most:]}
        return Rights(
            [name for name in may_read if may_read[name]],
            [name for name in may_read if not may_read[name]],
            # Other rights are granted for one database at a time.
            covers_new_runs=_may(client, "SHOW USERS"),
        )


def _may(client: InfluxDBClient, statement: str, database: str = "") -> bool:
    try:
        _first_column(client, statement, database)
    except RefusedError:
        return False
    return True


def _first_column(client: InfluxDBClient, statement: str, database: str = "") -> list[Any]:
    with as_our_errors():
        reply = client.request("query", params={"q": statement, "db": database}).content
    try:
        [result] = results_in(reply)
        return [row[0] for part in result.get("series", []) for row in part.get("values", [])]
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InterruptedReplyError(DAMAGED) from error
