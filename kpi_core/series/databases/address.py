"""Database addresses, as an ESDL or a setting spells them."""

import re
from typing import NamedTuple

from kpi_core.model.profiles import Engine

DEFAULT_PORTS = {Engine.INFLUXDB: 8086, Engine.POSTGRESQL: 5432}

_TLS_PORT = 443
_SPELLING = re.compile(
    r"(?:(https?)://)?([a-z0-9_][a-z0-9_.-]*|\[[0-9a-f:]+\])(?::([0-9]{1,5}))?/?", re.ASCII
)


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


def parse_address(
    host: str, port: str = "", usual_port: int = DEFAULT_PORTS[Engine.INFLUXDB]
) -> tuple[Address, bool]:
    """The address, and whether its spelling asks for TLS.

    >>> parse_address("https://Profiles.example")
    (Address(host='profiles.example', port=443), True)
    """
    # The text is not quoted in the error, since a URL may hold a password.
    match = _SPELLING.fullmatch(host.strip().lower())
    if not match:
        raise ValueError("the host is not of the form host, host:port or http(s)://host:port")
    scheme, name, own_port = match.groups()
    stated = own_port or port.strip().lstrip("0")
    default = _TLS_PORT if scheme == "https" else usual_port
    number = default if not stated else int(stated) if re.fullmatch("[0-9]{1,5}", stated) else 0
    if not 0 < number < 2**16:
        raise ValueError("the port is not a number from 1 to 65535")
    return Address(name, number), scheme == "https" or number == _TLS_PORT
