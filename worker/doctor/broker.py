"""Whether the broker lets us in, and whether each queue on a job's way has its reader."""

import time
from collections.abc import Iterator
from http import HTTPStatus
from typing import Any, NamedTuple

import pika
from pika.exceptions import ChannelClosedByBroker

from worker.broker import BROKER_ERRORS, QueueState, connect, disconnect, explain
from worker.doctor.check import BLOCKED_TIMEOUT, Check, Settings, Verdict
from worker.doctor.workflow import check_workflow
from worker.orchestrator.job_queue import JOB_QUEUE_ARGUMENTS, remedy_for
from worker.watch import Echo

_LOOK_INTERVAL = 0.5


class _Queue(NamedTuple):
    name: str
    reader: str
    fix: str
    """For when nothing reads it."""
    arguments: dict[str, Any] | None = None


def check_broker(settings: Settings, has_relay: bool, wait: float) -> Iterator[Check]:
    """Services that are starting get `wait` seconds to read their queues."""
    worker, queues = settings.worker, list(_queues(settings, has_relay))
    subject = f"RabbitMQ at {worker.rabbitmq_hostname}:{worker.rabbitmq_port}"
    try:
        connection = connect(worker, blocked_timeout=BLOCKED_TIMEOUT)
        try:
            Echo(connection).wait()
            text = f"The login to '{worker.rabbitmq_virtualhost}' works, and it takes messages."
            yield Check(Verdict.OK, subject, text)
            deadline = time.monotonic() + wait
            for queue in queues:
                verdict, text = _examine(connection, queue, deadline)
                yield Check(verdict, f"Queue {queue.name}", text)
        finally:
            disconnect(connection)
    except BROKER_ERRORS as error:
        yield Check(Verdict.FAULT, subject, f"It cannot be used: {explain(error)}.")
    else:
        yield check_workflow(settings)


def _queues(settings: Settings, has_relay: bool) -> Iterator[_Queue]:
    worker, relay = settings.worker, settings.relay
    fix = "Start `omotes-kpi worker`, or read its log."
    if worker.kpi_wait_for_orchestrator:
        fix += " A worker leaves jobs here while nothing reads its results."
    yield _Queue(worker.kpi_task_type, "the workers", fix, JOB_QUEUE_ARGUMENTS)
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


def _examine(
    connection: pika.BlockingConnection, queue: _Queue, deadline: float
) -> tuple[Verdict, str]:
    try:
        while not (state := _state_of(connection, queue)) or not state.consumers:
            if time.monotonic() > deadline:
                break
            time.sleep(_LOOK_INTERVAL)
    except ChannelClosedByBroker as refusal:
        return Verdict.FAULT, f"It cannot be declared ({refusal.reply_text}). {remedy_for(refusal)}"
    if state is None:
        return Verdict.FAULT, f"It does not exist. {queue.fix}"
    waiting = f"{state.waiting} message(s) wait"
    if not state.consumers:
        return Verdict.FAULT, f"Nothing reads it, and {waiting}. {queue.fix}"
    return Verdict.OK, f"It has {state.consumers} consumer(s) for {queue.reader}; {waiting}."


def _state_of(connection: pika.BlockingConnection, queue: _Queue) -> QueueState | None:
    channel = connection.channel()
    try:
        channel.queue_declare(queue.name, passive=True)
    except ChannelClosedByBroker as refusal:
        if refusal.reply_code == HTTPStatus.NOT_FOUND:
            return None
        raise
    # As the services do. For a queue that exists, it only compares.
    declared = channel.queue_declare(queue.name, durable=True, arguments=queue.arguments).method
    channel.close()
    return QueueState(declared.consumer_count or 0, declared.message_count or 0)
