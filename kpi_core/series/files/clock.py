"""From a file's own clock to rising times in UTC, across clock changes."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from kpi_core.findings import Severity
from kpi_core.model.arrays import Floats, Ints, Mask
from kpi_core.model.profiles import MILLISECONDS
from kpi_core.series.files.source import Source

# One for each hour and date at which clocks commonly change.
_ZONES = ("Europe/Amsterdam", "Europe/London", "Europe/Helsinki", "America/New_York")
_ZONE_WORDS = {r"\b(CEST|MESZ)\b|Amsterdam|Berlin|Brussels": "Europe/Amsterdam"}
_ALL = slice(None)
_OFFSET = re.compile(
    r"(?<![a-z])(?:UTC|GMT)\s*(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?",
    re.IGNORECASE,
)
_MINUTE = 60 * MILLISECONDS
_EPOCH = datetime(1970, 1, 1)  # noqa: DTZ001 - a clock's reading, in no zone
_LATEST = 250_000_000_000 * MILLISECONDS


def in_utc(
    local: Ints, offsets: Ints | None, is_empty: Mask, heading: str, source: Source
) -> tuple[Ints, Mask | slice]:
    """A table's times in UTC, and the rows that are kept.

    It goes by each time's offset, else the heading's zone, else a clock change; else they are UTC.
    Exports have an empty row for the hour that the clock skips, which is not kept.
    """
    if offsets is not None:
        return local - offsets, _ALL
    if stated := _OFFSET.search(heading):
        minutes = 60 * int(stated["hours"] or 0) + int(stated["minutes"] or 0)
        return local - (-minutes if stated["sign"] == "-" else minutes) * _MINUTE, _ALL
    named = [zone for words, zone in _ZONE_WORDS.items() if re.search(words, heading)]
    if (named or _odd_steps(local)) and np.abs(local).max() < _LATEST and local.min() > 0:
        for name in named or _ZONES:
            kept = ~is_empty
            kept[is_empty] = [
                _exists(reading, ZoneInfo(name)) for reading in local[is_empty].tolist()
            ]
            times = in_zone(local[kept], ZoneInfo(name))
            if times is not None and named:
                return times, kept
            if times is not None and _odd_steps(times) < _odd_steps(local):
                message = f"its times change the clock as {name} does, and are read in that zone."
                source.info("time_zone_assumed", message)
                return times, kept
    if re.search(r"\b(CET|MEZ)\b", heading):
        return local - 60 * _MINUTE, _ALL
    source.without_zone.append(source.label)
    return local, _ALL


def _exists(reading: int, zone: ZoneInfo) -> bool:
    return in_zone(np.array([reading]), zone) is not None


def _odd_steps(times: Ints) -> int:
    """How many of the steps between these times differ from the most common one."""
    steps = np.diff(np.sort(times))
    _, counts = np.unique(steps[steps > 0], return_counts=True)
    return len(steps) - int(counts.max(initial=0))


def in_zone(local: Ints, zone: ZoneInfo) -> Ints | None:
    """A zone's clock readings as times in UTC.

    None if a time does not exist there. Of one that occurs twice, the first is the earlier.
    """
    newest_first = len(local) > 1 and bool(np.median(np.diff(local)) < 0)
    seen, times = set(), []
    for reading in local[:: -1 if newest_first else 1].tolist():
        clock = (_EPOCH + timedelta(milliseconds=reading)).replace(tzinfo=zone)
        earlier, later = (clock.replace(fold=fold).timestamp() for fold in (0, 1))
        if later < earlier:
            return None
        times.append(round((later if reading in seen else earlier) * MILLISECONDS))
        seen.add(reading)
    return np.array(times[:: -1 if newest_first else 1], dtype=np.int64)


def in_order(
    times: Ints, values: Floats, numbers: Sequence[int], source: Source, unit: str = "rows"
) -> tuple[Ints, Floats]:
    """The times and their rows of values, sorted. A row that is there twice is taken once."""
    if (np.diff(times) > 0).all():
        return times, values
    order = np.argsort(times, kind="stable")
    times, values = times[order], values[order]
    repeats = np.flatnonzero(np.diff(times) == 0)
    before, after = values[repeats], values[repeats + 1]
    same = ((before == after) | (np.isnan(before) & np.isnan(after))).all(axis=1)
    if not same.all():
        first = repeats[np.argmin(same)]
        raise source.unusable(
            f"{unit} {numbers[order[first]]} and {numbers[order[first + 1]]} have the same time "
            "and different values. Keep one or, if the clock changed, add the offset to each time"
        )
    if len(repeats):
        message = f"{len(repeats)} of its {unit} repeat another, and count once."
        # Most likely the time of day is then in a column that was not recognised.
        severity = Severity.WARNING if 2 * len(repeats) > len(times) else Severity.INFO
        source.findings.add(severity, "rows_repeated", message, source.subject)
    return np.delete(times, repeats), np.delete(values, repeats, axis=0)
