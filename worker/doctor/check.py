"""The answer to one check."""

from enum import StrEnum
from typing import NamedTuple


class Verdict(StrEnum):
    OK = "ok"
    WARNING = "warning"
    FAULT = "FAULT"


class Check(NamedTuple):
    verdict: Verdict
    subject: str
    text: str
    """What was found, and then the fix if one is needed."""
