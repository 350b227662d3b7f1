"""From a file's own clock to UTC, across clock changes."""

import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from kpi_core.model.arrays import Ints
from kpi_core.model.profiles import MILLISECONDS
from kpi_core.series.files.source import Source

# One for each hour and date at which clocks commonly change.
_ZONES = ("Europe/Amsterdam", "Europe/London", "Europe/Helsinki", "America/New_York")
_OFFSET = re.compile(
    r"(?<![a-z])(?:UTC|GMT)\s*(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?",
    re.IGNORECASE,
)
_MINUTE = 60 * MILLISECONDS
_EPOCH = datetime(1970, 1, 1)  # noqa: DTZ001 - a clock's reading, in no zone
_LATEST = 250_000_000_000 * MILLISECONDS


def utc_times(local: Ints, offsets: Ints | None, heading: str, source: Source) -> Ints:
    """By each time's offset, else that in the heading, else a clock change. Else they are UTC."""
    if offsets is not None:
        return local - offsets
    if stated := _OFFSET.search(heading):
        minutes = 60 * int(stated["hours"] or 0) + int(stated["minutes"] or 0)
        return local - (-minutes if stated["sign"] == "-" else minutes) * _MINUTE
    if _odd_steps(local) and np.abs(local).max() < _LATEST and local.min() > 0:
        for name in _ZONES:
            times = in_zone(local, ZoneInfo(name))
            if times is not None and _odd_steps(times) < _odd_steps(local):
                message = f"its times change the clock as {name} does, and are read in that zone."
                source.findings.info("time_zone_assumed", message, source.subject)
                return times
    if re.search(r"\bCET\b", heading):
        return local - 60 * _MINUTE
    source.without_zone.append(source.label)
    return local


def _odd_steps(times: Ints) -> int:
    """How many differ from the most common one."""
    steps = np.diff(np.sort(times))
    _, counts = np.unique(steps[steps > 0], return_counts=True)
    return len(steps) - int(counts.max(initial=0))


def in_zone(local: Ints, zone: ZoneInfo) -> Ints | None:
    """None if a time does not exist there. Of one that occurs twice, the first is the earlier."""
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
