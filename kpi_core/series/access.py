"""Which databases may be read, and with which credentials. An ESDL alone never decides that."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from kpi_core.model.profiles import Engine
from kpi_core.parameters.parse_numbers import typed_number
from kpi_core.series.databases.address import DEFAULT_PORTS, Address, parse_address
from kpi_core.series.databases.logins import (
    Login,
    invalid_setting,
    logins_by_variable,
    logins_in_file,
    merged,
    switch,
)


@dataclass(frozen=True)
class Endpoint:
    """Where to connect, and how."""

    address: Address
    login: Login


class DatabaseAccess:
    """The database settings among the given environment variables. Without any, none is read."""

    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        variables = {name: value for name, value in (environment or {}).items() if value}
        self.timeout = _positive(variables, "KPI_DB_TIMEOUT", 60.0)
        self.adds_up = switch("KPI_DB_SUMS", variables.get("KPI_DB_SUMS", False))
        self.attempts = math.ceil(_positive(variables, "KPI_DB_ATTEMPTS", 4))
        self.ca_bundle = variables.get("REQUESTS_CA_BUNDLE")
        self._by_variable = logins_by_variable(variables)
        self._redirects: dict[Address, Address] = {}
        self._named: dict[Address, Login] = {}
        # Apart, or an ESDL could have PostgreSQL's password sent to its port as plain HTTP.
        self._platform: dict[tuple[Engine, Address], Login] = {}

        for entry in _entries(variables, "KPI_DB_ALLOWED_HOSTS"):
            self._name("KPI_DB_ALLOWED_HOSTS", entry)
        for entry in _entries(variables, "KPI_DB_HOST_MAP"):
            stated, _, actual = entry.partition("=")
            source, _ = _address("KPI_DB_HOST_MAP", stated)
            self._redirects[source] = self._name("KPI_DB_HOST_MAP", actual)
        for host, port, login in logins_in_file(variables):
            self._name("KPI_DB_CREDENTIALS_FILE", host, port, login)
        for prefix, engine in (("DB", Engine.POSTGRESQL), ("INFLUXDB", Engine.INFLUXDB)):
            host, port, user, password = (
                variables.get(f"{prefix}_{name}", "")
                for name in ("HOSTNAME", "PORT", "USERNAME", "PASSWORD")
            )
            if host:
                address, tls = _address(f"{prefix}_HOSTNAME or {prefix}_PORT", host, port, engine)
                self._platform[engine, address] = Login(user, password, tls)

    def _name(self, variable: str, host: str, port: str = "", new: Login | None = None) -> Address:
        address, tls = _address(variable, host, port)
        self._named[address] = merged(new, self._named.get(address), Login(tls=tls))
        return address

    def endpoint(
        self, stated: Address, asks_tls: bool, engine: Engine = Engine.INFLUXDB
    ) -> Endpoint | None:
        """None if the settings do not allow the address that the ESDL states."""
        if actual := self._redirects.get(stated):
            # The map says that both are one server, but how to reach it is the target's matter.
            given = self.login(stated, engine) or Login()
            credentials = Login(given.username, given.password)
            return Endpoint(actual, merged(self.login(actual, engine), credentials))
        login = self.login(stated, engine)
        return Endpoint(stated, replace(login, tls=login.tls or asks_tls)) if login else None

    def servers(self) -> dict[Address, Engine | None]:
        """Each address that an ESDL may state, with its engine if a setting tells that."""
        engines = {address: engine for engine, address in self._platform}
        only_targets = set(self._redirects.values())
        named = [address for address in self._named if address not in only_targets]
        return {
            stated: engines.get(stated) or engines.get(self._redirects.get(stated, stated))
            for stated in (*engines, *self._redirects, *named)
        }

    def variables_without_host(self) -> list[str]:
        """The KPI_DB_{HOST}_{PORT} for which no setting spells the host out."""
        spelled_out = map(_variable_stem, (*self.servers(), *self._named))
        return [f"KPI_DB_{stem}" for stem in sorted(self._by_variable.keys() - spelled_out)]

    def login(self, address: Address, engine: Engine = Engine.INFLUXDB) -> Login | None:
        """A variable's name spells `a.b`, `a-b` and `a_b` alike, and only one may get its secret.

        That is the host which another setting names in full, or else the one with only dots.
        """
        stem = _variable_stem(address)
        named = (*self._named, *self._redirects, *(login for _, login in self._platform))
        spelled_out = {a for a in named if _variable_stem(a) == stem}
        plain = "." not in address.host or not re.search("[-_]", address.host)
        is_meant = address in spelled_out if spelled_out else plain
        by_variable = self._by_variable.get(stem) if is_meant else None
        logins = by_variable, self._platform.get((engine, address)), self._named.get(address)
        return merged(*logins) if any(logins) else None


def _variable_stem(address: Address) -> str:
    return re.sub(r"[.-]", "_", f"{address.host}_{address.port}").upper()


def _entries(variables: Mapping[str, str], name: str) -> list[str]:
    return [entry for entry in variables.get(name, "").split(",") if entry.strip()]


def _address(
    variable: str, host: str, port: str = "", engine: Engine = Engine.INFLUXDB
) -> tuple[Address, bool]:
    try:
        return parse_address(host, port, DEFAULT_PORTS[engine])
    except ValueError as problem:
        raise invalid_setting(variable, problem) from problem


def _positive(variables: Mapping[str, str], name: str, default: float) -> float:
    try:
        value = typed_number(variables.get(name, str(default)))
    except ValueError:
        value = math.nan
    if not 0 < value <= 86400:
        raise invalid_setting(name, "it must be a number above 0 and at most 86400")
    return value
