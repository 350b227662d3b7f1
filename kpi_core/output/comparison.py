"""Designs side by side: each against the first, and which is the cheapest."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kpi_core.analysis.ranking import Switch, chances, ranks, switch
from kpi_core.analysis.scenarios import Scenarios
from kpi_core.analysis.sensitivity import Ranges, draws
from kpi_core.evaluation import Evaluation
from kpi_core.figures import FIGURES, Figure, number_text
from kpi_core.findings import Finding, Severity, findings_json
from kpi_core.kpis.alternatives import HEATERS, LEAST_AVOIDED
from kpi_core.kpis.calculate import finite_numbers
from kpi_core.kpis.costs import LCOE_PARTS
from kpi_core.kpis.results import Results
from kpi_core.model.arrays import Floats, Json, json_number
from kpi_core.output.csv_result import csv_columns, csv_value
from kpi_core.output.json_result import system_json
from kpi_core.output.tables import Table, differs, efficient_until, known_renewable_share
from kpi_core.output.verdict.design import CANNOT_WORK, COSTS_LEFT_OUT, codes_in, has_costs
from kpi_core.output.verdict.words import joined
from kpi_core.units import MWH


def _by_column(*names: str) -> dict[str, Figure]:
    return {csv_columns(FIGURES[name])[0]: FIGURES[name] for name in names}


_MAIN = _by_column("capex", "opex", "npv", "eac", "tco", "lcoe", "consumption", "emissions")
_BUSINESS = _by_column(
    *("break_even_tariff", "net_present_profit", "funding_gap", "peak_funding", "irr"),
    *(f"extra_cost_against_{name}" for name in HEATERS),
)
_PARTS = {csv_columns(FIGURES["lcoe_parts"], part)[0]: part for part in LCOE_PARTS}
ABATEMENT = "eur_per_tonne_avoided"
COLUMNS = (
    *("design", "is_baseline", *_MAIN),
    *(f"{name}_difference" for name in _MAIN),
    *(ABATEMENT, "warnings", "remark", "error"),
    *("co2_kg_per_gj", "renewable_share", "efficient", "highest_consumer_lcoe_eur_per_mwh"),
    *_BUSINESS,
    *(
        "rank",
        "chance_cheapest",
        "co2_kg_per_mwh",
        "waste_share",
        "network_warnings",
        "costs_left_out",
    ),
    *_PARTS,
    "is_estimate",
)

_SHOWN = ("capex_eur", "opex_eur_per_year", "npv_eur", "lcoe_eur_per_mwh", "emissions_t_per_year")
_ALIKE = 0.01


class Contender(NamedTuple):
    """All that a comparison needs of a design."""

    figures: Json
    product: str
    demand: float
    model: Scenarios | None = None
    drawn: Floats | None = None
    """Its LCOE in each scenario."""


def contender(
    evaluation: Evaluation, ranges: Ranges, scenarios: int = 10_000, seed: int = 0
) -> Contender:
    result: Json = system_json(evaluation.results) | {
        "findings": findings_json(evaluation.findings)
    }
    found = Contender(
        _summary(result, evaluation.results),
        result["energy"]["carrier"],
        result["energy"]["demand"] or 0,
    )
    if not ranges or found.figures["rank"] is None:
        return found
    with finite_numbers():
        model = Scenarios(evaluation.kpis)
        return found._replace(model=model, drawn=model.lcoe(draws(ranges, scenarios, seed)))


def _summary(result: Json, results: Results) -> Json:
    values = {
        name: csv_value(figure, figure.value_in(result))
        for name, figure in (_MAIN | _BUSINESS).items()
    }
    codes = [item["code"] for item in result["findings"] if item["severity"] == "WARNING"]
    label, money, allocation = result["label"], result["financials"], results.allocation
    dearest = np.fmax.reduce(allocation.consumers["lcoe"][allocation.is_consumer], initial=np.nan)
    return values | {
        "consumption_mwh_per_year": values["consumption_mwh_per_year"] or None,
        "warnings": " ".join(dict.fromkeys(codes)),
        "co2_kg_per_gj": label["co2_per_gj"],
        "renewable_share": known_renewable_share(label),
        "efficient": efficient_until(label),
        "highest_consumer_lcoe_eur_per_mwh": json_number(dearest) or None,
        # Without prices, its LCOE of 0 says nothing.
        "rank": 1 if money["lcoe"] is not None and has_costs(result) else None,
        "co2_kg_per_mwh": result["emissions"]["per_mwh"],
        "is_estimate": result["energy"]["is_estimate"],
        "waste_share": label["waste_share"],
        "network_warnings": " ".join(code for code in CANNOT_WORK if code in codes),
        "costs_left_out": joined(
            [why for code, why in COSTS_LEFT_OUT.items() if code in codes_in(result)]
        ),
        **{column: money["lcoe_parts"][part] for column, part in _PARTS.items()},
    }


def compare(designs: Mapping[str, Contender | str], ranges: Ranges) -> Json:
    """With a row for each design. A text is the reason why one has failed.

    The baseline is the first that has not.
    """
    done = {name: design for name, design in designs.items() if not isinstance(design, str)}
    baseline, rows = next(iter(done.values()), None), {}
    for name, design in designs.items():
        row: Json = {"design": name, "is_baseline": design is baseline, "error": design}
        if baseline and not isinstance(design, str):
            row |= design.figures | _against(design.figures, baseline.figures) | {"error": None}
        rows[name] = {column: row.get(column) for column in COLUMNS}
    ranked = [name for name in done if rows[name]["rank"]]
    for name, rank in zip(
        ranked, ranks(np.array([rows[name]["lcoe_eur_per_mwh"] for name in ranked])), strict=True
    ):
        rows[name]["rank"] = int(rank)
    switches: dict[str, Switch | None] = dict.fromkeys(ranges)
    if models := [model for name in ranked if (model := done[name].model)]:
        for name, chance in zip(
            ranked, chances(np.array([done[name].drawn for name in ranked])), strict=True
        ):
            rows[name]["chance_cheapest"] = float(chance)
        base = models[[rows[name]["rank"] for name in ranked].index(1)].base
        switches = {name: switch(models, name, span, base[name]) for name, span in ranges.items()}
    return {
        "designs": [*rows.values()],
        "switches": {name: found and found.value for name, found in switches.items()},
        "cheapest_beside_switch": {
            name: found and [ranked[found.below], ranked[found.above]]
            for name, found in switches.items()
        },
        "findings": findings_json(_check_demands(done)),
    }


def _check_demands(designs: Mapping[str, Contender]) -> list[Finding]:
    known = sorted(
        (design.demand, design.product, name) for name, design in designs.items() if design.demand
    )
    if not known or (
        known[-1][0] <= (1 + _ALIKE) * known[0][0] and len({row[1] for row in known}) == 1
    ):
        return []
    other = next((row for row in known if row[1] != known[0][1]), known[-1])
    served = joined(
        [
            f"{name} {joules / MWH:,.0f} MWh of {product} a year"
            for joules, product, name in (known[0], other)
        ]
    )
    message = (
        f"The designs serve different demands: {served}. So the cheapest per MWh may only have "
        "the better customers."
    )
    return [Finding(Severity.WARNING, "demands_differ", message)]


def _against(design: Json, baseline: Json) -> Json:
    def change(name: str) -> float | None:
        return None if None in (design[name], baseline[name]) else design[name] - baseline[name]

    row: Json = {f"{name}_difference": change(name) for name in _MAIN}
    avoided = -(change("emissions_t_per_year") or 0)
    if avoided > LEAST_AVOIDED * abs(baseline["emissions_t_per_year"] or 0):
        row[ABATEMENT] = row["eac_eur_per_year_difference"] / avoided
    consumed, before = (side["consumption_mwh_per_year"] or 0 for side in (design, baseline))
    remarks = []
    if abs(consumed - before) > _ALIKE * before:
        remarks.append("It delivers another amount than the baseline, so compare figures per MWh.")
    if (design["emissions_t_per_year"] is None) != (baseline["emissions_t_per_year"] is None):
        remarks.append(
            "Its emissions or the baseline's are unknown, so there is no cost per tonne. Set "
            "emission, with its unit, on the sources' carriers: 0 for one that is clean."
        )
    return row | {"remark": " ".join(remarks) or None}


def comparison_tables(rows: list[Json]) -> list[Table]:
    """The designs from cheap to dear, against the baseline, and as business cases."""
    lines = []
    for row in rows:
        figures = (_MAIN[name].text(row[name]) for name in _SHOWN)
        mark = " (failed)" if row["error"] else " (baseline)" if row["is_baseline"] else ""
        lines.append((row["design"] + mark, *figures, number_text(row[ABATEMENT])))
        if not (row["error"] or row["is_baseline"]):
            changes = (_signed(row[f"{name}_difference"], _MAIN[name].digits) for name in _SHOWN)
            lines.append(("  difference", *changes, ""))
    header = ("Design", *(_MAIN[name].heading() for name in _SHOWN), "EUR per t\navoided")
    return [*_by_rank(rows), Table("Against the baseline", header, lines), *_business_cases(rows)]


def _by_rank(rows: Sequence[Json]) -> list[Table]:
    rows = sorted(
        (row for row in rows if not row["error"]), key=lambda row: row["rank"] or math.inf
    )
    parts = [column for column in _PARTS if any(row[column] for row in rows)]
    has_chance = any(row["chance_cheapest"] is not None for row in rows)
    costs = [
        (
            row["design"],
            number_text(row["rank"]),
            *[number_text(row["chance_cheapest"], 0, 0.01)] * has_chance,
            *(
                number_text(row[column] if row["rank"] else None, 1)
                for column in ("lcoe_eur_per_mwh", *parts)
            ),
        )
        for row in rows
    ]
    of_costs = (
        "Design",
        "Rank",
        *["Chance\n%"] * has_chance,
        "LCOE",
        *(_PARTS[column].title() for column in parts),
    )
    heat = [
        (
            row["design"],
            *(
                number_text(row[column])
                for column in ("consumption_mwh_per_year", "co2_kg_per_mwh")
            ),
            *(number_text(row[column], 0, 0.01) for column in ("renewable_share", "waste_share")),
            row["efficient"],
            row["network_warnings"].replace(" ", ", ") or "none",
        )
        for row in rows
    ]
    of_heat = (
        "Design",
        "Delivered\nMWh/yr",
        "CO2\nkg/MWh",
        "Renewable\n%",
        "Waste\n%",
        "Efficient",
        "Network's\nwarnings",
    )
    return [
        Table("From cheap to dear, in EUR/MWh", of_costs, costs),
        Table("Their heat", of_heat, heat),
    ]


def _business_cases(rows: Sequence[Json]) -> list[Table]:
    """None if it would only repeat the LCOE."""
    break_even, *_ = _BUSINESS
    known = {
        name: figure
        for name, figure in _BUSINESS.items()
        if any(row[name] is not None for row in rows)
    }
    if len(known) < 2 and not any(
        differs(row[break_even], row["lcoe_eur_per_mwh"]) for row in rows
    ):
        return []
    lines = [
        (row["design"], *(figure.text(row[name]) for name, figure in known.items())) for row in rows
    ]
    return [
        Table("Business cases", ("Design", *(figure.heading() for figure in known.values())), lines)
    ]


def comparison_notes(comparison: Json) -> list[str]:
    notes = [f"WARNING {item['message']} [{item['code']}]" for item in comparison["findings"]]
    for row in comparison["designs"]:
        warned = row["warnings"] and f"Warnings: {row['warnings'].replace(' ', ', ')}."
        if text := " ".join(filter(None, (row["error"], row["remark"], warned))):
            notes.append(f"{row['design']}: {text}")
    return notes


def _signed(value: float | None, decimals: int) -> str:
    return "-" if value is None else f"{value:+z,.{decimals}f}"
