"""The one InfluxQL statement that we send."""

from kpi_core.series.query import Query


def select(query: Query) -> str:
    conditions = [f"{_name(key)} = {_text(value)}" for key, value in query.tags]
    conditions += [
        f"time {operator} {time * 10**6}"
        for operator, time in ((">=", query.start), ("<=", query.end))
        if time is not None
    ]
    where = f" WHERE {' AND '.join(conditions)}" if conditions else ""
    return f"SELECT {_name(query.field)} FROM {_name(query.table)}{where}"


def _name(text: str) -> str:
    return _quoted(text, '"')


def _text(text: str) -> str:
    return _quoted(text, "'")


def _quoted(text: str, quote: str) -> str:
    escaped = text.replace("\\", "\\\\").replace(quote, f"\\{quote}").replace("\n", "\\n")
    return f"{quote}{escaped}{quote}"
