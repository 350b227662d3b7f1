"""Prometheus metrics. They live in the main process, and forked ones report to it."""

import json
import os
import threading
from collections.abc import Callable, Iterable

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

_SECONDS = (0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 1500)
# Faults of the installation. They start at 0, or an alarm would miss the first of each.
_ALARMING_CODES = (
    "calculation_died",
    "database_refused",
    "database_unavailable",
    "host_not_allowed",
    "internal_error",
    "job_interrupted",
    "memory_limit_exceeded",
    "time_limit_exceeded",
)


class Metrics:
    def __init__(self, outcomes: Iterable[str]) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self._jobs = self._counter("jobs", "Messages dealt with.", "outcome", outcomes)
        self._errors = self._counter("errors", "Failed calculations.", "code", _ALARMING_CODES)
        self._seconds = Histogram(
            "omotes_kpi_job_seconds",
            "From taking a job or result that needs KPIs to the broker's confirmation.",
            buckets=_SECONDS,
            registry=self.registry,
        )
        self._main_process = os.getpid()
        self._reports: int | None = None

    def watch(self, name: str, meaning: str, read: Callable[[], float]) -> None:
        Gauge(f"omotes_kpi_{name}", meaning, registry=self.registry).set_function(read)

    def count(
        self, outcome: str, seconds: float | None = None, error_code: str | None = None
    ) -> None:
        if self._reports is not None and os.getpid() != self._main_process:
            # One short write to a pipe is atomic, so this needs no lock that a kill could leave.
            os.write(self._reports, f"{json.dumps([outcome, seconds, error_code])}\n".encode())
            return
        self._jobs.labels(outcome).inc()
        if seconds is not None:
            self._seconds.observe(seconds)
        if error_code:
            self._errors.labels(error_code).inc()

    def include_forked_processes(self) -> None:
        """Call before forking. The library's multi-process mode keeps files for each dead one."""
        reading_end, self._reports = os.pipe()
        threading.Thread(target=self._count_reports, args=(reading_end,), daemon=True).start()

    def _count_reports(self, reading_end: int) -> None:
        # Unbuffered, since a buffer's lock would be held when the interpreter exits.
        with os.fdopen(reading_end, "rb", buffering=0) as reports:
            for report in reports:
                self.count(*json.loads(report))

    def _counter(self, name: str, meaning: str, label: str, values: Iterable[str]) -> Counter:
        counter = Counter(f"omotes_kpi_{name}", meaning, [label], registry=self.registry)
        for value in values:
            counter.labels(value)
        return counter
