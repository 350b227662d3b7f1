"""Times that state no year to times in one that fits them."""

import calendar
import re

import numpy as np

from kpi_core.model.arrays import Ints
from kpi_core.series.files.source import Source
from kpi_core.tables.dates import DAY_IN_MS, PLACEHOLDER_YEAR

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
    named = {int(own) for own in _YEAR_ALONE.findall(title)}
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
