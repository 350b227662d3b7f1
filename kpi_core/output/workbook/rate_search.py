"""The profit at many rates, since a spreadsheet's IRR finds only the root nearest its guess."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from kpi_core.kpis.rate_of_return import Early, profit_at, turns_to_a_loss
from kpi_core.model.arrays import Floats
from kpi_core.output.workbook.columns import EARLY, NONE, Rows, YearSheet
from kpi_core.output.xlsx import Cell

_PERCENTS = (*range(-50, 50), *range(50, 200, 10), *range(200, 1001, 50))
_TURNS = f"$C$2:$C${len(_PERCENTS) + 1}"
_HALVINGS = 36
_LAST_HALVING = len(_PERCENTS) + 3 + _HALVINGS


class RateSearch:
    def __init__(self, title: str, sheet: YearSheet, column: str, early: Early) -> None:
        self.title, self._sheet, self._column, self._early = title, sheet, column, early
        self._net: Floats = next(found.values for found in sheet.columns if found.name == column)

    @property
    def formula(self) -> str:
        """For the IRR in percent. A spreadsheet's own function knows only whole years."""
        turns, scaled = (
            f"'{self.title}'!{_TURNS}",
            self._sheet.ranges()[f"all_scaled_{self._column}"],
        )
        found = (
            f"'{self.title}'!$A${_LAST_HALVING}"
            if len(self._early.times)
            else f"100*IRR({scaled},MAX({turns})/100)"
        )
        return f'IF(COUNT({turns})=0,"{NONE}",{found})'

    def rows(self) -> Rows:
        values = np.nan_to_num(
            profit_at(np.array(_PERCENTS) / 100, self._net, self._early), posinf=0, neginf=0
        )
        turns = np.append(turns_to_a_loss(values), False)
        rows: Rows = [("Rate (%)", "Profit", "Turns to a loss after (%)")]
        for line, (percent, value, is_turn) in enumerate(
            zip(_PERCENTS, values, turns, strict=True), 2
        ):
            turn = Cell(
                percent if is_turn else "", "0", f'IF(AND(B{line}>0,B{line + 1}<=0),A{line},"")'
            )
            worth = Cell(value, formula=self._profit_in(line))
            rows.append((Cell(percent, "0"), worth, turn if percent < _PERCENTS[-1] else None))
        if len(self._early.times):
            rows += [(), ("Rate (%)", "Profit", "From (%)", "To (%)")]
            rows += self._halvings(max(compress(_PERCENTS, turns), default=0))
        return rows

    def _halvings(self, low: float) -> Iterator[Sequence[object]]:
        """The rows that close in on the IRR, from the last rate with a profit and the next one."""
        high: float = min(percent for percent in _PERCENTS if percent > low)
        tried = _TURNS.replace("C", "A")
        ends = f"MAX({_TURNS})", f"INDEX({tried},MATCH(MAX({_TURNS}),{tried},0)+1)"
        for line in range(_LAST_HALVING - _HALVINGS + 1, _LAST_HALVING + 1):
            middle = (low + high) / 2
            profit = profit_at(np.array([middle / 100]), self._net, self._early).item()
            yield (
                Cell(middle, "0.000000", f"(C{line}+D{line})/2"),
                Cell(profit, formula=self._profit_in(line)),
                *(Cell(rate, "0.000000", end) for rate, end in zip((low, high), ends, strict=True)),
            )
            low, high = (middle, high) if profit > 0 else (low, middle)
            ends = f"IF(B{line}>0,A{line},C{line})", f"IF(B{line}>0,D{line},A{line})"

    def _profit_in(self, line: int) -> str:
        """The formula for the profit at the rate in column A."""
        today, later = (
            self._sheet.cells(0, on_it=False)[self._column],
            self._sheet.ranges(1)[f"all_{self._column}"],
        )
        profit, growth = f"{today}+NPV(A{line}/100,{later})", f"(1+A{line}/100)"
        if early := len(self._early.times):
            year, time, amount = (
                f"'{EARLY}'!${letter}$2:${letter}${early + 1}" for letter in "ABC"
            )
            profit += f"-SUMPRODUCT({amount},{growth}^-{time}-{growth}^-{year})"
        return f"IFERROR({profit},0)"
