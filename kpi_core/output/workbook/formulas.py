"""The business case as sheets of formulas on a tariff and a discount rate, with their values."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from openpyxl.utils import get_column_letter

from kpi_core.accounts.ledger import Ledger
from kpi_core.accounts.payment_dates import Escalation, PaymentType
from kpi_core.kpis.business_case import (
    Early,
    cash_flow,
    internal_rate_of_return,
    paid_early,
    profit_at,
    turns_to_a_loss,
)
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import Floats, or_zero
from kpi_core.output.xlsx import Cell
from kpi_core.parameters import Parameters

Rows = list[Sequence[object]]

_CASE, _FLOW, _EARLY, _RATES = "Business case", "Cash flow", "Within the year", "IRR search"
_TARIFF, _RATE = f"'{_CASE}'!$B$2", f"'{_CASE}'!$B$3/100"
_NONE = "none"
_PERCENTS = (*range(-50, 50), *range(50, 200, 10), *range(200, 1001, 50))
_TURNS = f"$C$2:$C${len(_PERCENTS) + 1}"
_HALVINGS = 36
_LAST_HALVING = len(_PERCENTS) + 3 + _HALVINGS

_COLUMNS = {
    "year": ("Year", "0", ""),
    "date": ("At the start of", "0", ""),
    "heat_sold": ("Heat sold (MWh)", "#,##0", ""),
    "index": ("Tariff index", "0.0000", ""),
    "heat_sales": ("Heat sales", "#,##0", "{heat_sold}*{index}*" + _TARIFF),
    "standing_charges": ("Standing charges", "#,##0", ""),
    "connection_fees": ("Connection fees", "#,##0", ""),
    "revenue": ("Revenue", "#,##0", "{heat_sales}+{standing_charges}+{connection_fees}"),
    "subsidy": ("Subsidy", "#,##0", ""),
    "capex": ("CAPEX and decommissioning", "#,##0", ""),
    "opex": ("OPEX", "#,##0", ""),
    "net": ("Net", "#,##0", "{revenue}+{subsidy}-{capex}-{opex}"),
    "so_far": ("Net, so far", "#,##0", "SUM({first_net}:{net})"),
    "factor": ("Discount factor", "0.0000", "(1+" + _RATE + ")^-{year}"),
    "early": ("Paying within the year", "#,##0", f"SUMIF('{_EARLY}'!A:A,{{year}},'{_EARLY}'!D:D)"),
    "present": ("Present value", "#,##0", "{net}*{factor}-{early}"),
}
"""Of the cash flow, in EUR: heading, number format, and a formula in the cells of its row."""
_LETTERS = {name: get_column_letter(at) for at, name in enumerate(_COLUMNS, 1)}


def live_sheets(kpis: Kpis, parameters: Parameters) -> dict[str, Rows]:
    """The rows of each sheet, by its title. Without a `heat_tariff`, the tariff breaks even."""
    tariff, note = parameters.heat_tariff, "Change this. In year 0; it grows by the tariff index"
    if tariff is None:
        tariff = float(or_zero(kpis.totals["break_even_tariff"][0]))
        note += ". No heat_tariff was given, so it starts at break-even"
    rate, escalation = parameters.discount_rate / 100, Escalation.of(parameters).when_due()
    flow = cash_flow(_at_tariff(kpis, tariff), escalation)
    year = np.arange(float(len(flow["capex"])))
    times, amounts = early = paid_early(kpis.ledger, escalation)
    interest = amounts * ((1 + rate) ** -times - (1 + rate) ** -np.ceil(times))
    flow["year"], flow["date"] = year, year + (kpis.system.dates.start_year or math.nan)
    flow["index"], flow["factor"] = (1 + escalation.tariff_growth) ** year, (1 + rate) ** -year
    flow["early"] = np.bincount(np.ceil(times).astype(np.int64), interest, len(year)).astype(float)
    flow["so_far"], flow["present"] = (
        flow["net"].cumsum(),
        flow["net"] * flow["factor"] - flow["early"],
    )
    inputs: Rows = [
        ("Figure", "Value", "Unit", "Note"),
        ("Heat tariff", Cell(tariff, "0.00", is_input=True), "EUR/MWh", note),
        (
            "Discount rate",
            Cell(parameters.discount_rate, "0.00", is_input=True),
            "%",
            "Change this. It is nominal",
        ),
    ]
    return {
        _CASE: inputs + _outcomes(flow, early, kpis.totals["break_even_tariff"][0]),
        _FLOW: _cash_flow(flow),
        _EARLY: _paid_early(times, amounts, interest),
        _RATES: _rate_search(flow["net"], early),
    }


def _at_tariff(kpis: Kpis, tariff: float) -> Ledger:
    """Without heat to sell, there are only costs and the subsidy."""
    entries = kpis.ledger.entries
    price = np.where(entries.of_type(PaymentType.CONSUMPTION), tariff, entries.price)
    is_unsold = entries.of_type(
        PaymentType.CONSUMPTION, PaymentType.STANDING_CHARGE, PaymentType.CONNECTION_FEE
    )
    quantity = np.where(is_unsold & (not kpis.delivers_heat), 0.0, entries.quantity)
    return replace(kpis.ledger, entries=entries._replace(price=price, quantity=quantity))


def _column(name: str, years: int, first: int = 0) -> str:
    return f"'{_FLOW}'!${_LETTERS[name]}${first + 2}:${_LETTERS[name]}${years + 1}"


def _outcomes(flow: dict[str, Floats], early: Early, break_even: float) -> Rows:
    """The business case's rows below its two inputs. Their formulas take the first for row 4."""
    column = {name: _column(name, len(flow["year"])) for name in _COLUMNS}
    profit, irr = flow["present"].sum(), 100 * internal_rate_of_return(flow["net"], early)
    revenue = float(flow["revenue"] @ flow["factor"])
    sold = "SUMPRODUCT({heat_sold},{index},{factor})".format(**column)
    turns = f"'{_RATES}'!{_TURNS}"
    # A spreadsheet's own function knows only whole years.
    found = (
        f"'{_RATES}'!$A${_LAST_HALVING}"
        if len(early.times)
        else f"100*IRR({{net}},MAX({turns})/100)"
    )

    def row(name: str, value: float | str, unit: str, formula: str, note: str) -> Sequence[object]:
        number_format = "#,##0" if unit == "EUR" else "0.00"
        return name, Cell(value, number_format, formula.format(**column)), unit, note

    return [
        row(
            "Present value of the revenue",
            revenue,
            "EUR",
            "SUMPRODUCT({revenue},{factor})",
            "Heat sales, standing charges and connection fees",
        ),
        row(
            "Profit",
            profit,
            "EUR",
            "SUM({present})",
            "Present value of revenue and subsidy, less costs",
        ),
        row(
            "IRR",
            _NONE if math.isnan(irr) else irr,
            "%",
            f'IF(COUNT({turns})=0,"{_NONE}",{found})',
            "The rate at which the profit is 0",
        ),
        row(
            "Funding gap",
            max(0.0, -profit),
            "EUR",
            "MAX(0,-B5)",
            "The further subsidy in year 0 that brings the profit to 0",
        ),
        row(
            "Peak funding",
            max(0.0, -flow["so_far"].min()),
            "EUR",
            "MAX(0,-MIN({so_far}))",
            "How far the undiscounted total falls below 0",
        ),
        row(
            "Break-even tariff",
            _NONE if math.isnan(break_even) else break_even,
            "EUR/MWh",
            f'IF({sold}>0,B2-B5/{sold},"{_NONE}")',
            "The tariff at which the profit is 0",
        ),
    ]


def _cash_flow(flow: dict[str, Floats]) -> Rows:
    rows: Rows = [[heading for heading, _, _ in _COLUMNS.values()]]
    for line, values in enumerate(np.array([flow[name] for name in _COLUMNS]).T.tolist(), 2):
        cells = {name: f"{letter}{line}" for name, letter in _LETTERS.items()}
        cells["first_net"] = f"{_LETTERS['net']}$2"
        rows.append(
            [
                Cell(None if math.isnan(value) else value, number_format, formula.format(**cells))
                for value, (_, number_format, formula) in zip(
                    values, _COLUMNS.values(), strict=True
                )
            ]
        )
    return rows


def _paid_early(times: Floats, amounts: Floats, interest: Floats) -> Rows:
    """The rows of what is paid before a year's end, with what that adds to its present value.

    A life of 12.5 years ends within year 13, and its replacement is discounted from then.
    """
    formula = f"C{{0}}*((1+{_RATE})^-B{{0}}-(1+{_RATE})^-A{{0}})"
    header = ("Listed in year", "Paid after (years)", "Amount", "Present value of paying early")
    return [
        header,
        *(
            (
                Cell(math.ceil(time)),
                Cell(time, "0.00"),
                Cell(amount),
                Cell(extra, formula=formula.format(line)),
            )
            for line, (time, amount, extra) in enumerate(
                zip(times, amounts, interest, strict=True), 2
            )
        ),
    ]


def _rate_search(net: Floats, early: Early) -> Rows:
    """The rows that give the profit at many rates, and so the IRR its first guess.

    A spreadsheet's IRR finds the root nearest its guess, and replacements can give several.
    """
    values = np.nan_to_num(profit_at(np.array(_PERCENTS) / 100, net, early), posinf=0, neginf=0)
    turns = np.append(turns_to_a_loss(values), False)
    rows: Rows = [("Rate (%)", "Profit", "Turns to a loss after (%)")]
    for line, (percent, value, is_turn) in enumerate(zip(_PERCENTS, values, turns, strict=True), 2):
        worth = Cell(value, formula=_profit_in(line, len(net), len(early.times)))
        turn = Cell(
            percent if is_turn else "", "0", f'IF(AND(B{line}>0,B{line + 1}<=0),A{line},"")'
        )
        rows.append((Cell(percent, "0"), worth, turn if percent < _PERCENTS[-1] else None))
    if len(early.times):
        rows += [(), ("Rate (%)", "Profit", "From (%)", "To (%)")]
        rows += _halvings(net, early, max(compress(_PERCENTS, turns), default=0))
    return rows


def _halvings(net: Floats, early: Early, low: float) -> Iterator[Sequence[object]]:
    """The rows that close in on the IRR, from the last rate with a profit and the next one."""
    high: float = min(percent for percent in _PERCENTS if percent > low)
    tried = _TURNS.replace("C", "A")
    ends = f"MAX({_TURNS})", f"INDEX({tried},MATCH(MAX({_TURNS}),{tried},0)+1)"
    for line in range(_LAST_HALVING - _HALVINGS + 1, _LAST_HALVING + 1):
        middle = (low + high) / 2
        profit = profit_at(np.array([middle / 100]), net, early).item()
        yield (
            Cell(middle, "0.000000", f"(C{line}+D{line})/2"),
            Cell(profit, formula=_profit_in(line, len(net), len(early.times))),
            *(Cell(rate, "0.000000", end) for rate, end in zip((low, high), ends, strict=True)),
        )
        low, high = (middle, high) if profit > 0 else (low, middle)
        ends = f"IF(B{line}>0,A{line},C{line})", f"IF(B{line}>0,D{line},A{line})"


def _profit_in(line: int, years: int, early: int) -> str:
    """The formula for the profit at the rate in column A."""
    today, later = f"'{_FLOW}'!${_LETTERS['net']}$2", _column("net", years, first=1)
    profit, growth = f"{today}+NPV(A{line}/100,{later})", f"(1+A{line}/100)"
    if early:
        year, time, amount = (f"'{_EARLY}'!${letter}$2:${letter}${early + 1}" for letter in "ABC")
        profit += f"-SUMPRODUCT({amount},{growth}^-{time}-{growth}^-{year})"
    return f"IFERROR({profit},0)"
