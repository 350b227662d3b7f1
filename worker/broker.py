"""Publishing to RabbitMQ: persistent, and confirmed before a call returns."""

import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import NamedTuple, TypeVar
from urllib.parse import quote

import pika
import structlog
from pika.adapters.blocking_connection import BlockingChannel
from pika.adapters.utils.connection_workflow import AMQPConnectorException
from pika.exceptions import (
    AMQPChannelError,
    AMQPError,
    ChannelClosedByBroker,
    ConnectionBlockedTimeout,
    ProbableAccessDeniedError,
    ProbableAuthenticationError,
)

from worker.settings import BrokerSettings

logger = structlog.stdlib.get_logger(__name__)

T = TypeVar("T")

BROKER_ERRORS = (AMQPError, AMQPConnectorException, OSError)

HEARTBEAT = 5
"""Seconds. After two or three without a sign of life, the broker takes a connection's messages
back. Until then it goes on handing them to a connection that only the client knows to be dead."""

_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 10.0


class BrokerUnavailableError(Exception):
    """The broker did not take a message in the time allowed."""


class MessageTooLargeError(Exception):
    """The broker will never take this message."""


class QueueState(NamedTuple):
    consumers: int
    waiting: int


def broker_url(settings: BrokerSettings) -> str:
    user, password, virtual_host = (
        quote(part, safe="")
        for part in (
            settings.rabbitmq_username,
            settings.rabbitmq_password.get_secret_value(),
            settings.rabbitmq_virtualhost,
        )
    )
    host = settings.rabbitmq_hostname
    address = f"{f'[{host}]' if ':' in host else host}:{settings.rabbitmq_port}"
    return f"amqp://{user}:{password}@{address}/{virtual_host}"


def connect(
    settings: BrokerSettings, heartbeat: int = 60, blocked_timeout: float | None = None
) -> pika.BlockingConnection:
    """The broker's own heartbeat holds if that is shorter.

    By default a call waits for as long as an alarm lasts: a message that is given up on still
    arrives later, and each one that is handed back counts towards a quorum queue's limit.
    """
    parameters = pika.ConnectionParameters(
        host=settings.rabbitmq_hostname,
        port=settings.rabbitmq_port,
        virtual_host=settings.rabbitmq_virtualhost,
        credentials=pika.PlainCredentials(
            settings.rabbitmq_username, settings.rabbitmq_password.get_secret_value()
        ),
        heartbeat=lambda _, offered: min(int(offered) or heartbeat, heartbeat),
        blocked_connection_timeout=blocked_timeout,
    )
    # From 1.5 pika hangs up on a message over 64 MiB, which would then come again without end.
    if hasattr(parameters, "max_inbound_message_body_size"):
        parameters.max_inbound_message_body_size = parameters.MAX_INBOUND_MESSAGE_BODY_SIZE_LIMIT
    return pika.BlockingConnection(parameters)


def disconnect(connection: pika.BlockingConnection) -> None:
    with suppress(*BROKER_ERRORS):
        connection.close()


@contextmanager
def kept_alive(connection: pika.BlockingConnection) -> Iterator[None]:
    """A thread sends its heartbeats, and runs its callbacks, while the caller leaves it alone."""

    def beat() -> None:
        # Its owner finds it closed.
        with suppress(*BROKER_ERRORS):
            while not done.wait(HEARTBEAT / 5) and connection.is_open:
                connection.process_data_events(0)

    done, thread = threading.Event(), threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def back_off() -> Iterator[float]:
    """The pauses between attempts, in seconds."""
    seconds = _FIRST_PAUSE
    while True:
        yield seconds
        seconds = min(2 * seconds, _LONGEST_PAUSE)


def pause(seconds: float, is_stopping: Callable[[], bool]) -> None:
    until = time.monotonic() + seconds
    while time.monotonic() < until and not is_stopping():
        time.sleep(_FIRST_PAUSE)


def explain(error: Exception) -> str:
    """The cause of one of the BROKER_ERRORS, with the settings to look at."""
    if isinstance(error, ProbableAuthenticationError):
        return "it refused the login; check RABBITMQ_USERNAME and RABBITMQ_PASSWORD"
    if isinstance(error, ProbableAccessDeniedError):
        return "it refused the virtual host; check RABBITMQ_VIRTUALHOST and the user's rights"
    if isinstance(error, ConnectionBlockedTimeout):
        return "it takes no messages, for lack of memory or disk space; check its alarms"
    if isinstance(error, ChannelClosedByBroker):
        return error.reply_text
    if isinstance(error, AMQPChannelError):
        return f"it did not take the message ({type(error).__name__})"
    return f"no connection ({error!r}); check RABBITMQ_HOSTNAME and RABBITMQ_PORT"


class Publisher:
    """Connects when first used, and again when the broker has dropped an idle connection."""

    def __init__(self, settings: BrokerSettings) -> None:
        self._settings = settings
        self._connection: pika.BlockingConnection | None = None
        self._channel: BlockingChannel | None = None
        self.has_failed = False
        """Whether any attempt has."""
        self.while_waiting: Callable[[], AbstractContextManager[None]] = nullcontext
        """Entered for as long as a call waits for the broker."""

    def publish(
        self, queue: str, body: bytes, patience: float, headers: Mapping[str, int] | None = None
    ) -> None:
        """Keep trying for `patience` seconds. An alarm is waited out, however long."""

        def send(channel: BlockingChannel) -> None:
            # Without its queue a message would vanish.
            channel.queue_declare(queue, durable=True)
            properties = pika.BasicProperties(
                delivery_mode=pika.DeliveryMode.Persistent, headers=dict(headers or {}) or None
            )
            channel.basic_publish("", queue, body, properties, mandatory=True)

        self._insist(send, patience)

    def state_of(self, queue: str, patience: float) -> QueueState:
        def ask(channel: BlockingChannel) -> QueueState:
            declared = channel.queue_declare(queue, durable=True).method
            return QueueState(declared.consumer_count or 0, declared.message_count or 0)

        return self._insist(ask, patience)

    def beat(self) -> None:
        """Keeps an idle connection open, if it is called about once a second or more."""
        try:
            if self._connection is not None:
                self._connection.process_data_events(0)
        except BROKER_ERRORS:
            self.has_failed = True
            self.close()

    def close(self) -> None:
        connection, self._connection, self._channel = self._connection, None, None
        if connection is not None:
            disconnect(connection)

    def _insist(self, action: Callable[[BlockingChannel], T], patience: float) -> T:
        deadline, pauses = time.monotonic() + patience, back_off()
        while True:
            try:
                with self.while_waiting():
                    return action(self._open_channel())
            except BROKER_ERRORS as error:
                self.has_failed = True
                self.close()
                if isinstance(error, ChannelClosedByBroker) and "message size" in error.reply_text:
                    raise MessageTooLargeError(error.reply_text) from error
                seconds = next(pauses)
                if time.monotonic() + seconds > deadline:
                    raise BrokerUnavailableError(explain(error)) from error
                logger.warning("The broker did not answer; trying again", cause=explain(error))
            time.sleep(seconds)

    def _open_channel(self) -> BlockingChannel:
        if self._channel is None:
            self._connection = connect(self._settings, HEARTBEAT)
            self._channel = self._connection.channel()
            self._channel.confirm_delivery()
        return self._channel
