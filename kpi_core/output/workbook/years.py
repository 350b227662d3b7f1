"""The cash flow and its financing, as columns of values and of the formulas that give them."""

import math
from dataclasses import replace

import numpy as np

from kpi_core.accounts.discounting import capital_recovery_factor
from kpi_core.accounts.ledger import Ledger, Payments
from kpi_core.accounts.payment_dates import (
    CAPITAL,
    CHARGES,
    PURCHASES,
    RUNNING,
    Escalation,
    PaymentType,
)
from kpi_core.kpis.business_case import cash_flow, financed_flow, paid_early, purchases_in
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import Figures, Floats, distinct_columns, look_up, or_zero, ratio
from kpi_core.output.workbook import columns as sheets
from kpi_core.output.workbook.columns import EARLY, RATE, Column, Rows, YearSheet
from kpi_core.output.xlsx import Cell
from kpi_core.parameters.paths import value_in

_INDEX = "0.0000"


def at_tariff(kpis: Kpis, tariff: float) -> Ledger:
    """Without heat to sell, there are only costs and subsidies."""
    entries = kpis.ledger.entries
    price = np.where(entries.of_type(PaymentType.CONSUMPTION), tariff, entries.price)
    is_unsold = entries.of_type(PaymentType.CONSUMPTION, *CHARGES) & (not kpis.delivers_heat)
    quantity = np.where(is_unsold, 0.0, entries.quantity)
    return replace(kpis.ledger, entries=entries._replace(price=price, quantity=quantity))


def _scaled(name: str, flow: Floats) -> Column:
    """Excel's IRR stops at an absolute error, which large amounts do not reach in its 20 steps."""
    formula = f"{{{name}}}/MAX(1,MAX({{all_{name}}}),-MIN({{all_{name}}}))"
    return Column(
        f"scaled_{name}", "Scaled, for the IRR", flow / max(1, np.abs(flow).max()), formula, _INDEX
    )


def flow_sheet(kpis: Kpis, ledger: Ledger, tariff: float) -> YearSheet:
    parameters, escalation = kpis.parameters, Escalation.of(kpis.parameters).when_due()
    flow, start_year = cash_flow(ledger, escalation), kpis.system.dates.start_year
    year = np.arange(float(len(flow["net"])))
    factor, (times, _, interest) = (
        (1 + ledger.system_rate) ** -year,
        _paid_early(ledger, escalation),
    )
    early = np.bincount(np.ceil(times).astype(np.int64), interest, len(year)).astype(np.float64)

    def of_flow(name: str, heading: str, formula: str = "") -> Column:
        return Column(name, heading, flow[name], formula)

    def granted(bought: str) -> str:
        asked = f"{{subsidy_share}}/100*({bought})"
        return asked if parameters.subsidy_cap is None else f"MIN({{subsidy_cap}},{asked})"

    so_far = "SUM({first_purchases_so_far})"
    subsidy = (
        "IF({year}=0,{lump_sum},0)+"
        + granted(so_far)
        + "-"
        + granted(so_far + "-{first_purchases}")
    )
    columns = [
        Column("year", "Year", year, "", "0"),
        Column("date", "At the start of", year + (start_year or math.nan), "", "0"),
        of_flow("heat_sold", "Heat sold (MWh)"),
        Column("index", "Tariff index", (1 + escalation.tariff_growth) ** year, "", _INDEX),
        of_flow("heat_sales", "Heat sales", "{heat_sold}*{index}*({tariff}+{tariff_change})"),
        of_flow("standing_charges", "Standing charges"),
        of_flow("connection_fees", "Connection fees"),
        of_flow("revenue", "Revenue", "{heat_sales}+{standing_charges}+{connection_fees}"),
        of_flow("subsidy", "Subsidy", subsidy * bool(parameters.subsidy_share)),
        of_flow("capex", "CAPEX and decommissioning"),
        of_flow("opex", "OPEX"),
        of_flow(
            "net", "Net", "{revenue}+{subsidy}+{operating_subsidy}+{residual_value}-{capex}-{opex}"
        ),
        Column("so_far", "Net, so far", flow["net"].cumsum(), "SUM({net_so_far})"),
        Column("factor", "Discount factor", factor, f"(1+{RATE})^-{{year}}", _INDEX),
        Column(
            "early", "Paying within the year", early, f"SUMIF('{EARLY}'!A:A,{{year}},'{EARLY}'!D:D)"
        ),
        Column("present", "Present value", flow["net"] * factor - early, "{net}*{factor}-{early}"),
        _scaled("net", flow["net"]),
        Column("inflation", "Inflation index", (1 + escalation.inflation) ** year, "", _INDEX),
    ]
    if isinstance(path := kpis.stated.heat_tariff, dict):
        change = [
            value_in(path, (start_year or 0) + max(at - 1, 0)) - tariff for at in range(len(year))
        ]
        columns.append(
            Column("tariff_change", "Tariff above the first year's", np.array(change), "", "0.00")
        )
    if parameters.subsidy_share:
        bought = Payments.joined(*(ledger.payments[payment_type] for payment_type in PURCHASES))
        first = ledger.with_payments({PaymentType.GRANT: bought}).by_year(
            [PaymentType.GRANT], escalation
        )
        columns.append(Column("first_purchases", "First purchases", first))
    if parameters.operating_subsidy:
        mwh = ledger.at_a_price_of_one().by_year([PaymentType.OPERATING_SUBSIDY], escalation)
        columns.append(Column("subsidised", "Subsidised heat (MWh)", mwh))
        columns.append(of_flow("operating_subsidy", "Operating subsidy", "{subsidised}*{premium}"))
    if parameters.count_residual_value:
        columns.append(of_flow("residual_value", "Residual value"))
    return YearSheet(sheets.FLOW, columns)


def _paid_early(ledger: Ledger, escalation: Escalation) -> tuple[Floats, Floats, Floats]:
    times, amounts = paid_early(ledger, escalation)
    growth = 1 + ledger.system_rate
    return times, amounts, amounts * (growth**-times - growth ** -np.ceil(times))


def early_rows(ledger: Ledger, escalation: Escalation) -> Rows:
    """What is paid before a year's end, with what that adds to its present value.

    A life of 12.5 years ends within year 13, and its replacement is discounted from then.
    """
    formula = f"C{{0}}*((1+{RATE})^-B{{0}}-(1+{RATE})^-A{{0}})"
    rows: Rows = [
        ("Listed in year", "Paid after (years)", "Amount", "Present value of paying early")
    ]
    for line, (time, amount, extra) in enumerate(
        zip(*_paid_early(ledger, escalation), strict=True), 2
    ):
        rows.append(
            (
                Cell(math.ceil(time)),
                Cell(time, "0.00"),
                Cell(amount),
                Cell(extra, formula=formula.format(line)),
            )
        )
    return rows


def levelised_rows(kpis: Kpis) -> tuple[Rows, float]:
    """Heat's part of the costs as the NPV has them, and the sum of their present values."""
    ledger, escalation = kpis.ledger, Escalation.of(kpis.parameters)
    has_own_rate = ~np.isnan(look_up(ledger.own_rate, ledger.entries.asset))
    fixed = float((kpis.terms["npv"] * ledger.main_share)[has_own_rate].sum())
    quantity = ledger.entries.quantity * ledger.main_share * ~has_own_rate
    ledger = replace(ledger, entries=ledger.entries._replace(quantity=quantity))
    running, listed = (
        ledger.by_year(RUNNING, escalation),
        ledger.listed(ledger.entries.of_type(*CAPITAL), escalation),
    )
    times, moment = np.unique(np.append(np.arange(len(running)), listed.time), return_inverse=True)
    amounts = np.bincount(moment, np.append(running, ledger.euros(listed)))
    values = amounts * (1 + ledger.system_rate) ** -times
    rows: Rows = [
        ("Paid after (years)", "Amount", "Present value"),
        ("Assets with a rate of their own", None, Cell(fixed)),
    ]
    for line, (time, amount, value) in enumerate(zip(times, amounts, values, strict=True), 3):
        rows.append(
            (Cell(time, "0.00"), Cell(amount), Cell(value, formula=f"B{line}*(1+{RATE})^-A{line}"))
        )
    return rows, fixed + float(values.sum())


def financing_sheets(kpis: Kpis, ledger: Ledger, flow: Figures) -> tuple[YearSheet, Rows]:
    """With a sheet of the purchases, by their year and their term of depreciation."""
    parameters, year = kpis.parameters, flow["year"]
    rows, last = financed_flow(ledger, parameters), len(year) - 1
    _, bought_in, amount, life = purchases_in(ledger, Escalation.of(parameters).when_due())
    bought = np.bincount(bought_in, amount, len(year)).astype(np.float64)
    unsubsidised = np.maximum(bought - flow["subsidy"], 0)
    life = (
        np.full(len(life), parameters.depreciation_years) if parameters.depreciation_years else life
    )
    keys, row = distinct_columns(np.array([life, bought_in]).reshape(2, -1))
    listed: Rows = [("Year", "Written off in (years)", "Amount", "Less subsidy, a year")]
    kept = or_zero(ratio(unsubsidised, bought))
    for line, (years, at, euros) in enumerate(
        [*zip(*keys, np.bincount(row, amount), strict=True)] or [(1, 0, 0)], 2
    ):
        share = f"'{sheets.FINANCING}'!C{at + 2:.0f}/MAX(1E-9,'{sheets.FINANCING}'!B{at + 2:.0f})"
        yearly = Cell(euros * kept[int(at)] / years, formula=f"C{line}*{share}/B{line}")
        listed.append((Cell(at, "0"), Cell(years, "0.00"), Cell(euros), yearly))
    at, years, _, yearly_range = (
        f"'{sheets.PURCHASES}'!${letter}$2:${letter}${len(listed)}" for letter in "ABCD"
    )
    left = f"({at}+{years}+1-{{year}})"
    term, rate = f"MAX(1,MIN({{loan_term}},{last}-{{year}}))", (parameters.interest_rate or 0) / 100
    annuity = rows["loan_drawn"] * capital_recovery_factor(
        rate, np.clip(last - year, 1, parameters.loan_term)
    )
    service, earned = (
        rows["interest"] + rows["repayment"],
        flow["revenue"] + flow["operating_subsidy"] - flow["opex"],
    )
    profit = earned - rows["interest"] - rows["depreciation"]

    def of_flow(name: str, heading: str, formula: str, number_format: str = "#,##0") -> Column:
        return Column(name, heading, rows[name], formula, number_format)

    running = "({all_year}<{year})*({all_year}+{loan_term}>={year})"
    columns = [
        Column("at", "Year", year, "", "0"),
        Column("bought", "Purchases", bought),
        Column("unsubsidised", "Less subsidy", unsubsidised, "MAX(0,{bought}-{subsidy})"),
        of_flow(
            "loan_drawn", "Loan drawn", f"IF({{year}}<{last},{{unsubsidised}}*{{debt_share}}/100,0)"
        ),
        Column(
            "annuity", "Its annuity", annuity, f"-PMT({{interest_rate}}/100,{term},{{loan_drawn}})"
        ),
        Column("service", "Debt service", service, f"SUMPRODUCT({running},{{all_annuity}})"),
        of_flow("interest", "Interest", "{debt_before}*{interest_rate}/100"),
        of_flow("repayment", "Repayment", "{service}-{interest}"),
        Column(
            "debt",
            "Debt",
            (rows["loan_drawn"] - rows["repayment"]).cumsum(),
            "{debt_before}+{loan_drawn}-{repayment}",
        ),
        of_flow(
            "depreciation",
            "Depreciation",
            f"SUMPRODUCT(({at}<{{year}})*(({left}>0)*{left}-({left}>1)*({left}-1)),{yearly_range})",
        ),
        Column(
            "earned",
            "Revenue and operating subsidy, less OPEX",
            earned,
            "{revenue}+{operating_subsidy}-{opex}",
        ),
        Column(
            "profit",
            "Profit before tax, so far",
            profit.cumsum(),
            "{profit_before}+{earned}-{interest}-{depreciation}",
        ),
        Column(
            "taxed",
            "Taxed, so far",
            np.maximum.accumulate(np.maximum(profit.cumsum(), 0)),
            "MAX({taxed_before},{profit})",
        ),
        of_flow("tax", "Tax", "({taxed}-{taxed_before})*{tax_rate}/100"),
        of_flow("to_equity", "To equity", "{net}+{loan_drawn}-{service}-{tax}"),
        Column(
            "equity", "To equity, so far", rows["to_equity"].cumsum(), "SUM({to_equity_so_far})"
        ),
        of_flow("dscr", "Debt service cover", 'IF({service}>0,{earned}/{service},"")', "0.00"),
        _scaled("to_equity", rows["to_equity"]),
    ]
    return YearSheet(sheets.FINANCING, columns), listed
