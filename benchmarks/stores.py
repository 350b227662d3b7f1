"""A network's series in InfluxDB and in PostgreSQL, laid out as the OMOTES writers do.

Only the fields that a KPI comes from are stored, as the others would take an hour to load.
"""

import json
from collections.abc import Iterator
from typing import NamedTuple

import psycopg
from psycopg.sql import SQL, Identifier

from benchmarks.network import HOURS, RETURN, SUPPLY, Asset, Network, Port
from tests.support.postgres import Postgres
from worker.demo.servers import Influx

_SERIES_PER_WRITE = 20


class Stored(NamedTuple):
    asset: Asset
    port: Port
    fields: list[str]

    @property
    def is_of_a_store(self) -> bool:
        return self.asset.esdl_class == "HeatStorage"

    @property
    def is_of_a_pipe(self) -> bool:
        return self.asset.esdl_class == "Pipe"

    def tags(self, run: str) -> dict[str, str]:
        return {
            "assetClass": self.asset.esdl_class,
            "assetId": self.asset.id,
            "assetName": self.asset.name,
            "capability": "Producer" if "heat_supplied" in self.fields else "Consumer",
            "simulationRun": run,
            "simulation_type": "omotes-simulator",
        }

    def columns(self) -> list[list[float]]:
        return [self.asset.values(self.port, name).tolist() for name in self.fields]


def stored(network: Network) -> list[Stored]:
    ports = ((asset, port) for asset in network.assets for port in asset.ports)
    return [Stored(a, port, fields) for a, port in ports if (fields := a.used_fields(port))]


def load_influx(server: Influx, network: Network) -> None:
    # With the default shards of a week, which is what the writers get.
    server.execute(f'CREATE DATABASE "{network.id}"')
    series = stored(network)
    for first in range(0, len(series), _SERIES_PER_WRITE):
        lines = (
            line
            for one in series[first : first + _SERIES_PER_WRITE]
            for line in _lines(one, network.id)
        )
        server.write(network.id, "".join(lines).encode())


def _lines(series: Stored, run: str) -> Iterator[str]:
    tags = ",".join(f"{key}={value}" for key, value in series.tags(run).items())
    fields = ",".join(f"{name}=%r" for name in series.fields)
    line = f"{series.port.carrier},{tags} {fields} %d\n"
    times = HOURS.as_unit("ns").astype("int64").tolist()
    return (line % row for row in zip(*series.columns(), times, strict=True))


def load_postgres(server: Postgres, network: Network) -> None:
    series, times = stored(network), [f"{hour:%Y-%m-%d %H:%M}" for hour in HOURS]
    names = sorted({name for one in series for name in one.fields})
    columns = SQL(", ").join(SQL("{} float8").format(Identifier(name)) for name in names)
    server.load(network.id, "")
    with psycopg.connect(server.connection_info(network.id), autocommit=True) as connection:
        for table in map(Identifier, (SUPPLY, RETURN)):
            create = SQL("CREATE UNLOGGED TABLE {} (datetime timestamp, {}, tags jsonb)")
            connection.execute(create.format(table, columns))
        for one in series:
            statement = SQL("COPY {} (datetime, {}, tags) FROM STDIN").format(
                Identifier(one.port.carrier), SQL(", ").join(map(Identifier, one.fields))
            )
            row = "%s\t" + "%r\t" * len(one.fields) + json.dumps(one.tags(network.id)) + "\n"
            with connection.cursor().copy(statement) as copy:
                copy.write(
                    "".join(row % cells for cells in zip(times, *one.columns(), strict=True))
                )
        for table in map(Identifier, (SUPPLY, RETURN)):
            connection.execute(SQL("CREATE INDEX ON {} (datetime)").format(table))
        connection.execute("VACUUM ANALYZE")
