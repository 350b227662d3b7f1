"""Plays the orchestrator's part: starts a worker, sends it a job and receives its events."""

import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing
from pathlib import Path

from omotes_sdk_protocol.internal.task_pb2 import TaskProgressUpdate, TaskResult

from worker.broker import connect
from worker.celery_app import JOB_QUEUE_ARGUMENTS, celery_app
from worker.demo.processes import running
from worker.settings import WorkerSettings


def settings_from(variables: Mapping[str, str]) -> WorkerSettings:
    """What a worker with just these variables would use, whatever this process has set."""
    defaults = {name: field.default for name, field in WorkerSettings.model_fields.items()}
    given = {name.lower(): value for name, value in variables.items()}
    return WorkerSettings.model_validate(defaults | given)


def private_worker(
    variables: Mapping[str, str], log: Path
) -> AbstractContextManager["subprocess.Popen[bytes]"]:
    settings = settings_from(variables)

    def is_consuming() -> bool:
        with closing(connect(settings)) as connection:
            declared = connection.channel().queue_declare(
                settings.kpi_task_type, durable=True, arguments=JOB_QUEUE_ARGUMENTS
            )
            return bool(declared.method.consumer_count)

    return running([sys.executable, "-m", "worker", "worker"], variables, log, is_consuming)


def send_job(settings: WorkerSettings, arguments: Sequence[object]) -> str:
    """Queues a job with these arguments, and returns its Celery task id."""
    name = settings.kpi_task_type
    with celery_app(settings) as app:
        return app.send_task(name, args=tuple(arguments), queue=name).id


def events(settings: WorkerSettings, timeout: float) -> Iterator[TaskProgressUpdate | TaskResult]:
    """Events up to and including the next result."""
    deadline = time.monotonic() + timeout
    updates, results = settings.task_progress_queue_name, settings.task_result_queue_name
    with closing(connect(settings)) as connection:
        channel = connection.channel()
        for queue in (updates, results):
            channel.queue_declare(queue, durable=True)
        while time.monotonic() < deadline:
            # The result is fetched first, so that no update from before it is left behind.
            result = channel.basic_get(results, auto_ack=True)[2]
            while update := channel.basic_get(updates, auto_ack=True)[2]:
                yield TaskProgressUpdate.FromString(update)
            if result:
                yield TaskResult.FromString(result)
                return
            connection.sleep(0.02)
