"""The business case as sheets of formulas on a few inputs, each with the value that it gives."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kpi_core.accounts.payment_dates import Escalation
from kpi_core.figures import FIGURES
from kpi_core.kpis.business_case import deepest, financing, paid_early
from kpi_core.kpis.financing import is_financed
from kpi_core.kpis.rate_of_return import NOTHING_EARLY, internal_rate_of_return
from kpi_core.kpis.results import Results
from kpi_core.model.arrays import Figures, or_zero, ratio
from kpi_core.output.workbook.columns import (
    CASE,
    EARLY,
    LEVELISED,
    NONE,
    PURCHASES,
    RATES,
    Names,
    Rows,
)
from kpi_core.output.workbook.rate_search import RateSearch
from kpi_core.output.workbook.years import (
    at_tariff,
    early_rows,
    financing_sheets,
    flow_sheet,
    levelised_rows,
)
from kpi_core.output.xlsx import Cell
from kpi_core.parameters import Parameters
from kpi_core.parameters.parse_numbers import unit_of


class _Row(NamedTuple):
    """Of the first sheet. One without a formula is an input."""

    name: str
    label: str
    value: float
    unit: str
    formula: str = ""
    note: str = "Change this"


def live_sheets(results: Results) -> dict[str, Rows]:
    """The rows of each sheet, by its title. Without a `heat_tariff`, the tariff breaks even."""
    kpis, parameters = results.kpis, results.parameters
    tariff, note = kpis.tariff, "Change this. In year 0; it grows by the tariff index"
    if tariff is None:
        tariff = float(or_zero(kpis.totals["break_even_tariff"][0]))
        note += ". No heat_tariff was given, so it starts at break-even"
    ledger, escalation = at_tariff(kpis, tariff), Escalation.of(parameters).when_due()
    flow, (levelised, of_heat) = flow_sheet(kpis, ledger, tariff), levelised_rows(kpis)
    values: Figures = defaultdict(
        lambda: np.zeros(1), {column.name: column.values for column in flow.columns}
    )
    early = paid_early(ledger, escalation)
    search = RateSearch(RATES, flow, "net", early)
    case = [
        _Row("tariff", "Heat tariff", tariff, "EUR/MWh", note=note),
        _Row(
            "rate",
            "Discount rate",
            parameters.discount_rate,
            "%",
            note="Change this. It is nominal",
        ),
        *_outcomes(results, values, 100 * internal_rate_of_return(values["net"], early), search),
    ]
    mwh = "SUMPRODUCT({all_heat_sold},{all_inflation},{all_factor})"
    lcoe = float(ratio(of_heat, (values["heat_sold"] * values["inflation"]) @ values["factor"]))
    formula = f"IF({mwh}>0,SUM('{LEVELISED}'!$C$2:$C${len(levelised)})/{mwh},\"{NONE}\")"
    case.append(
        _Row(
            "lcoe", "LCOE", lcoe, "EUR/MWh", formula, "Heat's part of the costs, over the heat sold"
        )
    )
    case += _subsidies(parameters)
    years, others = (
        [flow],
        {EARLY: early_rows(ledger, escalation), RATES: search.rows(), LEVELISED: levelised},
    )
    if is_financed(parameters):
        sheet, others[PURCHASES] = financing_sheets(kpis, ledger, values)
        search = RateSearch("Return on equity", sheet, "to_equity", NOTHING_EARLY)
        years, others[search.title] = [flow, sheet], search.rows()
        case += _financing(
            parameters, financing({column.name: column.values for column in sheet.columns}), search
        )
    case += _household(results, tariff)

    names = Names({row.name: f"'{CASE}'!$B${line}" for line, row in enumerate(case, 2)})
    for sheet in years:
        names |= sheet.ranges()
    first: Rows = [("Figure", "Value", "Unit", "Note")]
    first += [(row.label, _cell(row, names), row.unit, row.note) for row in case]
    return {CASE: first, **{sheet.title: sheet.rows(names, flow) for sheet in years}, **others}


def _cell(row: _Row, names: Names) -> Cell:
    value = NONE if math.isnan(row.value) else row.value
    formula = row.formula.format_map(names).replace(f"'{CASE}'!", "")
    return Cell(value, "#,##0" if row.unit in ("EUR", "EUR/yr") else "0.00", formula, not formula)


def _outcomes(results: Results, flow: Figures, irr: float, search: RateSearch) -> Iterator[_Row]:
    profit, sold = flow["present"].sum(), "SUMPRODUCT({all_heat_sold},{all_index},{all_factor})"
    yield _Row(
        "present_revenue",
        "Present value of the revenue",
        float(flow["revenue"] @ flow["factor"]),
        "EUR",
        "SUMPRODUCT({all_revenue},{all_factor})",
        "Heat sales, standing charges and connection fees",
    )
    yield _Row(
        "gain",
        "Profit",
        profit,
        "EUR",
        "SUM({all_present})",
        "Present value of all income, less costs",
    )
    yield _Row("irr", "IRR", irr, "%", search.formula, "The rate at which the profit is 0")
    yield _Row(
        "gap",
        "Funding gap",
        max(0.0, -profit),
        "EUR",
        "MAX(0,-{gain})",
        "The further subsidy in year 0 that brings the profit to 0",
    )
    yield _Row(
        "peak",
        "Peak funding",
        float(deepest(flow["net"])),
        "EUR",
        "MAX(0,-MIN({all_so_far}))",
        "How far the undiscounted total falls below 0",
    )
    yield _Row(
        "break_even",
        "Break-even tariff",
        results.kpis.totals["break_even_tariff"][0],
        "EUR/MWh",
        f'IF({sold}>0,(SUMPRODUCT({{all_heat_sales}},{{all_factor}})-{{gain}})/{sold},"{NONE}")',
        "The tariff at which the profit is 0",
    )


def _input(parameters: Parameters, parameter: str, name: str = "") -> _Row:
    field = Parameters.model_fields[parameter]
    label = (field.title or "").partition(" (")[0]
    return _Row(name or parameter, label, getattr(parameters, parameter) or 0, unit_of(field))


def _figure(name: str, value: float, formula: str) -> _Row:
    figure = FIGURES[name]
    return _Row(
        f"of_{name}",
        figure.label,
        value,
        figure.unit,
        formula,
        figure.meaning.partition(". ")[0].rstrip("."),
    )


def _subsidies(parameters: Parameters) -> Iterator[_Row]:
    if parameters.subsidy_share:
        yield from (_input(parameters, "subsidy", "lump_sum"), _input(parameters, "subsidy_share"))
        if parameters.subsidy_cap is not None:
            yield _input(parameters, "subsidy_cap")
    if parameters.operating_subsidy:
        yield _input(parameters, "operating_subsidy", "premium")


def _financing(parameters: Parameters, figures: Figures, search: RateSearch) -> Iterator[_Row]:
    yield from (
        _input(parameters, name)
        for name in ("debt_share", "interest_rate", "loan_term", "tax_rate")
    )
    formulas = {
        "loan": "SUM({all_loan_drawn})",
        "equity": "MAX(0,-MIN({all_equity}))",
        "tax": "SUM({all_tax})",
        "equity_irr": search.formula,
        "min_dscr": f'IF(COUNT({{all_dscr}})=0,"{NONE}",MIN({{all_dscr}}))',
    }
    yield from (_figure(name, figures[name].item(), formula) for name, formula in formulas.items())


def _household(results: Results, tariff: float) -> Iterator[_Row]:
    if (household := results.household) is None:
        return
    parameters, demand = results.parameters, household["demand"].item()
    yield from (
        _Row("demand", FIGURES["household_mwh"].label, demand, "MWh/yr"),
        _input(parameters, "vat"),
    )
    bill = f"({{0}}*{{{{demand}}}}+{parameters.standing_charge!r})*(1+{{{{vat}}}}/100)"
    yield _figure(
        "bill",
        (tariff * demand + parameters.standing_charge) * (1 + parameters.vat / 100),
        bill.format("{tariff}"),
    )
    at_break_even = f'IFERROR({bill.format("{break_even}")},"{NONE}")'
    yield _figure("break_even_bill", household["break_even_bill"].item(), at_break_even)
