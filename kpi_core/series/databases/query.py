"""What to ask a database for. Text from the ESDL is parsed here, and quoted by each reader."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from kpi_core.model.profiles import Engine, StoredSeries, parse_time

_DOUBLE, _SINGLE = r'"((?:[^"\\]|\\.)*)"', r"'((?:[^'\\]|\\.)*)'"
_CONDITION = re.compile(
    rf"\s*(?:{_DOUBLE}|(\w+))\s*=\s*(?:{_SINGLE}|{_DOUBLE})\s*(?:AND\b(?=\s*\S)|$)",
    re.IGNORECASE | re.DOTALL,
)
# InfluxDB keeps time as nanoseconds in 64 bits.
_LATEST = (2**63 - 1) // 10**6


class Query(NamedTuple):
    schema: str
    table: str
    field: str
    time_column: str
    tags: tuple[tuple[str, str], ...]
    start: int | None
    end: int | None
    """Milliseconds since 1970. Both ends are included."""
    offsets: tuple[timedelta, timedelta] = timedelta(), timedelta()
    """From UTC, of the two dates. A stored time without a zone is on their wall clock."""


def query_for(series: StoredSeries) -> Query:
    """Raises ValueError, with a reason, for a profile that cannot be made into a query."""
    if not (series.database and series.table and series.field):
        raise ValueError("it lacks a database, a measurement or table, or a field or column")
    names = series.schema, series.table, series.field, series.time_column
    if re.search("[\0\r]", "".join((*names, series.database, series.filter.strip()))):
        raise ValueError("a name in it holds a control character")
    start, end = (
        max(-_LATEST, min(_LATEST, parse_time(text))) if text else None
        for text in (series.start, series.end)
    )
    query = Query(*names, tuple(parse_filter(series.filter)), start, end)
    dates = [datetime.fromisoformat(text.strip()) for text in (series.start, series.end) if text]
    if series.engine is Engine.INFLUXDB or not dates:
        return query
    first, last = (date.utcoffset() or timedelta() for date in (dates[0], dates[-1]))
    return query._replace(offsets=(first, last))


def without_tag_values(query: Query) -> Query:
    """What the queries have in common that one statement can answer."""
    return query._replace(tags=tuple((key, "") for key, _ in query.tags))


def grouped(queries: Iterable[Query], key: Callable[[Query], Hashable]) -> list[list[Query]]:
    groups = defaultdict(list)
    for query in queries:
        groups[key(query)].append(query)
    return list(groups.values())


def parse_filter(text: str) -> list[tuple[str, str]]:
    """Tags and their values.

    >>> parse_filter('''"assetId"='Pipe1' and run = "a" ''')
    [('assetId', 'Pipe1'), ('run', 'a')]
    """
    conditions, position, text = [], 0, text.strip()
    while position < len(text):
        match = _CONDITION.match(text, position)
        if not match:
            raise ValueError("""its filter is not of the form "tag"='value', joined by AND""")
        tag, value = (_unescaped(text) for text in match.groups() if text is not None)
        conditions.append((tag, value))
        position = match.end()
    return conditions


def _unescaped(text: str) -> str:
    return re.sub(r"""\\(["'\\])""", r"\1", text)
