"""A result's way to the outbox: with KPIs, or else in a form that the orchestrator can load."""

from functools import partial

from omotes_sdk_protocol.internal.task_pb2 import TaskResult

from kpi_core.findings import KpiError
from worker.isolation import DIED, Clock, Deadline
from worker.job import add_kpis, make_loadable
from worker.outcome import Outcome
from worker.relay import results
from worker.relay.backlog import Backlog, Delivery, Work
from worker.relay.outbox import Outbox
from worker.service import MOST_INTERRUPTIONS
from worker.settings import RUN_TASK_TYPES, CalculationSettings, RelaySettings

MOST_DELIVERIES = 2 * MOST_INTERRUPTIONS
"""The first half try to add KPIs, and the second half only to check the ESDL."""

_LIMIT = "KPI_RELAY_MAX_SECONDS"
# A check that fails costs the job its success, so a short limit for KPIs must not cut it off.
_LEAST_CHECK_SECONDS = 60.0
_CHECK_ATTEMPTS = 3


class Route:
    def __init__(
        self, settings: RelaySettings, calculation: CalculationSettings, outbox: Outbox
    ) -> None:
        self._settings, self._calculation, self._outbox = settings, calculation, outbox
        self.clock = Clock()
        # Apart, so that no check waits for calculations that a database holds up.
        self._calculations, self._checks = Backlog(settings), Backlog(settings)

    def __len__(self) -> int:
        return len(self._calculations) + len(self._checks)

    def add(self, delivery: Delivery, result: TaskResult | None, interruptions: int) -> None:
        gets_kpis = result and results.is_success_of(result, self._settings.task_types)
        # The optimizer's can stop the orchestrator, whether or not KPIs are wanted.
        if not result or not (gets_kpis or results.is_success_of(result, RUN_TASK_TYPES)):
            self._outbox.add(delivery, [results.Version(delivery.body, results.Relayed.PASSED)])
        elif interruptions >= MOST_DELIVERIES:
            self._outbox.add(delivery, results.as_error(delivery.body, _interrupted(interruptions)))
        elif not gets_kpis:
            self._check(delivery, result.output_esdl, None)
        elif interruptions >= MOST_INTERRUPTIONS:
            self._check(delivery, result.output_esdl, _interrupted(interruptions))
        else:
            self._calculate(delivery, result.output_esdl)

    def advance(self) -> None:
        self._calculations.advance()
        self._checks.advance()

    def close(self) -> None:
        self._calculations.close()
        self._checks.close()

    def _calculate(self, delivery: Delivery, esdl: str) -> None:
        def too_large() -> None:
            message = "With them the result is too large for RabbitMQ. Raise its max_message_size."
            then(Outcome.failure(KpiError("result_too_large", message)))

        def then(outcome: Outcome) -> None:
            if outcome.esdl is None:
                self._check(delivery, esdl, outcome)
            else:
                self._outbox.add(delivery, [results.with_kpis(delivery.body, outcome)], too_large)

        settings = self._settings
        run = partial(add_kpis, esdl, settings.too_new_classes, self._calculation)
        # Waiting counts too, because all of it counts against the job's own timeout.
        deadline = Deadline(settings.kpi_relay_max_seconds, _LIMIT, self.clock)
        self._calculations.add(delivery, Work(run, lambda: deadline, then))

    def _check(
        self, delivery: Delivery, esdl: str, failure: Outcome | None, attempt: int = 1
    ) -> None:
        def then(checked: Outcome) -> None:
            if checked.error_code == DIED and attempt < _CHECK_ATTEMPTS:
                self._check(delivery, esdl, failure, attempt + 1)
            elif checked.esdl is None:
                self._outbox.add(delivery, results.as_error(delivery.body, checked))
            else:
                self._outbox.add(delivery, results.without_kpis(delivery.body, failure, checked))

        run = partial(make_loadable, esdl, self._settings.too_new_classes)
        seconds = max(self._settings.kpi_relay_max_seconds, _LEAST_CHECK_SECONDS)
        self._checks.add(delivery, Work(run, lambda: Deadline(seconds, _LIMIT, self.clock), then))


def _interrupted(times: int) -> Outcome:
    message = (
        f"It was interrupted {times} times: a relay or its connection went down, or the broker "
        "took it back after its consumer_timeout. See the relay's log."
    )
    return Outcome.failure(KpiError("job_interrupted", message))
