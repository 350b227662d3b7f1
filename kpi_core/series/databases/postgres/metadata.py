"""The units that pyESDL keeps beside its tables, in datatable_metadata."""

from collections.abc import Sequence

from esdl.units.parser import build_qau_from_unit_string, unit_to_string
from psycopg.sql import SQL

from kpi_core.model.profiles import Unreadable
from kpi_core.series.databases.postgres.statements import table_of
from kpi_core.series.databases.postgres.sums import Ask
from kpi_core.series.databases.query import Query
from kpi_core.units import ATTRIBUTES, Unit, parse_unit


def stored_units(batch: Sequence[Query], ask: Ask) -> dict[Query, Unit | Unreadable]:
    """The unit of each query whose table states one. The queries have one schema."""
    statement = SQL(
        "SELECT table_name::text, column_name::text, left(unit::text, 32) FROM {} "
        "WHERE table_name = ANY({}) AND column_name = ANY({}) AND unit NOT IN ('', '-') LIMIT {}"
    )
    tables, fields = {query.table for query in batch}, {query.field for query in batch}
    metadata = table_of(batch[0]._replace(table="datatable_metadata"))
    rows = ask(statement.format(metadata, [*tables], [*fields], len(tables) * len(fields)))
    units = {(table, field): _unit(text) for table, field, text in rows}
    return {query: unit for query in batch if (unit := units.get((query.table, query.field)))}


def _unit(text: str) -> Unit | Unreadable:
    parsed = build_qau_from_unit_string(text)
    # pyESDL skips the parts that it does not know.
    if unit_to_string(parsed) != text:
        return Unreadable(
            f"its unit in datatable_metadata, '{text}', is not known. Give the profile a unit"
        )
    return parse_unit({name: str(getattr(parsed, name)) for name in ATTRIBUTES})
