"""Real servers, started once. A missing program fails these tests; it never skips them."""

import uuid
from contextlib import contextmanager

import pytest

from tests.support.platform import platform_on
from tests.support.postgres import private_postgres
from tests.support.sharing import shared_by_processes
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
def rabbitmq(servers_folder, worker_id):
    """It is slow to start, and each test has queues of its own."""
    of_run = servers_folder.parents[0 if worker_id == "master" else 1]

    @contextmanager
    def start():
        broker = RabbitMq(servers_folder / "rabbitmq", "max_message_size = 2000000")
        with broker.running() as variables:
            broker.add_virtual_host("of_doctors_clients")
            yield variables

    with shared_by_processes(of_run / "broker", start) as variables:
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
    with platform_on(rabbitmq, influx, tmp_path) as started:
        yield started
