"""The kinds of job, and whether a result is the right one."""

import math
import re
from collections.abc import Collection
from typing import NamedTuple

from omotes_sdk_protocol.internal.task_pb2 import TaskResult

from worker.demo import example
from worker.outcome import as_finding

RIGHT, WRONG = "right", "wrong"


class Kind(NamedTuple):
    name: str
    share: int
    esdl: str
    error: str | None = None
    """The code of the reason why it gets no KPIs."""
    relayed: bool = False


def kinds() -> list[Kind]:
    year = example.esdl()
    week = year.replace('endDate="2025-12-31', 'endDate="2025-01-07')
    design = re.sub(r"<profile .*?</profile>", "", year, flags=re.DOTALL)
    pipes = "".join(f'<asset xsi:type="esdl:Pipe" id="p{n}" length="9"/>' for n in range(5000))
    large = design.replace("</area>", f"{pipes}</area>", 1)
    removed = week.replace('database="', 'database="removed-')
    to_respell = removed.replace("</area>", "<!-- not loadable --></area>", 1)
    return [
        Kind("job with a year of series", 3, year),
        Kind("job with a week of series", 32, week),
        Kind("job without series", 20, design),
        Kind("job with 5,000 pipes", 2, large),
        Kind("job with bad XML", 5, year[:-50], "invalid_xml"),
        Kind("job whose database is gone", 5, removed, "database_refused"),
        Kind("result with a year of series", 3, year, relayed=True),
        Kind("result with a week of series", 25, week, relayed=True),
        Kind("result whose database is gone", 5, to_respell, "database_refused", relayed=True),
    ]


class Judge:
    """The first KPIs that it sees of a kind are the right ones, so show it those before a fault."""

    def __init__(self) -> None:
        self._expected: dict[str, list[float]] = {}

    def verdict(self, kind: Kind, result: TaskResult, causes: Collection[str]) -> str:
        """RIGHT, WRONG, or the one of `causes` that the result gives for having no KPIs."""
        has_kpis = "Net Present Value" in result.output_esdl
        succeeded = result.result_type == TaskResult.SUCCEEDED
        if succeeded != (has_kpis or kind.relayed) or (succeeded and "<!--" in result.output_esdl):
            return WRONG
        if has_kpis:
            return RIGHT if not kind.error and self._has_right_kpis(kind, result) else WRONG
        code = next(map(as_finding, result.esdl_messages), None)
        cause = code.code if code else ""
        return RIGHT if cause == kind.error else cause if cause in causes else WRONG

    def _has_right_kpis(self, kind: Kind, result: TaskResult) -> bool:
        values = re.findall(r'<stringItem [^>]*value="([^"]*)"', result.output_esdl)
        found = list(map(float, values))
        expected = self._expected.setdefault(kind.name, found)
        return 0 < len(found) == len(expected) and all(map(math.isclose, found, expected))
