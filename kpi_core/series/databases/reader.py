"""What the readers of all databases share: their interface, their sums, and trying again."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, wait
from enum import IntEnum
from typing import NamedTuple, Protocol, TypeVar

from kpi_core.findings import SourceError, SourceUnavailableError
from kpi_core.model.arrays import Floats
from kpi_core.model.profiles import MILLISECONDS, Unreadable
from kpi_core.series.databases.query import Query
from kpi_core.series.steps.timing import end_of_whole_years
from kpi_core.units import DAY, Unit


class Need(IntEnum):
    """What has to be known of a series. Each includes those before it."""

    EXTREME = 0
    """Such a series is never read whole, and a fault in it is no error."""
    MEAN = 1
    PEAK = 2
    SAMPLES = 3


class Extreme(NamedTuple):
    size: float
    """How far from zero the series goes, either way."""
    unit: Unit | None = None
    """The one that its database states."""
    is_real_peak: bool | None = None
    """Whether it has a year, with hours at the peak. A database's extremes do not show that."""


class Summary(NamedTuple):
    """Of values with one sign, at even steps from the profile's first date to its last."""

    samples: int
    step: float
    """Seconds."""
    mean: float
    extreme: float
    """The value that is furthest from zero. It may be NaN if only the mean was needed."""


def can_be_summed(query: Query) -> bool:
    """Without both dates, nothing says which samples there should be. Sums are taken in UTC."""
    if query.start is None or query.end is None or any(query.offsets):
        return False
    return query.start < query.end


def even_times(query: Query, samples: int) -> range | None:
    """That many times in ms, from the query's first date to its last. None if they do not fit.

    >>> even_times(Query("", "heat", "power", "", (), 0, 6000), 4)
    range(0, 6001, 2000)
    """
    if query.start is None or query.end is None or samples < 2:
        return None
    step, rest = divmod(query.end - query.start, samples - 1)
    # Longer steps may be months, or rows that are lost, and such a series is short anyway.
    fits = not rest and 0 < step <= DAY * MILLISECONDS
    start, end = query.start / MILLISECONDS, (query.end + step) / MILLISECONDS
    counts_whole = end_of_whole_years(start, end) == end
    return range(query.start, query.end + 1, step) if fits and counts_whole else None


def summary_of(times: range, mean: float, extreme: float) -> Summary:
    return Summary(len(times), times.step / MILLISECONDS, mean, extreme)


logger = logging.getLogger(__name__)

T = TypeVar("T")

CONNECT_TIMEOUT = 5.0
TOO_LATE = "it did not answer in time"
REMOVED_FIX = "Check its name. A run's database is removed with its job; if so, run that again."

_FIRST_PAUSE, _LONGEST_PAUSE = 0.5, 30.0


class RefusedError(Exception):
    """Asking again would give the same."""

    def __init__(
        self,
        cause: str,
        fix: str = "Check the profile's host, database and field, and the server's log.",
    ) -> None:
        super().__init__(f"{cause}. {fix}")


class InterruptedReplyError(Exception):
    """Asking again may work."""


def without_tls() -> RefusedError:
    fix = "Check that it speaks TLS, and name its authority in REQUESTS_CA_BUNDLE."
    return RefusedError("no verified TLS connection could be made", fix)


class Rights(NamedTuple):
    """What an account may read on a server, by the names of its databases."""

    readable: list[str]
    unreadable: list[str]
    covers_new_runs: bool


class Reader(Protocol):
    """One database on one server."""

    def batches(self, queries: Sequence[Query]) -> Iterator[Sequence[Query]]:
        """The groups that it can read at once."""

    def read(self, batch: Sequence[Query]) -> list[Floats]:
        """For each query its rows of (time in ms, value). Raises one of the two errors above."""

    def summarise(self, needs: Mapping[Query, Need]) -> Iterator[dict[Query, Summary]]:
        """Batch by batch, those with even steps and one sign. Raises as `read` does.

        It is also shown those that `extremes` will be asked for, which may share the work.
        """

    def extremes(self, queries: Sequence[Query]) -> dict[Query, float]:
        """The highest absolute value of those that have any. Raises as `read` does."""

    def units(self, queries: Sequence[Query]) -> dict[Query, Unit | Unreadable]:
        """Those that the database states. Raises as `read` does."""

    def close(self) -> None: ...


def with_retries(read: Callable[[], T], where: str, attempts: int) -> T:
    attempt = 1
    while True:
        try:
            return read()
        except RefusedError as refusal:
            raise SourceError("database_refused", f"{where} cannot be read: {refusal}") from refusal
        except InterruptedReplyError as problem:
            if attempt >= attempts:
                raise SourceUnavailableError(
                    "database_unavailable",
                    f"{where} is unreachable after {attempt} attempt(s): {problem}. Check that it "
                    "runs at that address (KPI_DB_HOST_MAP can name another), then try again.",
                ) from problem
            logger.warning("%s failed on attempt %d: %s", where, attempt, problem)
        time.sleep(min(_FIRST_PAUSE * 2 ** min(attempt - 1, 10), _LONGEST_PAUSE))
        attempt += 1


def in_batches(items: Sequence[T], size: int) -> Iterator[Sequence[T]]:
    return (items[first : first + size] for first in range(0, len(items), size))


R = TypeVar("R")


def all_at_once(work: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """A thread for each item. Unlike an executor's, these do not hold up Ctrl-C."""

    def run(item: T, outcome: Future[R]) -> None:
        try:
            outcome.set_result(work(item))
        except BaseException as error:  # noqa: BLE001 - it is raised again in the caller
            outcome.set_exception(error)

    outcomes = [Future[R]() for _ in items]
    for pair in zip(items, outcomes, strict=True):
        threading.Thread(target=run, args=pair, daemon=True).start()
    wait(outcomes)
    return [outcome.result() for outcome in outcomes]
