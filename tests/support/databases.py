"""Series in a new database on a running server, and the settings that let them be read."""

import json
import uuid

import numpy as np

from kpi_core.series.access import DatabaseAccess
from tests.support.build import (
    NEW_YEAR_NS,
    YEAR_OF_1_W,
    database_configuration,
    kpis,
    result_profile,
    table_profile,
)

_START = NEW_YEAR_NS // 10**9


def date(seconds):
    """The ESDL date that many seconds into 2019."""
    return f"{np.datetime64(_START + int(seconds), 's')}+0000"


class InInflux:
    """Each series is (asset id, field, seconds into 2019, values). Its host is db.test."""

    information = ""

    def __init__(self, server, series):
        self.name = str(uuid.uuid4())
        self.variables = server.variables | {"KPI_DB_HOST_MAP": f"db.test=127.0.0.1:{server.port}"}
        lines = (
            f"heat,assetId={key},run={run} {field}={value} {(_START + time) * 10**9}\n"
            for run, (key, field, times, values) in enumerate(series)
            for time, value in zip(times.tolist(), values.tolist(), strict=True)
            if not np.isnan(value)
        )
        server.load(self.name, "".join(lines).encode())

    def profile(self, key, field, *inner, **attributes):
        return result_profile(field, *inner, asset_id=key, database=self.name, **attributes)


class InPostgres:
    """As `InInflux`. A design that reads it needs its `information`."""

    def __init__(self, server, series):
        self.name = str(uuid.uuid4())
        self.variables = server.variables | {
            "KPI_DB_HOST_MAP": f"db.test:5432=127.0.0.1:{server.port}"
        }
        fields = sorted({field for _, field, _, _ in series})
        rows = {}
        for key, field, times, values in series:
            for time, value in zip(times.tolist(), values.tolist(), strict=True):
                repeated = field in rows.get((key, time, False), ())
                rows.setdefault((key, time, repeated), {})[field] = str(value)
        lines = (
            [date(time), json.dumps({"assetId": key}), *(row.get(f, "\\N") for f in fields)]
            for (key, time, _), row in rows.items()
        )
        columns = ", ".join(f'"{field}" float8' for field in fields)
        server.load(
            self.name,
            f"CREATE TABLE heat (datetime timestamp, tags jsonb, {columns});"
            + "COPY heat FROM STDIN;\n"
            + "".join("\t".join(line) + "\n" for line in lines),
        )
        self.information = database_configuration(self.name)

    def profile(self, key, field, *inner, **attributes):
        return table_profile(field, *inner, asset_id=key, **attributes)


def behind(tap, database):
    """The same InInflux, now read through the tap."""
    database.variables |= {
        "INFLUXDB_PORT": str(tap.server_port),
        "KPI_DB_HOST_MAP": f"db.test={tap.address}",
    }
    return database


def access_with(variables):
    """Makes a DatabaseAccess that adds up and tries twice, with any variables changed."""
    usual = variables | {"KPI_DB_ATTEMPTS": "2", "KPI_DB_SUMS": "true"}
    return lambda **changed: DatabaseAccess(usual | changed)


def mean_watts(esdl, databases):
    return kpis(esdl, databases=databases)["energy"]["production"] / YEAR_OF_1_W
