"""The answer to one check, and whether the worker's and the relay's settings fit each other."""

from enum import StrEnum
from typing import NamedTuple

from kpi_core.findings import SettingsError
from worker.settings import (
    BrokerSettings,
    CalculationSettings,
    RelaySettings,
    WorkerSettings,
    client_logins,
    read,
)


class Verdict(StrEnum):
    OK = "ok"
    WARNING = "warning"
    FAULT = "FAULT"


class Check(NamedTuple):
    verdict: Verdict
    subject: str
    text: str
    """What was found, and then the fix if one is needed."""


SUBJECT = "Settings"
BLOCKED_TIMEOUT = 0.5
"""Seconds. An alarm is to be reported, not waited out."""


class Settings(NamedTuple):
    worker: WorkerSettings
    relay: RelaySettings
    calculation: CalculationSettings
    clients: list[BrokerSettings]


def read_settings() -> Settings:
    """All settings from the environment. One error names the bad variables of them all."""
    problems: dict[str, None] = {}
    for reader in (_worker, _relay, CalculationSettings.from_environment, client_logins):
        try:
            reader()
        except SettingsError as error:
            problems |= dict.fromkeys(str(error).removesuffix(".").split("; "))
    if problems:
        raise SettingsError("setting_invalid", f"{'; '.join(problems)}.")
    return Settings(_worker(), _relay(), CalculationSettings.from_environment(), client_logins())


def check_settings(settings: Settings, has_relay: bool) -> Check:
    worker, relay = settings.worker, settings.relay
    # A relay that is switched off runs the other way, into the workers' queue.
    ends = relay.kpi_relay_source_queue, relay.kpi_relay_target_queue
    if has_relay and worker.task_result_queue_name not in ends:
        text = (
            f"The worker sends results to '{worker.task_result_queue_name}', and the relay reads "
            f"'{ends[0]}'. Make TASK_RESULT_QUEUE_NAME and KPI_RELAY_SOURCE_QUEUE the same."
        )
        return Check(Verdict.FAULT, SUBJECT, text)
    if not worker.kpi_wait_for_orchestrator:
        text = (
            "A result that is sent while the orchestrator restarts can stop it. Set "
            "KPI_WAIT_FOR_ORCHESTRATOR=true."
        )
        return Check(Verdict.WARNING, SUBJECT, text)
    return Check(Verdict.OK, SUBJECT, "All can be used.")


def _worker() -> WorkerSettings:
    return read(WorkerSettings)


def _relay() -> RelaySettings:
    return read(RelaySettings)
