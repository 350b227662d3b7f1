"""The least that a job could do: plain queries, written without any of our readers."""

from collections import defaultdict

import psycopg
import requests
from lxml import etree
from psycopg.sql import SQL, Identifier

from benchmarks.network import HOURS, RETURN, SUPPLY, Network
from benchmarks.stores import stored
from tests.support.postgres import Postgres
from worker.demo.servers import Influx

_FIRST, _LAST = (f"{hour:%Y-%m-%dT%H:%M:%SZ}" for hour in (HOURS[0], HOURS[-1]))
_IN_THE_YEAR = f"time >= '{_FIRST}' AND time <= '{_LAST}'"


def parse_and_write(esdl: str) -> None:
    etree.tostring(etree.fromstring(esdl.encode()), encoding="UTF-8").decode()


def influx_raw(server: Influx, network: Network, only_stores: bool = False) -> None:
    """One query for each series of energy."""
    statements = [
        f"""SELECT "{name}" FROM "{series.port.carrier}" WHERE assetId = '{series.asset.id}' AND """
        for series in stored(network)
        if series.is_of_a_store or not (only_stores or series.is_of_a_pipe)
        for name in series.fields
    ]
    _ask_influx(server, network, [statement + _IN_THE_YEAR for statement in statements])


def influx_sums(server: Influx, network: Network) -> None:
    """SUM and COUNT, and the pipes' MIN and MAX. No aggregate gives a store's power."""
    statements = [
        f'SELECT SUM("{name}"), COUNT("{name}") FROM "{table}" WHERE {_IN_THE_YEAR} '
        "GROUP BY assetId"
        for table, names in _power_fields(network).items()
        for name in names
    ]
    statements += [
        f'SELECT MIN("velocity"), MAX("velocity") FROM "{table}" WHERE {_IN_THE_YEAR} '
        "GROUP BY assetId"
        for table in (SUPPLY, RETURN)
    ]
    _ask_influx(server, network, statements)
    influx_raw(server, network, only_stores=True)


def postgres_sums(server: Postgres, network: Network) -> None:
    """As `influx_sums`, with one scan of each table for the sums and one for the stores."""
    stores = [series.asset.id for series in stored(network) if series.is_of_a_store]
    with psycopg.connect(server.connection_info(network.id)) as connection:
        for table, names in _power_fields(network).items():
            sums = SQL(", ").join(SQL("sum({0}), count({0})").format(Identifier(n)) for n in names)
            source = SQL("{} WHERE datetime BETWEEN {} AND {}").format(
                Identifier(table), _FIRST, _LAST
            )
            by_asset = SQL(
                "SELECT tags ->> 'assetId', {}, min(velocity), max(velocity) FROM {} GROUP BY 1"
            ).format(sums, source)
            connection.execute(by_asset).fetchall()
            of_stores = SQL(
                "SELECT array_send(array_agg(ARRAY[date_part('epoch', datetime), mass_flow, "
                "temperature])) FROM {} AND temperature IS NOT NULL "
                "AND tags ->> 'assetId' = ANY({}) GROUP BY tags ->> 'assetId'"
            )
            connection.execute(of_stores.format(source, stores), binary=True).fetchall()


def _power_fields(network: Network) -> dict[str, set[str]]:
    by_table = defaultdict(set)
    for series in stored(network):
        if not (series.is_of_a_store or series.is_of_a_pipe):
            by_table[series.port.carrier].update(series.fields)
    return by_table


def _ask_influx(server: Influx, network: Network, statements: list[str]) -> None:
    with requests.Session() as session:
        session.trust_env, session.auth = False, (server.user, server.password)
        for statement in statements:
            query = {"db": network.id, "q": statement, "epoch": "ms"}
            reply = session.get(f"http://{server.host}:{server.port}/query", params=query).json()
            if not reply["results"][0].get("series"):
                raise LookupError(f"{statement} gave {reply}")
