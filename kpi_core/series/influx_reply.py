"""InfluxDB's chunked reply: one JSON document a line, with errors inside a 200."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from kpi_core.model import Floats

_PASSING = re.compile(r"time.?out|concurrent|interrupted|engine is closed|shard is", re.IGNORECASE)


class RefusedError(Exception):
    """Asking again would give the same."""


class InterruptedReplyError(Exception):
    """Asking again may work."""


def chunks(lines: Iterable[bytes], statements: int) -> Iterator[tuple[int, Floats]]:
    """Each chunk's statement and its rows of (time, value). Raises unless all are complete."""
    unfinished = set(range(statements))
    for line in filter(None, lines):
        try:
            for result in _results(line):
                statement, parts = result["statement_id"], result.get("series", [])
                if statement not in unfinished:
                    raise ValueError
                if not (result.get("partial") or any(part.get("partial") for part in parts)):
                    unfinished.remove(statement)
                yield from ((statement, _rows(part.get("values", []))) for part in parts)
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InterruptedReplyError("its reply is damaged, or not InfluxDB's") from error
    if unfinished:
        raise InterruptedReplyError("its reply was cut short")


def _results(line: bytes) -> Any:
    document = json.loads(line)
    results = document.get("results", [])
    for part in (document, *results):
        if message := part.get("error"):
            kind = InterruptedReplyError if _PASSING.search(message) else RefusedError
            raise kind(f"it answered '{message[:300]}'")
    return results


def _rows(values: list[list[Any]]) -> Floats:
    if values and isinstance(values[0][1], str | bool):
        raise RefusedError("a field holds text where numbers are needed")
    return np.array(values, dtype=np.float64).reshape(len(values), 2)
