"""A profile element: the series that stands in it, or that it refers to."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import Element, child, children, class_name_of
from kpi_core.esdl_io.read.values import UnreadableError, follow_references, number, profile_scale
from kpi_core.model.profiles import (
    MILLISECONDS,
    OPTIMIZER_FLOW,
    Engine,
    InlineSeries,
    Profile,
    Run,
    Samples,
    StoredSeries,
    Unreadable,
    parse_time,
    years_later,
)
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
        key=lambda entry: (entry.end, 0) if entry.start is None else (entry.start, 1),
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
    for before, entry in pairwise(stated):
        if (start := before.end if entry.start is None else entry.start) is None:
            raise UnreadableError("an element with only a to follows one with only a from")
        starts.append(start)
    first = stated[0].start
    if first is None:
        first = _first_start(
            sorted({*starts, *(entry.end for entry in stated if entry.end is not None)})
        )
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


_ENGINES = {
    "INFLUXDB": Engine.INFLUXDB,
    "POSTGRESQL": Engine.POSTGRESQL,
    "TIMESCALE": Engine.POSTGRESQL,
}
_INLINE_RUN = "inline profiles"


def read_profile(
    document: Document, element: Element, at_inlet: bool | None, port: int | None
) -> Profile:
    chain = [element]
    location: StoredSeries | InlineSeries | Unreadable
    store = _store(document, element)
    try:
        chain = follow_references(document, element)
        store = store if chain[-1] is element else _store(document, chain[-1])
        location = _location(chain[-1], store)
        multiplier, unit = profile_scale(document, chain)
    except UnreadableError as problem:
        location, multiplier, unit = Unreadable(str(problem)), 1.0, None
    target = chain[-1]
    name = field_of(target) or _first(chain, "name")
    source = child(target, "dataSource")
    from_optimizer = source is not None and source.get("name") == "Optimizer"
    # A planner may well call an inline input Heat_flow, and it keeps ESDL's convention.
    run = _run(document, target, store, _first(chain, "profileType"), from_optimizer)
    from_optimizer |= name == OPTIMIZER_FLOW and (run is not None or not is_inline(target))
    methods = (link.get("interpolationMethod", "").strip() for link in chain)
    method = next((name for name in methods if name not in ("", "UNDEFINED")), "NONE")
    return Profile(
        name=name,
        location=location,
        at_inlet=at_inlet,
        port=port,
        unit=unit,
        multiplier=multiplier,
        run=run,
        # A stated method goes before the optimizer's convention for times.
        from_optimizer=from_optimizer
        and method == "NONE"
        and class_name_of(target) != "SingleValue",
        interpolation="" if method == "NONE" else method,
    )


def _first(chain: list[Element], attribute: str) -> str:
    return next(filter(None, (element.get(attribute) for element in chain)), "")


def _store(document: Document, profile: Element) -> Element | None:
    """The element that names the host and the database."""
    match class_name_of(profile):
        case "InfluxDBProfile":
            return profile
        case "DataTableProfile":
            return document.resolve(profile.get("configuration"), "DatabaseConfiguration")
    return None


def field_of(profile: Element) -> str:
    return profile.get("field") or profile.get("columnName") or ""


def _filter(profile: Element) -> str:
    return profile.get("filters") or profile.get("filter") or ""


def _run(
    document: Document, profile: Element, store: Element | None, marked: str, from_optimizer: bool
) -> Run | None:
    # Saving with an older pyesdl drops profileType, but not the writers' source or filter.
    is_result = marked == "OUTPUT" or (
        marked != "INPUT" and (from_optimizer or "assetId" in _filter(profile))
    )
    if store is None:
        return Run(profile.get("schema") or _INLINE_RUN) if is_result else None
    name = profile.get("schema", "")
    name = store.get("database", "") if name in ("", "public") else name
    return Run(name) if is_result or (name and name == document.root.get("id")) else None


def _location(profile: Element, store: Element | None) -> StoredSeries | InlineSeries:
    class_name = class_name_of(profile)
    if is_inline(profile):
        return InlineSeries(profile, partial(read_inline, profile))
    if store is None and class_name == "DataTableProfile":
        raise UnreadableError(
            "its configuration is no database that this file describes. If it is a file, give "
            "that with --time-series"
        )
    if store is None:
        raise UnreadableError(f"it is a {class_name}, which is not read. Give it as a time series")
    kind = "INFLUXDB" if store is profile else store.get("type", "UNDEFINED")
    if kind not in _ENGINES:
        raise UnreadableError(f"its database is {kind}, and only InfluxDB and PostgreSQL are read")
    return StoredSeries(
        engine=_ENGINES[kind],
        host=store.get("host", ""),
        port=store.get("port", ""),
        tls=store.get("tls", "").lower() == "true",
        database=store.get("database", ""),
        schema=profile.get("schema", ""),
        table=profile.get("measurement") or profile.get("tableName") or "",
        field=field_of(profile) or profile.get("name", ""),
        time_column=profile.get("datetimeColumnName") or "datetime",
        filter=_filter(profile),
        start=profile.get("startDate", ""),
        end=profile.get("endDate", ""),
    )
