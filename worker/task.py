"""One delivery of a job, from the Celery task to the confirmed result."""

import time
import uuid
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import structlog
from celery.exceptions import Reject

from kpi_core.findings import KpiError
from worker.broker import Publisher
from worker.consumer import limit_waiting
from worker.isolation import DIED, Calculation, Deadline, Notify
from worker.job import run_job
from worker.logs import JobLog, job_log
from worker.metrics import Metrics
from worker.orchestrator.events import JobEvents, OrchestratorAwayError
from worker.outcome import Outcome
from worker.service import MOST_INTERRUPTIONS
from worker.settings import CalculationSettings, WorkerSettings

logger = structlog.stdlib.get_logger(__name__)

_CHECK_INTERVAL = 0.02
# Long enough for the worker to stop taking jobs, if the orchestrator is away.
_PAUSE_BEFORE_REQUEUE = 2.0
_COPY_TIMEOUT = 60.0


class JobEnd(StrEnum):
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"
    INTERRUPTED = "interrupted"
    DROPPED = "dropped"


@dataclass(frozen=True)
class JobRunner:
    settings: WorkerSettings
    calculation: CalculationSettings
    metrics: Metrics

    def handle(self, task: Any, arguments: Sequence[object]) -> None:
        try:
            job_id = str(uuid.UUID(str(arguments[0])))
        except (IndexError, ValueError):
            # Any event about it would stop the orchestrator, which cannot have sent it.
            logger.error("Dropped a task whose job id is not a UUID", task_id=task.request.id)
            self.metrics.count(JobEnd.DROPPED)
            return

        with job_log(job_id) as log:
            try:
                if task.request.delivery_info.get("redelivered"):
                    self._count_interruption(task)
                else:
                    self._run(job_id, task, arguments[1:], log)
            except Exception as error:
                # Celery would acknowledge the job, and it would never get a result.
                logger.exception("No result could be sent, so the job returns to its queue")
                time.sleep(_PAUSE_BEFORE_REQUEUE)
                raise Reject(str(error), requeue=True) from error

    def _count_interruption(self, task: Any) -> None:
        """The broker does not count deliveries, so a copy that holds the count takes over."""
        interruptions = task.request.retries + 1
        _queue_copy(task, interruptions, has_begun=True)
        logger.warning("The job was interrupted, and is queued again", times=interruptions)
        self.metrics.count(JobEnd.INTERRUPTED)

    def _run(self, job_id: str, task: Any, arguments: Sequence[object], log: JobLog) -> None:
        began, request = time.monotonic(), task.request
        has_begun = bool(request.retries or request.kwargs.get("has_begun"))
        with closing(Publisher(self.settings)) as publisher:
            events = JobEvents(publisher, self.settings, job_id, request.id)
            try:
                events.start(announce=not has_begun)
                logger.info(f"Job {job_id} started" + (" again" if has_begun else ""))
                has_begun = True
                code = events.finish(self._calculate(task, arguments, events, log), log).error_code
            except OrchestratorAwayError:
                # In its queue it can wait for any time, and in our hands it cannot.
                logger.info("The job returns to its queue until the orchestrator is back")
                time.sleep(_PAUSE_BEFORE_REQUEUE)
                publisher.beat()
                # After a break a redelivery may be ahead, whose result must not meet a START.
                _queue_copy(task, request.retries, has_begun or publisher.has_failed)
                return
        end = JobEnd.FAILED if code else JobEnd.SUCCEEDED
        self.metrics.count(end, time.monotonic() - began, code)

    def _calculate(
        self, task: Any, arguments: Sequence[object], events: JobEvents, log: JobLog
    ) -> Outcome:
        if task.request.retries >= MOST_INTERRUPTIONS:
            return Outcome.failure(_interrupted_too_often())
        settings = self.settings
        deadline = Deadline(settings.kpi_max_job_seconds, "KPI_MAX_JOB_SECONDS")

        def work(notify: Notify) -> Outcome:
            log.add_line = notify
            return run_job(arguments, settings, self.calculation, lambda *step: notify(step))

        def on_note(note: object) -> None:
            match note:
                case (float(fraction), str(stage)):
                    events.progress(fraction, stage)
                case str(line):
                    log.add_line(line)

        def attempt() -> Outcome:
            with closing(Calculation(work, deadline, settings.kpi_max_job_bytes, on_note)) as child:
                while not (outcome := child.outcome(_CHECK_INTERVAL)):
                    events.keep_connected()
                return outcome

        outcome = attempt()
        # The process may have paid for a neighbour's memory, so it gets a second chance.
        return attempt() if outcome.error_code == DIED else outcome


def _queue_copy(task: Any, interruptions: int, has_begun: bool) -> None:
    # Celery's pooled connection has no heartbeat, and would wait for ever on a silent link.
    with task.app.connection_for_write() as connection:
        connection.ensure_connection(max_retries=0)
        limit_waiting(connection, _COPY_TIMEOUT)
        copy = task.signature_from_request(kwargs={"has_begun": has_begun}, retries=interruptions)
        copy.apply_async(connection=connection, retry=False)


def _interrupted_too_often() -> KpiError:
    return KpiError(
        "job_interrupted",
        f"The worker or its connection went down {MOST_INTERRUPTIONS} times during this job, so "
        "it is not tried again. Check the worker's log and memory, then submit it again.",
    )
