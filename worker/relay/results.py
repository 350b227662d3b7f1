"""Which results get KPIs, and what is sent on in their place."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import StrEnum
from fnmatch import fnmatchcase
from typing import NamedTuple

import structlog
from google.protobuf.message import DecodeError
from omotes_sdk_protocol.internal.task_pb2 import TaskResult

from kpi_core.findings import Finding, KpiError, Severity
from worker.outcome import Outcome, as_message

logger = structlog.stdlib.get_logger(__name__)


class Relayed(StrEnum):
    WITH_KPIS = "with_kpis"
    WITHOUT_KPIS = "without_kpis"
    PASSED = "passed"
    INTERRUPTED = "interrupted"


class Version(NamedTuple):
    body: bytes
    relayed: Relayed
    error_code: str | None = None


def parse(body: bytes) -> TaskResult | None:
    try:
        return TaskResult.FromString(body)
    except DecodeError:
        logger.error("A message is not a result; it is passed on as it is", size=len(body))
        return None


def needs_kpis(result: TaskResult, task_types: Sequence[str]) -> bool:
    return result.result_type == TaskResult.SUCCEEDED and any(
        fnmatchcase(result.celery_task_type, pattern) for pattern in task_types
    )


def versions(original: bytes, outcome: Outcome) -> Iterator[Version]:
    """The best first. Each next one is smaller, for a broker that refuses the one before."""
    if outcome.esdl is not None:
        result = TaskResult.FromString(original)
        result.output_esdl = outcome.esdl
        result.esdl_messages.extend(map(as_message, outcome.findings))
        yield Version(result.SerializeToString(), Relayed.WITH_KPIS)
        message = "With them the result is too large for RabbitMQ. Raise its max_message_size."
        outcome = Outcome.failure(KpiError("result_too_large", message))
    # Protobuf appends the messages of a second result that follows the first.
    warnings = TaskResult(esdl_messages=map(as_message, _as_warnings(outcome.findings)))
    yield Version(original + warnings.SerializeToString(), Relayed.WITHOUT_KPIS, outcome.error_code)
    yield Version(original, Relayed.WITHOUT_KPIS, outcome.error_code)


def _as_warnings(findings: Sequence[Finding]) -> list[Finding]:
    """The job itself has succeeded, so none of its messages is an error."""
    cause, *details = findings
    return [
        replace(finding, severity=Severity.WARNING)
        if finding.severity is Severity.ERROR
        else finding
        for finding in (replace(cause, message=f"No KPIs were added. {cause.message}"), *details)
    ]
