"""What an account may read in PostgreSQL, by the server's catalogue."""

import socket
import struct
from contextlib import closing, suppress
from typing import Any

from kpi_core.series.access import DatabaseAccess, Endpoint
from kpi_core.series.databases.address import Address
from kpi_core.series.databases.postgres.connection import connect, transaction
from kpi_core.series.databases.reader import RefusedError, Rights

_ASKS_FOR_TLS = struct.pack("!ii", 8, 80877103)
_GREETING_TIMEOUT = 2.0

_DATABASES = """
    SELECT datname FROM pg_database WHERE datallowconn AND NOT datistemplate ORDER BY oid DESC
"""
# A superuser has every role. An account that may make databases is taken to be the writer.
_READS_ALL = """
    SELECT bool_or(rolname = 'pg_read_all_data' OR rolsuper OR rolcreatedb)
    FROM pg_roles WHERE pg_has_role(oid, 'USAGE')
"""
# pyesdl puts datatable_metadata beside its results. Null if there are none.
_READS_RESULTS = """
    SELECT bool_and(
        has_schema_privilege(relnamespace, 'USAGE') AND has_table_privilege(oid, 'SELECT')
    )
    FROM pg_class WHERE relkind IN ('r', 'p')
    AND relnamespace IN (SELECT relnamespace FROM pg_class WHERE relname = 'datatable_metadata')
"""
_GRANTED_BY_DEFAULT = """
    SELECT defaclobjtype::text FROM pg_default_acl, aclexplode(defaclacl)
    WHERE (defaclobjtype::text, privilege_type) IN (('r', 'SELECT'), ('n', 'USAGE'))
    AND CASE WHEN grantee = 0 THEN true ELSE pg_has_role(grantee, 'USAGE') END
"""
_TABLES, _SCHEMAS = "r", "n"


def is_postgres(address: Address) -> bool:
    """Whether the server at this address answers as PostgreSQL does.

    It asks without credentials, which must not go to a server in another protocol.
    """
    target = address.host.strip("[]"), address.port
    with suppress(OSError), socket.create_connection(target, _GREETING_TIMEOUT) as link:
        link.sendall(_ASKS_FOR_TLS)
        return link.recv(1) in (b"S", b"N")
    return False


def postgres_rights(access: DatabaseAccess, endpoint: Endpoint, most: int) -> Rights:
    """What the account may read of new runs, and in the `most` newest databases."""

    def ask(database: str, *statements: str) -> list[list[Any]]:
        with (
            closing(connect(access, endpoint, database)) as connection,
            transaction(connection, access.timeout),
        ):
            return [[row[0] for row in connection.execute(statement)] for statement in statements]

    names, [covers_new_runs] = ask(endpoint.login.database or "postgres", _DATABASES, _READS_ALL)
    # A run that gets a database of its own inherits this one's default privileges.
    with suppress(RefusedError):
        covers_new_runs |= _TABLES in ask("template1", _GRANTED_BY_DEFAULT)[0]
    readable: list[str] = []
    unreadable: list[str] = []
    for name in names[:most]:
        # One that is closed to this account may be anybody's, such as the orchestrator's.
        with suppress(RefusedError):
            [may_read], by_default = ask(name, _READS_RESULTS, _GRANTED_BY_DEFAULT)
            # Newer optimizers give a run a schema in a shared database.
            covers_new_runs |= {_TABLES, _SCHEMAS} <= {*by_default}
            if may_read is not None:
                (readable if may_read else unreadable).append(name)
    return Rights(readable, unreadable, covers_new_runs)
