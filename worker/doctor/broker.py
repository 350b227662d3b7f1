"""Whether the broker lets us in, and whether each queue on a job's way has its reader."""

from collections.abc import Iterator
from http import HTTPStatus
from typing import Any, NamedTuple

import pika
from pika.exceptions import ChannelClosedByBroker

from worker.broker import BROKER_ERRORS, connect, disconnect, explain
from worker.celery_app import JOB_QUEUE_ARGUMENTS
from worker.doctor.check import Check, Settings, Verdict


class _Queue(NamedTuple):
    name: str
    reader: str
    fix: str
    """For when nothing reads it."""
    arguments: dict[str, Any] | None = None


def check_broker(settings: Settings, has_relay: bool) -> Iterator[Check]:
    worker = settings.worker
    subject = f"RabbitMQ at {worker.rabbitmq_hostname}:{worker.rabbitmq_port}"
    try:
        connection = connect(worker)
        try:
            text = f"The login to '{worker.rabbitmq_virtualhost}' works."
            yield Check(Verdict.OK, subject, text)
            for queue in _queues(settings, has_relay):
                verdict, text = _examine(connection, queue)
                yield Check(verdict, f"Queue {queue.name}", text)
        finally:
            disconnect(connection)
    except BROKER_ERRORS as error:
        yield Check(Verdict.FAULT, subject, f"It cannot be used: {explain(error)}.")


def _queues(settings: Settings, has_relay: bool) -> Iterator[_Queue]:
    worker, relay = settings.worker, settings.relay
    yield _Queue(
        worker.kpi_task_type,
        "the workers",
        "Start `omotes-kpi worker`, or read its log.",
        JOB_QUEUE_ARGUMENTS,
    )
    if has_relay:
        fix = "Start `omotes-kpi relay`, or pass --without-relay."
        if relay.kpi_wait_for_orchestrator:
            fix += " A relay reads only while the orchestrator does."
        yield _Queue(relay.kpi_relay_source_queue, "the relays", fix)
    results = relay.kpi_relay_target_queue if has_relay else worker.task_result_queue_name
    for variable, name in (
        ("TASK_RESULT_QUEUE_NAME", results),
        ("TASK_PROGRESS_QUEUE_NAME", worker.task_progress_queue_name),
    ):
        fix = f"Give the orchestrator {variable}={name}, or else read its log and restart it."
        yield _Queue(name, "the orchestrator", fix)


def _examine(connection: pika.BlockingConnection, queue: _Queue) -> tuple[Verdict, str]:
    channel = connection.channel()
    try:
        state = channel.queue_declare(queue.name, passive=True).method
        # As the services do. For a queue that exists, it only compares.
        channel.queue_declare(queue.name, durable=True, arguments=queue.arguments)
    except ChannelClosedByBroker as refusal:
        if refusal.reply_code == HTTPStatus.NOT_FOUND:
            return Verdict.FAULT, f"It does not exist. {queue.fix}"
        fix = (
            "Give the user the rights to configure, write and read in this virtual host."
            if refusal.reply_code == HTTPStatus.FORBIDDEN
            else "Delete it when it is empty, or use another name."
        )
        return Verdict.FAULT, f"It cannot be declared ({refusal.reply_text}). {fix}"
    waiting = f"{state.message_count} message(s) wait"
    if not state.consumer_count:
        return Verdict.FAULT, f"Nothing reads it, and {waiting}. {queue.fix}"
    return Verdict.OK, f"It has {state.consumer_count} consumer(s) for {queue.reader}; {waiting}."
