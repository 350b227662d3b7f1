"""One job's events, in the order and at the pace that the orchestrator can take."""

import time

import structlog
from omotes_sdk_protocol.internal.task_pb2 import TaskProgressUpdate, TaskResult

from kpi_core.findings import KpiError
from worker.broker import BrokerUnavailableError, MessageTooLargeError, Publisher
from worker.logs import JobLog
from worker.outcome import Outcome, as_message, encodable
from worker.settings import WorkerSettings

logger = structlog.stdlib.get_logger(__name__)

# The orchestrator stops handling results if one follows START within about half a second.
GAP_AFTER_START = 0.6
_BACKLOG_TIME = 60.0
_POLL_INTERVAL = 0.2
_PATIENCE = 600.0
_PROGRESS_PATIENCE = 0.2
_PROGRESS_INTERVAL = 1.0


class OrchestratorAwayError(Exception):
    """Nothing reads the results, and one that waits in their queue can stop the orchestrator."""


class JobEvents:
    def __init__(
        self, publisher: Publisher, settings: WorkerSettings, job_id: str, task_id: str
    ) -> None:
        self._publisher = publisher
        self._settings = settings
        self._job_id = job_id
        self._task_id = task_id
        self._start_confirmed_at: float | None = None
        self._has_lost_an_update = False
        self._stage, self._reported_at = "", 0.0

    def start(self, announce: bool) -> None:
        """The orchestrator fails a job on a second START, and does not need a first."""
        self._require_orchestrator()
        if announce:
            update = self._update("Started job at worker.")
            update.status = TaskProgressUpdate.START
            # Only connecting is repeated, since an unconfirmed START may still have arrived.
            self._publisher.state_of(self._settings.task_progress_queue_name, _PATIENCE)
            # After a break a redelivery may be ahead, and its result would follow START at once.
            if not self._publisher.has_failed and self._try_to_send(update, patience=0):
                self._start_confirmed_at = time.monotonic()

    def progress(self, fraction: float, stage: str) -> None:
        """Each new stage, and the same stage once a second. Losing one does not fail the job."""
        if stage != self._stage:
            logger.info(stage)
        elif time.monotonic() - self._reported_at < _PROGRESS_INTERVAL:
            return
        self._stage, self._reported_at = stage, time.monotonic()
        update = self._update(stage)
        update.progress = fraction
        self._try_to_send(update, _PROGRESS_PATIENCE)

    def keep_connected(self) -> None:
        self._publisher.beat()

    def finish(self, outcome: Outcome, log: JobLog) -> Outcome:
        """Returns what was sent."""
        if outcome.esdl is not None:
            self.progress(1.0, "Calculation finished.")
        self._wait_until_start_is_handled()
        self._require_orchestrator()
        try:
            self._send_result(outcome, log.text())
        except MessageTooLargeError as refusal:
            message = (
                f"The result is too large for RabbitMQ ({refusal}). Use level 'system', use "
                "`omotes-kpi calculate`, or raise the broker's max_message_size."
            )
            outcome = Outcome.failure(KpiError("result_too_large", message))
            # The log is left out, since it may be what was too large.
            self._send_result(outcome, message)
        return outcome

    def _require_orchestrator(self) -> None:
        queue, waits = (
            self._settings.task_result_queue_name,
            self._settings.kpi_wait_for_orchestrator,
        )
        if waits and not self._publisher.state_of(queue, _PATIENCE).consumers:
            raise OrchestratorAwayError

    def _wait_until_start_is_handled(self) -> None:
        if self._start_confirmed_at is None:
            # A START may still be on its way, held up by the broker or sent by an earlier delivery.
            update = self._update("Sending the result.")
            update.progress = 1.0
            self._send_update(update, _PATIENCE)
            time.sleep(2 * GAP_AFTER_START)
        else:
            time.sleep(max(0.0, self._start_confirmed_at + GAP_AFTER_START - time.monotonic()))
        if not self._settings.kpi_wait_for_orchestrator:
            return
        # An orchestrator that is behind on progress would meet START and the result together.
        if self._is_behind_on_progress():
            logger.info("Waiting for the orchestrator to catch up on progress")
            deadline = time.monotonic() + _BACKLOG_TIME
            while time.monotonic() < deadline and self._is_behind_on_progress():
                time.sleep(_POLL_INTERVAL)
            time.sleep(GAP_AFTER_START)

    def _is_behind_on_progress(self) -> bool:
        state = self._publisher.state_of(self._settings.task_progress_queue_name, _PATIENCE)
        return bool(state.consumers and state.waiting)

    def _update(self, message: str) -> TaskProgressUpdate:
        return TaskProgressUpdate(
            job_id=self._job_id,
            celery_task_id=self._task_id,
            celery_task_type=self._settings.kpi_task_type,
            message=message,
        )

    def _try_to_send(self, update: TaskProgressUpdate, patience: float) -> bool:
        """After one failure it stops trying, since each can keep the job waiting."""
        try:
            if not self._has_lost_an_update:
                self._send_update(update, patience)
        except BrokerUnavailableError as error:
            logger.warning("A progress update was not sent", cause=str(error))
            self._has_lost_an_update = True
        return not self._has_lost_an_update

    def _send_update(self, update: TaskProgressUpdate, patience: float) -> None:
        queue = self._settings.task_progress_queue_name
        waits = self._settings.kpi_wait_for_orchestrator
        # An update that is queued when the orchestrator starts ends its progress consumer.
        if not waits or self._publisher.state_of(queue, patience).consumers:
            self._publisher.publish(queue, update.SerializeToString(), patience)

    def _send_result(self, outcome: Outcome, logs: str) -> None:
        result = TaskResult(
            job_id=self._job_id,
            celery_task_id=self._task_id,
            celery_task_type=self._settings.kpi_task_type,
            result_type=TaskResult.ERROR if outcome.esdl is None else TaskResult.SUCCEEDED,
            output_esdl=outcome.esdl or "",
            logs=encodable(logs),
            esdl_messages=map(as_message, outcome.findings),
        )
        queue = self._settings.task_result_queue_name
        self._publisher.publish(queue, result.SerializeToString(), _PATIENCE)
        logger.info("Result sent", result=TaskResult.ResultType.Name(result.result_type))
