"""The business case and the comparison with individual heating, from the JSON result, as text."""

import math
from collections.abc import Sequence

from kpi_core.model.results import ALTERNATIVES, Json
from kpi_core.report.text_table import Table, figure
from kpi_core.units import MWH

COMPARISON_LIMITS = (
    "Individual heating is set against the finished network, with all connected and at the prices "
    "of year 0. Insulation, radiators and grid reinforcement are on neither side. A district's "
    "peak is lower than its buildings' peaks together, so their own heaters would cost more."
)

COMPARED = {
    "break_even_tariff_eur_per_mwh": ("Break-even\nEUR/MWh", 2),
    "profit_eur": ("Profit\nEUR", 0),
    "funding_gap_eur": ("Funding gap\nEUR", 0),
    "peak_funding_eur": ("Peak funding\nEUR", 0),
    "irr_percent": ("IRR\n%", 1),
    "extra_cost_against_gas_boiler_eur_per_year": ("Above boilers\nEUR/yr", 0),
    "extra_cost_against_heat_pump_eur_per_year": ("Above heat pumps\nEUR/yr", 0),
}
"""What a comparison of designs has of it: each one's heading, and its decimals."""

_CASH_FLOW = {
    "heat_sold": "Heat sold\nMWh",
    "revenue": "Revenue\nEUR",
    "subsidy": "Subsidy\nEUR",
    "capex": "CAPEX\nEUR",
    "opex": "OPEX\nEUR",
    "net": "Net\nEUR",
}


def differs(break_even: float | None, lcoe: float | None) -> bool:
    """Whether the break-even tariff says anything that the LCOE does not."""
    return break_even is not None and not math.isclose(break_even, lcoe or 0, rel_tol=1e-9)


def business_figures(result: Json) -> list[tuple[str, str, str]]:
    """The business case's figures, each as a label, a text and a unit."""
    money, case = result["financials"], result["business_case"]
    figures = []
    if case or differs(money["break_even_tariff"], money["lcoe"]):
        figures.append(("Break-even tariff", figure(money["break_even_tariff"], 2), "EUR/MWh"))
    if case:
        years = case["payback_years"]
        is_partial = result["parameters"]["connection_ramp"][0] < 100
        figures += [
            ("Revenue" + ", all connected" * is_partial, figure(case["revenue"]), "EUR/yr"),
            ("Present value of the profit", figure(case["net_present_profit"]), "EUR"),
            ("Funding gap", figure(case["funding_gap"]), "EUR"),
            ("Peak funding", figure(case["peak_funding"]), "EUR"),
            ("Payback time", *(("never", "") if years is None else (figure(years, 1), "years"))),
            ("Internal rate of return, IRR", figure(case["irr"], 1), "%"),
        ]
    return figures


def cash_flow_table(result: Json) -> Table:
    flow, start = result["cash_flow"], result["start_year"]
    shown = [name for name in _CASH_FLOW if any(flow.get(name, ()))]
    rows = [
        (
            f"{year} ({start + year})" if start else str(year),
            *(figure(flow[n][year]) for n in shown),
        )
        for year in flow["year"]
    ]
    return Table("", ("Year", *(_CASH_FLOW[name] for name in shown)), rows)


def compared_alternatives(result: Json) -> list[str]:
    """The keys of those that the result has figures for."""
    return [name for name, own in (result["alternatives"] or {}).items() if own]


def alternative_tables(result: Json, most: int) -> list[Table]:
    """A table for each alternative, with the system and the first districts that take heat."""
    header = ("Area", "Network\nEUR/MWh", "Individual\nEUR/MWh", "Network's extra\nEUR/yr")
    tables = []
    for name in compared_alternatives(result):
        rows = []
        for area in result["areas"].values():
            if (own := area["alternatives"][name])["eac"] is not None:
                mwh = area["energy"]["consumption"] / MWH
                rows.append(
                    (
                        area["name"] if area["parent"] else "Whole system",
                        figure(own["eac"] + own["extra_cost"], 2, mwh),
                        figure(own["cost_per_mwh"], 2),
                        figure(own["extra_cost"]),
                        figure(own["emissions"]),
                        figure(own["cost_per_tonne"]),
                    )
                )
        title = f"Against {ALTERNATIVES[name].lower()} in each building, by yearly cost"
        title += f": the first {most} of {len(rows):,} areas" * (len(rows) > most)
        columns = (*header, "Individual CO2\nt/yr", "EUR per t\navoided")
        tables.append(Table(title, columns, rows[:most]))
    return tables


def business_summary(result: Json) -> Json:
    case, others = result["business_case"] or {}, result["alternatives"] or {}
    values = (
        result["financials"]["break_even_tariff"],
        *map(case.get, ("net_present_profit", "funding_gap", "peak_funding", "irr")),
        *((others.get(name) or {}).get("extra_cost") for name in ALTERNATIVES),
    )
    return dict(zip(COMPARED, values, strict=True))


def compared_cases(rows: Sequence[Json]) -> list[Table]:
    """A comparison's rows as a table of business cases; none if it would only repeat the LCOE."""
    break_even, *_ = COMPARED
    known = [name for name in COMPARED if any(row[name] is not None for row in rows)]
    if len(known) < 2 and not any(
        differs(row[break_even], row["lcoe_eur_per_mwh"]) for row in rows
    ):
        return []
    lines = [(row["design"], *(figure(row[n], COMPARED[n][1]) for n in known)) for row in rows]
    return [Table("Business cases", ("Design", *(COMPARED[name][0] for name in known)), lines)]
