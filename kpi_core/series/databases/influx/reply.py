"""InfluxDB's chunked reply: one JSON document a line, with errors inside a 200."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from kpi_core.model.arrays import Floats
from kpi_core.series.databases.reader import REMOVED_FIX, InterruptedReplyError, RefusedError

DAMAGED = "its reply is damaged, or not InfluxDB's"
LOGIN_FIX = "Check INFLUXDB_USERNAME and INFLUXDB_PASSWORD, or this host's KPI_DB_ variables."

_PASSING = re.compile(r"time.?out|concurrent|interrupted|engine is closed|shard is", re.IGNORECASE)


Tags = tuple[tuple[str, str], ...]
Tables = dict[Tags, Floats]
"""A statement's rows of (time, value), by the sorted tags that it groups on."""


def tables_in(
    lines: Iterable[bytes], statements: int, on_rows: Callable[[int], None]
) -> list[Tables]:
    """For each statement. `on_rows` is told how many have come so far."""
    parts: list[dict[Tags, list[Floats]]] = [defaultdict(list) for _ in range(statements)]
    received = 0
    for statement, tags, rows in _chunks(lines, statements):
        parts[statement][tags].append(rows)
        on_rows(received := received + len(rows))
    return [{tags: np.concatenate(rows) for tags, rows in own.items()} for own in parts]


def _chunks(lines: Iterable[bytes], statements: int) -> Iterator[tuple[int, Tags, Floats]]:
    """Raises unless all statements are complete."""
    unfinished = set(range(statements))
    for line in filter(None, lines):
        try:
            for result in results_in(line):
                statement, parts = result["statement_id"], result.get("series", [])
                if statement not in unfinished:
                    raise ValueError
                if not (result.get("partial") or any(part.get("partial") for part in parts)):
                    unfinished.remove(statement)
                for part in parts:
                    tags = tuple(sorted(part.get("tags", {}).items()))
                    yield statement, tags, _rows(part.get("values", []))
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InterruptedReplyError(DAMAGED) from error
    if unfinished:
        raise InterruptedReplyError("its reply was cut short")


def results_in(line: bytes) -> Any:
    """Raises our error for any that the document holds."""
    document = json.loads(line)
    results = document.get("results", [])
    for part in (document, *results):
        if message := part.get("error"):
            raise _fault(message)
    return results


def _fault(message: str) -> Exception:
    cause = f"it answered '{message[:300]}'"
    if _PASSING.search(message):
        return InterruptedReplyError(cause)
    if "database not found" in message:
        return RefusedError(cause, REMOVED_FIX)
    return RefusedError(cause, LOGIN_FIX) if "authoriz" in message else RefusedError(cause)


def _rows(values: list[list[Any]]) -> Floats:
    if values and isinstance(values[0][1], str | bool):
        raise RefusedError("a field holds text where numbers are needed")
    return np.array(values, dtype=np.float64).reshape(len(values), 2)
