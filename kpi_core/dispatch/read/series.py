"""A table of hourly series: a region and a name above each, and the steps in its first column."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from kpi_core.dispatch.read.names import Regions
from kpi_core.dispatch.read.sheets import Sheet
from kpi_core.dispatch.read.tables import LARGEST, empty_cell, name_in, number_in, number_reader
from kpi_core.findings import InputError
from kpi_core.model.arrays import Floats
from kpi_core.tables.cells import Cell, InputFile
from kpi_core.units import HOUR


class Series(NamedTuple):
    source: InputFile
    region: str
    name: str
    values: Floats

    @property
    def place(self) -> str:
        return _place(self.region, self.name)

    def ignore(self, reason: str) -> None:
        message = f"the {self.place} is not used: {reason}."
        self.source.warn("column_ignored", message)


def _place(region: str, name: str) -> str:
    return f"column '{region}, {name}'"


def series_of(sheet: Sheet, steps: int, regions: Regions) -> list[Series]:
    source = sheet.source
    # Below its two rows of headings, pandas writes one with only the name of the index.
    has_spare_row = len(sheet.rows) == steps + 3 and all(cell == "" for cell in sheet.rows[2][1:])
    first = 3 if has_spare_row else 2
    body, numbers = sheet.rows[first:], sheet.numbers[first:]
    if len(body) != steps:
        raise source.unusable(
            f"it has {len(body):,} rows below its two rows of headings, and the number of time "
            f"steps is {steps:,}. Make them equal"
        )
    _check_first_column(sheet, body)
    columns = _headings(sheet, regions)
    cells = [[row[position] for position in columns] for row in body]
    values = _numbers(sheet, cells, numbers, [_place(*key) for key in columns.values()])
    return [
        Series(source, *key, column) for key, column in zip(columns.values(), values.T, strict=True)
    ]


def _headings(sheet: Sheet, regions: Regions) -> dict[int, tuple[str, str]]:
    headings: dict[tuple[str, str], int] = {}
    region = ""
    for position, cells in list(enumerate(zip(*sheet.rows[:2], strict=True)))[1:]:
        # A merged region is saved in its first column only.
        key = region, _ = regions.spelled(name_in(cells[0])) or region, name_in(cells[1])
        if not all(key):
            place = f"row {sheet.numbers[key.index('')]}, column {position + 1}"
            raise empty_cell(place, sheet)
        if headings.setdefault(key, position) != position:
            raise sheet.source.unusable(f"the {_place(*key)} is there twice. Rename or remove one")
    return {position: key for key, position in headings.items()}


def _check_first_column(sheet: Sheet, body: Sequence[Sequence[Cell]]) -> None:
    """Refuses a series in place of the steps, and warns if those do not rise by the hour."""
    labels = [row[0] for row in body]
    with suppress(ValueError):
        _warn_unless_hourly(sheet, np.diff([_hours(label) for label in labels]), spare=2)
        return
    with suppress(ValueError):
        steps = np.diff([float(str(label).replace(",", ".")) for label in labels])
        if (steps != 1).any() and all(row[0] != "" for row in sheet.rows[:2]):
            raise sheet.source.unusable("its first column must count the steps. Add one that does")
        _warn_unless_hourly(sheet, steps, spare=0)


def _hours(label: Cell) -> float:
    if not re.match(r"\d{4}-", str(label)):
        raise ValueError
    moment = datetime.fromisoformat(str(label))
    return round(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() / HOUR, 2)


def _warn_unless_hourly(sheet: Sheet, steps: Floats, spare: int) -> None:
    """Warns if over `spare` steps are not 1 hour. Those are for the changes of the clock."""
    if np.count_nonzero(~np.isclose(steps, 1)) <= spare and not (steps < 0).any():
        return
    message = "its first column does not count up by one hour. Each row is taken as the next hour."
    sheet.source.warn("scenario_suspect", message)


def _numbers(
    sheet: Sheet, cells: Sequence[Sequence[Cell]], numbers: Sequence[int], places: Sequence[str]
) -> Floats:
    reader, values = number_reader(sheet, cells), np.full((len(cells), len(places)), np.nan)
    for step, row in enumerate(cells):
        with suppress(InputError):
            values[step] = reader.row(row, numbers[step])
    # What the quick way left is read cell by cell, to name the column or to take a percentage.
    for step, column in np.argwhere(~(np.abs(values) <= LARGEST)):
        place = f"row {numbers[step]}, {places[column]}"
        values[step, column] = number_in(cells[step][column], place, reader, sheet)
        if not abs(values[step, column]) <= LARGEST:
            raise sheet.source.unusable(f"the value in {place} is over {LARGEST:g}. Correct it")
    return values
