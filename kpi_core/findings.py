"""What the user is told about the input, and the errors that end a calculation."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any, NamedTuple

SHOWN_PER_CODE = 10


class Severity(StrEnum):
    INFO = "INFO"
    WARNING = "WARNING"
    ERROR = "ERROR"


@dataclass(frozen=True)
class Finding:
    """Something that was skipped, assumed or suspect. `code` is stable; `message` is for people."""

    severity: Severity
    code: str
    message: str
    object_id: str | None = None


class Subject(NamedTuple):
    """The ESDL object that a finding is about."""

    label: str
    id: str | None


class Findings:
    """Collects the findings of one calculation."""

    def __init__(self) -> None:
        self._by_code: dict[tuple[Severity, str], dict[Finding, str]] = defaultdict(dict)

    def add(
        self, severity: Severity, code: str, message: str, subject: Subject | None = None
    ) -> None:
        if subject is None:
            self._by_code[severity, code][Finding(severity, code, message)] = message
        else:
            finding = Finding(severity, code, f"{subject.label}: {message}", subject.id)
            self._by_code[severity, code][finding] = subject.label

    def info(self, code: str, message: str, subject: Subject | None = None) -> None:
        self.add(Severity.INFO, code, message, subject)

    def warn(self, code: str, message: str, subject: Subject | None = None) -> None:
        self.add(Severity.WARNING, code, message, subject)

    def add_shared(
        self, severity: Severity, code: str, message: str, subjects: Sequence[Subject]
    ) -> None:
        """Add one finding for all subjects together, with the id of the first."""
        if len(subjects) == 1:
            self.add(severity, code, message, subjects[0])
        elif subjects:
            names = listing([subject.label for subject in subjects], most=3)
            self.add(
                severity,
                code,
                message,
                Subject(f"{len(subjects)} assets ({names})", subjects[0].id),
            )

    def has(self, code: str, subject: Subject) -> bool:
        return subject.label in self._by_code.get((Severity.WARNING, code), {}).values()

    def include(self, other: "Findings", only: str | None = None) -> None:
        for key, labels in other._by_code.items():
            if only in (None, key[1]):
                self._by_code[key] |= labels

    def summarised(self) -> tuple[Finding, ...]:
        """Warnings first, with all but the first few of each code folded into one."""
        shown: list[Finding] = []
        for (severity, code), labels in self._by_code.items():
            shown += list(labels)[:SHOWN_PER_CODE]
            if rest := list(labels.values())[SHOWN_PER_CODE:]:
                names = listing(list(dict.fromkeys(rest)), most=100)
                shown.append(Finding(severity, code, f"{len(rest)} more of this kind: {names}."))
        return warnings_first(shown)


def warnings_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    return tuple(sorted(findings, key=lambda finding: finding.severity is Severity.INFO))


def listing(names: Sequence[str], most: int) -> str:
    """Join the first few names.

    >>> listing(["a", "b", "c"], most=2)
    'a, b and 1 more'
    """
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest} more" if rest > 0 else "")


class KpiError(Exception):
    """No KPIs can be given. The message names the cause and the fix.

    `findings` starts with this error as a finding, followed by those that led to it.
    """

    def __init__(
        self, code: str, message: str, object_id: str | None = None, causes: Sequence[Finding] = ()
    ) -> None:
        super().__init__(code, message, object_id, causes)
        self.code = code
        self.findings = (Finding(Severity.ERROR, code, message, object_id), *causes)

    def __str__(self) -> str:
        return self.findings[0].message


class InputError(KpiError):
    """The ESDL or a parameter cannot be used."""


class SettingsError(KpiError):
    """An environment variable or the credentials file cannot be used."""


class SourceError(KpiError):
    """Time series cannot be read."""


class SourceUnavailableError(SourceError):
    """Time series cannot be read now; a later attempt may work."""


def findings_json(findings: Iterable[Finding]) -> list[dict[str, Any]]:
    return [{**asdict(finding), "severity": finding.severity.value} for finding in findings]
