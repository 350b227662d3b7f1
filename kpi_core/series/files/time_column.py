"""A column of dates as a whole: the order of day and month, and the offsets."""

from array import array

import numpy as np

from kpi_core.model.arrays import Ints
from kpi_core.model.profiles import MILLISECONDS
from kpi_core.series.files.source import Source
from kpi_core.tables.dates import ORDERS, Moment, read_moment
from kpi_core.units import DAY, HOUR

_A_DAY = int(DAY) * MILLISECONDS
_LARGEST_OFFSET = 14 * HOUR * MILLISECONDS


class TimeColumn:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._by_order = {order: array("d") for order in ORDERS}
        self._offsets = array("d")
        self._count, self._last = 0, ""

    def add(self, moment: Moment, row: int) -> bool:
        """False if it is no date."""
        if (reading := read_moment(moment, may_be_number=True)) is None:
            return False
        self._last = str(moment[0])
        for order in list(self._by_order):
            if order in reading.by_order:
                self._by_order[order].append(reading.by_order[order])
            else:
                del self._by_order[order]
        if not self._by_order:
            raise self._source.unusable(
                f"'{self._last:.40}' in row {row} is not a date in the same order as those above "
                "it. Write it like 2019-01-31 13:00"
            )
        self._count += 1
        if reading.offset is not None:
            self._offsets.append(reading.offset)
        if len(self._offsets) not in (0, self._count):
            problem = f"only some times have a zone, as row {row} shows. Give it to all"
            raise self._source.unusable(problem)
        return True

    def times(self) -> tuple[Ints, Ints | None]:
        """Milliseconds since 1970 on the table's own clock, and its offsets from UTC if any."""
        local = self._choose({order: _milliseconds(own) for order, own in self._by_order.items()})
        offsets = _milliseconds(self._offsets)
        # In 13:00-14:00 the second time is no offset, but moves along with the first.
        are_ranges = len(np.unique(offsets)) > 1 and len(np.unique((local + offsets) % _A_DAY)) == 1
        if not len(offsets) or are_ranges:
            return local, None
        if np.abs(offsets).max() > _LARGEST_OFFSET:
            raise self._source.unusable("a time's offset is over 14 hours. Write it like +01:00")
        return local, offsets

    def _choose(self, candidates: dict[str, Ints]) -> Ints:
        if _all_equal(list(candidates.values())):
            return next(iter(candidates.values()))
        steps = {order: _steps(times) for order, times in candidates.items()}
        # In the wrong order, days become months or years apart.
        plausible = [order for order, own in steps.items() if _is_unbroken(own)] or [
            order for order, own in steps.items() if own.max(initial=0) < 300 * _A_DAY
        ]
        if not plausible or not _all_equal([candidates[order] for order in plausible]):
            raise self._source.unusable(
                f"dates such as '{self._last:.40}' can be read "
                f"{' or '.join(ORDERS[order] for order in candidates)}. Write them like 2019-01-31"
            )
        message = f"its dates are read {ORDERS[plausible[0]]}, as they then follow each other."
        self._source.findings.info("dates_assumed", message, self._source.subject)
        return candidates[plausible[0]]


def _milliseconds(seconds: "array[float]") -> Ints:
    # To the second, since a spreadsheet that adds up hours arrives at 12:59:59.998.
    return np.round(np.asarray(seconds)).astype(np.int64) * MILLISECONDS


def _steps(times: Ints) -> Ints:
    return np.diff(np.unique(times)).astype(np.int64)


def _all_equal(candidates: list[Ints]) -> bool:
    return all(np.array_equal(candidates[0], other) for other in candidates)


def _is_unbroken(steps: Ints) -> bool:
    """With no gap of weeks, or monthly."""
    longest = steps.max(initial=0)
    return bool(longest < 20 * _A_DAY or longest <= min(32 * _A_DAY, 1.2 * steps.min()))
