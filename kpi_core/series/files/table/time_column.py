"""The times of all rows of a table: the order of day and month, counted hours, and the year."""

import calendar
import re
from array import array
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from kpi_core.model.arrays import Floats, Ints
from kpi_core.model.profiles import MILLISECONDS
from kpi_core.series.files.source import Source
from kpi_core.series.files.table.time_cells import TimeCells, count_in
from kpi_core.tables.cells import Cell, text_of
from kpi_core.tables.dates import (
    DAY_IN_MS,
    ORDERS,
    PLACEHOLDER_YEAR,
    Reading,
    at_time_of_day,
    date_from_parts,
    read_date,
)
from kpi_core.units import DAY, HOUR

# OMOTES's own profiles are of 2019.
_USUAL_YEAR, _USUAL_LEAP_YEAR = 2019, 2020
_LEAP_DAY = int(np.datetime64(f"{PLACEHOLDER_YEAR}-02-29", "ms").astype(np.int64))
_YEAR_ALONE = re.compile(r"(?<![\w./-])(?:19|20)\d\d(?![\w./:-]| ?[kMG]?[WJ])")


def in_assumed_year(dates: Ints, counted: Ints, title: str, source: Source) -> Ints:
    """The dates, moved to the year in the title or else to a usual one.

    `dates` are in the placeholder year, and `counted` milliseconds are still to be added.
    """
    months = dates.astype("datetime64[ms]").astype("datetime64[M]")
    steps = np.diff(months, prepend=months[0]).astype(np.int64)
    # October to March runs into the next year. Months in any other order do not.
    later = np.cumsum(steps == -11) if np.isin(steps, (0, 1, -11)).all() else 0 * steps
    # Midnight alone may be the 28th at 24:00.
    on_leap_day = (dates > _LEAP_DAY) & (dates < _LEAP_DAY + DAY_IN_MS)
    on_leap_day |= (dates == _LEAP_DAY) & (dates == _LEAP_DAY + DAY_IN_MS).any()
    step = np.diff(np.unique(counted)).max(initial=0)
    is_leap = on_leap_day.any() or counted.max() + step == 366 * DAY_IN_MS
    to_leap_year = int(later[on_leap_day.argmax()])
    year = _USUAL_LEAP_YEAR - to_leap_year if is_leap else _USUAL_YEAR - int(later[-1])
    named = {int(year) for year in _YEAR_ALONE.findall(title)}
    if len(named) == 1 and (calendar.isleap(min(named) + to_leap_year) or not on_leap_day.any()):
        year = min(named)
    source.info(
        "year_assumed",
        f"its times state no year, so they are taken to start in the year {year}. That matters "
        "beside prices or other series over time; if so, add a column 'year'.",
    )
    moved = months + 12 * (year - PLACEHOLDER_YEAR + later)
    shift = moved.astype("datetime64[ms]") - months.astype("datetime64[ms]")
    return np.asarray(dates + shift.astype(np.int64))


_LARGEST_OFFSET = 14 * HOUR * MILLISECONDS
# The seconds in one, and how many of them fit in the part before it.
_COUNTED = {
    "week": (7 * DAY, 53),
    "day": (DAY, 366),
    "hour": (HOUR, 24),
    "quarter": (HOUR / 4, 96),
    "minute": (60.0, 59),
    "second": (1.0, 59),
}
_STEP_BY_ROWS = {
    days * each: part
    for days in (365, 366)
    for part, each in (("day", 1), ("hour", 24), ("quarter", 96))
}
_LONGEST_COUNT = 200 * 366 * DAY


class TimeColumn:
    def __init__(self, cells: TimeCells, title: str, source: Source) -> None:
        self._parts, self._title, self._source = cells.parts, title, source
        self._by_order = {order: array("d") for order in ORDERS}
        self._offsets = array("d")
        of_the_date = ("day",) if "month" in cells.parts else ()
        counted = (p for p in cells.parts if p in (*_COUNTED, "step") and p not in of_the_date)
        self._counts = {part: array("d") for part in counted}
        self._has_year: bool | None = None
        self._last = ""
        self.numbers = array("q")
        """Of the rows."""

    def add(self, cells: Sequence[Cell], row: int) -> bool:
        """Adds a row's time, from a cell for each part. False if they are no time."""
        stated = dict(zip(self._parts, cells, strict=True))
        counts = [
            count_in(stated[p], so_far[-1] if so_far else 0) for p, so_far in self._counts.items()
        ]
        if None in counts or (reading := _reading(stated)) is None:
            return False
        self._last = text_of(cells[0])
        for order in list(self._by_order):
            if order in reading.by_order:
                self._by_order[order].append(reading.by_order[order])
            else:
                del self._by_order[order]
        if not self._by_order or self._has_year not in (None, reading.has_year):
            raise self._source.unusable(
                f"'{self._last:.40}' in row {row} is not a date in the same order as those above "
                "it. Write it like 2019-01-31 13:00"
            )
        self._has_year = reading.has_year
        self.numbers.append(row)
        for so_far, count in zip(self._counts.values(), counts, strict=True):
            so_far.append(count or 0)
        if reading.offset is not None:
            self._offsets.append(reading.offset)
        if len(self._offsets) not in (0, len(self.numbers)):
            problem = f"only some times have a zone, as row {row} shows. Give it to all"
            raise self._source.unusable(problem)
        return True

    def times(self, rows: Ints | slice) -> tuple[Ints, Ints | None]:
        """Milliseconds since 1970 on the table's own clock, and its offsets from UTC if any."""
        dates, counted = (column[rows] for column in self._dates_and_counted)
        if not self._has_year:
            dates = in_assumed_year(dates, counted, self._title, self._source)
        local = dates + counted
        offsets = _milliseconds(np.asarray(self._offsets)[rows if self._offsets else slice(0)])
        # In 13:00-14:00 the second time is no offset, but moves along with the first.
        are_ranges = (
            len(np.unique(offsets)) > 1 and len(np.unique((local + offsets) % DAY_IN_MS)) == 1
        )
        if not len(offsets) or are_ranges:
            return local, None
        if np.abs(offsets).max() > _LARGEST_OFFSET:
            raise self._source.unusable("a time's offset is over 14 hours. Write it like +01:00")
        return local, offsets

    @cached_property
    def _dates_and_counted(self) -> tuple[Ints, Ints]:
        dates = self._choose({o: _milliseconds(np.asarray(s)) for o, s in self._by_order.items()})
        seconds = np.zeros(len(dates))
        for stated, counted in self._counts.items():
            counts = np.asarray(counted)
            if stated == "hour" and self._parts.keys() & {"date", "day"} and _are_hhmm(counts):
                counts = counts // 100 + counts % 100 / 60
            part = self._step_in(counts) if stated == "step" else stated
            length, most = _COUNTED[part]
            runs_on = stated == next(iter(self._parts)) or len(np.unique(counts)) > most + 2
            if runs_on or list(self._parts) == ["year", part]:
                self._check_counts(counts, part, _LONGEST_COUNT / length)
            else:
                self._check_counts(counts, part, most)
            if runs_on and not self._starts_again_each_year(part):
                # The hour of the year says all, also beside a month or a date.
                dates, seconds = np.full_like(dates, dates.min()), np.zeros(len(dates))
            first = self._first_count(counts, part, runs_on)
            seconds += (counts - first) * length
        return dates, _milliseconds(seconds)

    def _starts_again_each_year(self, part: str) -> bool:
        return list(self._parts)[:2] == ["year", part]

    def _first_count(self, counts: Floats, part: str, runs_on: bool) -> int:
        """Whether counting starts at 0 or at 1. Some hours of a day are as the clock has them."""
        if counts.min() < 1 or part in ("minute", "second"):
            return 0
        if part == "hour" and not runs_on:
            if counts.max() < 24:
                return 0
            message = "its hours run from 1 to 24, so hour 1 is taken to start at midnight."
            self._source.info("dates_assumed", message)
        return 1

    def _step_in(self, counts: Floats) -> str:
        steps = np.unique(counts)
        if len(steps) not in _STEP_BY_ROWS or (np.diff(steps) != 1).any() or steps[0] > 1:
            raise self._source.unusable(
                f"it has no date that can be read, only numbers from {steps[0]:g} to "
                f"{steps[-1]:g}. Write times like 2019-01-31 13:00, or head that column with what "
                "it counts: hour, day, week or month"
            )
        part = _STEP_BY_ROWS[len(steps)]
        message = f"its {len(steps):,} numbered rows are taken for each {part} of a year."
        self._source.info("dates_assumed", message)
        return part

    def _check_counts(self, counts: Floats, part: str, most: float) -> None:
        if counts.max() > most:
            raise self._source.unusable(
                f"row {self.numbers[counts.argmax()]} has the {part} {counts.max():g}, and the "
                f"last is {most:.0f}. Correct it, or write times like 2019-01-31 13:00+01:00"
            )

    def _choose(self, candidates: dict[str, Ints]) -> Ints:
        if _all_equal(list(candidates.values())):
            return next(iter(candidates.values()))
        steps = {order: _steps(times) for order, times in candidates.items()}
        # In the wrong order, days become months or years apart.
        plausible = (
            [order for order, times in candidates.items() if _are_twelve_firsts(times)]
            or [order for order, of_order in steps.items() if _is_unbroken(of_order)]
            or [
                order
                for order, of_order in steps.items()
                if of_order.max(initial=0) < 300 * DAY_IN_MS
            ]
        )
        if not plausible or not _all_equal([candidates[order] for order in plausible]):
            raise self._source.unusable(
                f"dates such as '{self._last:.40}' can be read "
                f"{' or '.join(ORDERS[order] for order in candidates)}. Write them like 2019-01-31"
            )
        message = f"its dates are read {ORDERS[plausible[0]]}, as they then follow each other."
        self._source.info("dates_assumed", message)
        return candidates[plausible[0]]


def _reading(stated: dict[str, Cell]) -> Reading | None:
    """The date and time of day in a row's cells, without the parts that are counted."""
    if "date" in stated:
        day = read_date(stated["date"])
    else:
        year, month, number = (
            re.sub(r"\.0$", "", text_of(stated[part])) if part in stated else None
            for part in ("year", "month", "day")
        )
        day = date_from_parts(year, "1" if month is None else month, (month and number) or "1")
        day = None if month and number == "" else day
    return at_time_of_day(day, stated["clock"]) if day and "clock" in stated else day


def _are_hhmm(counts: Floats) -> bool:
    return bool(
        100 <= counts.max() <= 2400 and not (counts % 5).any() and (counts % 100 < 60).all()
    )


def _milliseconds(seconds: Floats) -> Ints:
    # To the second, since a spreadsheet that adds up hours arrives at 12:59:59.998.
    return np.round(seconds).astype(np.int64) * MILLISECONDS


def _steps(times: Ints) -> Ints:
    return np.diff(np.unique(times)).astype(np.int64)


def _all_equal(candidates: list[Ints]) -> bool:
    return all(np.array_equal(candidates[0], other) for other in candidates)


def _are_twelve_firsts(times: Ints) -> bool:
    """Whether they begin twelve months in a row, which is likelier than 1 to 12 January."""
    days = np.unique(times).astype("datetime64[ms]").astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    return len(days) == 12 and bool((days == months).all() and (np.diff(months) == 1).all())


def _is_unbroken(steps: Ints) -> bool:
    """Whether these steps have no gap of weeks, or are monthly."""
    longest = steps.max(initial=0)
    return bool(longest < 20 * DAY_IN_MS or longest <= min(32 * DAY_IN_MS, 1.2 * steps.min()))
