"""Dates and times as people and spreadsheets write them."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from kpi_core.model.profiles import MILLISECONDS
from kpi_core.tables.cells import Cell
from kpi_core.units import DAY, HOUR

Moment = tuple[Cell, ...]
"""A row's date, and its time of day if that has a cell of its own."""

# English, Dutch and German, by their first three letters.
_MONTH_NAMES = "jan|feb|mar mrt maa mär|apr|may mei mai|jun|jul|aug|sep|oct okt|nov|dec dez"
_MONTHS = {
    name: month for month, own in enumerate(_MONTH_NAMES.split("|"), 1) for name in own.split()
}
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2}
_CLOCK = (
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r"\s?(?:(?P<half>[ap])\.?m\.?)?"
    r"\s?(?P<zone>z|utc|gmt|cest|cet)?"
    r"\s?(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?"
)
_PART = r"\d{1,4}|[^\W\d_]{3,9}"
_MOMENT = re.compile(
    r"(?:[^\W\d_]{2,10}\.?,? )??"  # a weekday
    rf"(?:(?P<a>{_PART})(?P<mark>[-/. ])\s?(?P<b>{_PART})[-/.,]?[-/., ]\s?(?P<c>\d{{1,4}})"
    r"|(?P<compact>(?:19|20)\d{6}))"
    rf"(?:(?:t|,? |_|(?<=\d{{8}})){_CLOCK})?"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:")
_MONTH = re.compile(r"([^\W\d_]{3,9})\.?[-/ ](\d\d|\d{4})|(\d\d?)[-/](\d{4})|(\d{4})[-/](\d\d?)")
_EXCEL_EPOCH = 25569
"""The spreadsheet's number for 1970-01-01."""
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


class Reading(NamedTuple):
    by_order: dict[str, float]
    """Seconds since 1970 on its own clock, for each order of day, month and year that fits."""
    offset: float | None = None


def is_date(cell: Cell, may_be_number: bool) -> bool:
    return read_moment((cell,), may_be_number) is not None


def is_time_of_day(cell: Cell) -> bool:
    if isinstance(cell, str):
        return ":" in cell and re.fullmatch(_CLOCK, _tidied(cell)) is not None
    return isinstance(cell, time | timedelta)


def _tidied(text: str) -> str:
    return " ".join(text[:100].casefold().split()).lstrip("'")


def read_moment(moment: Moment, may_be_number: bool) -> Reading | None:
    day, *rest = moment
    if isinstance(day, str) and not rest and _ISO.match(day):
        # By far the most common spelling, and this is many times quicker.
        with suppress(ValueError):
            stated = datetime.fromisoformat(day)
            offset, clock = stated.utcoffset(), stated.replace(tzinfo=UTC).timestamp()
            return Reading(
                dict.fromkeys(ORDERS, clock), None if offset is None else offset.total_seconds()
            )
    if isinstance(day, date):
        # An xlsx date has no zone.
        midnight = (day.toordinal() - date(1970, 1, 1).toordinal()) * DAY
        reading: Reading | None = _any_order(
            midnight + (_seconds_in(day.time()) if isinstance(day, datetime) else 0)
        )
    else:
        text = _tidied(str(day))
        is_number = re.fullmatch(r"[\d.,]+", text) and text.count(".") < 2
        reading = (
            None if is_number and not may_be_number else _from_text(text) or _from_number(text)
        )
    return _at_time_of_day(reading, rest[0]) if reading and rest else reading


def _any_order(seconds: float) -> Reading:
    return Reading(dict.fromkeys(ORDERS, seconds))


def _seconds_in(clock: time) -> float:
    return clock.hour * HOUR + clock.minute * 60 + clock.second + clock.microsecond / 1e6


def _at_time_of_day(day: Reading, cell: Cell) -> Reading | None:
    if isinstance(cell, time | timedelta):
        seconds = _seconds_in(cell) if isinstance(cell, time) else cell.total_seconds()
        clock: tuple[float, float | None] | None = seconds, None
    else:
        match = re.fullmatch(_CLOCK, _tidied(str(cell)).removesuffix(".0"))
        clock = _clock(match) if match else None
    if clock is None:
        return None
    return Reading({order: at + clock[0] for order, at in day.by_order.items()}, clock[1])


def _from_number(text: str) -> Reading | None:
    """A spreadsheet's days since 1900, or seconds or milliseconds since 1970."""
    if not re.fullmatch(r"\d{5,13}([.,]\d+)?", text):
        return None
    value = float(text.replace(",", "."))
    if _EXCEL_EPOCH <= value < 80_000:
        return _any_order(round((value - _EXCEL_EPOCH) * DAY / 60) * 60)
    seconds = value / MILLISECONDS if value > 1e11 else value
    return _any_order(seconds)._replace(offset=0) if 5e8 < seconds < 5e9 else None


def _from_text(text: str) -> Reading | None:
    if month := _MONTH.fullmatch(text):
        first, second = filter(None, month.groups())
        year, name = (first, second) if month[5] else (second, first)
        day = _day({"d": "1", "m": name, "y": year})
        return None if day is None else _any_order(day * DAY)
    match = _MOMENT.fullmatch(text)
    clock = _clock(match) if match else None
    if match is None or clock is None:
        return None
    if digits := match["compact"]:
        parts = [digits[:4], digits[4:6], digits[6:]]
    else:
        parts = [match["a"], match["b"], match["c"]]
    days = {order: _day(dict(zip(order, parts, strict=True))) for order in ORDERS}
    if match["mark"] == ".":
        days["mdy"] = None
    if len(parts[0]) < 4 and parts[1].isalpha():
        days["ymd"] = None
    fitting = {order: day * DAY + clock[0] for order, day in days.items() if day is not None}
    if len(parts[0]) == 4 and "ymd" in fitting:
        # Such a date is clear by itself, so it may stand among others.
        fitting = dict.fromkeys(ORDERS, fitting["ymd"])
    return Reading(fitting, clock[1]) if fitting else None


def _day(parts: dict[str, str]) -> int | None:
    """Days since 1970."""
    day, month, year = parts["d"], parts["m"], parts["y"]
    if len(day) <= 2 and len(year) in (2, 4):
        with suppress(ValueError):
            number = _MONTHS.get(month[:3]) or int(month)
            whole_year = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900)
            return date(whole_year, number, int(day)).toordinal() - date(1970, 1, 1).toordinal()
    return None


def _clock(match: re.Match[str]) -> tuple[float, float | None] | None:
    """Seconds into the day, and the offset from UTC if there is one."""
    hour, minute = int(match["hour"] or 0), int(match["minute"] or 0)
    second = float((match["second"] or "0").replace(",", "."))
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "p") if hour <= 12 else 99
    seconds = hour * HOUR + minute * 60 + second
    if seconds > DAY or minute > 59 or second > 60:
        return None
    offset = _ZONES[match["zone"]] * HOUR if match["zone"] else None
    if match["sign"]:
        size = int(match["hours"]) * HOUR + int(match["minutes"] or 0) * 60
        offset = size if match["sign"] == "+" else -size
    return seconds, offset
