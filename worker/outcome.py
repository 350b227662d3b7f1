"""How a calculation ended, and its findings as the platform's messages."""

import re
from dataclasses import dataclass

import structlog
from omotes_sdk_protocol.job_pb2 import EsdlMessage

from kpi_core.findings import Finding, KpiError, Severity

logger = structlog.stdlib.get_logger(__name__)


@dataclass(frozen=True)
class Outcome:
    esdl: str | None
    """None if the calculation failed. The first finding is then the cause."""
    findings: tuple[Finding, ...]

    @classmethod
    def failure(cls, error: KpiError) -> "Outcome":
        for finding in error.findings:
            if finding.severity is Severity.ERROR:
                logger.error(finding.message, code=finding.code)
        return cls(None, error.findings)

    @property
    def error_code(self) -> str | None:
        return self.findings[0].code if self.esdl is None else None


def as_message(finding: Finding) -> EsdlMessage:
    return EsdlMessage(
        technical_message=encodable(f"{finding.message} [{finding.code}]"),
        severity=EsdlMessage.Severity.Value(finding.severity.value),
        esdl_object_id=finding.object_id,
    )


def as_finding(message: EsdlMessage) -> Finding:
    """Another worker's message has no code, and may have a severity below ours."""
    text, code = message.technical_message, ""
    if coded := re.fullmatch(r"(.*) \[([a-z_]+)\]", text, re.DOTALL):
        text, code = coded.groups()
    severities = {EsdlMessage.ERROR: Severity.ERROR, EsdlMessage.WARNING: Severity.WARNING}
    severity = severities.get(message.severity, Severity.INFO)
    return Finding(severity, code, text, message.esdl_object_id or None)


def encodable(text: str) -> str:
    """JSON can carry half a surrogate pair, and protobuf cannot."""
    return text.encode(errors="replace").decode()
