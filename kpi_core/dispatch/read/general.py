"""The tables `general` and `info`, which hold a key and a value in each row."""

from pathlib import Path
from typing import NamedTuple

from kpi_core.dispatch.read.names import GENERAL
from kpi_core.dispatch.read.sheets import Sheet
from kpi_core.dispatch.read.tables import (
    LARGEST,
    Row,
    name_in,
    number_in,
    number_reader,
    positions_of,
    refuse_stray_numbers,
)
from kpi_core.tables.cells import Cell, plain


class General(NamedTuple):
    steps: int
    co2_price: float
    meta: dict[str, str]


def read_general(general: Sheet, info: Sheet | None, path: Path) -> General:
    pairs = _pairs(general)
    keys = {number: key for number, (key, *_) in pairs.items()}
    found = positions_of(keys, GENERAL, "row", general.source)
    reader = number_reader(general, [[pairs[found[name]][1] for name in GENERAL.required]])

    def row(name: str) -> Row:
        key, cell, unheaded = pairs[found[name]]
        refuse_stray_numbers(general, found[name], unheaded)
        place = f"row {found[name]} ({key})"
        value = number_in(cell, place, reader, general)
        return Row(general.source, place, (name,), {"value": value}, {})

    hours = row("number of time steps")
    if not (steps := hours.number("value", 1)).is_integer():
        raise hours.invalid("value", f"it is {steps:g}, and must be a whole number")
    meta = {
        plain(key) if plain(key) in GENERAL.known else key: name_in(value)
        for key, value, _ in [*(_pairs(info).values() if info else ()), *pairs.values()]
    }
    meta["name"] = meta.get("name") or path.name.removesuffix(".xlsx").removesuffix("_csv")
    meta["number of time steps"] = str(int(steps))
    return General(int(steps), row("co2 price").number("value", -LARGEST), meta)


def _pairs(sheet: Sheet) -> dict[int, tuple[str, Cell, list[Cell]]]:
    """By row number: the key, the value, and any further cells that have no heading."""
    first = [*sheet.rows[0], ""]
    has_heading = plain(name_in(first[1])) == "value"
    unheaded = [n for n in range(2, len(sheet.rows[0])) if first[n] == ""]
    return {
        number: (name_in(row[0]), [*row, ""][1], [row[n] for n in unheaded])
        for number, row in list(zip(sheet.numbers, sheet.rows, strict=True))[has_heading:]
        if row[0] != ""
    }
