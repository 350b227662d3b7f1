"""Designs side by side, each against the first."""

from collections.abc import Mapping, Sequence

from kpi_core.figures import FIGURES, Figure, number_text
from kpi_core.kpis.alternatives import HEATERS, LEAST_AVOIDED
from kpi_core.model.arrays import Json
from kpi_core.output.csv_result import csv_columns, csv_value
from kpi_core.output.tables import Table, differs, efficient_until, known_renewable_share


def _by_column(*names: str) -> dict[str, Figure]:
    return {csv_columns(FIGURES[name])[0]: FIGURES[name] for name in names}


_MAIN = _by_column("capex", "opex", "npv", "eac", "tco", "lcoe", "consumption", "emissions")
_BUSINESS = _by_column(
    *("break_even_tariff", "net_present_profit", "funding_gap", "peak_funding", "irr"),
    *(f"extra_cost_against_{name}" for name in HEATERS),
)
ABATEMENT = "eur_per_tonne_avoided"
COLUMNS = (
    *("design", "is_baseline", *_MAIN),
    *(f"{name}_difference" for name in _MAIN),
    *(ABATEMENT, "warnings", "remark", "error"),
    *("co2_kg_per_gj", "renewable_share", "efficient", "highest_consumer_lcoe_eur_per_mwh"),
    *_BUSINESS,
)

_SHOWN = ("capex_eur", "opex_eur_per_year", "npv_eur", "lcoe_eur_per_mwh", "emissions_t_per_year")
_ALIKE = 0.01


def summary(result: Json) -> Json:
    """All that a comparison needs of a JSON result."""
    values = {
        name: csv_value(figure, figure.value_in(result))
        for name, figure in (_MAIN | _BUSINESS).items()
    }
    codes = [item["code"] for item in result["findings"] if item["severity"] == "WARNING"]
    label, costs = result["label"], (consumer["lcoe"] for consumer in result["allocation"].values())
    return values | {
        "consumption_mwh_per_year": values["consumption_mwh_per_year"] or None,
        "warnings": " ".join(dict.fromkeys(codes)),
        "co2_kg_per_gj": label["co2_per_gj"],
        "renewable_share": known_renewable_share(label),
        "efficient": efficient_until(label),
        "highest_consumer_lcoe_eur_per_mwh": max(filter(None, costs), default=None),
    }


def compare(designs: Mapping[str, Json | str]) -> list[Json]:
    """A row for each design, from its `summary` or the reason why it has none.

    The baseline is the first that has one.
    """
    baseline = next((design for design in designs.values() if not isinstance(design, str)), {})
    rows = []
    for name, design in designs.items():
        found = (
            {"error": design} if isinstance(design, str) else design | _against(design, baseline)
        )
        row = {"design": name, "is_baseline": design is baseline} | found
        rows.append({column: row.get(column) for column in COLUMNS})
    return rows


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
    """Each design, and below it its difference from the baseline; then their business cases."""
    lines = []
    for row in rows:
        figures = (_MAIN[name].text(row[name]) for name in _SHOWN)
        label = number_text(row["renewable_share"], 0, unit=0.01), row["efficient"] or "-"
        mark = " (failed)" if row["error"] else " (baseline)" if row["is_baseline"] else ""
        lines.append((row["design"] + mark, *figures, number_text(row[ABATEMENT]), *label))
        if not (row["error"] or row["is_baseline"]):
            changes = (_signed(row[f"{name}_difference"], _MAIN[name].digits) for name in _SHOWN)
            lines.append(("  difference", *changes, "", "", ""))
    header = ("Design", *(_MAIN[name].heading() for name in _SHOWN), "EUR per t\navoided")
    return [Table("Designs", (*header, "Renewable\n%", "Efficient"), lines), *_business_cases(rows)]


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


def comparison_notes(rows: list[Json]) -> list[str]:
    notes = []
    for row in rows:
        warned = row["warnings"] and f"Warnings: {row['warnings'].replace(' ', ', ')}."
        if text := " ".join(filter(None, (row["error"], row["remark"], warned))):
            notes.append(f"{row['design']}: {text}")
    return notes


def _signed(value: float | None, decimals: int) -> str:
    return "-" if value is None else f"{value:+z,.{decimals}f}"
