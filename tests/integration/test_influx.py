import base64
import ssl
import subprocess
import sys

import pytest
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.findings import InputError, SourceError, SourceUnavailableError
from kpi_core.parameters import Limits
from kpi_core.series.access import DatabaseAccess
from tests.support.build import (
    YEAR_OF_1_W,
    asset,
    codes,
    data_table_system,
    element,
    inlet,
    kpis,
    message,
    outlet,
    points,
    result_profile,
    system,
    unit,
)
from tests.support.certificate import self_signed
from tests.support.databases import access_with, mean_watts
from tests.support.tap import tap_on
from worker.demo.processes import free_ports


@pytest.fixture
def access(influx, tap):
    """db.test is read through the tap, with the real server's credentials."""
    tapped = {
        "INFLUXDB_PORT": str(tap.server_port),
        "KPI_DB_HOST_MAP": f"db.test:8086={tap.address}",
    }
    return access_with(influx.variables | tapped)


@pytest.fixture
def design(load):
    """A source whose results average 2 W, in three chunks."""
    database = load(points("heat_supplied", [1, 3] * 12_000))
    return source(database)


def source(database, field="heat_supplied", *inner, **attributes):
    profile = result_profile(field, *inner, database=database, **attributes)
    return system(asset("HeatProducer", outlet(profile)), id=database)


def test_a_chunked_reply_is_read_whole(design, access, tap):
    chunks = []
    tap.faults = [lambda status, body: chunks.extend(body.splitlines()) or (status, {}, body)]
    result = kpis(design, databases=access())
    assert len(chunks) == 3
    assert result["energy"]["production"] == approx(2 * YEAR_OF_1_W)
    assert not codes(result) & {"series_gaps", "short_period"}


def test_the_influxdb_package_is_imported_only_to_read_influxdb(design, influx, tmp_path):
    variables = influx.variables | {"KPI_DB_HOST_MAP": f"db.test=127.0.0.1:{influx.port}"}

    def imports_it(esdl):
        (tmp_path / "design.esdl").write_text(esdl)
        command = [sys.executable, "-X", "importtime", "-m", "worker", "calculate", "design.esdl"]
        done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, check=True)
        return b" influxdb.client" in done.stderr

    assert (imports_it(design), imports_it(system(asset("Pipe")))) == (True, False)


def test_a_data_table_profile_is_read_by_the_optimizers_convention(load, access):
    database = load(points("Heat_flow", [99, 10, 1], hours=[0, 876, 8760]))
    esdl = data_table_system("HeatProducer", database)
    assert mean_watts(esdl, access()) == approx(1.9)


def test_only_the_series_that_a_kpi_needs_are_fetched(load, access, tap):
    database = load(points("heat_supplied", [1, 1]))
    fields = ("mass_flow", "temperature", "heat_supply_set_point", "heat_supplied", "heat_supplied")
    profiles = [result_profile(field, database=database) for field in fields]
    design_input = result_profile(
        "load", unit("MW"), profileType="INPUT", database="inputs", filters=""
    )
    assets = [
        asset("HeatProducer", outlet(*profiles)),
        asset("Pipe", outlet(result_profile("Heat_flow", database=database)), id="pipe"),
        asset("HeatingDemand", inlet(design_input), id="homes"),
    ]
    result = kpis(system(*assets, id=database), databases=access())
    assert tap.statements() == ["""SELECT "heat_supplied" FROM "heat" WHERE "assetId" = 'a'"""]
    assert "homes" in message(result, "series_missing")


@pytest.mark.parametrize(("named_after", "expected"), [(0, 1), (1, 5), (None, 5)])
def test_of_two_runs_the_files_own_counts_or_else_the_later(load, access, named_after, expected):
    runs = load(points("Heat_flow", [1, 1])), load(points("heat_supplied", [5, 5]))
    port = outlet(
        result_profile("Heat_flow", database=runs[0]),
        result_profile("heat_supplied", database=runs[1]),
    )
    esdl = system(
        asset("HeatProducer", port), id="new" if named_after is None else runs[named_after]
    )
    assert mean_watts(esdl, access()) == approx(expected)


@pytest.mark.parametrize(
    ("inner", "attributes", "expected"),
    [
        (unit("MW"), {"multiplier": 0.5}, 1e6),
        (unit("kWh"), {}, 1000),
        (unit("GJ/yr"), {}, 2e9 / YEAR_OF_1_W),
        ("", {"profileType": "POWER_IN_KW"}, 2000),
    ],
)
def test_a_series_takes_its_meaning_from_its_unit(load, access, inner, attributes, expected):
    database = load(points("x", [1, 3], hours=[0, 2]))
    assert mean_watts(source(database, "x", inner, **attributes), access()) == approx(expected)


def test_an_input_profile_without_a_unit_warns_whatever_its_name(load, access):
    database = load(points("Energy", [1, 1]))
    profile = result_profile("Energy", database=database, profileType=None, filters="")
    result = kpis(system(asset("HeatingDemand", inlet(profile))), databases=access())
    assert {"unit_assumed", "not_simulated"} <= codes(result)


def test_two_samples_a_year_apart_are_not_taken_for_a_year_in_silence(load, access):
    esdl = source(load(points("heat_supplied", [1, 9], hours=[0, 8759])))
    assert "steps_uneven" in codes(kpis(esdl, databases=access()), "WARNING")


def test_dates_select_both_their_ends_in_their_own_zone(load, access):
    dates = {"startDate": "2019-01-01T02:00:00.000000+0100", "endDate": "2019-01-01T02:00:00Z"}
    assert mean_watts(source(load(points("x", [99, 1, 3, 99])), "x", **dates), access()) == approx(
        2
    )


def test_results_that_stop_before_their_end_date_have_a_gap(load, access):
    esdl = source(load(points("heat_supplied", [2] * 24)), endDate="2019-01-02T23:00:00+0000")
    assert "no values for 1 day" in message(kpis(esdl, databases=access()), "series_gaps")


def test_a_store_with_both_ports_on_one_carrier_has_unknown_power(load, access):
    database = load(points("mass_flow", [1, 1]) + points("temperature", [350, 350]))
    profiles = [result_profile(field, database=database) for field in ("mass_flow", "temperature")]
    result = kpis(
        system(asset("HeatStorage", inlet(*profiles), outlet(*profiles))), databases=access()
    )
    assert result["asset_energy"]["a"]["storage_charge"] is None
    assert "series_missing" in codes(result, "WARNING")


@pytest.mark.parametrize(
    ("lines", "attributes", "cause"),
    [
        (points("other", [1]), {}, "has no values"),
        (points("heat_supplied", [1]), {"filters": "\"assetId\"='b'"}, "has no values"),
        (points("heat_supplied", ['"much"']), {}, "holds text"),
        (
            points("heat_supplied", [1]) + points("heat_supplied", [2], tags="assetId=a,run=2"),
            {},
            "several values",
        ),
        (points("heat_supplied", [1]), {"startDate": "May"}, "'May'"),
    ],
)
def test_results_that_cannot_be_used_are_an_error_and_no_zero(
    load, access, lines, attributes, cause
):
    with pytest.raises(SourceError, match=cause):
        mean_watts(source(load(lines), **attributes), access())


def test_a_removed_database_is_an_error_inside_a_200(access, tap):
    with pytest.raises(SourceError, match=r"database not found.*again"):
        mean_watts(source("removed"), access())
    assert len(tap.requests) == 1


def test_a_wrong_password_is_not_retried_and_not_shown(design, access, tap):
    with pytest.raises(SourceError, match="INFLUXDB_PASSWORD") as raised:
        mean_watts(design, access(INFLUXDB_PASSWORD="wröng€"))
    [(path, headers)] = tap.requests
    assert base64.b64decode(headers["Authorization"].split()[1]).decode() == "kpi:wröng€"
    assert "wröng" not in str(raised.value) + path


def after_one_chunk(tail):
    return lambda status, body: (200, {}, body.splitlines(keepends=True)[0] + tail)


FAULTS = {
    "503": lambda status, body: (503, {}, b""),
    "empty": lambda status, body: (200, {}, b""),
    "no JSON": lambda status, body: (200, {}, b"<html>Sign in</html>"),
    "msgpack": lambda status, body: (200, {"Content-Type": "application/x-msgpack"}, body),
    "only a partial chunk": after_one_chunk(b""),
    "an error after a chunk": after_one_chunk(
        b'{"results":[{"statement_id":0,"error":"timeout"}]}'
    ),
    "cut within a line": lambda status, body: (200, {}, body[:-99]),
    "connection lost": lambda status, body: (200, {"Content-Length": str(len(body))}, body[:999]),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_passing_fault_is_retried_a_bounded_number_of_times(design, access, tap, fault):
    tap.faults = [FAULTS[fault]] * 3
    with pytest.raises(SourceUnavailableError, match="after 2 attempt"):
        mean_watts(design, access())
    assert len(tap.requests) == 2
    assert mean_watts(design, access()) == approx(2)


def test_a_server_that_hangs_is_given_up_on(design, access, tap):
    tap.faults = [tap.hang]
    with pytest.raises(SourceUnavailableError, match="did not answer in time"):
        mean_watts(design, access(KPI_DB_TIMEOUT="0.3", KPI_DB_ATTEMPTS="1"))


def test_a_server_that_is_down_is_named(design, access):
    [port] = free_ports(1)
    with pytest.raises(SourceUnavailableError, match=f"127.0.0.1:{port}"):
        mean_watts(design, access(KPI_DB_HOST_MAP=f"db.test=127.0.0.1:{port}"))


def test_too_many_samples_are_refused_after_the_first_request(load, access, tap):
    keys = [f"s{number}" for number in range(40)]
    database = load(
        "".join(points("heat_supplied", [1] * 10, tags=f"assetId={key}") for key in keys)
    )
    assets = [
        asset(
            "HeatProducer",
            outlet(result_profile("heat_supplied", database=database, asset_id=key)),
            id=key,
        )
        for key in keys
    ]
    with pytest.raises(InputError, match="KPI_MAX_SAMPLES"):
        evaluate(system(*assets), databases=access(), limits=Limits(max_samples=399))
    assert len(tap.requests) == 1
    result = evaluate(system(*assets), databases=access(), limits=Limits(max_samples=400)).to_dict()
    assert result["energy"]["production"] == approx(40 * YEAR_OF_1_W)


def test_a_host_that_no_setting_names_gets_no_request(influx, tap):
    elsewhere = {"host": "127.0.0.1", "port": tap.server_port}
    platform = DatabaseAccess(influx.variables)
    with pytest.raises(SourceError, match="KPI_DB_ALLOWED_HOSTS"):
        mean_watts(source("run", **elsewhere), platform)
    as_input = source("inputs", profileType="INPUT", filters="", **elsewhere).replace(
        'id="inputs"', 'id="x"'
    )
    assert "KPI_DB_ALLOWED_HOSTS" in message(kpis(as_input, databases=platform), "host_not_allowed")
    assert tap.requests == []


def test_an_allowed_host_gets_no_other_hosts_credentials(
    design, influx, tap, monkeypatch, tmp_path
):
    (tmp_path / "netrc").write_text("default login me password secret")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    variables = influx.variables | {"KPI_DB_HOST_MAP": f"db.test={tap.address}"}
    with pytest.raises(SourceError, match="401"):
        mean_watts(design, DatabaseAccess(variables))
    assert [headers["Authorization"] for _, headers in tap.requests] == [None]


def test_neither_a_redirect_nor_a_proxy_variable_leads_elsewhere(
    design, access, influx, tap, monkeypatch
):
    with tap_on(influx.port) as elsewhere:
        monkeypatch.setenv("http_proxy", f"http://{elsewhere.address}")
        monkeypatch.setenv("no_proxy", "")
        tap.faults = [lambda *_: (307, {"Location": f"http://{elsewhere.address}/query"}, b"")]
        with pytest.raises(SourceError, match="redirect"):
            mean_watts(design, access())
        assert elsewhere.requests == []


def test_tls_is_verified_unless_a_setting_says_not_to(design, influx, tmp_path):
    certificate, key = self_signed(tmp_path)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with tap_on(influx.port, context) as secure:
        variables = influx.variables | {
            "INFLUXDB_PORT": str(secure.server_port),
            "KPI_DB_HOST_MAP": f"db.test=https://{secure.address}",
        }
        with pytest.raises(SourceError, match="TLS"):
            mean_watts(design, DatabaseAccess(variables))
        trusting = variables | {"REQUESTS_CA_BUNDLE": str(certificate)}
        assert mean_watts(design, DatabaseAccess(trusting)) == approx(2)
        careless = variables | {f"KPI_DB_127_0_0_1_{secure.server_port}_VERIFY_SSL": "false"}
        with pytest.warns(Warning, match="Unverified"):
            assert mean_watts(design, DatabaseAccess(careless)) == approx(2)


def test_awkward_names_stay_names(load, access):
    database = load(
        points(
            r'x"\ INTO\ "y', [2, 2], tags=r"assetId=it's\ \;--", measurement=r'a&b\ [1]";DROP\ é'
        )
    )
    names = {"measurement": 'a&b [1]";DROP é', "filters": r""""assetId"='it\'s \;--'"""}
    assert mean_watts(source(database, 'x" INTO "y', **names), access()) == approx(2)


@pytest.mark.parametrize(
    "text",
    ["\"assetId\"='a'; DROP DATABASE x", "\"assetId\"='a' OR 1=1", "assetId=~/a/", "a='b' AND"],
)
def test_a_filter_that_is_more_than_tags_and_values_is_never_sent(access, tap, text):
    with pytest.raises(SourceError, match="its filter"):
        mean_watts(source("run", filters=text), access())
    assert tap.requests == []


def test_an_input_profile_of_shares_gives_its_multiplier_as_the_years_energy(load, access):
    database = load(points("G1A\\ (2019)", [1 / 8760] * 8760, measurement="nedu\\ &\\ co"))
    where = {"profileType": "INPUT", "filters": "", "measurement": "nedu & co", "multiplier": 50}

    def demand(spelling):
        profile = result_profile("G1A (2019)", unit(spelling), database=database, **where)
        return kpis(system(asset("HeatingDemand", inlet(profile))), databases=access())

    assert demand("GJ")["energy"]["consumption"] == approx(50e9)
    assert "unit_suspect" in codes(demand("GJ/yr")) - codes(demand("GJ"))


def test_a_price_in_a_database_is_lined_up_with_the_optimizers_intervals(load, access):
    """10 W of heat for a tenth of the year at 100 EUR/Wh, then 1 W at 20, with a COP of 2."""
    prices = points("price", [50] * 876 + [10] * 7884, measurement="market")
    database = load(points("Heat_flow", [99, 10, 1], hours=[0, 876, 8760]) + prices)
    where = {"database": database, "measurement": "market", "field": "price", "multiplier": 2}
    price = element("cost", "InfluxDBProfile", unit("EUR/Wh"), host="db.test", **where)
    pump = asset("HeatPump", outlet(result_profile("Heat_flow", database=database)), COP=2)
    esdl = system(pump, carriers=[element("carrier", "ElectricityCommodity", price, id="grid")])
    result = kpis(esdl, databases=access())
    assert result["financials"]["opex"]["All"] == approx(5 * 876 * 100 + 0.5 * 7884 * 20)
    assert "price_incomplete" not in codes(result)

    elsewhere = kpis(
        esdl.replace('host="db.test" database', 'host="b" database'), databases=access()
    )
    assert "ElectricityCommodity 'grid'" in message(elsewhere, "host_not_allowed")
