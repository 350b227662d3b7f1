"""The results that wait for a process, of which a few run at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from structlog.contextvars import bound_contextvars

from kpi_core.findings import KpiError
from worker.isolation import DIED, Calculation, Deadline
from worker.outcome import Outcome
from worker.settings import RelaySettings


@dataclass(frozen=True, eq=False)
class Delivery:
    tag: int
    body: bytes
    job_id: str
    taken_at: float


class Work(NamedTuple):
    run: Callable[[], Outcome]
    """Called in a process of its own."""
    deadline: Callable[[], Deadline]
    """Asked until the process starts, and the last answer holds."""
    then: Callable[[Outcome], None]


class Backlog:
    def __init__(self, settings: RelaySettings) -> None:
        self._settings = settings
        self._work: dict[Delivery, Work] = {}
        self._running: dict[Delivery, Calculation] = {}
        self._done: list[Calculation] = []

    def __len__(self) -> int:
        return len(self._work)

    def add(self, delivery: Delivery, work: Work) -> None:
        self._work[delivery] = work

    def advance(self) -> None:
        """Move each result along, without blocking, and hand on the outcomes that are there."""
        self._close_done()
        for delivery, work in list(self._work.items()):
            with bound_contextvars(job_id=delivery.job_id):
                running = delivery in self._running
                if outcome := self._collect(delivery) if running else self._start(delivery, work):
                    self._work.pop(delivery).then(outcome)

    def close(self) -> None:
        self._work.clear()
        self._done += self._running.values()
        self._running.clear()
        self._close_done()

    def _close_done(self) -> None:
        """Not before their results are on their way, as a process takes a while to end."""
        while self._done:
            self._done.pop().close()

    def _collect(self, delivery: Delivery) -> Outcome | None:
        if outcome := self._running[delivery].outcome(wait=0):
            self._running[delivery].kill()
            self._done.append(self._running.pop(delivery))
        return outcome

    def _start(self, delivery: Delivery, work: Work) -> Outcome | None:
        settings, deadline = self._settings, work.deadline()
        try:
            deadline.check()
            if len(self._running) < settings.kpi_relay_concurrency:
                self._running[delivery] = Calculation(
                    lambda notify: work.run(), deadline, settings.kpi_max_job_bytes
                )
        except KpiError as error:
            return Outcome.failure(error)
        except OSError as error:
            message = f"No process could be started for it: {error.strerror}."
            return Outcome.failure(KpiError(DIED, message))
        return None
