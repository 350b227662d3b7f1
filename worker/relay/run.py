"""The relay's main loop. It never waits for a calculation, so heartbeats go on."""

import signal
import time
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import structlog
from pika.adapters.blocking_connection import BlockingChannel, BlockingConnection

from worker.broker import (
    BROKER_ERRORS,
    HEARTBEAT,
    BrokerUnavailableError,
    MessageTooLargeError,
    Publisher,
    back_off,
    connect,
    disconnect,
    explain,
    kept_alive,
    pause,
)
from worker.relay.backlog import Delivery
from worker.relay.outbox import Outbox
from worker.relay.results import Relayed, parse
from worker.relay.route import MOST_DELIVERIES, Route
from worker.service import start_service
from worker.settings import CalculationSettings, RelaySettings
from worker.watch import BrokerWatch

logger = structlog.stdlib.get_logger(__name__)

_INTERRUPTIONS = "x-kpi-interruptions"
# More than are calculated at once, so that a result which needs no KPIs finds room.
_IN_HAND_PER_PROCESS = 8
_BUSY_TICK, _IDLE_TICK = 0.002, 0.1


def run_relay(settings: RelaySettings, calculation: CalculationSettings) -> None:
    """Relay until SIGTERM or Ctrl-C, and then finish the results in hand."""
    relay = _Relay(settings, calculation)
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: relay.health.stop())
    relay.run()


class _Relay:
    def __init__(self, settings: RelaySettings, calculation: CalculationSettings) -> None:
        self._settings = settings
        self._source = settings.kpi_relay_source_queue
        self.health, self._metrics = start_service(settings, Relayed)
        BrokerWatch(settings, self.health, results=None)
        self._publisher = Publisher(settings)
        self._outbox = Outbox(settings, self._publisher, self._metrics)
        self._route = Route(settings, calculation, self._outbox)
        self._arrivals: deque[tuple[BlockingChannel, Any, Any, bytes]] = deque()
        self._pauses = back_off()
        self._metrics.watch(
            "in_progress", "Results in hand.", lambda: len(self._route) + len(self._outbox)
        )
        self._metrics.watch(
            "orchestrator_listening",
            "1 if the target queue has a consumer.",
            lambda: self._outbox.orchestrator.is_listening,
        )

    def run(self) -> None:
        while not self.health.stopping:
            try:
                self._connect_and_serve()
            except (*BROKER_ERRORS, BrokerUnavailableError) as error:
                cause = str(error) if isinstance(error, BrokerUnavailableError) else explain(error)
                logger.warning("The broker cannot be used; trying again", cause=cause)
                pause(next(self._pauses), lambda: self.health.stopping)
        logger.info("The relay has stopped")

    def _connect_and_serve(self) -> None:
        connection = connect(self._settings, HEARTBEAT)
        self._publisher.while_waiting = lambda: self._held_up(connection)
        # What is in hand when the connection ends returns to the source queue.
        with ExitStack() as stack:
            stack.callback(disconnect, connection)
            for part in (self._publisher, self._route, self._outbox):
                stack.callback(part.close)
            stack.callback(self._arrivals.clear)
            stack.callback(self.health.disconnected)
            channel = connection.channel()
            channel.queue_declare(self._source, durable=True)
            in_hand = self._settings.kpi_relay_concurrency * _IN_HAND_PER_PROCESS
            channel.basic_qos(prefetch_count=in_hand)
            logger.info("Connected to the broker")
            while self._go_round(channel):
                self._pauses = back_off()

    @contextmanager
    def _held_up(self, connection: BlockingConnection) -> Iterator[None]:
        """An alarm holds up a publisher for longer than a heartbeat, or a result's time limit."""
        with kept_alive(connection), self._route.clock.stopped():
            yield

    def _go_round(self, channel: BlockingChannel) -> bool:
        """False when it is time to stop."""
        can_forward, stopping = self._outbox.is_open(), self.health.stopping
        # With no consumer on the source queue, our workers hold their results back too.
        self._set_consuming(channel, can_forward and not stopping)
        self.health.beat(self._outbox.refusal)
        channel.connection.process_data_events(_BUSY_TICK if self._route else _IDLE_TICK)
        while self._arrivals:
            self._take(*self._arrivals.popleft())
        self._route.advance()
        for delivery in self._outbox.send():
            channel.basic_ack(delivery.tag)
        return not stopping or (can_forward and bool(self._route or self._outbox))

    def _set_consuming(self, channel: BlockingChannel, wanted: bool) -> None:
        # The broker ends a consumer, or its channel, if the queue is deleted or an ack is overdue.
        if not channel.is_open:
            raise BrokerUnavailableError("it closed the channel")
        if wanted and not channel.consumer_tags:
            channel.queue_declare(self._source, durable=True)
            channel.basic_consume(self._source, lambda *arrival: self._arrivals.append(arrival))
            logger.info("Taking results", queue=self._source)
        elif not wanted and channel.consumer_tags:
            channel.basic_cancel(channel.consumer_tags[0])
            reason = "stopping" if self.health.stopping else "the orchestrator is away"
            logger.info("Taking no more results", reason=reason)

    def _take(self, channel: BlockingChannel, method: Any, properties: Any, body: bytes) -> None:
        counted = (properties.headers or {}).get(_INTERRUPTIONS)
        interruptions = (counted if isinstance(counted, int) else 0) + method.redelivered
        tag, now = method.delivery_tag, time.monotonic()
        is_counting = method.redelivered and interruptions < MOST_DELIVERIES
        if is_counting and self._requeue(body, interruptions):
            channel.basic_ack(tag)
        else:
            result = parse(body)
            delivery = Delivery(tag, body, result.job_id if result else "", now)
            self._route.add(delivery, result, interruptions)

    def _requeue(self, body: bytes, interruptions: int) -> bool:
        """A classic queue does not count deliveries, so a copy that holds the count takes over.

        If the copy is refused the result stays in hand, as a quorum queue drops one that comes
        back too often.
        """
        with suppress(MessageTooLargeError, BrokerUnavailableError):
            self._publisher.publish(self._source, body, 0, {_INTERRUPTIONS: interruptions})
            logger.warning("A result was interrupted, and is queued again", times=interruptions)
            self._metrics.count(Relayed.INTERRUPTED)
            return True
        return False
