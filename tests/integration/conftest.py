"""Real servers, started once. A missing program fails these tests; it never skips them."""

import uuid

import pytest

from tests.support.platform import platform_on
from tests.support.postgres import private_postgres
from tests.support.tap import tap_on
from worker.demo.servers import RabbitMq, missing_programs, private_influxdb


@pytest.fixture(scope="session")
def servers_folder(tmp_path_factory):
    assert not missing_programs(), "Run `make test`, which installs the servers"
    return tmp_path_factory.mktemp("servers")


@pytest.fixture(scope="session")
def influx(servers_folder):
    with private_influxdb(servers_folder / "influxdb") as server:
        yield server


@pytest.fixture(scope="session")
def rabbitmq(servers_folder):
    with RabbitMq(servers_folder / "rabbitmq", "max_message_size = 2000000").running() as variables:
        yield variables


@pytest.fixture(scope="session")
def postgres():
    with private_postgres() as server:
        yield server


@pytest.fixture
def tap(influx):
    with tap_on(influx.port) as server:
        yield server


@pytest.fixture
def load(influx):
    """Puts line protocol into a new database, and returns its name."""

    def into_new_database(lines):
        name = str(uuid.uuid4())
        influx.load(name, lines.encode())
        return name

    return into_new_database


@pytest.fixture
def platform(rabbitmq, influx, tmp_path):
    with platform_on(rabbitmq, influx, tmp_path) as own:
        yield own
