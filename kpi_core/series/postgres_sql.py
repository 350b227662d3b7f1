"""The SQL for a batch of series that differ only in their tags' values, and its binary reply."""

from collections.abc import Sequence

import numpy as np
from psycopg.sql import SQL, Composable, Composed, Identifier, Literal

from kpi_core.model import Floats
from kpi_core.series.profile import MILLISECONDS
from kpi_core.series.query import Query

# A row of COPY's binary format: the number of fields, and each field after its length.
_ROW = np.dtype(
    {
        "names": ["series", "seconds", "value"],
        "formats": [">i4", ">f8", ">f8"],
        "offsets": [6, 14, 26],
        "itemsize": 34,
    }
)
_HEADER_BYTES, _TRAILER_BYTES = 19, 2


def count(batch: Sequence[Query]) -> Composed:
    return SQL("SELECT count(*) FROM {}").format(_rows(batch))


def copy(batch: Sequence[Query]) -> Composed:
    # A sum and not a cast, which would also take text and quote it in an error.
    return SQL(
        "COPY (SELECT wanted.series::int4, date_part('epoch', stored.{time}), "
        "stored.{field} + 0::float8 FROM {rows}) TO STDOUT (FORMAT binary)"
    ).format(
        time=Identifier(batch[0].time_column), field=Identifier(batch[0].field), rows=_rows(batch)
    )


def _rows(batch: Sequence[Query]) -> Composed:
    first = batch[0]
    time = SQL("stored.{}").format(Identifier(first.time_column))
    conditions = [
        SQL("stored.{} IS NOT NULL AND isfinite({})").format(Identifier(first.field), time),
        *(
            SQL("stored.tags ->> {} = wanted.{}").format(Literal(key), Identifier(f"tag{position}"))
            for position, (key, _) in enumerate(first.tags)
        ),
        *(
            SQL("{} {} to_timestamp({})").format(time, operator, Literal(limit / MILLISECONDS))
            for operator, limit in ((SQL(">="), first.start), (SQL("<="), first.end))
            if limit is not None
        ),
    ]
    columns = ["series", *(f"tag{position}" for position in range(len(first.tags)))]
    wanted = (
        SQL("({})").format(_listed([Literal(series), *(Literal(value) for _, value in query.tags)]))
        for series, query in enumerate(batch)
    )
    return SQL("{} AS stored, (VALUES {}) AS wanted ({}) WHERE {}").format(
        Identifier(*filter(None, (first.schema, first.table))),
        _listed(list(wanted)),
        _listed(list(map(Identifier, columns))),
        SQL(" AND ").join(conditions),
    )


def _listed(items: Sequence[Composable]) -> Composed:
    return SQL(", ").join(items)


def series_in(reply: bytearray, series: int) -> list[Floats]:
    """For each query its rows of (time in ms, value), in order of time."""
    rows = np.frombuffer(memoryview(reply)[_HEADER_BYTES:-_TRAILER_BYTES], dtype=_ROW)
    rows = rows[np.lexsort((rows["seconds"], rows["series"]))]
    table = np.column_stack([np.round(rows["seconds"] * MILLISECONDS), rows["value"]])
    return np.split(table, np.searchsorted(rows["series"], np.arange(1, series)))
