"""The Celery worker that takes the orchestrator's jobs."""

import os
import socket
import uuid
from collections.abc import Sequence
from contextlib import closing
from typing import Any

import structlog
from celery import Celery, signals
from celery.exceptions import Reject
from kombu import Queue

from worker.broker import BrokerUnavailableError, Publisher, broker_url
from worker.events import JobEvents
from worker.job import run_job
from worker.logs import job_log, log_json_to_stderr
from worker.settings import CalculationSettings, WorkerSettings

logger = structlog.stdlib.get_logger(__name__)

JOB_QUEUE_ARGUMENTS = {"x-max-priority": 10}


def celery_app(settings: WorkerSettings) -> Celery:
    """An app on the job queue, which it declares as the orchestrator does."""
    app = Celery(broker=broker_url(settings), set_as_current=False)
    name = settings.kpi_task_type
    app.conf.update(
        task_queues=[Queue(name, routing_key=name, queue_arguments=JOB_QUEUE_ARGUMENTS)],
        # A job leaves its queue only when its result has been confirmed.
        task_acks_late=True,
        task_reject_on_worker_lost=True,
        worker_prefetch_multiplier=1,
        worker_max_tasks_per_child=settings.max_tasks_before_restart or None,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_redirect_stdouts=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
    )
    return app


def run_worker(settings: WorkerSettings, calculation: CalculationSettings) -> int:
    """Take jobs until told to stop, and return the exit status."""
    log_json_to_stderr(settings.log_level)
    # Celery leaves logging alone if this signal has a receiver.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    app = celery_app(settings)

    @app.task(name=settings.kpi_task_type, bind=True, ignore_result=True, shared=False)
    def kpi_job(task: Any, /, *arguments: object, **_: object) -> None:
        _handle(task.request.id, arguments, settings, calculation)

    worker = app.Worker(
        hostname=f"worker-{settings.kpi_task_type}-{os.getpid()}@{socket.gethostname()}",
        concurrency=settings.kpi_concurrency,
        # Cancelling ends the job's process, so each job needs one of its own.
        pool_cls="prefork",
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    return int(worker.exitcode or 0)


def _handle(
    task_id: str,
    arguments: Sequence[object],
    settings: WorkerSettings,
    calculation: CalculationSettings,
) -> None:
    try:
        job_id = str(uuid.UUID(str(arguments[0])))
    except (IndexError, ValueError):
        # Any event about it would stop the orchestrator, which cannot have sent it.
        logger.error("Dropped a task whose job id is not a UUID", celery_task_id=task_id)
        return

    with job_log(job_id) as log, closing(Publisher(settings)) as publisher:
        events = JobEvents(publisher, settings, job_id, task_id)
        try:
            events.start()
            logger.info(f"Job {job_id} started")
            events.finish(run_job(arguments[1:], settings, calculation, events.progress), log)
        except BrokerUnavailableError as error:
            logger.error("The broker stays away, so the job returns to its queue", cause=str(error))
            raise Reject(str(error), requeue=True) from error
