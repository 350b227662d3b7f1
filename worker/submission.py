"""One job through the orchestrator, as a client: its parameters, its events and its result."""

import queue
import time
from collections.abc import Callable
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from aio_pika.exceptions import AMQPError
from omotes_sdk_protocol.job_pb2 import JobProgressUpdate, JobResult, JobStatusUpdate

from kpi_core.findings import InputError, KpiError
from kpi_core.parameters import Parameters
from worker.orchestrator.workflow import as_sent, why_not_offered

if TYPE_CHECKING:
    from omotes_sdk.omotes_interface import OmotesInterface
    from omotes_sdk.workflow_type import WorkflowType

Update = JobStatusUpdate | JobProgressUpdate

_TICK = 0.1
_CANCEL_TIME, _CANCEL_INTERVAL = 10.0, 1.0


def workflow_named(client: "OmotesInterface", name: str) -> "WorkflowType":
    offered = client.get_workflow_type_manager()
    workflow = offered.get_workflow_by_name(name)
    if workflow is None:
        names = [other.workflow_type_name for other in offered.get_all_workflows()]
        raise KpiError("platform_unavailable", why_not_offered(name, names))
    return workflow


def declared_values(workflow: "WorkflowType", chosen: dict[str, Any]) -> dict[str, Any]:
    """A value for each parameter of the workflow: the chosen one, or else its default."""
    values = {}
    for declared in workflow.workflow_parameters or []:
        name = declared.key_name
        default = _default(name, getattr(declared, "default", None))
        values[name] = as_sent(chosen.get(name, default))
        if values[name] is None:
            flag = f"--{name.replace('_', '-')}"
            fix = f"Give {flag}" if name in Parameters.model_fields else "Use another client"
            message = f"The workflow needs the parameter {name}, which has no default. {fix}."
            raise InputError("parameter_invalid", message)
    return values


def _default(name: str, declared: object) -> object:
    # The SDK reads a missing default as 0 or as empty, and 0 would be a price or factor of zero.
    ours = Parameters.model_fields.get(name)
    if not declared and ours is not None and ours.default is None:
        return None
    # A default travels in 32 bits, so 3.3 arrives as 3.29999995.
    return float(f"{declared:.7g}") if isinstance(declared, float) else declared


class Submission:
    def __init__(
        self,
        client: "OmotesInterface",
        workflow: "WorkflowType",
        esdl: str,
        parameters: dict[str, Any],
        reference: str | None,
        timeout: float | None,
    ) -> None:
        self._client = client
        # Not a SimpleQueue: its `get` waits for ever if a signal is handled past the timeout.
        self._events: queue.Queue[Update | JobResult] = queue.Queue()
        try:
            self.job = client.submit_job(
                esdl,
                parameters,
                workflow,
                # The orchestrator then ends the job even if this client is gone.
                job_timeout=None if timeout is None else timedelta(seconds=timeout),
                callback_on_finished=self._receive,
                callback_on_progress_update=self._receive,
                callback_on_status_update=self._receive,
                auto_disconnect_on_result=False,
                job_reference=reference,
            )
        except (AMQPError, OSError) as error:
            message = f"RabbitMQ did not take the job: {error}."
            raise KpiError("platform_unavailable", message) from error

    def result(
        self, on_update: Callable[[Update], None], give_up: Callable[[], bool]
    ) -> JobResult | None:
        while not give_up():
            try:
                event = self._events.get(timeout=_TICK)
            except queue.Empty:
                continue
            if isinstance(event, JobResult):
                return event
            on_update(event)
        return None

    def cancel(self) -> JobResult | None:
        """Cancels the job, which may just have ended. Returns its result, if one comes."""
        # It ignores a deletion that overtakes the job, so this asks until it answers.
        for _ in range(round(_CANCEL_TIME / _CANCEL_INTERVAL)):
            try:
                self._client.delete_job(self.job)
            except (AMQPError, OSError, RuntimeError):
                return None
            if result := self.result(lambda update: None, after(_CANCEL_INTERVAL)):
                return result
        return None

    def _receive(self, job: object, event: Update | JobResult) -> None:
        self._events.put(event)


def after(seconds: float | None) -> Callable[[], bool]:
    """A function that says whether that many seconds have passed. With None, they never have."""
    began = time.monotonic()
    return lambda: seconds is not None and time.monotonic() - began >= seconds
