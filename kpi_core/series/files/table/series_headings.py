"""All the cells above a column to one heading, with merged cells and a unit in the title."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from kpi_core.series.choice.names import is_other_quantity
from kpi_core.series.files.headings import (
    Heading,
    is_unit,
    read_heading,
    split_unit,
    with_lower_heading,
)
from kpi_core.series.files.owners import Owners
from kpi_core.series.files.source import Source
from kpi_core.series.files.table.layout import Layout, Texts, at, is_field, is_unit_row
from kpi_core.tables.symbols import price_unit, symbol_unit

# Not a size, as in 'Boiler of 500 kW', and not the German for a week, as in 'KW 12'.
_SYMBOL_IN_TITLE = re.compile(
    r"(?<![\w/])(?:(?<!\d )|(?<=20\d\d ))(?!KW ?\d)[\w€]+(?:(?:/| per )\w+)?"
)


class Stated(NamedTuple):
    """What stands above one column of values."""

    texts: list[str]
    """In a wide table the first names the owner."""
    merged_unit: str
    """That of a cell to the left, if the one in this column is empty."""

    @property
    def text(self) -> str:
        return " ".join(self.texts)

    def heading(self, owners: Owners, *of_the_row: str) -> Heading:
        """What the texts say together. A long table's row gives the owner and perhaps a field."""
        name, *lower = *of_the_row, *self.texts
        heading = read_heading(name, owners)
        for text in filter(None, lower):
            heading = with_lower_heading(heading, text)
        if price_unit(heading.unit) and (carriers := owners.carriers.called(name)):
            return heading._replace(owners=carriers, is_carrier=True)
        return heading


def stated_headings(layout: Layout, taken: Container[int]) -> dict[int, Stated]:
    """The texts above each column that has a heading, but those `taken` for times and labels."""
    top, *lower = layout.heading_rows
    width = max(map(len, layout.heading_rows))
    upper = list(_upper_rows(layout))
    unit_rows = [texts for texts in (*lower, *upper) if is_unit_row(texts)]
    found, name, unit = {}, "", ""
    for column in range(width):
        if column in taken:
            name = "" if column not in layout.labels else name
            continue
        below = [at(texts, column) for texts in lower if at(texts, column)]
        over = [at(texts, column) for texts in upper if at(texts, column)]
        # A merged cell is saved in its first column only.
        name = at(top, column) or (name if below else "")
        symbols = [at(texts, column) for texts in unit_rows if at(texts, column)]
        unit = split_unit(symbols[0])[1] if symbols else unit
        if name:
            found[column] = Stated([name, *below, *over], "" if symbols else unit)
    return found


def _upper_rows(layout: Layout) -> Iterator[Texts]:
    """The row right above the headings if it has units or fields, without its other words."""
    for texts in layout.above[-1:]:
        cells = [split_unit(text) for text in texts]
        cells = [(name, unit if _is_no_size(name, unit) else "") for name, unit in cells]
        filled = [cell for cell in cells[1:] if any(cell)]
        are_fields = len(filled) > 1 and all(is_field(name) for name, _ in filled)
        if are_fields or (filled and all(unit for _, unit in filled)):
            yield [
                f"{name * are_fields} [{unit}]".strip() if unit else name * are_fields
                for name, unit in cells
            ]


def _is_no_size(name: str, unit: str) -> bool:
    return is_unit(unit) and not re.search(r"(?<!\d{3})\d$|(?<!19|20)\d\d$", name)


def with_unit_from_elsewhere(
    heading: Heading, stated: Stated, layout: Layout, source: Source
) -> Heading:
    """A series that has no unit takes that of a merged cell, or the only one in the title."""
    if heading.unit or (is_other_quantity(heading.field) and not heading.is_carrier):
        return heading
    if stated.merged_unit:
        message = f"a column under an empty cell is in {stated.merged_unit}, as the one before it."
        source.info("unit_assumed", message)
        return heading._replace(unit=stated.merged_unit)
    read = price_unit if heading.is_carrier else symbol_unit
    units = {
        symbol for symbol in _SYMBOL_IN_TITLE.findall(layout.title) if symbol[1:] and read(symbol)
    }
    if len(units) > 1:
        raise source.unusable(
            f"the column '{stated.text:.60}' has no unit, and the title has "
            f"{' and '.join(sorted(units))}. Add the unit to the column's heading"
        )
    for unit in units:
        message = f"its title says {unit}, which is taken for each column without a unit."
        source.warn("unit_assumed", message)
        return heading._replace(unit=unit)
    return heading
