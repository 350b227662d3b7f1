"""The results that wait for their KPIs, of which a few are calculated at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

from structlog.contextvars import bound_contextvars

from kpi_core.findings import KpiError
from worker.isolation import DIED, Calculation, Deadline
from worker.job import add_kpis
from worker.outcome import Outcome
from worker.settings import CalculationSettings, RelaySettings


@dataclass(frozen=True, eq=False)
class Delivery:
    tag: int
    body: bytes
    job_id: str
    taken_at: float


class Backlog:
    def __init__(self, settings: RelaySettings, calculation: CalculationSettings) -> None:
        self._settings, self._calculation = settings, calculation
        self._waiting: dict[Delivery, str] = {}
        self._running: dict[Delivery, Calculation] = {}
        self._done: list[Calculation] = []

    def __len__(self) -> int:
        return len(self._waiting) + len(self._running)

    def add(self, delivery: Delivery, esdl: str) -> None:
        self._waiting[delivery] = esdl

    def finished(self) -> Iterator[tuple[Delivery, Outcome]]:
        """Move each result along, without blocking, and yield those that are done."""
        self._close_done()
        for delivery in [*self._running, *self._waiting]:
            with bound_contextvars(job_id=delivery.job_id):
                running = delivery in self._running
                outcome = self._collect(delivery) if running else self._start(delivery)
            if outcome:
                yield delivery, outcome

    def close(self) -> None:
        self._waiting.clear()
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

    def _start(self, delivery: Delivery) -> Outcome | None:
        settings, esdl = self._settings, self._waiting[delivery]
        # Waiting counts too, because all of it counts against the job's own timeout.
        deadline = Deadline(
            delivery.taken_at, settings.kpi_relay_max_seconds, "KPI_RELAY_MAX_SECONDS"
        )
        outcome = None
        try:
            deadline.check()
            if len(self._running) >= settings.kpi_relay_concurrency:
                return None
            self._running[delivery] = Calculation(
                lambda notify: add_kpis(esdl, settings.too_new_classes, self._calculation),
                deadline,
                settings.kpi_max_job_bytes,
            )
        except KpiError as error:
            outcome = Outcome.failure(error)
        except OSError as error:
            message = f"No process could be started for them: {error.strerror}."
            outcome = Outcome.failure(KpiError(DIED, message))
        del self._waiting[delivery]
        return outcome
