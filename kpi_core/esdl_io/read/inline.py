"""The series that stand in the document itself."""

from collections.abc import Callable, Sequence
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from kpi_core.esdl_io.elements import Element, children, class_name_of
from kpi_core.esdl_io.read.values import UnreadableError, number
from kpi_core.model.profiles import MILLISECONDS, Samples, Unreadable, parse_time, years_later
from kpi_core.units import HOUR, YEAR


class _Range(NamedTuple):
    start: int | None
    end: int | None
    value: float


def is_inline(profile: Element) -> bool:
    return class_name_of(profile) in _READERS


def read_inline(profile: Element) -> Samples | Unreadable:
    try:
        return _READERS[class_name_of(profile)](profile)
    except ValueError as problem:
        return Unreadable(str(problem))


def _single_value(profile: Element) -> Samples:
    return _for_a_year(number(profile, "value", 0.0))


def _for_a_year(value: float) -> Samples:
    start = np.zeros(1, dtype=np.int64)
    ends = start + int(YEAR) * MILLISECONDS
    return Samples(start, np.array([value]), ends=ends, holds=True, timeless=True)


def _time_series(profile: Element) -> Samples:
    words = profile.get("values", "").split()
    words += [item.text or "" for item in children(profile, "values")]
    step = number(profile, "timestep", HOUR)
    if not words:
        raise UnreadableError("it has no values")
    if not 1 <= step <= 100 * YEAR or step * len(words) > 10_000 * YEAR:
        raise UnreadableError(f"its timestep of {step:g} s cannot be used")
    try:
        values = np.array(words, dtype=np.float64)
    except ValueError as error:
        raise UnreadableError("its values are not all numbers, with spaces between them") from error
    start, milliseconds = profile.get("startDateTime"), round(step * MILLISECONDS)
    times = (parse_time(start) if start else 0) + milliseconds * np.arange(len(values))
    return Samples(times, values, ends=times + milliseconds, timeless=not start, open_ended=True)


def _date_times(profile: Element) -> Samples:
    # One without `from` goes before one that begins where it ends.
    stated = sorted(
        {_element(item) for item in children(profile, "element")},
        key=lambda own: (own.end, 0) if own.start is None else (own.start, 1),
    )
    if not stated:
        raise UnreadableError("it has no values")
    if len(stated) == 1 and None in stated[0]:
        return _for_a_year(stated[0].value)
    starts, (_, ends, values) = _starts(stated), zip(*stated, strict=True)
    times = np.array(starts, dtype=np.int64)
    if (np.diff(times) == 0).any():
        raise UnreadableError("it has several values for one time")
    if all(end is None for end in ends):
        return Samples(times, np.array(values), holds=True)

    following = np.append(times[1:], 2 * times[-1] - times[-2] if len(times) > 1 else ends[0])
    until = np.array([n if end is None else end for end, n in zip(ends, following, strict=True)])
    # People end a range at 23:59:59.
    until[:-1] = np.where(np.abs(following - until) <= MILLISECONDS, following, until)[:-1]
    if (until <= times).any() or (until[:-1] > times[1:]).any():
        raise UnreadableError("its ranges overlap, or one does not end after it begins")
    no_end = np.array([end is None for end in ends])
    return Samples(times, np.array(values), ends=until, holds=ends[-1] is None, open_ended=no_end)


def _element(element: Element) -> _Range:
    texts = element.get("from") or element.get("from_"), element.get("to")
    if not any(texts):
        raise UnreadableError("one of its elements has neither a from nor a to")
    start, end = (parse_time(text) if text else None for text in texts)
    return _Range(start, end, number(element, "value", 0.0))


def _starts(stated: Sequence[_Range]) -> list[int]:
    """An element with only `to` begins where the one before it ends."""
    starts = []
    for before, own in pairwise(stated):
        if (start := before.end if own.start is None else own.start) is None:
            raise UnreadableError("an element with only a to follows one with only a from")
        starts.append(start)
    first = stated[0].start
    if first is None:
        first = _first_start(sorted({*starts, *(own.end for own in stated if own.end is not None)}))
    return [first, *starts]


def _first_start(edges: Sequence[int]) -> int:
    """It completes a whole number of years if that takes a usual step, as with months."""
    steps = np.diff(edges) if len(edges) > 1 else np.array([YEAR * MILLISECONDS])
    whole = next(at for n in count(1) if (at := years_later(edges[-1], -n)) < edges[0])
    return whole if edges[0] - whole <= 1.125 * steps.max() else edges[0] - int(steps[0])


_READERS: dict[str, Callable[[Element], Samples]] = {
    "SingleValue": _single_value,
    "TimeSeriesProfile": _time_series,
    "DateTimeProfile": _date_times,
}
