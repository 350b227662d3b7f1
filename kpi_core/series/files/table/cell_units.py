"""Units that stand in the rows of values: after each number, or in a column of their own."""

from array import array
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from kpi_core.model.arrays import Floats, Ints, Mask
from kpi_core.series.files.headings import is_unit
from kpi_core.series.files.source import Source
from kpi_core.tables.cells import Cell
from kpi_core.tables.numbers import split_symbol
from kpi_core.tables.symbols import known_unit, price_unit

_is_unit = lru_cache(maxsize=256)(is_unit)


class CellUnits:
    """Rows and positions are those in the table of values."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._rows: dict[int, dict[str, array[int]]] = defaultdict(dict)

    def note(self, symbol: str, row: int, position: int) -> None:
        if symbol not in ("", "-"):
            self._rows[position].setdefault(symbol, array("q")).append(row)

    def without_units(self, cells: Sequence[Cell], row: int) -> list[Cell]:
        bare = list(cells)
        for position, cell in enumerate(cells):
            if isinstance(cell, str) and cell:
                number, symbol = split_symbol(cell)
                if symbol and _is_unit(symbol):
                    bare[position] = number
                    self.note(symbol, row, position)
        return bare

    def in_one_unit(
        self, values: Floats, rows: Ints, position: int, stated: str, numbers: Sequence[int]
    ) -> tuple[Floats, str]:
        """The values of one series, and its unit. `stated` is that of its heading, if any."""
        masks = {
            symbol: mask
            for symbol, of_symbol in self._rows.get(position, {}).items()
            if (mask := _among(rows, np.asarray(of_symbol)) & ~np.isnan(values)).any()
            and not (symbol.casefold() in ("€", "eur") and price_unit(stated))
        }
        if not masks:
            return values, stated
        unit, values = stated or next(iter(masks)), values.copy()
        # Among several units, a bare number could be in any.
        may_differ = not stated and (np.isnan(values) | np.any([*masks.values()], axis=0)).all()
        for symbol, mask in masks.items():
            factor = _factor(symbol, unit)
            if factor is None or not (factor == 1 or may_differ):
                raise self._source.unusable(
                    f"'{values[mask][0]:g} {symbol:.20}' in row {numbers[rows[mask][0]]} is not "
                    f"in {unit:.20}, as its column is. Give the column one unit"
                )
            values[mask] *= factor
        return values, unit


def _among(rows: Ints, rising: Ints) -> Mask:
    return np.asarray(rising[np.searchsorted(rising, rows).clip(max=len(rising) - 1)] == rows)


def _factor(symbol: str, target: str) -> float | None:
    """From one unit to the other, or None if they measure different things."""
    one, other = known_unit(symbol), known_unit(target)
    if one is None or other is None:
        return 1.0 if symbol.casefold() == target.casefold() else None
    is_alike = (one.dimension, one.period) == (other.dimension, other.period)
    return one.factor / other.factor if is_alike else None
