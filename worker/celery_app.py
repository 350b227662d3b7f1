"""The Celery worker that takes the orchestrator's jobs."""

import logging
import os
import socket
from typing import Any

from celery import Celery, signals
from celery.utils.log import get_multiprocessing_logger
from celery.worker import state
from kombu import Queue

from worker.broker import HEARTBEAT, broker_url
from worker.consumer import FreshControl, guarded_consumer, watch_step
from worker.orchestrator.job_queue import JOB_QUEUE_ARGUMENTS
from worker.service import start_service
from worker.settings import CalculationSettings, WorkerSettings
from worker.task import JobEnd, JobRunner
from worker.watch import BrokerWatch


def celery_app(settings: WorkerSettings) -> Celery:
    """An app on the job queue, which it declares as the orchestrator does."""
    app = Celery(broker=broker_url(settings), control=FreshControl, set_as_current=False)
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
        broker_heartbeat=HEARTBEAT,
        broker_transport_options={"confirm_publish": True},
        broker_channel_error_retry=True,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
    )
    return app


def run_worker(settings: WorkerSettings, calculation: CalculationSettings) -> int:
    """Take jobs until told to stop, and return the exit status."""
    health, metrics = start_service(settings, JobEnd)
    metrics.include_forked_processes()
    metrics.watch("in_progress", "Jobs being worked on.", lambda: len(state.active_requests))
    signals.setup_logging.connect(_keep_our_logging)
    signals.worker_shutting_down.connect(lambda **_: health.stop(), weak=False)
    signals.task_revoked.connect(lambda **_: metrics.count(JobEnd.CANCELLED), weak=False)
    app, runner = celery_app(settings), JobRunner(settings, calculation, metrics)
    results = settings.task_result_queue_name if settings.kpi_wait_for_orchestrator else None
    watch = BrokerWatch(settings, health, results)
    app.steps["consumer"].add(watch_step(health, watch.orchestrator if results else None))

    @app.task(name=settings.kpi_task_type, bind=True, ignore_result=True, shared=False)
    def kpi_job(task: Any, /, *arguments: object, **_: object) -> None:
        runner.handle(task, arguments)

    worker = app.Worker(
        hostname=f"worker-{settings.kpi_task_type}-{os.getpid()}@{socket.gethostname()}",
        concurrency=settings.kpi_concurrency,
        # Cancelling ends the job's process, so each job needs one of its own.
        pool_cls="prefork",
        consumer_cls=guarded_consumer(settings, lambda: metrics.count(JobEnd.DROPPED)),
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    return int(worker.exitcode or 0)


def _keep_our_logging(**_: object) -> None:
    """Celery leaves logging alone if its signal has a receiver."""
    # The pool would report a process that has died in plain text, in the middle of the JSON.
    if pool_logger := get_multiprocessing_logger():
        pool_logger.propagate = True
        pool_logger.setLevel(logging.ERROR)
