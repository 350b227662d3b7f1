"""The InfluxQL statements that we send."""

from collections.abc import Sequence

from kpi_core.series.databases.query import Query


def select(query: Query) -> str:
    return f"SELECT {_name(query.field)} {_from([query])}"


def per_series(function: str, batch: Sequence[Query], every_ms: int | None = None) -> str:
    """For queries that differ only in their tags' values."""
    groups = [_name(key) for key, _ in batch[0].tags] + [f"time({every_ms}ms)"] * bool(every_ms)
    by = f" GROUP BY {','.join(groups)} fill(none)" if groups else ""
    return f"SELECT {function}({_name(batch[0].field)}) {_from(batch)}{by}"


def _from(batch: Sequence[Query]) -> str:
    first = batch[0]
    tags = " OR ".join(
        " AND ".join(f"{_name(key)} = {_text(value)}" for key, value in query.tags)
        for query in batch
    )
    dates = (
        f"time {operator} {time * 10**6}"
        for operator, time in ((">=", first.start), ("<=", first.end))
        if time is not None
    )
    conditions = " AND ".join(filter(None, [f"({tags})" if len(batch) > 1 else tags, *dates]))
    return f"FROM {_name(first.table)}{conditions and f' WHERE {conditions}'}"


def _name(text: str) -> str:
    return _quoted(text, '"')


def _text(text: str) -> str:
    return _quoted(text, "'")


def _quoted(text: str, quote: str) -> str:
    escaped = text.replace("\\", "\\\\").replace(quote, f"\\{quote}").replace("\n", "\\n")
    return f"{quote}{escaped}{quote}"
