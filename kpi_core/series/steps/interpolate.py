"""Samples and their profile's interpolationMethod, to values that each hold over an interval."""

from dataclasses import replace

import numpy as np

from kpi_core.findings import Findings, Subject
from kpi_core.model.arrays import Floats, Ints
from kpi_core.model.profiles import MILLISECONDS, Profile, Samples, years_later
from kpi_core.units import HOUR, YEAR, Dimension

# The part of the time between two values that goes to the earlier one.
_EARLIER_SHARE = {"PREVIOUS": 1.0, "NEXT": 0.0, "NEAREST": 0.5, "LINEAR": 0.5}
_MOST_PIECES = 30_000


def method_for(profile: Profile, samples: Samples, subject: Subject, findings: Findings) -> str:
    """The method to follow, or "" for none. It warns if that is not the one that is stated."""
    stated, unit = profile.interpolation, profile.with_unit_of(samples).unit
    if not stated or np.isfinite(samples.values).sum() < 2:
        return ""
    if unit and unit.dimension is Dimension.ENERGY and unit.period is None:
        if stated == "PREVIOUS":
            return ""
        method, instead = "", "each value is the energy of the step that it begins"
    elif stated in _EARLIER_SHARE:
        return stated
    elif stated == "CUBIC":
        method, instead = "LINEAR", "its values are joined by straight lines"
    else:
        method, instead = "", "each value holds for its own step"
    name = f" '{profile.name}'" if profile.name else ""
    findings.warn(
        "interpolation_not_followed",
        f"its profile{name} has the interpolationMethod {stated:.40}, which cannot be followed "
        f"there, so {instead}. Remove it, or give a power or a price with LINEAR, NEAREST, "
        "PREVIOUS or NEXT.",
        subject,
    )
    return method


def interpolated(samples: Samples, method: str) -> Samples:
    """The method fills the time between the values. A range that is stated keeps its value.

    >>> found = interpolated(Samples(np.array([0, 10]), np.array([1.0, 3.0])), "NEAREST")
    >>> found.times, found.ends, found.values
    (array([0, 5]), array([ 5, 10]), array([1., 3.]))
    """
    starts = samples.times
    if samples.ends is None:
        ends = np.append(starts[:-1], _last_end(starts) if method == "PREVIOUS" else starts[-1])
    else:
        ends = np.where(samples.open_ended, starts, samples.ends)
        ends[-1] = samples.ends[-1]
    known = np.isfinite(samples.values)
    starts, ends, values = starts[known], ends[known], samples.values[known]
    if method == "LINEAR":
        starts, ends, values = _with_points_between(starts, ends, values)
    between = ends[:-1] + ((starts[1:] - ends[:-1]) * _EARLIER_SHARE[method]).astype(np.int64)
    edges = np.concatenate([starts[:1], between, ends[-1:]])
    lasts = np.diff(edges) > 0
    return replace(samples, times=edges[:-1][lasts], ends=edges[1:][lasts], values=values[lasts])


def _last_end(times: Ints) -> int:
    """The last value lasts as long as the one before it, or until the first year is full."""
    first, last, step = int(times[0]), int(times[-1]), int(times[-1] - times[-2])
    full_year = years_later(first, 1)
    closes_the_year = last <= full_year and step < YEAR * MILLISECONDS
    return min(last + step, full_year) if closes_the_year else last + step


def _with_points_between(starts: Ints, ends: Ints, values: Floats) -> tuple[Ints, Ints, Floats]:
    """A point an hour on each line. Holding the nearest then keeps both its energy and its peak."""
    gaps = np.append(starts[1:] - ends[:-1], 0)
    longest = max(HOUR * MILLISECONDS, gaps.sum() / _MOST_PIECES)
    pieces = np.maximum(np.ceil(gaps / longest), 1).astype(np.int64)
    piece = np.repeat(np.arange(len(values)), pieces)
    along = (np.arange(len(piece)) - (np.cumsum(pieces) - pieces)[piece]) / pieces[piece]
    at = ends[piece] + np.round(along * gaps[piece]).astype(np.int64)
    rise = np.diff(values, append=values[-1])
    return np.where(along == 0, starts[piece], at), at, values[piece] + along * rise[piece]
