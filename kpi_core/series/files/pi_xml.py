"""Delft-FEWS's Published Interface time series."""

import io
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
from lxml import etree

from kpi_core.markup import not_well_formed, without_preamble
from kpi_core.model.arrays import Ints
from kpi_core.model.profiles import MILLISECONDS, OPTIMIZER_FLOW, Column, Samples
from kpi_core.series.files.clock import in_order, in_zone
from kpi_core.series.files.headings import Heading, field_name
from kpi_core.series.files.meaning import column_of
from kpi_core.series.files.source import Source
from kpi_core.units import DAY, HOUR

# Unreliable, missing or deleted: FEWS does not calculate with these either.
_UNUSABLE_FLAGS = {"6", "7", "8", "9", "10"}
_STEP_SECONDS = {"second": 1.0, "minute": 60.0, "hour": HOUR, "day": DAY, "week": 7 * DAY}


@dataclass
class _Series:
    header: dict[str, str] = field(default_factory=dict)
    step: float = 0.0
    times: list[int] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


def pi_columns(utf8: bytes, source: Source) -> list[Column]:
    columns, unknown = [], []
    for series, zone in _all_series(utf8, source):
        header = series.header
        location = header.get("locationId", "")
        owners = source.owners.called(location) or source.owners.called(
            header.get("stationName", "")
        )
        if not owners:
            unknown.append(location)
            continue
        heading = Heading(
            owners, field_name(header.get("parameterId", "")), header.get("units", "")
        )
        where = f"the series '{heading.field:.60}' of '{location:.60}'"
        columns.append(column_of(heading, _samples(series, zone, source), where, source))
    names = source.owners.shown_with_nearest(sorted(set(unknown)))
    if not columns:
        raise source.no_series(f"Its locations are {names}" if unknown else "It has no <series>")
    if unknown:
        source.warn(
            "column_ignored",
            f"no asset or port is called {names}, so that is not "
            "used. Put an id from the ESDL in each locationId.",
        )
    return columns


def _all_series(utf8: bytes, source: Source) -> Iterator[tuple[_Series, float | ZoneInfo]]:
    """Each series, with the file's zone or offset in hours. No tree is kept, as it is large."""
    xml, _ = without_preamble(utf8, source.label)
    series = _Series()
    zone: float | ZoneInfo = 0.0
    try:
        for _, element in etree.iterparse(
            io.BytesIO(xml), encoding="utf-8", resolve_entities=False, remove_comments=True
        ):
            tag, text = str(element.tag).rpartition("}")[2], (element.text or "").strip()
            try:
                if tag == "series":
                    yield series, zone
                    series = _Series()
                elif tag == "timeZone":
                    zone = _hours(text)
                elif tag == "daylightSavingObservingTimeZone":
                    zone = ZoneInfo(text)
                else:
                    _add_to(series, tag, text, element, source)
            except (ValueError, OverflowError, OSError, ZoneInfoNotFoundError) as error:
                problem = f"the <{tag}> on line {element.sourceline} cannot be read"
                raise source.unusable(f"{problem}. Check its dates and numbers") from error
            while element.getprevious() is not None and (parent := element.getparent()) is not None:
                del parent[0]
    except etree.XMLSyntaxError as error:
        raise not_well_formed(source.label, error) from error


def _hours(text: str) -> float:
    if not abs(hours := float(text)) <= 24:
        raise ValueError(text)
    return hours


def _add_to(series: _Series, tag: str, text: str, element: etree._Element, source: Source) -> None:
    if tag == "event":
        source.budget.take(1)
        moment = datetime.fromisoformat(f"{element.get('date')}T{element.get('time', '00:00')}")
        value = float(element.get("value") or "nan")
        is_missing = value == float(series.header.get("missVal") or "nan")
        is_missing |= element.get("flag") in _UNUSABLE_FLAGS
        series.times.append(round(moment.replace(tzinfo=UTC).timestamp() * MILLISECONDS))
        series.values.append(math.nan if is_missing else value)
        series.lines.append(element.sourceline or 0)
    elif tag == "timeStep":
        times = int(element.get("multiplier", 1)) / max(1, int(element.get("divider", 1)))
        series.step = _STEP_SECONDS.get(element.get("unit", ""), 0.0) * times
    elif tag in ("locationId", "stationName", "parameterId", "units", "missVal"):
        series.header[tag] = text


def _samples(series: _Series, zone: float | ZoneInfo, source: Source) -> Samples:
    local = np.array(series.times, dtype=np.int64)
    values = np.array(series.values, dtype=np.float64).reshape(-1, 1)
    times, values = in_order(_in_utc(local, zone, source), values, series.lines, source, "lines")
    step = round(min(series.step, 1000 * DAY) * MILLISECONDS)
    is_equidistant = step > 0 and not (np.diff(times) % step).any()
    # A series that says Heat_flow is the optimizer's, whose times end their intervals.
    has_ends = is_equidistant and series.header.get("parameterId") != OPTIMIZER_FLOW
    return Samples(times, values[:, 0], ends=times + step if has_ends else None)


def _in_utc(local: Ints, zone: float | ZoneInfo, source: Source) -> Ints:
    if not isinstance(zone, ZoneInfo):
        return local - round(zone * HOUR * MILLISECONDS)
    if (times := in_zone(local, zone)) is None:
        raise source.unusable(f"a time in it does not exist in {zone.key}. Check its time zone")
    return times
