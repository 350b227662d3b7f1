"""The one InfluxQL statement that we send. Text from the ESDL is parsed and then quoted."""

import re
from datetime import UTC, datetime
from typing import NamedTuple

from kpi_core.series.profile import MILLISECONDS, InfluxSeries

_CONDITION = re.compile(
    r"""\s*(?:"((?:[^"\\]|\\.)*)"|(\w+))\s*=\s*'((?:[^'\\]|\\.)*)'\s*(?:AND\b(?=\s*\S)|$)""",
    re.IGNORECASE | re.DOTALL,
)
# InfluxDB keeps time as nanoseconds in 64 bits.
_LATEST = (2**63 - 1) // 10**6


class Select(NamedTuple):
    statement: str
    start: int | None
    end: int | None


def select(series: InfluxSeries) -> Select:
    """Raises ValueError, with a reason, for a profile that cannot be made into a query."""
    if not (series.database and series.measurement and series.field):
        raise ValueError("it lacks a database, a measurement or a field")
    start, end = _time(series.start), _time(series.end)
    conditions = [f"{_name(key)} = {_text(value)}" for key, value in parse_filter(series.filter)]
    conditions += [
        f"time {operator} {time * 10**6}"
        for operator, time in ((">=", start), ("<=", end))
        if time is not None
    ]
    where = f" WHERE {' AND '.join(conditions)}" if conditions else ""
    return Select(
        f"SELECT {_name(series.field)} FROM {_name(series.measurement)}{where}", start, end
    )


def parse_filter(text: str) -> list[tuple[str, str]]:
    """Tags and their values.

    >>> parse_filter('''"assetId"='Pipe1' and run = 'a' ''')
    [('assetId', 'Pipe1'), ('run', 'a')]
    """
    conditions, position, text = [], 0, text.strip()
    while position < len(text):
        match = _CONDITION.match(text, position)
        if not match:
            raise ValueError("""its filter is not of the form "tag"='value', joined by AND""")
        conditions.append((_unescaped(match[1] or match[2] or ""), _unescaped(match[3])))
        position = match.end()
    return conditions


def _unescaped(text: str) -> str:
    return re.sub(r"""\\(["'\\])""", r"\1", text)


def _name(text: str) -> str:
    return _quoted(text, '"')


def _text(text: str) -> str:
    return _quoted(text, "'")


def _quoted(text: str, quote: str) -> str:
    if re.search("[\0\r]", text):
        raise ValueError("a name in it holds a control character")
    escaped = text.replace("\\", "\\\\").replace(quote, f"\\{quote}").replace("\n", "\\n")
    return f"{quote}{escaped}{quote}"


def _time(text: str) -> int | None:
    if not text:
        return None
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        raise ValueError(f"its date '{text}' is not like 2019-01-01T00:00:00+0000") from None
    seconds = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return max(-_LATEST, min(_LATEST, round(seconds * MILLISECONDS)))
