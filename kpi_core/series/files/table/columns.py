"""A table's rows as series, whether each has a column or each row names its own."""

from collections.abc import Iterator, Mapping

import numpy as np

from kpi_core.model.arrays import Floats, Ints
from kpi_core.model.profiles import Column, Samples
from kpi_core.series.files.clock import in_order, in_utc
from kpi_core.series.files.headings import field_name, is_known_field, split_unit
from kpi_core.series.files.meaning import column_of
from kpi_core.series.files.source import Source
from kpi_core.series.files.table.body import Body, Rows
from kpi_core.series.files.table.layout import Layout, at
from kpi_core.series.files.table.series_headings import (
    Stated,
    stated_headings,
    with_unit_from_elsewhere,
)
from kpi_core.tables.dates import read_date
from kpi_core.tables.numbers import is_word, looks_like_number


def table_columns(
    rows: Rows, layout: Layout, delimiter: str, source: Source, least_rows: int = 0
) -> list[Column]:
    """The series in a table's rows, which are laid out as `layout` says.

    `delimiter` is empty for a workbook. With `least_rows`, too many are refused unread.
    """
    _check_headings(layout, source)
    if (time := layout.time) is None:
        raise source.unusable(
            "it has headings, but no rows with a date below them. Those found are "
            f"'{', '.join(filter(None, layout.heading_rows[0])):.100}'"
        )
    taken = {*time.columns, *layout.labels, *layout.owner_columns}
    found, is_long = stated_headings(layout, taken), bool(layout.owner_columns)
    used = (_used_in_long if is_long else _used_in_wide)(found, layout, source)
    if not used:
        return []
    source.budget.check_room_for(least_rows * len(used))
    body = Body(rows, layout, time, list(used), {*found, *taken}, source)
    values = body.read(delimiter)
    if not is_long:
        return list(_series(body, values, (), np.arange(len(values)), used, layout, source))
    _report_unknown(body, source)
    return [
        column
        for key, rows in body.rows_by_key.items()
        for column in _series(body, values[rows], key, np.asarray(rows), used, layout, source)
    ]


def _series(
    body: Body,
    values: Floats,
    key: tuple[str, ...],
    rows: Ints,
    used: Mapping[int, Stated],
    layout: Layout,
    source: Source,
) -> Iterator[Column]:
    """A series for each used column of these rows, which in a long table are one owner's."""
    headings = [stated.heading(source.owners, *key) for stated in used.values()]
    for position, (heading, stated) in enumerate(zip(headings, used.values(), strict=True)):
        values[:, position], unit = body.units.in_one_unit(
            values[:, position], rows, position, heading.unit, body.times.numbers
        )
        heading = heading._replace(unit=unit)
        headings[position] = with_unit_from_elsewhere(heading, stated, layout, source)
    is_empty = np.asarray(np.isnan(values).all(axis=1))
    times, kept = in_utc(*body.times.times(rows), is_empty, layout.time_heading, source)
    numbers = np.asarray(body.times.numbers)[rows][kept].tolist()
    times, values = in_order(times, values[kept], numbers, source)
    for position, (heading, stated) in enumerate(zip(headings, used.values(), strict=True)):
        # A long table has an empty cell wherever an asset lacks a field.
        if not (key and len(used) > 1 and np.isnan(values[:, position]).all()):
            where = f"the column '{stated.text:.60}'" + (f" of '{key[0]:.60}'" if key else "")
            yield column_of(heading, Samples(times, values[:, position]), where, source)


def _used_in_wide(found: Mapping[int, Stated], layout: Layout, source: Source) -> dict[int, Stated]:
    used, remarks, unknown = {}, list[str](), list[str]()
    for column, stated in found.items():
        heading = stated.heading(source.owners)
        is_plain = not heading.field or heading.unit or is_known_field(heading.field)
        if heading.owners and (is_plain or not is_word(at(layout.first_values, column))):
            used[column] = stated
        else:
            (remarks if heading.owners else unknown).append(stated.text)
    # Beside assets, a column that is only called 'Gas' is more likely a remark than a price.
    for column, stated in list(used.items()) if layout.recognised >= 1 else ():
        if (heading := stated.heading(source.owners)).is_carrier and not heading.unit:
            unknown.append(used.pop(column).text)
    if unused := [*unknown, *remarks]:
        source.warn(
            "column_ignored",
            f"{source.owners.shown_with_nearest(unused)} holds text or names no asset or port, "
            "and is not used. Head each series with an id or a name from the ESDL, and put a | "
            "before any other words.",
        )
    return used


def _used_in_long(found: Mapping[int, Stated], layout: Layout, source: Source) -> dict[int, Stated]:
    """The columns with a unit or a known field or, if there are none, all that hold numbers."""
    numeric = {
        n: of_column for n, of_column in found.items() if not is_word(at(layout.first_values, n))
    }
    used = {
        column: stated
        for column, stated in numeric.items()
        for name, unit in map(split_unit, stated.texts)
        if unit or is_known_field(field_name(name))
    } or numeric
    if unused := [
        f"'{values.text:.60}'" for column, values in numeric.items() if column not in used
    ]:
        message = f"{', '.join(unused[:10])} has no unit or known field, and is not used."
        source.warn("column_ignored", message)
    return used


def _report_unknown(body: Body, source: Source) -> None:
    names = source.owners.shown_with_nearest(list(body.unknown))
    if not body.rows_by_key:
        raise source.no_series(f"Its rows name {names}")
    if body.unknown:
        message = f"no asset or port is called {names}, so those rows are not used."
        source.warn("column_ignored", message)


def _check_headings(layout: Layout, source: Source) -> None:
    """Refuses a row of values that passes for a heading because its time cannot be read."""
    top = layout.heading_rows[0]
    if any(map(looks_like_number, top)) and any(":" in line and read_date(line) for line in top):
        raise source.unusable(
            f"it has no headings above the row that starts '{', '.join(top[:3]):.60}'. Add a row "
            "such as 'time, asset, value [kW]'"
        )
    for texts in layout.heading_rows[1:]:
        if any(map(looks_like_number, texts)):
            raise source.unusable(
                f"the row that starts '{', '.join(texts[:3]):.60}' has no date that can be read. "
                "Write times like 2019-01-31 13:00, in a column of their own, or number the rows "
                "under the heading 'hour'"
            )
