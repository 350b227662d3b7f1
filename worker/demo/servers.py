"""A RabbitMQ and an InfluxDB of our own: on loopback, in a folder, for any user."""

import os
import secrets
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.databases.address import Address
from kpi_core.series.databases.logins import Login
from worker.demo.processes import LOOPBACK, free_ports, is_listening, running

if TYPE_CHECKING:
    from influxdb import InfluxDBClient

_USER = "kpi"
# Debian's command on the PATH is a wrapper that insists on the rabbitmq user.
_DEBIAN_WRAPPER = Path("/usr/sbin/rabbitmq-server")
_DEBIAN_RABBITMQ = "/usr/lib/rabbitmq/bin/rabbitmq-server"


def _rabbitmq_program() -> str | None:
    on_path = shutil.which("rabbitmq-server")
    if not on_path or Path(on_path).resolve() == _DEBIAN_WRAPPER.resolve():
        on_path = shutil.which(_DEBIAN_RABBITMQ)
    return shutil.which("epmd") and on_path


def missing_programs() -> list[str]:
    found = {"RabbitMQ": _rabbitmq_program(), "InfluxDB": shutil.which("influxd")}
    return [name for name, program in found.items() if not program]


def _password() -> str:
    # The characters after the token are those that break careless URLs.
    return f"{secrets.token_hex(12)}/@:%"


class RabbitMq:
    """A broker in a folder, which keeps its address and its messages from one run to the next."""

    def __init__(self, folder: Path, extra_config: str = "") -> None:
        self._folder = folder
        self._port, self._distribution_port, self._epmd_port = free_ports(3)
        password = _password()
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "plugins").write_text("[].")
        (folder / "env.conf").touch()
        (folder / "rabbitmq.conf").write_text(
            f"listeners.tcp.1 = {LOOPBACK}:{self._port}\n"
            f"default_vhost = omotes_celery\ndefault_user = {_USER}\ndefault_pass = {password}\n"
            f"{extra_config}\n"
        )
        self.variables = {
            "RABBITMQ_HOSTNAME": LOOPBACK,
            "RABBITMQ_PORT": str(self._port),
            "RABBITMQ_USERNAME": _USER,
            "RABBITMQ_PASSWORD": password,
        }

    def control(self, *arguments: str) -> str:
        """What rabbitmqctl prints."""
        program = Path(_rabbitmq_program() or "").with_name("rabbitmqctl")
        user = {"PATH": os.environ["PATH"], "HOME": str(self._folder), "LANG": "C.UTF-8"}
        command = [str(program), "--silent", *arguments]
        return subprocess.check_output(command, env=user | self._node_variables(), text=True)

    def add_virtual_host(self, virtual_host: str, queue_type: str = "classic") -> dict[str, str]:
        """Returns the variables that connect a worker to it."""
        self.control("add_vhost", virtual_host, "--default-queue-type", queue_type)
        self.control("set_permissions", "-p", virtual_host, _USER, ".*", ".*", ".*")
        return self.variables | {"RABBITMQ_VIRTUALHOST": virtual_host}

    def memory_alarm(self) -> AbstractContextManager[None]:
        return self._with_setting("set_vm_memory_high_watermark", "0", "0.4")

    def disk_alarm(self) -> AbstractContextManager[None]:
        return self._with_setting("set_disk_free_limit", "1000000GB", "50MB")

    @contextmanager
    def _with_setting(self, command: str, value: str, usual: str) -> Iterator[None]:
        self.control(command, value)
        try:
            yield
        finally:
            self.control(command, usual)

    @contextmanager
    def running(self) -> Iterator[dict[str, str]]:
        """Yields the variables that connect a worker to it."""
        folder, epmd_port, variables = self._folder, self._epmd_port, self._node_variables()
        epmd = ["epmd", "-address", LOOPBACK, "-port", str(epmd_port)]
        server = [_rabbitmq_program() or "rabbitmq-server"]
        with (
            running(epmd, {}, folder / "epmd.log", lambda: is_listening(epmd_port)),
            running(server, variables, folder / "rabbitmq.log", lambda: is_listening(self._port)),
        ):
            yield self.variables

    def _node_variables(self) -> dict[str, str]:
        folder = self._folder
        return {
            "RABBITMQ_MNESIA_BASE": str(folder / "data"),
            "RABBITMQ_LOG_BASE": str(folder / "logs"),
            "RABBITMQ_CONFIG_FILE": str(folder / "rabbitmq.conf"),
            "RABBITMQ_ADVANCED_CONFIG_FILE": str(folder / "advanced.config"),
            "RABBITMQ_CONF_ENV_FILE": str(folder / "env.conf"),
            "RABBITMQ_PID_FILE": str(folder / "pid"),
            "RABBITMQ_ENABLED_PLUGINS_FILE": str(folder / "plugins"),
            "RABBITMQ_NODENAME": "kpi@localhost",
            "RABBITMQ_DIST_PORT": str(self._distribution_port),
            "ERL_EPMD_PORT": str(self._epmd_port),
            "ERL_EPMD_ADDRESS": LOOPBACK,
            "RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS": "-start_epmd false "
            "-kernel inet_dist_use_interface {127,0,0,1}",
        }


@dataclass(frozen=True)
class Influx:
    port: int
    password: str
    host: str = LOOPBACK
    user: str = _USER

    @property
    def variables(self) -> dict[str, str]:
        """Those that let a worker read it."""
        return {
            "INFLUXDB_HOSTNAME": self.host,
            "INFLUXDB_PORT": str(self.port),
            "INFLUXDB_USERNAME": self.user,
            "INFLUXDB_PASSWORD": self.password,
        }

    def execute(self, statement: str) -> None:
        with closing(self._client()) as client:
            client.query(statement, method="POST")

    def load(self, database: str, line_protocol: bytes) -> None:
        self.execute(f'CREATE DATABASE "{database}" WITH SHARD DURATION 520w')
        self.write(database, line_protocol)

    def write(self, database: str, line_protocol: bytes) -> None:
        with closing(self._client()) as client:
            client.write_points(line_protocol.decode(), database=database, protocol="line")

    def _client(self) -> "InfluxDBClient":
        # It is slow to import, and the demo can run without servers.
        from kpi_core.series.databases.influx.connection import influx_client

        endpoint = Endpoint(Address(self.host, self.port), Login(self.user, self.password))
        return influx_client(DatabaseAccess({"KPI_DB_TIMEOUT": "120"}), endpoint)


@contextmanager
def private_influxdb(folder: Path, again: Influx | None = None) -> Iterator[Influx]:
    """Runs an InfluxDB in a folder. `again` is what an earlier run there yielded."""
    port, backup_port = free_ports(2)
    server = again or Influx(port, _password())
    folder.mkdir(parents=True, exist_ok=True)
    config = folder / "influxdb.conf"
    config.write_text(
        # Debian's build knows the second switch for usage reports, and upstream's the first.
        "reporting-disabled = true\nreporting-enabled = false\n"
        f'bind-address = "{LOOPBACK}:{backup_port}"\n'
        '[meta]\ndir = "meta"\n[data]\ndir = "data"\nwal-dir = "wal"\n'
        "[monitor]\nstore-enabled = false\n"
        f'[http]\nbind-address = "{LOOPBACK}:{server.port}"\n'
        "auth-enabled = true\nmax-body-size = 0\n"
    )
    command = ["influxd", "run", "-config", str(config)]
    with running(command, {}, folder / "influxdb.log", lambda: is_listening(server.port)):
        if not again:
            server.execute(
                f"CREATE USER {_USER} WITH PASSWORD '{server.password}' WITH ALL PRIVILEGES"
            )
        yield server
