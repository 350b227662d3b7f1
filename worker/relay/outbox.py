"""Sending results on to the orchestrator's queue, when it can take them."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

import structlog
from structlog.contextvars import bound_contextvars

from worker.broker import BrokerUnavailableError, MessageTooLargeError, Publisher, back_off
from worker.metrics import Metrics
from worker.orchestrator.presence import Presence
from worker.relay.backlog import Delivery
from worker.relay.results import Relayed, Version
from worker.settings import RelaySettings

logger = structlog.stdlib.get_logger(__name__)

_LOOK_INTERVAL = 0.2


@dataclass
class _Parcel:
    version: Version
    smaller: Iterator[Version]
    if_too_large: Callable[[], None] | None
    not_before: float = 0.0
    pauses: Iterator[float] = field(default_factory=back_off)


class Outbox:
    def __init__(self, settings: RelaySettings, publisher: Publisher, metrics: Metrics) -> None:
        self._queue, self._waits = (
            settings.kpi_relay_target_queue,
            settings.kpi_wait_for_orchestrator,
        )
        self._publisher, self._metrics = publisher, metrics
        self._parcels: dict[Delivery, _Parcel] = {}
        self.refusal: str | None = None
        """Why the broker did not take the last result."""
        self._next_look = 0.0
        self.orchestrator = Presence()

    def __len__(self) -> int:
        return len(self._parcels)

    def add(
        self,
        delivery: Delivery,
        versions: Iterable[Version],
        if_too_large: Callable[[], None] | None = None,
    ) -> None:
        """`if_too_large` takes the delivery back if no version fits."""
        remaining = iter(versions)
        self._parcels[delivery] = _Parcel(next(remaining), remaining, if_too_large)

    def is_open(self) -> bool:
        """Looking at the queue also declares it, and keeps the publisher's heartbeats going."""
        now = time.monotonic()
        if now >= self._next_look:
            self._next_look = now + _LOOK_INTERVAL
            self.orchestrator.note(self._publisher.state_of(self._queue, patience=0.5).consumers)
        return not self._waits or self.orchestrator.has_started

    def send(self) -> Iterator[Delivery]:
        """Yields each delivery once the broker has confirmed its forward."""
        for delivery, parcel in list(self._parcels.items()):
            if time.monotonic() >= parcel.not_before and self.is_open():
                with bound_contextvars(job_id=delivery.job_id):
                    # A failure can take long, so the main loop gets a turn after each.
                    if not self._publish(delivery, parcel):
                        return
                    self._record(delivery, parcel.version)
                del self._parcels[delivery]
                yield delivery

    def close(self) -> None:
        self._parcels.clear()
        self.refusal, self._next_look, self.orchestrator = None, 0.0, Presence()

    def _publish(self, delivery: Delivery, parcel: _Parcel) -> bool:
        try:
            self._publisher.publish(self._queue, parcel.version.body, patience=0)
        except (MessageTooLargeError, BrokerUnavailableError) as error:
            is_too_large = isinstance(error, MessageTooLargeError)
            if is_too_large and (smaller := next(parcel.smaller, None)):
                parcel.version = smaller
            elif is_too_large and parcel.if_too_large:
                del self._parcels[delivery]
                parcel.if_too_large()
            else:
                self.refusal = f"the broker does not take results: {error}"
                logger.warning("The result was not forwarded; trying again", cause=str(error))
                parcel.not_before = time.monotonic() + next(parcel.pauses)
            return False
        self.refusal = None
        return True

    def _record(self, delivery: Delivery, version: Version) -> None:
        seconds = time.monotonic() - delivery.taken_at
        logger.info("Result forwarded", outcome=version.relayed, seconds=round(seconds, 3))
        timed = version.relayed is not Relayed.PASSED
        self._metrics.count(version.relayed, seconds if timed else None, version.error_code)
