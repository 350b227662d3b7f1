"""A calculation in a forked process, so that it can be ended and can die without its caller."""

import gc
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import NoReturn

import psutil

from kpi_core.findings import KpiError
from worker.outcome import Outcome

Notify = Callable[[object], None]

DIED = "calculation_died"


class Clock:
    """Seconds, without those in which it was stopped."""

    def __init__(self) -> None:
        self._lost = 0.0

    def __call__(self) -> float:
        return time.monotonic() - self._lost

    @contextmanager
    def stopped(self) -> Iterator[None]:
        began = time.monotonic()
        try:
            yield
        finally:
            self._lost += time.monotonic() - began


class Deadline:
    def __init__(
        self, seconds: float, variable: str, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.seconds, self.variable = seconds, variable
        self._clock, self._began = clock, clock()

    def check(self) -> None:
        if self._clock() - self._began > self.seconds:
            raise KpiError(
                "time_limit_exceeded",
                f"The KPIs were not ready within the limit of {self.seconds:g} s. Check that the "
                f"database answers, or raise {self.variable}.",
            )


class Calculation:
    """Runs `work`, which may pass notes to `on_note` through the function that it is given."""

    def __init__(
        self,
        work: Callable[[Notify], Outcome],
        deadline: Deadline,
        max_bytes: int,
        on_note: Notify = lambda note: None,
    ) -> None:
        self._deadline, self._max_bytes, self._on_note = deadline, max_bytes, on_note
        self._inherited_bytes = psutil.Process().memory_info().rss
        self._exit_status: int | None = None
        self._pipe, far_end = Pipe()
        with far_end:
            self._pid = os.fork()
            if self._pid == 0:
                _be_the_child(work, far_end)

    def outcome(self, wait: float) -> Outcome | None:
        """None while it runs. The limits are checked here, so ask many times a second."""
        try:
            if (outcome := self._receive(wait)) is None:
                self._check_limits()
        except KpiError as error:
            return Outcome.failure(error)
        return outcome

    def kill(self) -> None:
        """Without the wait of `close`, which must follow."""
        if self._exit_status is None:
            os.kill(self._pid, signal.SIGKILL)

    def close(self) -> None:
        self._pipe.close()
        self._end()

    def _receive(self, wait: float) -> Outcome | None:
        while self._pipe.poll(wait):
            try:
                received = self._pipe.recv()
            except (EOFError, OSError):
                raise _death(self._end()) from None
            if isinstance(received, Outcome):
                return received
            self._on_note(received)
            wait = 0
        return None

    def _check_limits(self) -> None:
        self._deadline.check()
        with suppress(psutil.NoSuchProcess):
            taken = psutil.Process(self._pid).memory_info().rss - self._inherited_bytes
            if taken > self._max_bytes:
                raise KpiError(
                    "memory_limit_exceeded",
                    f"The calculation needs more memory than the limit of {self._max_bytes:,} "
                    "bytes. Split the design, or raise KPI_MAX_JOB_BYTES.",
                )

    def _end(self) -> int:
        if self._exit_status is None:
            self.kill()
            self._exit_status = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
        return self._exit_status


def _death(exit_status: int) -> KpiError:
    how = f"signal {-exit_status}" if exit_status < 0 else f"exit status {exit_status}"
    return KpiError(
        DIED,
        f"The process that calculates the KPIs ended with {how}. Signal 9 usually means that its "
        "container ran out of memory; please report anything else.",
    )


def _be_the_child(work: Callable[[Notify], Outcome], pipe: Connection) -> NoReturn:
    try:
        _let_go_of_the_parent(pipe.fileno())
        threading.Thread(target=_exit_when_orphaned, args=(pipe,), daemon=True).start()
        pipe.send(work(pipe.send))
    finally:
        # Returning would run the rest of the parent's program a second time.
        os._exit(1)


def _let_go_of_the_parent(kept_descriptor: int) -> None:
    # A copy of its socket would keep the broker from seeing that the parent has died.
    # The objects that own those descriptors are frozen, so that none closes a reused number.
    gc.freeze()
    signal.set_wakeup_fd(-1)
    for descriptor in {*map(int, os.listdir("/dev/fd"))} - {0, 1, 2, kept_descriptor}:  # noqa: PTH208
        with suppress(OSError):
            os.close(descriptor)
    # The parent decides when a calculation ends, also if its whole group is signalled.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    # Out of memory, Linux then kills this process and not the one that can report it.
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


def _exit_when_orphaned(pipe: Connection) -> None:
    pipe.poll(None)
    os._exit(1)
