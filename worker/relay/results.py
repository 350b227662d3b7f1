"""Which results get KPIs, and what is sent on in their place."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import StrEnum
from fnmatch import fnmatchcase
from typing import NamedTuple

import structlog
from google.protobuf.message import DecodeError
from omotes_sdk_protocol.internal.task_pb2 import TaskResult

from kpi_core.esdl_io.write.annotate import KPI_CALCULATOR_NAMES
from kpi_core.findings import Finding, KpiError, Severity
from worker.outcome import Outcome, as_message

logger = structlog.stdlib.get_logger(__name__)


class Relayed(StrEnum):
    WITH_KPIS = "with_kpis"
    WITHOUT_KPIS = "without_kpis"
    FAILED = "failed"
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


def is_success_of(result: TaskResult, task_types: Sequence[str]) -> bool:
    return result.result_type == TaskResult.SUCCEEDED and any(
        fnmatchcase(result.celery_task_type, pattern) for pattern in task_types
    )


def with_kpis(original: bytes, outcome: Outcome) -> Version:
    result = TaskResult.FromString(original)
    result.output_esdl = outcome.esdl or ""
    return Version(_with_messages(result.SerializeToString(), outcome.findings), Relayed.WITH_KPIS)


def without_kpis(original: bytes, failure: Outcome | None, loadable: Outcome) -> Iterator[Version]:
    """The best first. Each next one is smaller, for a broker that refuses the one before.

    Without a `failure`, no KPIs were asked for.
    """
    result = TaskResult.FromString(original)
    is_respelled = result.output_esdl != loadable.esdl
    result.output_esdl = loadable.esdl or ""
    body = result.SerializeToString() if is_respelled else original
    version, findings = Version(body, Relayed.PASSED), list(loadable.findings)
    if failure:
        version = Version(body, Relayed.WITHOUT_KPIS, failure.error_code)
        findings[:0] = _as_warnings(failure.findings, result.output_esdl)
    yield version._replace(body=_with_messages(body, findings))
    yield version
    message = "Respelled, it is too large for RabbitMQ. Raise its max_message_size."
    yield from as_error(original, Outcome.failure(KpiError("result_too_large", message)))


def as_error(original: bytes, failure: Outcome) -> Iterator[Version]:
    """The orchestrator hands an ERROR's ESDL to the client unread. The largest comes first."""
    cause, *details = failure.findings
    preface = (
        "The job ran to its end, but is reported as failed, because its ESDL might stop the "
        "orchestrator."
    )
    findings = [replace(cause, message=f"{preface} {cause.message}"), *details]
    result = TaskResult.FromString(original)
    result.result_type = TaskResult.ERROR

    def version() -> Version:
        return Version(
            _with_messages(result.SerializeToString(), findings), Relayed.FAILED, cause.code
        )

    yield version()
    for field in ("logs", "esdl_messages", "output_esdl"):
        result.ClearField(field)
        yield version()


def _with_messages(result: bytes, findings: Sequence[Finding]) -> bytes:
    # Protobuf appends the messages of a second result that follows the first.
    return result + TaskResult(esdl_messages=map(as_message, findings)).SerializeToString()


def _as_warnings(findings: Sequence[Finding], esdl: str) -> list[Finding]:
    """The job itself has succeeded, so none of its messages is an error."""
    cause, *details = findings
    message = f"No KPIs were added. {cause.message}"
    if namesakes := sorted(name for name in KPI_CALCULATOR_NAMES if name in esdl):
        message += (
            f" The KPIs that it still has under our names, such as '{namesakes[0]}', are "
            "kpi-calculator's or an earlier run's: do not take them for ours."
        )
    return [
        replace(finding, severity=Severity.WARNING)
        if finding.severity is Severity.ERROR
        else finding
        for finding in (replace(cause, message=message), *details)
    ]
