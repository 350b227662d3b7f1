"""Recalculates a workbook's formulas, with the functions that ours use."""

import re
from functools import cache

import numpy as np

_REFERENCE = re.compile(
    r"(?:'([^']+)'!)?(?<![A-Z\d])(\$?[A-Z]\$?\d+(?::\$?[A-Z]\$?\d+)?|[A-Z]:[A-Z])"
)


def _numbers(*arguments):
    cells = (cell for argument in arguments for cell in np.atleast_1d(argument).tolist())
    return [cell for cell in cells if isinstance(cell, int | float)]


def _npv(rate, flows):
    return sum(flow / (1 + rate) ** year for year, flow in enumerate(flows, 1))


def _irr(flows, rate):
    """By Newton's method, in the 20 steps that Excel allows and to its absolute error."""
    years = np.arange(len(flows))
    for _ in range(20):
        worth = flows * (1 + rate) ** -years.astype(float)
        step = worth.sum() / (-years @ worth / (1 + rate))
        rate -= step
    return rate if abs(step) < 1e-9 and abs(worth.sum()) < 1e-7 else np.nan


_FUNCTIONS = {
    "SUM": lambda *cells: sum(_numbers(*cells)),
    "COUNT": lambda cells: len(_numbers(cells)),
    "MAX": lambda *cells: max(_numbers(*cells), default=0),
    "MIN": lambda *cells: min(_numbers(*cells), default=0),
    "SUMIF": lambda keys, key, cells: sum(cells[keys == key]),
    "SUMPRODUCT": lambda *columns: np.prod(columns, axis=0).sum(),
    "IF": lambda test, then, otherwise: then if test else otherwise,
    "IFERROR": lambda value, otherwise: value if np.isfinite(value) else otherwise,
    "AND": lambda *tests: all(tests),
    "INDEX": lambda cells, position: cells[position - 1],
    "MATCH": lambda key, cells, _: list(cells).index(key) + 1,
    "PMT": lambda rate, years, loan: -loan / sum((1 + rate) ** -np.arange(1, years + 1)),
    "NPV": _npv,
    "IRR": _irr,
}


def recalculated(book):
    """The value of every cell with a formula, by its sheet's title and its address."""

    @cache
    def value(title, address):
        found = book[title][address]
        if isinstance(found, tuple):
            cells = [row[0] for row in found] if isinstance(found[0], tuple) else found[1:]
            values = [value(title, cell.coordinate) for cell in cells]
            return np.array(
                values,
                dtype=float
                if len(_numbers(np.array(values, dtype=object))) == len(values)
                else object,
            )
        if found.data_type != "f":
            return (
                np.float64(found.value)
                if found.data_type == "n" and found.value is not None
                else found.value
            )
        code = _REFERENCE.sub(
            lambda at: f"value({at[1] or title!r}, {at[2].replace('$', '')!r})", found.value[1:]
        )
        code = re.sub(r"(?<![<>])=", "==", code).replace("^", "**")
        return eval(code, _FUNCTIONS | {"value": value})

    cells = ((sheet.title, cell) for sheet in book for row in sheet for cell in row)
    formulas = [(title, cell.coordinate) for title, cell in cells if cell.data_type == "f"]
    with np.errstate(all="ignore"):
        # The first sheet sums up the others, so it comes last and needs no deep recursion.
        return {
            at: value(*at) for at in sorted(formulas, key=lambda at: at[0] == book.active.title)
        }
