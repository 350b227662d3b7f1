"""Database credentials, from variables and from the credentials file."""

import json
import os
import re
import stat
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from kpi_core.findings import SettingsError

_HOST_VARIABLE = re.compile(r"KPI_DB_(\w+_[0-9]+)_(USERNAME|PASSWORD|SSL|VERIFY_SSL)")
_YES, _NO = {"true", "1", "yes", "on"}, {"false", "0", "no", "off"}


@dataclass(frozen=True)
class Login:
    username: str = field(default="", repr=False)
    password: str = field(default="", repr=False)
    tls: bool = False
    verify_tls: bool = True
    database: str = ""
    """Kept for those who ask. A profile always names its own."""


def merged(*candidates: Login | None) -> Login:
    """The first credentials; TLS, and not verifying it, if any asks for that."""
    logins = [login for login in candidates if login]
    first = next((login for login in logins if login.username or login.password), Login())
    return replace(
        first,
        tls=any(login.tls for login in logins),
        verify_tls=all(login.verify_tls for login in logins),
    )


def invalid_setting(variable: str, problem: object) -> SettingsError:
    return SettingsError("setting_invalid", f"{variable} cannot be used: {problem}.")


def switch(name: str, value: object) -> bool:
    text = str(value).strip().lower()
    if text not in _YES | _NO:
        raise invalid_setting(name, "it must be true or false")
    return text in _YES


def logins_by_variable(variables: Mapping[str, str]) -> dict[str, Login]:
    stems = {match[1] for name in variables if (match := _HOST_VARIABLE.fullmatch(name))}
    logins = {}
    for stem in stems:
        tls, verify = f"KPI_DB_{stem}_SSL", f"KPI_DB_{stem}_VERIFY_SSL"
        logins[stem] = Login(
            username=variables.get(f"KPI_DB_{stem}_USERNAME", ""),
            password=variables.get(f"KPI_DB_{stem}_PASSWORD", ""),
            tls=switch(tls, variables.get(tls, False)),
            verify_tls=switch(verify, variables.get(verify, True)),
            database=variables.get(f"KPI_DB_{stem}_DATABASE", ""),
        )
    return logins


def logins_in_file(variables: Mapping[str, str]) -> list[tuple[str, str, Login]]:
    if stated := variables.get("KPI_DB_CREDENTIALS_FILE"):
        path = Path(stated)
    elif home := variables.get("HOME"):
        path = Path(home, ".kpi-calculator", "credentials.json")
    else:
        return []
    name = f"The credentials file {path}"
    try:
        if path.stat().st_mode & (stat.S_IRGRP | stat.S_IROTH):
            raise invalid_setting(name, "others can read it. Run chmod 600 on it")
        return [
            (
                str(entry["host"]),
                str(entry["port"]),
                Login(
                    username=str(entry.get("username") or ""),
                    password=str(entry.get("password") or ""),
                    tls=switch(f"{name}: ssl", entry.get("ssl", False)),
                    verify_tls=switch(f"{name}: verify_ssl", entry.get("verify_ssl", True)),
                    database=str(entry.get("database") or ""),
                ),
            )
            for entry in json.loads(path.read_bytes())["databases"].values()
        ]
    except OSError as error:
        if stated or os.path.exists(path):  # noqa: PTH110 - Path.exists raises in a closed folder
            raise invalid_setting(name, error.strerror) from error
        return []
    except (ValueError, KeyError, TypeError, AttributeError):
        # Not chained: a JSON error carries the file's text.
        shape = '{"databases": {"name": {"host": ..., "port": ..., "username": ..., ...}}}'
        raise invalid_setting(name, f"it is not JSON of the form {shape}") from None
