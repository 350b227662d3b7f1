"""Additions to Celery's consumer: it watches its health, backs off, and survives garbage."""

import signal
import uuid
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from typing import Any

import structlog
from celery import bootsteps
from celery.app.control import Control
from celery.worker import state
from celery.worker.consumer import Consumer
from kombu import Queue
from kombu.pidbox import Mailbox
from pika.exceptions import ChannelClosedByBroker

from worker.broker import BROKER_ERRORS, HEARTBEAT, back_off, connect, pause
from worker.health import Health
from worker.orchestrator.job_queue import declare_job_queue, remedy_for
from worker.orchestrator.presence import Presence
from worker.settings import WorkerSettings

logger = structlog.stdlib.get_logger(__name__)

_BEAT_INTERVAL = 1.0


class _FreshMailbox(Mailbox):
    def get_queue(self, hostname: str) -> Queue:
        """The queue for cancellations, under a new name for each connection.

        RabbitMQ 4 wants a transient queue to be exclusive, and an exclusive one stays locked for
        as long as the broker believes in the connection before.
        """
        queue = super().get_queue(f"{hostname}.{uuid.uuid4().hex[:8]}")
        queue.exclusive = True
        return queue


class FreshControl(Control):
    Mailbox = _FreshMailbox


def limit_waiting(connection: Any, seconds: float) -> None:
    """While kombu waits for a reply it checks no heartbeats, and has no timeout of its own."""
    connection.connection.sock.settimeout(seconds)


def watch_step(health: Health, orchestrator: Presence | None) -> type[bootsteps.StartStopStep]:
    """Celery starts this step on each new connection, and stops it when that is lost."""

    class Watch(bootsteps.StartStopStep):
        requires = ("celery.worker.consumer.tasks:Tasks",)
        beating: Any = None
        awaits_orchestrator = False

        def start(self, parent: Any) -> None:
            def beat() -> None:
                _reconnect_if_unsubscribed(parent.task_consumer)
                self.look_for_orchestrator()
                # A job that is held past the broker's consumer_timeout is delivered twice.
                _set_consuming(parent, not (health.alarm or self.awaits_orchestrator))
                health.beat()
                _end_cancelled_jobs(parent.pool)

            beat()
            self.beating = parent.timer.call_repeatedly(_BEAT_INTERVAL, beat)

        def look_for_orchestrator(self) -> None:
            """An idle worker stays subscribed, so that `doctor` can see it."""
            if orchestrator is None or orchestrator.has_started:
                self.awaits_orchestrator = False
            elif state.active_requests and not (
                orchestrator.is_listening or self.awaits_orchestrator
            ):
                logger.warning("Waiting for the orchestrator to consume results")
                self.awaits_orchestrator = True

        def stop(self, parent: Any) -> None:
            if self.beating:
                self.beating.cancel()
            health.disconnected()

    return Watch


def _set_consuming(parent: Any, wanted: bool) -> None:
    consumer = parent.task_consumer
    [queue] = parent.app.conf.task_queues
    if wanted and not consumer.queues:
        consumer.add_queue(queue)
        consumer.consume()
    elif not wanted and consumer.queues:
        consumer.cancel_by_queue(queue.name)


def _reconnect_if_unsubscribed(consumer: Any) -> None:
    """Celery overlooks the broker's notice of a deleted queue if it comes as the first message."""
    if any(map(consumer.consuming_from, consumer.queues)) and not consumer.channel.callbacks:
        raise ConnectionError("The broker ended the subscription to the job queue")


def _end_cancelled_jobs(pool: object) -> None:
    """After a reconnect a job and its redelivery share an id, and Celery ends only the latter."""
    for request in list(state.active_requests):
        if request.id in state.revoked:
            request.terminate(pool, signal.SIGTERM)


class _PatientConsumer(Consumer):
    """Celery backs off from a broker that is away, but not from one that refuses it."""

    _pauses: Iterator[float] | None = None

    def connect(self) -> Any:
        connection: Any = super().connect()
        limit_waiting(connection, 2 * HEARTBEAT)
        # Else Celery asks RabbitMQ 3 for a prefetch per channel, which a quorum queue refuses.
        connection.transport.qos_semantics_matches_spec = lambda _: True
        return connection

    def on_ready(self) -> None:
        self._pauses = None
        super().on_ready()

    def on_connection_error_before_connected(self, exc: Exception) -> None:
        logger.error(
            "The broker refused the connection; check RABBITMQ_USERNAME, RABBITMQ_PASSWORD and "
            "RABBITMQ_VIRTUALHOST",
            cause=str(exc),
        )

    def on_close(self) -> None:
        super().on_close()
        self._pauses = self._pauses or back_off()
        pause(next(self._pauses), lambda: state.should_stop is not None)


def _prepare_job_queue(settings: WorkerSettings) -> None:
    """Celery's own declaration follows, and tries again if this one has failed."""
    with suppress(*BROKER_ERRORS), closing(connect(settings, HEARTBEAT)) as connection:
        try:
            declare_job_queue(connection, settings.kpi_task_type)
        except ChannelClosedByBroker as refusal:
            message = f"The job queue cannot be declared. {remedy_for(refusal)}"
            logger.error(message, queue=settings.kpi_task_type, cause=refusal.reply_text)


def guarded_consumer(settings: WorkerSettings, on_dropped: Callable[[], None]) -> type[Consumer]:
    """Some malformed messages end Celery's consumer, and would do so again at every restart."""

    class GuardedConsumer(_PatientConsumer):
        connection_errors: tuple[type[Exception], ...]
        channel_errors: tuple[type[Exception], ...]

        def connect(self) -> Any:
            connection = super().connect()
            _prepare_job_queue(settings)
            return connection

        def create_task_handler(self, *arguments: Any, **options: Any) -> Callable[[Any], None]:
            handle = super().create_task_handler(*arguments, **options)

            def guarded(message: Any) -> None:
                try:
                    _vet(message)
                    handle(message)
                except self.connection_errors + self.channel_errors:
                    raise
                except Exception as error:  # noqa: BLE001
                    logger.error("Dropped a message that is not a job", cause=repr(error)[:200])
                    if not message.acknowledged:
                        message.reject()
                # A job is acknowledged only when it ends.
                if message.acknowledged:
                    on_dropped()

            return guarded

    return GuardedConsumer


def _vet(message: Any) -> None:
    """Celery trusts these until the job holds a process, which an error then never gives back."""
    headers = message.headers or {}
    if "task" not in headers:
        return
    match headers.get("id"), headers.get("retries", 0), message.payload:
        case str(), int(), [list(), dict(), _]:
            # Celery's own time limit would end a job without a result.
            headers.pop("timelimit", None)
        case _:
            raise ValueError("it lacks a task's id or arguments")
