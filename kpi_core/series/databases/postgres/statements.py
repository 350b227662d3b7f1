"""The SQL for a batch of series that differ only in their tags' values, and its binary reply."""

from collections.abc import Sequence
from datetime import datetime, timedelta, timezone

import numpy as np
from psycopg.sql import SQL, Composable, Composed, Identifier, Literal

from kpi_core.model.arrays import Floats
from kpi_core.model.profiles import MILLISECONDS
from kpi_core.series.databases.query import Query


def count(batch: Sequence[Query]) -> Composed:
    return SQL("SELECT count(*) FROM {}").format(_rows(batch))


def samples(batch: Sequence[Query], most: int | None) -> Composed:
    """Selects the samples packed in a row for each series, which is far quicker to receive."""
    # A sum and not a cast, which would also take text and quote it in an error.
    return SQL(
        "SELECT series, string_agg(float8send(seconds) || float8send(value), '') FROM "
        "(SELECT wanted.series, {seconds} AS seconds, "
        "stored.{field} + 0::float8 AS value FROM {rows} LIMIT {most}) AS samples GROUP BY series"
    ).format(
        seconds=_seconds(batch[0]),
        field=Identifier(batch[0].field),
        rows=_rows(batch),
        most=most,
    )


def extremes(batch: Sequence[Query]) -> Composed:
    # NaN sorts above infinity, so this leaves out both.
    return SQL(
        "SELECT wanted.series, max({size}) FROM {rows} AND {size} < 'Infinity' GROUP BY 1"
    ).format(
        size=SQL("abs(stored.{} + 0::float8)").format(Identifier(batch[0].field)), rows=_rows(batch)
    )


def _seconds(query: Query) -> Composed:
    """A row's time in seconds since 1970. One without a zone has the first date's offset."""
    time, offset = Identifier("stored", query.time_column), query.offsets[0].total_seconds()
    shift = SQL(" - CASE pg_typeof({}) WHEN 'timestamptz'::regtype THEN 0 ELSE {}::float8 END")
    seconds = SQL("date_part('epoch', {})").format(time)
    return seconds + shift.format(time, Literal(str(offset))) if offset else seconds


def _date(milliseconds: int, offset: timedelta) -> Literal:
    """A date as text, which takes the column's type: one without a zone ignores the offset."""
    return Literal(
        datetime.fromtimestamp(milliseconds / MILLISECONDS, timezone(offset)).isoformat()
    )


def table_of(query: Query) -> Identifier:
    return Identifier(*filter(None, (query.schema, query.table)))


def _rows(batch: Sequence[Query]) -> Composed:
    first = batch[0]
    time = SQL("stored.{}").format(Identifier(first.time_column))
    limits = zip((SQL(">="), SQL("<=")), (first.start, first.end), first.offsets, strict=True)
    conditions = [
        SQL("stored.{} IS NOT NULL AND isfinite({})").format(Identifier(first.field), time),
        *(
            SQL("stored.tags ->> {} = wanted.{}").format(Literal(key), Identifier(f"tag{position}"))
            for position, (key, _) in enumerate(first.tags)
        ),
        *(
            SQL("{} {} {}").format(time, operator, _date(limit, offset))
            for operator, limit, offset in limits
            if limit is not None
        ),
    ]
    columns = ["series", *(f"tag{position}" for position in range(len(first.tags)))]
    wanted = (
        SQL("({})").format(_listed([Literal(series), *(Literal(value) for _, value in query.tags)]))
        for series, query in enumerate(batch)
    )
    return SQL("{} AS stored, (VALUES {}) AS wanted ({}) WHERE {}").format(
        table_of(first),
        _listed(list(wanted)),
        _listed(list(map(Identifier, columns))),
        SQL(" AND ").join(conditions),
    )


def _listed(items: Sequence[Composable]) -> Composed:
    return SQL(", ").join(items)


def unpacked(series: bytes) -> Floats:
    """One series of the reply to `samples` as rows of (time in ms, value), in order of time."""
    seconds, values = np.frombuffer(series, dtype=">f8").reshape(-1, 2).T
    order = np.argsort(seconds, kind="stable")
    return np.column_stack([np.round(seconds[order] * MILLISECONDS), values[order]])
