"""Keeping an eye on the broker, from threads of their own, since it can hold up any other."""

import os
import threading
import time
from contextlib import suppress
from typing import Any, NoReturn

import pika
import structlog

from worker.broker import BROKER_ERRORS, HEARTBEAT, connect, disconnect
from worker.health import Health
from worker.orchestrator.presence import Presence
from worker.settings import BrokerSettings

logger = structlog.stdlib.get_logger(__name__)

_GRACE = 8.0
_LOOK_INTERVAL = 0.5


class Echo:
    """A message to ourselves. The broker tells of an alarm only to a connection that publishes."""

    def __init__(self, connection: pika.BlockingConnection) -> None:
        self._connection, self._channel = connection, connection.channel()
        self._queue = str(self._channel.queue_declare("", exclusive=True).method.queue)
        self._channel.basic_consume(self._queue, self._arrive, auto_ack=True)
        self._is_under_way = False

    def wait(self) -> None:
        """Returns when the broker has passed it on."""
        self._is_under_way = True
        self._channel.basic_publish("", self._queue, b"echo")
        while self._is_under_way:
            self._connection.process_data_events(_LOOK_INTERVAL)

    def _arrive(self, *_: Any) -> None:
        self._is_under_way = False


class BrokerWatch:
    """Tells `health` of alarms, and ends a stopping service that the broker keeps waiting."""

    def __init__(self, settings: BrokerSettings, health: Health, results: str | None) -> None:
        self._settings, self._health, self._results = settings, health, results
        self.orchestrator = Presence()
        """On the queue `results`."""
        self._answered_at = 0.0
        for task in (self._watch, self._leave_without_broker):
            threading.Thread(target=task, daemon=True).start()

    def _watch(self) -> NoReturn:
        while True:
            # The service's own connection reports why.
            with suppress(*BROKER_ERRORS):
                self._connect_and_look()
            self._health.alarm = None
            time.sleep(2 * _LOOK_INTERVAL)

    def _connect_and_look(self) -> NoReturn:
        connection = connect(self._settings, HEARTBEAT)
        try:
            connection.add_on_connection_blocked_callback(self._on_blocked)
            channel, echo = connection.channel(), Echo(connection)
            while True:
                if self._results:
                    declared = channel.queue_declare(self._results, durable=True).method
                    self.orchestrator.note(declared.consumer_count or 0)
                echo.wait()
                if self._health.alarm:
                    logger.info("The broker takes messages again")
                self._health.alarm, self._answered_at = None, time.monotonic()
                connection.sleep(_LOOK_INTERVAL)
        finally:
            disconnect(connection)

    def _on_blocked(self, _: object, notice: Any) -> None:
        self._health.alarm = f"the broker takes no messages: it is {notice.method.reason}"
        logger.warning("The broker has an alarm; waiting until it ends", cause=notice.method.reason)

    def _leave_without_broker(self) -> NoReturn:
        """Nothing in hand has been acknowledged, so the broker will deliver it again."""
        while not self._health.stopping:
            time.sleep(_LOOK_INTERVAL)
        stopped_at = time.monotonic()
        while time.monotonic() - max(stopped_at, self._answered_at) < _GRACE:
            time.sleep(_LOOK_INTERVAL)
        logger.warning("Stopping without the broker. It will deliver the work in hand again")
        # Celery's processes and the calculations end with their parents.
        os._exit(0)
