import json

import pytest

from kpi_core.findings import SettingsError
from kpi_core.model.profiles import Engine
from kpi_core.series.access import DatabaseAccess
from kpi_core.series.databases.address import Address, parse_address

PLATFORM = {
    "INFLUXDB_HOSTNAME": "omotes_influxdb",
    "INFLUXDB_PORT": "8096",
    "INFLUXDB_USERNAME": "root",
    "INFLUXDB_PASSWORD": "platform-secret",
}
OTHER = {"KPI_DB_DB_A_TEST_443_USERNAME": "me", "KPI_DB_DB_A_TEST_443_PASSWORD": "own-secret"}


def reached(host, **variables):
    """The URL and password for a host that an ESDL names, or None if it may not be read."""
    found = DatabaseAccess(variables).endpoint(*parse_address(host))
    return found and (f"http{'s' * found.login.tls}://{found.address}", found.login.password)


@pytest.mark.parametrize("host", ["omotes_influxdb:8096", "http://OMOTES_influxdb:8096/"])
def test_the_platforms_host_gets_the_platforms_password(host):
    assert reached(host, **PLATFORM) == ("http://omotes_influxdb:8096", "platform-secret")


@pytest.mark.parametrize("host", ["omotes_influxdb:8097", "omotes-influxdb:8096", "localhost"])
def test_no_other_host_or_port_is_allowed(host):
    assert reached(host, **PLATFORM) is None


def test_an_allowed_host_gets_no_password():
    variables = PLATFORM | {"KPI_DB_ALLOWED_HOSTS": "x.test:1, open.test:443"}
    assert reached("open.test:443", **variables) == ("https://open.test:443", "")


def test_a_host_with_variables_of_its_own_gets_those():
    assert reached("https://db.a.test", **PLATFORM, **OTHER) == (
        "https://db.a.test:443",
        "own-secret",
    )


def test_a_host_that_only_shares_a_variables_name_gets_nothing():
    assert reached("db-a.test:443", **OTHER) is None
    spelled_out = OTHER | {"KPI_DB_ALLOWED_HOSTS": "db-a.test:443"}
    assert reached("db-a.test:443", **spelled_out)[1] == "own-secret"
    assert reached("db.a.test:443", **spelled_out) is None


def test_a_mapped_host_is_read_at_its_target_with_its_own_password_only():
    variables = PLATFORM | {"KPI_DB_HOST_MAP": "omotes_influxdb:8096=a.test:1,b.test:443=c.test:2"}
    assert reached("omotes_influxdb:8096", **variables) == ("http://a.test:1", "platform-secret")
    assert reached("b.test:443", **variables) == ("http://c.test:2", "")


def test_an_esdl_cannot_turn_tls_off():
    variables = {"KPI_DB_ALLOWED_HOSTS": "https://a.test:8086"}
    assert reached("http://a.test:8086", **variables) == ("https://a.test:8086", "")


@pytest.mark.parametrize(
    "host", ["", "a.test@b.test", "a.test/path", "a.test#", "a.test:0", "ftp://a"]
)
def test_a_host_with_more_in_it_than_a_host_is_not_an_address(host):
    with pytest.raises(ValueError, match=r"host|port"):
        parse_address(host)


@pytest.fixture
def credentials_file(tmp_path):
    path = tmp_path / ".kpi-calculator" / "credentials.json"
    path.parent.mkdir()
    entry = {"host": "a.test", "port": 9, "username": "u", "password": "filed", "ssl": True}
    path.write_text(json.dumps({"databases": {"a.test:9": entry}}))
    path.chmod(0o600)
    return path


def test_the_credentials_file_is_read_from_the_home_folder(credentials_file, tmp_path):
    assert reached("a.test:9", HOME=str(tmp_path)) == ("https://a.test:9", "filed")


def test_a_credentials_file_that_others_can_read_is_refused(credentials_file):
    credentials_file.chmod(0o644)
    with pytest.raises(SettingsError, match="chmod 600"):
        DatabaseAccess({"KPI_DB_CREDENTIALS_FILE": str(credentials_file)})


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("KPI_DB_HOST_MAP", "a.test:1"),
        ("KPI_DB_ALLOWED_HOSTS", "me:secret@a.test"),
        ("KPI_DB_TIMEOUT", "soon"),
        ("KPI_DB_ATTEMPTS", "0"),
        ("KPI_DB_A_1_SSL", "perhaps"),
        ("INFLUXDB_PORT", "99999"),
    ],
)
def test_a_bad_setting_is_named_and_its_value_is_not_shown(name, text):
    with pytest.raises(SettingsError, match=name) as raised:
        DatabaseAccess(PLATFORM | {name: text})
    assert "secret" not in str(raised.value)


def test_each_of_the_platforms_passwords_goes_by_its_own_protocol_alone():
    server = Address("db", 5432)
    variables = {"DB_HOSTNAME": "db", "DB_USERNAME": "u", "DB_PASSWORD": "secret"}
    access = DatabaseAccess(variables)
    assert access.endpoint(server, False, Engine.POSTGRESQL).login.password == "secret"
    assert access.endpoint(server, False, Engine.INFLUXDB) is None
    mapped = DatabaseAccess(variables | {"KPI_DB_HOST_MAP": "other:1=db:5432"})
    assert mapped.endpoint(Address("other", 1), False, Engine.INFLUXDB).login.password == ""
