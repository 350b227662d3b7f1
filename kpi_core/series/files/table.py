"""A table's rows as series."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from kpi_core.findings import Severity, listing
from kpi_core.model.arrays import Floats, Ints
from kpi_core.model.profiles import Column, Samples
from kpi_core.series.files.body import Body, Rows
from kpi_core.series.files.clock import utc_times
from kpi_core.series.files.headings import Heading, owner_field_and_unit
from kpi_core.series.files.layout import Layout, headings, text_of
from kpi_core.series.files.source import Source
from kpi_core.series.names import KNOWN_NAMES
from kpi_core.tables.numbers import NumberReader, is_word, looks_like_number
from kpi_core.units import symbol_unit


def table_columns(rows: Rows, layout: Layout, delimiter: str, source: Source) -> list[Column]:
    """`delimiter` is empty for a workbook."""
    found = headings(layout, source.owners)
    _check_headings(layout, source)
    used = _used_columns(found, layout, source)
    if not used:
        return []
    body = Body(rows, layout, list(used), set(found), bool(delimiter), source)
    numbers, stated, values = body.read(NumberReader(body.texts, delimiter, source))
    times = utc_times(*stated.times(), layout.time_heading, source)
    times, values = in_order(times, values, numbers, source)
    columns = []
    for position, (text, heading) in enumerate(used.values()):
        where = f"the column '{text:.60}'"
        owner, name, unit = owner_field_and_unit(heading, where, source)
        columns.append(Column(owner, name, unit, Samples(times, values[:, position])))
    title_units = [
        word for word in re.split(r"\W+", layout.title) if word[1:] and symbol_unit(word)
    ]
    if title_units and any(column.unit is None for column in columns):
        message = f"its title says {title_units[0]}, but only a column's own unit counts. Add it."
        source.findings.warn("unit_assumed", message, source.subject)
    return columns


def _used_columns(
    found: Mapping[int, tuple[str, Heading]], layout: Layout, source: Source
) -> dict[int, tuple[str, Heading]]:
    def is_remark(column: int, heading: Heading) -> bool:
        first = text_of(layout.first_values[column]) if column < len(layout.first_values) else ""
        return heading.field not in ("", *KNOWN_NAMES) and not heading.unit and is_word(first)

    used = {n: own for n, own in found.items() if own[1].owners and not is_remark(n, own[1])}
    if unused := [f"'{found[column][0]:.60}'" for column in found.keys() - used.keys()]:
        source.findings.warn(
            "column_ignored",
            f"{listing(sorted(unused), most=10)} holds text or names no asset or port, and is not "
            "used. Head each series with an id or a name from the ESDL.",
            source.subject,
        )
    return used


def _check_headings(layout: Layout, source: Source) -> None:
    """A row of values whose time cannot be read would otherwise pass for a heading."""
    for texts in layout.heading_rows[1:]:
        if any(map(looks_like_number, texts)):
            raise source.unusable(
                f"the row that starts '{', '.join(texts[:3]):.60}' has no date that can be read. "
                "Write times like 2019-01-31 13:00, in a column of their own"
            )
    if not layout.has_times:
        raise source.unusable("it has headings, but no rows with a date below them")


def in_order(
    times: Ints, values: Floats, numbers: Sequence[int], source: Source, unit: str = "rows"
) -> tuple[Ints, Floats]:
    """Sorted, with a row that is there twice taken once."""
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
