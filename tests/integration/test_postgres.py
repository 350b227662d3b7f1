import gzip
import json
import uuid
from pathlib import Path

import pytest
from psycopg import sql
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.findings import InputError, SourceError, SourceUnavailableError
from kpi_core.parameters import Limits
from kpi_core.series.access import DatabaseAccess
from tests.support.build import (
    MWH,
    YEAR_OF_1_W,
    asset,
    codes,
    database_configuration,
    element,
    hourly,
    inlet,
    kpis,
    message,
    outlet,
    system,
    table_profile,
    unit,
)
from tests.support.databases import access_with, mean_watts
from tests.support.link import link_to
from tests.support.postgres import PASSWORD, USER
from tests.support.reference import DATA, needs_reference_data


def name_of(*parts):
    return sql.Identifier(*parts).as_string()


def table(values_by_asset, name="heat", column="Heat_flow", schema="public", time="timestamp"):
    """As the optimizer writes it: the first value is a dummy, and the steps are 876 and 7,884 h."""
    full = name_of(schema, name)
    times = ["2019-01-01 00:00+00", "2019-02-06 12:00+00", "2020-01-01 00:00+00"]
    rows = [
        f"('{at}', {value}, $${json.dumps({'assetId': asset_id})}$$)"
        for asset_id, values in values_by_asset.items()
        for at, value in zip(times, values, strict=True)
    ]
    return (
        f"CREATE SCHEMA IF NOT EXISTS {name_of(schema)};"
        f"CREATE TABLE {full} (datetime {time}, {name_of(column)} float8, tags jsonb);"
        f"INSERT INTO {full} VALUES {', '.join(reversed(rows))};"
    )


def design(
    database, asset_ids=("a",), host="db.test", port=None, tls=None, spelling="W", **changed
):
    attributes = {
        "startDate": "2019-01-01T00:00:00.000000+0000",
        "endDate": "2020-01-01T00:00:00.000000+0000",
    } | changed
    inner = unit(spelling), element("dataSource", "DataSource", name="Optimizer")

    def source(position, asset_id):
        profile = table_profile("Heat_flow", *inner, asset_id=asset_id, **attributes)
        return asset("HeatProducer", outlet(profile), id=f"source{position}")

    information = database_configuration(database, host=host, port=port, tls=tls)
    return system(*(source(*pair) for pair in enumerate(asset_ids)), information=information)


@pytest.fixture
def link(postgres):
    with link_to(postgres.port) as recording:
        yield recording


@pytest.fixture
def access(postgres, link):
    linked = {"DB_PORT": str(link.port), "KPI_DB_HOST_MAP": f"db.test:5432=127.0.0.1:{link.port}"}
    return access_with(postgres.variables | linked)


@pytest.fixture
def database(postgres):
    def loaded(script, name=None):
        name = name or str(uuid.uuid4())
        postgres.load(name, script)
        return name

    return loaded


@pytest.fixture(scope="module")
def run(postgres):
    """10 W for a tenth of the year and 1 W for the rest: a mean of 1.9 W."""
    postgres.load("run", table({"a": [99, 10, 1], "b": [0, 5, 5]}))
    return "run"


@needs_reference_data
@pytest.mark.parametrize(
    ("version", "name", "mwh"),
    [
        ("0.1.20.3", "1f3ae7ff-8859-42c6-a7a9-c16eb3e67729", 22_611.93),
        ("0.1.22", "omotes_timeseries", 22_637.62),
    ],
)
def test_both_of_the_optimizers_layouts_give_its_own_production(
    postgres, database, version, name, mwh
):
    stem = DATA / "profile-types" / f"postgres_mesido{version}"
    database(gzip.decompress(Path(f"{stem}.sql.gz").read_bytes()).decode(), name)
    host_map = {"KPI_DB_HOST_MAP": f"127.0.0.1:55432=127.0.0.1:{postgres.port}"}
    access = DatabaseAccess(postgres.variables | host_map)
    result = kpis(Path(f"{stem}.esdl").read_text(), databases=access)
    assert result["energy"]["production"] / MWH == approx(mwh, abs=0.005)
    assert not codes(result) & {"series_gaps", "series_missing", "short_period"}


@pytest.mark.parametrize("time", ["timestamp", "timestamptz"])
@pytest.mark.parametrize("schema", [None, "a-run"])
def test_a_series_is_read_from_a_database_or_a_schema_in_utc(database, access, schema, time):
    name = database(table({"a": [99, 10, 1]}, schema=schema or "public", time=time))
    result = kpis(design(name, schema=schema), databases=access())
    assert result["energy"]["production"] == approx(1.9 * YEAR_OF_1_W)
    assert "series_gaps" not in codes(result)


def bought(database, heat, *price, **dates):
    """An electric boiler whose price is in the database."""
    names = {"tableName": "heat", "configuration": "c"} | dates
    cost = element("cost", "DataTableProfile", *price, columnName="price", **names)
    return system(
        asset("ElectricBoiler", inlet(carrier="e"), outlet(heat), efficiency=1),
        carriers=[element("carrier", "ElectricityCommodity", cost, id="e")],
        information=database_configuration(database),
    )


@pytest.mark.parametrize("time", ["timestamp", "timestamptz"])
@pytest.mark.parametrize("zone", ["+01:00", "-05:00"])
def test_a_time_without_a_zone_is_on_the_wall_clock_of_the_profiles_dates(
    database, access, time, zone
):
    """As in pyESDL's writer, a column without a zone drops the offset of what goes into it."""
    first, last = (f"2019-01-01T0{hour}:00:00{zone}" for hour in (0, 2))
    rows = f"('{first}', 10), ('2019-01-01T01:00{zone}', 20), ('{last}', 60)"
    name = database(
        f"CREATE TABLE heat (datetime {time}, price float8);"
        f"INSERT INTO heat VALUES {rows}, ('2019-01-01T03:00{zone}', 999)"
    )
    heat = hourly("profile", [3, 0, 3], "MW", start=first)
    esdl = bought(name, heat, unit("EUR/MWh"), startDate=first, endDate=last)
    result = kpis(esdl, databases=access())
    assert result["financials"]["opex"]["All"] == approx((3 * 10 + 3 * 60) / 3 * 8760)
    assert "price_incomplete" not in codes(result)


def metadata(text, column="Heat_flow", schema="public"):
    full = name_of(schema, "datatable_metadata")
    return (
        f"CREATE TABLE {full} (table_name varchar(64), column_name varchar(64), unit varchar(32));"
        f"INSERT INTO {full} VALUES ('other', '{column}', 'GW'), ('heat', '{column}', '{text}');"
    )


@pytest.mark.parametrize(
    ("stored", "stated", "watts"),
    [("kW", None, 2000), ("kWh/day", None, 2000 / 24), ("", None, 2), ("kW", "MW", 2e6)],
)
def test_a_profile_without_a_unit_has_that_of_its_table(database, access, stored, stated, watts):
    name = database(table({"a": [0, 2, 2]}, schema="s") + metadata(stored, schema="s"))
    assert mean_watts(design(name, schema="s", spelling=stated), access()) == approx(watts)


@pytest.mark.parametrize(("stored", "cause"), [("kW/house", "is not known"), ("K", "no power")])
def test_a_tables_unit_that_cannot_be_used_is_named(database, access, stored, cause):
    name = database(table({"a": [0, 2, 2]}) + metadata(stored))
    with pytest.raises(SourceError, match=cause):
        mean_watts(design(name, spelling=None), access())


def test_a_price_has_the_unit_of_its_table_or_is_not_used(database, access):
    prices, heat = table({"a": [0.1] * 3}, column="price"), hourly("profile", [1], "MW")
    result = kpis(bought(database(prices + metadata("EUR/kWh", "price")), heat), databases=access())
    assert result["financials"]["opex"]["All"] == approx(100 * 8760)
    result = kpis(bought(database(prices), heat), databases=access())
    assert "a unit such as EUR/MWh" in message(result, "profile_unreadable")


@pytest.mark.parametrize("text", ['assetId="b"', '"assetId" = "b"', "assetId='b'"])
def test_a_filter_may_have_either_kind_of_quotes(run, access, text):
    assert mean_watts(design(run, filter=text), access()) == approx(5)


def test_each_of_many_assets_gets_its_own_series_over_one_connection(database, access, link):
    watts = {f"a{n}": n + 1 for n in range(600)}
    name = database(table({key: [0, w, w] for key, w in watts.items()}))
    found = kpis(design(name, list(watts)), databases=access())["asset_energy"]
    assert [series["production"] / YEAR_OF_1_W for series in found.values()] == approx(
        [*watts.values()]
    )
    assert link.connections == 1


@pytest.mark.parametrize("empty", ["NULL", "'NaN'"])
def test_an_empty_value_is_a_gap_and_no_zero(database, access, empty):
    name = database(table({"a": [0, empty, 3], "b": [0, 5, 5]}))
    result = kpis(design(name, ["a", "b"]), databases=access())
    assert result["asset_energy"]["source0"]["production"] == approx(3 * YEAR_OF_1_W)
    assert "series_gaps" in codes(result)


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ({"database": "removed"}, "removed with its job"),
        ({"schema": "removed"}, "has no values"),
        ({"columnName": "heat_supplied"}, "has no values"),
        ({"asset_ids": ["a", "other"]}, "has no values"),
        ({"filter": "", "profileType": "OUTPUT"}, "several values for one time"),
        ({"columnName": "tags"}, "does not hold the numbers"),
        ({"filter": "\"assetId\"='a' OR true"}, "filter is not of the form"),
    ],
)
def test_results_that_cannot_be_used_are_an_error_and_no_zero(run, access, changed, cause):
    with pytest.raises(SourceError, match=cause):
        mean_watts(design(**({"database": run} | changed)), access())


def test_hostile_names_and_filters_stay_text(postgres, database, access):
    attack = "'; DROP TABLE heat; --\" %s %(x)s {0} \\"
    script = table({"a": [1, 1, 1]}) + table({attack: [0, 7, 7]}, attack, attack, attack)
    name = database(script, "host=127.0.0.1 port=1 dbname='x")
    names = dict.fromkeys(["tableName", "columnName", "schema"], attack)
    assert mean_watts(design(name, [attack], **names), access()) == approx(7)
    assert postgres.execute(name, "SELECT count(*) FROM heat") == "3"


def test_it_only_ever_reads(postgres, database, access):
    name = database(
        table({"a": [1, 1, 1]}, name="stored") + "CREATE SEQUENCE visits;"
        "CREATE VIEW heat AS SELECT datetime, tags, nextval('visits') AS \"Heat_flow\" FROM stored"
    )
    with pytest.raises(SourceError, match="ReadOnly"):
        mean_watts(design(name), access())
    assert postgres.execute(name, "SELECT is_called FROM visits") == "f"


def test_a_wrong_password_is_not_retried_and_not_shown(run, access):
    with pytest.raises(SourceError, match="DB_PASSWORD") as refusal:
        mean_watts(design(run), access(DB_PASSWORD="not-this-one"))
    assert refusal.value.code == "database_refused"
    assert not {"not-this-one", USER} & set(str(refusal.value).replace('"', " ").split())


def test_a_host_that_no_setting_names_gets_no_connection(run, postgres, link):
    with pytest.raises(SourceError, match="DB_HOSTNAME"):
        mean_watts(
            design(run, host="127.0.0.1", port=link.port), DatabaseAccess(postgres.variables)
        )
    assert link.connections == 0


def test_an_allowed_host_gets_no_credentials_from_elsewhere(
    run, postgres, link, monkeypatch, tmp_path
):
    """The server behind the link would let any of these in."""
    (tmp_path / "pgpass").write_text(
        "*:*:*:*:" + PASSWORD.replace("\\", "\\\\").replace(":", "\\:")
    )
    (tmp_path / "pgpass").chmod(0o600)
    monkeypatch.setenv("PGPASSFILE", str(tmp_path / "pgpass"))
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    monkeypatch.setenv("PGUSER", USER)
    esdl = design(run, host="127.0.0.1", port=link.port)
    for allowing in (
        {"KPI_DB_ALLOWED_HOSTS": f"127.0.0.1:{link.port}"},
        {f"KPI_DB_127_0_0_1_{link.port}_USERNAME": USER},
    ):
        with pytest.raises(SourceError, match="rejected the credentials"):
            mean_watts(esdl, DatabaseAccess(postgres.variables | allowing))
    assert link.connections >= 2


def test_libpqs_variables_lead_to_no_other_host(run, access, monkeypatch):
    monkeypatch.setenv("PGHOSTADDR", "127.0.0.2")
    monkeypatch.setenv("PGPORT", "1")
    assert mean_watts(design(run), access()) == approx(1.9)


def test_tls_is_verified_unless_a_setting_says_not_to(run, postgres):
    esdl = design(run, host="127.0.0.1", port=postgres.port, tls="true")
    with pytest.raises(SourceError, match="TLS"):
        mean_watts(esdl, DatabaseAccess(postgres.variables))
    for setting in (
        {"REQUESTS_CA_BUNDLE": str(postgres.certificate)},
        {f"KPI_DB_127_0_0_1_{postgres.port}_VERIFY_SSL": "false"},
    ):
        assert mean_watts(esdl, DatabaseAccess(postgres.variables | setting)) == approx(1.9)


def test_a_server_that_is_down_or_slow_is_tried_again_and_then_named(database, access, link):
    name = database(
        table({"a": [1, 1, 1]}, name="stored")
        + "CREATE VIEW heat AS SELECT * FROM stored WHERE pg_sleep(60) IS NOT NULL"
    )
    with pytest.raises(SourceUnavailableError, match=r"2 attempt.*did not answer in time"):
        mean_watts(design(name), access(KPI_DB_TIMEOUT="0.5"))
    link.up.clear()
    with pytest.raises(SourceUnavailableError, match="connection failed"):
        mean_watts(design(name), access())


def test_a_server_that_freezes_in_a_statement_is_given_up_on(run, access, link):
    # More than it takes to log in, and less than this statement.
    link.freeze_after = 5000
    with pytest.raises(SourceUnavailableError, match="hung"):
        mean_watts(
            design(run, [f"a{n}" for n in range(400)]),
            access(KPI_DB_TIMEOUT="0.5", KPI_DB_ATTEMPTS="1"),
        )


def test_too_many_samples_are_refused(run, access):
    with pytest.raises(InputError, match="KPI_MAX_SAMPLES"):
        evaluate(design(run, ["a", "b"]), databases=access(), limits=Limits(max_samples=5))
