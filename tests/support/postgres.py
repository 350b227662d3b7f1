"""A PostgreSQL of our own, on loopback, with passwords and TLS."""

import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from psycopg.conninfo import make_conninfo

from tests.support.certificate import self_signed
from worker.demo.processes import free_ports, running

USER, PASSWORD = "kpi_reader", "s3cret 'é/@:%\\"


def program(name: str) -> str:
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return str(Path(found).resolve().with_name(name))


@dataclass(frozen=True)
class Postgres:
    port: int
    certificate: Path

    @property
    def variables(self) -> dict[str, str]:
        return {
            "DB_HOSTNAME": "127.0.0.1",
            "DB_PORT": str(self.port),
            "DB_USERNAME": USER,
            "DB_PASSWORD": PASSWORD,
        }

    def connection_info(self, database: str) -> str:
        login = {"user": USER, "password": PASSWORD}
        return make_conninfo("", host="127.0.0.1", port=self.port, dbname=database, **login)

    def psql(self, database: str, script: str) -> subprocess.CompletedProcess[str]:
        login = {"PGHOST": "127.0.0.1", "PGPORT": str(self.port), "PGUSER": USER}
        return subprocess.run(
            [program("psql"), "-XqAt", "-v", "ON_ERROR_STOP=1"],
            env=login | {"PGPASSWORD": PASSWORD, "PGDATABASE": database, "LANG": "C.UTF-8"},
            input=script,
            capture_output=True,
            text=True,
        )

    def execute(self, database: str, script: str) -> str:
        done = self.psql(database, script)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def load(self, database: str, script: str) -> None:
        self.execute("postgres", 'CREATE DATABASE "{}"'.format(database.replace('"', '""')))
        self.execute(database, script)


@contextmanager
def private_postgres() -> Iterator[Postgres]:
    # It refuses to run as root, and another user cannot enter pytest's folders.
    as_user = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"] * (os.geteuid() == 0)
    with tempfile.TemporaryDirectory(prefix="omotes-kpi-") as name:
        folder, [port] = Path(name), free_ports(1)
        certificate, key = self_signed(folder)
        (folder / "password").write_text(PASSWORD)
        for path in [folder, *folder.iterdir()] if as_user else []:
            os.chown(path, 65534, 65534)
        options = f"-D data -U {USER} --pwfile=password -A scram-sha-256 -E UTF8 --no-locale -N"
        subprocess.run(
            [*as_user, program("initdb"), *options.split()],
            cwd=folder,
            check=True,
            capture_output=True,
        )
        settings = {
            "listen_addresses": "127.0.0.1",
            "port": port,
            "unix_socket_directories": "",
            "fsync": "off",
            "ssl": "on",
            "ssl_cert_file": certificate,
            "ssl_key_file": key,
            # Far from UTC, which no result may depend on.
            "timezone": "Asia/Tokyo",
        }
        flags = [f"--{key}={value}" for key, value in settings.items()]
        server = Postgres(port, certificate)
        with running(
            [*as_user, program("postgres"), "-D", "data", *flags],
            {},
            folder / "log",
            lambda: server.psql("postgres", "").returncode == 0,
        ) as process:
            try:
                yield server
            finally:
                # Its helpers have process groups of their own, and shared memory to give back.
                process.send_signal(signal.SIGQUIT)
                process.wait()
