"""Where a database's credentials come from."""

import os
from abc import ABC, abstractmethod
from dataclasses import replace
from pathlib import Path

from kpi_core.model.profiles import Engine
from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.databases.address import Address, parse_address
from kpi_core.series.databases.logins import Login, merged
from kpicalculator._bridge.errors import translated
from kpicalculator.common.types import DatabaseCredentials


class CredentialManager(ABC):
    """An ESDL may name any host, and each one that this gives credentials for is contacted."""

    @abstractmethod
    def get_database_credentials(self, host: str, port: int) -> DatabaseCredentials | None: ...

    def supports_environment_credentials(self) -> bool:
        return False


class SecureCredentialManager(CredentialManager):
    def get_database_credentials(self, host: str, port: int) -> DatabaseCredentials | None:
        """From KPI_DB_{HOST}_{PORT}_{FIELD} or, if those are incomplete, from INFLUXDB_*.

        If INFLUXDB_HOSTNAME is set, the latter are for that host alone.
        """
        given, platform = (
            {name: text for name, text in os.environ.items() if text and name.startswith(prefix)}
            for prefix in ("KPI_DB_", "INFLUXDB_")
        )
        given.pop("KPI_DB_CREDENTIALS_FILE", None)
        # Here the caller names the host, which settles what the variables leave open.
        spelled_out = {"KPI_DB_ALLOWED_HOSTS": f"{host}:{port}"}
        as_platform = {"INFLUXDB_HOSTNAME": host, "INFLUXDB_PORT": str(port)}
        for variables, naming in (
            (given, spelled_out),
            (platform, {} if "INFLUXDB_HOSTNAME" in platform else as_platform),
        ):
            found = _look_up(variables | naming, host, port)
            if found and found.username and found.password:
                return replace(found, _for_any_host=found != _look_up(variables, host, port))
        return None

    def supports_environment_credentials(self) -> bool:
        return True


class ConfigFileCredentialManager(CredentialManager):
    def __init__(self, config_path: str | Path | None = None) -> None:
        self.config_path = Path(config_path or Path.home() / ".kpi-calculator/credentials.json")

    def get_database_credentials(self, host: str, port: int) -> DatabaseCredentials | None:
        if not self.config_path.exists():
            return None
        return _look_up({"KPI_DB_CREDENTIALS_FILE": str(self.config_path)}, host, port)


def _look_up(variables: dict[str, str], host: str, port: int) -> DatabaseCredentials | None:
    try:
        address, _ = parse_address(host, str(port))
    except ValueError:
        return None
    with translated():
        login = DatabaseAccess(variables).login(address)
    if login is None:
        return None
    database = login.database or variables.get("INFLUXDB_DATABASE", DatabaseCredentials.database)
    user, password = login.username or None, login.password or None
    return DatabaseCredentials(host, port, user, password, database, login.tls, login.verify_tls)


class _ManagedAccess(DatabaseAccess):
    """The environment's settings, with a manager's credentials before its own."""

    def __init__(self, manager: CredentialManager) -> None:
        super().__init__(os.environ)
        self._manager = manager
        self._answers: dict[Address, DatabaseCredentials | None] = {}

    def endpoint(
        self, stated: Address, asks_tls: bool, engine: Engine = Engine.INFLUXDB
    ) -> Endpoint | None:
        usual = super().endpoint(stated, asks_tls, engine)
        if stated not in self._answers:
            self._answers[stated] = self._manager.get_database_credentials(*stated)
        answer = self._answers[stated]
        if answer is None or (answer._for_any_host and usual is None):
            return usual
        usual = usual or Endpoint(stated, Login(tls=asks_tls))
        secrets = (
            ("", "") if answer._for_any_host else (answer.username or "", answer.password or "")
        )
        return replace(
            usual, login=merged(Login(*secrets, answer.ssl, answer.verify_ssl), usual.login)
        )


def database_access(manager: CredentialManager | None) -> DatabaseAccess:
    with translated():
        return _ManagedAccess(manager) if manager else DatabaseAccess(os.environ)
