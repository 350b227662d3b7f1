"""Dates and times as people and spreadsheets write them."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from kpi_core.model.profiles import MILLISECONDS
from kpi_core.tables.cells import Cell, text_of
from kpi_core.units import DAY, HOUR

PLACEHOLDER_YEAR = 2020
"""For dates without a year. It has a leap day, so that every day fits."""
DAY_IN_MS = int(DAY) * MILLISECONDS

# English, Dutch and German. Any start of three letters or more stands for the name.
_MONTH_NAMES = (
    *("january januari jänner", "february februari", "march maart mrt märz maerz mrz", "april"),
    *("may mei mai", "june juni", "july juli", "august augustus", "september"),
    *("october oktober", "november", "december dezember"),
)
_MONTHS = {
    name[:letters]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for letters in range(3, len(name) + 1)
}
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "mez": 1, "cest": 2, "mesz": 2}
_FILLER = re.compile(r" ?(?:uhr|uur|o'clock|hrs|(?<=\d)(?<!\d{4}) ?[hu]$)\b|\b(?:um|om|at) |[()]")
_RANGE = re.compile(r" (?:-|to|until|tot|t/m|bis) | ?[\N{EN DASH}\N{EM DASH}] ?|/(?=\d{4}-\d\d-)")
_CLOCK = (
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r"\s?(?:(?P<half>[ap])\.?m\.?)?"
    rf"\s?(?P<zone>{'|'.join(_ZONES)})?"
    r"\s?(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?"
)
_NAME = r"[^\W\d_]{3,9}"
_PART = rf"\d{{1,4}}|{_NAME}"
_MOMENT = re.compile(
    r"(?:[^\W\d_]{2,10}\.?,? )??"  # a weekday
    rf"(?:(?P<a>{_PART})(?P<mark>[-/. ])\s?(?P<b>{_PART})[-/.,]?[-/., ]\s?(?P<c>\d{{1,4}})"
    r"|(?P<compact>(?:19|20)\d{6}))"
    rf"(?:(?:t|,? |_|(?<=\d{{8}})){_CLOCK})?"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:")
_MONTH_AND_YEAR = tuple(
    map(
        re.compile,
        (
            rf"(?P<m>{_NAME})\.?(?:[-/ ]?'?(?P<y>\d\d|\d{{4}}))?",
            r"(?P<m>\d\d?)[-/. ](?P<y>(?:19|20)\d\d)",
            rf"(?P<y>(?:19|20)\d\d)(?:[-/ m]|(?=\d\d$))(?P<m>\d\d?|{_NAME})",
        ),
    )
)
_QUARTER = re.compile(r"(?:(\d{4})[-/ ]?)?q([1-4])(?:[-/ ]?(\d{4}))?")
# Without a time of day, 'Jan 25' is a month and '1.2' a number.
_WITHOUT_YEAR = re.compile(
    rf"(?P<day>\d\d?(?P<mark>[-/. ]) ?(?:{_NAME}|\d\d?(?=\.? .*:))|{_NAME} \d\d?(?= .*:))"
    r"\.?(?P<clock> .*:.*)?"
)
_EPOCH_DAY = date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = 25569
"""The spreadsheet's number for 1970-01-01."""
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


class Reading(NamedTuple):
    by_order: dict[str, float]
    """Seconds since 1970 on its own clock, for each order of day, month and year that fits."""
    offset: float | None = None
    has_year: bool = True


def is_time_of_day(cell: Cell) -> bool:
    if isinstance(cell, str):
        return ":" in cell and re.fullmatch(_CLOCK, tidied_time(cell)) is not None
    return isinstance(cell, time | timedelta)


def tidied_time(text: str) -> str:
    """In lower case and without filler words. Of a range, only the start is left.

    >>> tidied_time("1.1.2025 um 13:00 Uhr"), tidied_time("1.1.2025 13:00 - 1.1.2025 14:00 (CET)")
    ('1.1.2025 13:00', '1.1.2025 13:00')
    """
    text = " ".join(text[:100].casefold().split()).lstrip("'")
    start, *rest = _RANGE.split(_FILLER.sub("", text))
    if rest and ":" not in start and re.fullmatch(r"\d\d?:[\d:]+", rest[0]):
        return f"{start} {rest[0]}"
    # Exports name the zone only on the ranges in which the clock changes.
    return re.sub(r" [cm]es?[tz]$", "", start) if rest else start


def read_date(cell: Cell, may_be_number: bool = True) -> Reading | None:
    """A date or a month, with any time of day. A bare number is one only if `may_be_number`."""
    if isinstance(cell, str) and _ISO.match(cell):
        # By far the most common spelling, and this is many times quicker.
        with suppress(ValueError):
            stated = datetime.fromisoformat(cell)
            offset, clock = stated.utcoffset(), stated.replace(tzinfo=UTC).timestamp()
            return Reading(
                dict.fromkeys(ORDERS, clock), None if offset is None else offset.total_seconds()
            )
    if isinstance(cell, date):
        # An xlsx date has no zone.
        midnight = (cell.toordinal() - _EPOCH_DAY) * DAY
        return _any_order(
            midnight + (_seconds_in(cell.time()) if isinstance(cell, datetime) else 0)
        )
    text = tidied_time(text_of(cell))
    if not may_be_number and re.fullmatch(r"[\d.,]+", text) and text.count(".") < 2:
        return None
    return _from_text(text) or _from_number(text) or _from_month(text) or _without_year(text)


def date_from_parts(year: str | None, month: str, day: str) -> Reading | None:
    """The month is a number or a name."""
    parts = {"d": day, "m": month.casefold(), "y": str(PLACEHOLDER_YEAR) if year is None else year}
    days = _day({name: part.rstrip(".") for name, part in parts.items()})
    return None if days is None else _any_order(days * DAY)._replace(has_year=year is not None)


def _any_order(seconds: float) -> Reading:
    return Reading(dict.fromkeys(ORDERS, seconds))


def _seconds_in(clock: time) -> float:
    return clock.hour * HOUR + clock.minute * 60 + clock.second + clock.microsecond / 1e6


def at_time_of_day(day: Reading, cell: Cell) -> Reading | None:
    if isinstance(cell, time | timedelta):
        seconds = _seconds_in(cell) if isinstance(cell, time) else cell.total_seconds()
        clock: tuple[float, float | None] | None = seconds, None
    else:
        match = re.fullmatch(_CLOCK, tidied_time(text_of(cell)))
        clock = _clock(match) if match else None
    if clock is None:
        return None
    by_order = {order: at + clock[0] for order, at in day.by_order.items()}
    return Reading(by_order, clock[1], day.has_year)


def _from_number(text: str) -> Reading | None:
    """A spreadsheet's days since 1900, or seconds down to nanoseconds since 1970."""
    if not re.fullmatch(r"\d{5,19}([.,]\d+)?|\d[.,]\d{6,}e\+?[01]?\d", text):
        return None
    value = float(text.replace(",", "."))
    if _EXCEL_EPOCH <= value < 80_000:
        return _any_order(round((value - _EXCEL_EPOCH) * DAY / 60) * 60)
    # From 1985 to 2128, in which no two of these units can be confused.
    fitting = (value / each for each in (1, 1e3, 1e6, 1e9) if 5e8 < value / each < 5e9)
    return next((_any_order(seconds)._replace(offset=0) for seconds in fitting), None)


def _from_month(text: str) -> Reading | None:
    if quarter := _QUARTER.fullmatch(text):
        return date_from_parts(quarter[1] or quarter[3], str(3 * int(quarter[2]) - 2), "1")
    match = next(filter(None, (spelling.fullmatch(text) for spelling in _MONTH_AND_YEAR)), None)
    return date_from_parts(match["y"], match["m"], "1") if match else None


def _without_year(text: str) -> Reading | None:
    match = _WITHOUT_YEAR.fullmatch(text)
    reading = match and _from_text(
        f"{match['day']}{match['mark'] or ' '}{PLACEHOLDER_YEAR}{match['clock'] or ''}"
    )
    return reading._replace(has_year=False) if reading else None


def _from_text(text: str) -> Reading | None:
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
            number = _MONTHS.get(month) or int(month)
            whole_year = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900)
            return date(whole_year, number, int(day)).toordinal() - _EPOCH_DAY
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
