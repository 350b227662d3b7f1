import json
from dataclasses import replace

import pytest

from kpi_core.series.databases.address import Address
from kpicalculator import (
    ConfigFileCredentialManager,
    SecureCredentialManager,
    SecurityError,
)
from kpicalculator.adapters.esdl_adapter import EsdlAdapter
from kpicalculator.common.types import DatabaseCredentials
from kpicalculator.exceptions import ConfigurationError
from kpicalculator.security.credential_manager import database_access
from tests.support.build import asset, outlet, result_profile, system
from tests.support.link import link_to


@pytest.fixture
def variables(monkeypatch):
    def set_all(**given):
        for name, text in given.items():
            monkeypatch.setenv(name, text)

    set_all(INFLUXDB_USERNAME="platform", INFLUXDB_PASSWORD="secret")
    return set_all


def test_a_hosts_own_variables_go_first_if_they_are_complete(variables):
    ask = SecureCredentialManager().get_database_credentials
    variables(KPI_DB_WU_PROFILES_TEST_443_USERNAME="own", KPI_DB_WU_PROFILES_TEST_443_DATABASE="d")
    assert ask("wu-profiles.test", 443).username == "platform"
    variables(KPI_DB_WU_PROFILES_TEST_443_PASSWORD="word", KPI_DB_WU_PROFILES_TEST_443_SSL="true")
    found = ask("wu-profiles.test", 443)
    assert found == DatabaseCredentials("wu-profiles.test", 443, "own", "word", "d", ssl=True)
    assert "word" not in repr(found)


def test_the_platforms_login_is_for_the_platforms_host_alone(variables):
    variables(INFLUXDB_HOSTNAME="omotes_influxdb", INFLUXDB_PORT="8096")
    ask = SecureCredentialManager().get_database_credentials
    assert ask("omotes_influxdb", 8096).password == "secret"
    assert ask("other.test", 8096) is None


def test_the_platforms_login_comes_with_the_platforms_database(variables):
    ask = SecureCredentialManager().get_database_credentials
    assert ask("db.test", 8086).database == "energy_profiles"
    variables(INFLUXDB_DATABASE="runs")
    assert ask("db.test", 8086).database == "runs"


class Adjusting(SecureCredentialManager):
    def get_database_credentials(self, host, port):
        return replace(super().get_database_credentials(host, port), ssl=True)


def test_a_manager_can_ask_for_tls(variables):
    variables(INFLUXDB_HOSTNAME="db.test")
    login = database_access(Adjusting()).endpoint(Address("db.test", 8086), False).login
    assert (login.password, login.tls) == ("secret", True)


@pytest.mark.parametrize("manager", [None, SecureCredentialManager(), Adjusting()])
def test_a_login_that_names_no_host_goes_to_none_that_an_esdl_names(variables, manager):
    with link_to(1) as link:
        profile = result_profile("Heat_flow", host="127.0.0.1", port=link.port)
        with pytest.raises(SecurityError, match="no setting allows"):
            EsdlAdapter(manager).load_from_string(
                system(asset("HeatProducer", outlet(profile))), use_database_profiles=True
            )
    assert link.connections == 0


def test_the_file_is_read_if_it_is_there_private_and_whole(tmp_path):
    path = tmp_path / "credentials.json"
    manager = ConfigFileCredentialManager(path)
    assert not manager.supports_environment_credentials()
    assert manager.get_database_credentials("db.test", 8086) is None

    entry = {"host": "db.test", "port": 8086, "username": "u", "password": "p", "database": "d"}
    path.write_text(json.dumps({"databases": {"db.test:8086": entry}}))
    path.chmod(0o644)
    with pytest.raises(SecurityError, match="chmod"):
        manager.get_database_credentials("db.test", 8086)
    path.chmod(0o600)
    assert manager.get_database_credentials("db.test", 8086) == DatabaseCredentials(**entry)
    assert manager.get_database_credentials("db.test", 443) is None
    path.write_text("{")
    with pytest.raises(ConfigurationError, match="JSON"):
        manager.get_database_credentials("db.test", 8086)
