"""Designs side by side, each against the first."""

from collections.abc import Mapping

from kpi_core.kpis.money.alternatives import LEAST_AVOIDED
from kpi_core.model.results import Json
from kpi_core.report.business import COMPARED, business_summary, compared_cases
from kpi_core.report.label import efficient_until, known_renewable_share
from kpi_core.report.text_table import Table, figure
from kpi_core.units import MWH

FIGURES = {
    "capex_eur": ("CAPEX\nEUR", 0),
    "opex_eur_per_year": ("OPEX\nEUR/yr", 0),
    "npv_eur": ("NPV\nEUR", 0),
    "eac_eur_per_year": ("EAC\nEUR/yr", 0),
    "tco_eur": ("TCO\nEUR", 0),
    "lcoe_eur_per_mwh": ("LCOE\nEUR/MWh", 2),
    "consumption_mwh_per_year": ("Consumed\nMWh/yr", 0),
    "emissions_t_per_year": ("CO2\nt/yr", 1),
}
"""Each one's heading, and its decimals."""

ABATEMENT = "eur_per_tonne_avoided"
COLUMNS = (
    *("design", "is_baseline", *FIGURES),
    *(f"{name}_difference" for name in FIGURES),
    *(ABATEMENT, "warnings", "remark", "error"),
    *("co2_kg_per_gj", "renewable_share", "efficient", "highest_consumer_lcoe_eur_per_mwh"),
    *COMPARED,
)

_SHOWN = ("capex_eur", "opex_eur_per_year", "npv_eur", "lcoe_eur_per_mwh", "emissions_t_per_year")
_ALIKE = 0.01


def summary(result: Json) -> Json:
    """All that a comparison needs of a JSON result."""
    money, consumed = result["financials"], result["energy"]["consumption"]
    values = (
        *(money["capex"]["All"], money["opex"]["All"]),
        *(money[name] for name in ("npv", "eac", "tco", "lcoe")),
        consumed / MWH or None,
        result["emissions"]["total"],
    )
    codes = [item["code"] for item in result["findings"] if item["severity"] == "WARNING"]
    label, costs = result["label"], (own["lcoe"] for own in result["allocation"].values())
    return dict(zip(FIGURES, values, strict=True)) | {
        "warnings": " ".join(dict.fromkeys(codes)),
        "co2_kg_per_gj": label["co2_per_gj"],
        "renewable_share": known_renewable_share(label),
        "efficient": efficient_until(label),
        "highest_consumer_lcoe_eur_per_mwh": max(filter(None, costs), default=None),
        **business_summary(result),
    }


def compare(designs: Mapping[str, Json | str]) -> list[Json]:
    """A row for each design, from its `summary` or the reason why it has none.

    The baseline is the first that has one.
    """
    baseline = next((own for own in designs.values() if not isinstance(own, str)), {})
    rows = []
    for name, own in designs.items():
        found = {"error": own} if isinstance(own, str) else own | _against(own, baseline)
        row = {"design": name, "is_baseline": own is baseline} | found
        rows.append({column: row.get(column) for column in COLUMNS})
    return rows


def _against(own: Json, baseline: Json) -> Json:
    def change(name: str) -> float | None:
        return None if None in (own[name], baseline[name]) else own[name] - baseline[name]

    row: Json = {f"{name}_difference": change(name) for name in FIGURES}
    avoided = -(change("emissions_t_per_year") or 0)
    if avoided > LEAST_AVOIDED * abs(baseline["emissions_t_per_year"] or 0):
        row[ABATEMENT] = row["eac_eur_per_year_difference"] / avoided
    consumed, before = (side["consumption_mwh_per_year"] or 0 for side in (own, baseline))
    remarks = []
    if abs(consumed - before) > _ALIKE * before:
        remarks.append("It delivers another amount than the baseline, so compare figures per MWh.")
    if (own["emissions_t_per_year"] is None) != (baseline["emissions_t_per_year"] is None):
        remarks.append(
            "Its emissions or the baseline's are unknown, so there is no cost per tonne. Set "
            "emission, with its unit, on the sources' carriers: 0 for one that is clean."
        )
    return row | {"remark": " ".join(remarks) or None}


def comparison_tables(rows: list[Json]) -> list[Table]:
    """Each design, and below it its difference from the baseline; then their business cases."""
    lines = []
    for row in rows:
        figures = (figure(row[name], FIGURES[name][1]) for name in _SHOWN)
        label = figure(row["renewable_share"], 0, unit=0.01), row["efficient"] or "-"
        mark = " (failed)" if row["error"] else " (baseline)" if row["is_baseline"] else ""
        lines.append((row["design"] + mark, *figures, figure(row[ABATEMENT]), *label))
        if not (row["error"] or row["is_baseline"]):
            changes = (_signed(row[f"{name}_difference"], FIGURES[name][1]) for name in _SHOWN)
            lines.append(("  difference", *changes, "", "", ""))
    header = ("Design", *(FIGURES[name][0] for name in _SHOWN), "EUR per t\navoided")
    return [Table("Designs", (*header, "Renewable\n%", "Efficient"), lines), *compared_cases(rows)]


def comparison_notes(rows: list[Json]) -> list[str]:
    notes = []
    for row in rows:
        warned = row["warnings"] and f"Warnings: {row['warnings'].replace(' ', ', ')}."
        if text := " ".join(filter(None, (row["error"], row["remark"], warned))):
            notes.append(f"{row['design']}: {text}")
    return notes


def _signed(value: float | None, decimals: int) -> str:
    return "-" if value is None else f"{value:+z,.{decimals}f}"
