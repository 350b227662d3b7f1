"""Sheets with a row a year, in which a formula names the cells that it uses."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from openpyxl.utils import get_column_letter

from kpi_core.model.arrays import Floats
from kpi_core.output.xlsx import Cell

Rows = list[Sequence[object]]

CASE, FLOW, EARLY, RATES = "Business case", "Cash flow", "Within the year", "IRR search"
FINANCING, PURCHASES, LEVELISED = "Financing", "Purchases", "Costs of the heat"
RATE = f"'{CASE}'!$B$3/100"
NONE = "none"


class Column(NamedTuple):
    name: str
    heading: str
    values: Floats
    formula: str = ""
    """{net} is that column's cell in this row, {net_before} the one above, {net_so_far} those until
    here, and {all_net} all of it. A column that is left out is 0."""
    number_format: str = "#,##0"


class Names(dict[str, str]):
    def __missing__(self, name: str) -> str:
        return "0"


class YearSheet(NamedTuple):
    title: str
    columns: Sequence[Column]

    def ranges(self, first_year: int = 0) -> dict[str, str]:
        last = len(self.columns[0].values) + 1
        return {
            f"all_{name}": f"'{self.title}'!${letter}${first_year + 2}:${letter}${last}"
            for name, letter in self._letters().items()
        }

    def cells(self, year: int, *, on_it: bool) -> dict[str, str]:
        names, line, sheet = {}, year + 2, "" if on_it else f"'{self.title}'!"
        for name, letter in self._letters().items():
            names[name] = f"{sheet}{letter}{line}"
            names[f"{name}_before"] = f"{sheet}{letter}{line - 1}" if year else "0"
            names[f"{name}_so_far"] = f"{sheet}{letter}$2:{letter}{line}"
        return names

    def rows(self, known: Mapping[str, str], beside: "YearSheet | None" = None) -> Rows:
        rows: Rows = [[column.heading for column in self.columns]]
        for year in range(len(self.columns[0].values)):
            others = beside.cells(year, on_it=False) if beside else {}
            names = Names({**known, **others, **self.cells(year, on_it=True)})
            rows.append([_cell(column, year, names) for column in self.columns])
        return rows

    def _letters(self) -> dict[str, str]:
        return {column.name: get_column_letter(at) for at, column in enumerate(self.columns, 1)}


def _cell(column: Column, year: int, names: Names) -> Cell:
    formula, value = column.formula.format_map(names), column.values.item(year)
    return Cell(
        ("" if formula else None) if math.isnan(value) else value, column.number_format, formula
    )
