"""The JSON result as CSV: a row for the system, for each sub-area and for each asset."""

import csv
import io

from kpi_core.result import Json
from kpi_core.units import MWH

_MONEY = {
    "capex": "capex_eur",
    "opex": "opex_eur_per_year",
    "npv": "npv_eur",
    "eac": "eac_eur_per_year",
    "tco": "tco_eur",
    "lcoe": "lcoe_eur_per_mwh",
}
_ENERGY = ("consumption", "demand", "production", "conversion")
_HEADER = (
    *("scope", "id", "name", "category", "carrier"),
    *_MONEY.values(),
    *(f"{name}_mwh_per_year" for name in _ENERGY),
    "emissions_t_per_year",
)


def as_csv(result: Json) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_HEADER)
    for position, (key, area) in enumerate(result["areas"].items()):
        money = area["financials"]
        money = money | {"capex": money["capex"]["All"], "opex": money["opex"]["All"]}
        labels = ("area" if position else "system", key, area["name"], "")
        writer.writerow(_row(labels, money, area["energy"], area["emissions"]["total"]))
    for key, asset in result["assets"].items():
        energy = result["asset_energy"][key]
        labels = ("asset", key, asset["name"], asset["category"])
        writer.writerow(_row(labels, result["asset_financials"][key], energy, energy["emissions"]))
    return text.getvalue()


def _row(labels: tuple[str, ...], money: Json, energy: Json, emitted: float | None) -> list[object]:
    return [
        *map(_as_text, labels),
        energy["carrier"],
        *(money[name] for name in _MONEY),
        *(None if energy[name] is None else energy[name] / MWH for name in _ENERGY),
        emitted,
    ]


def _as_text(cell: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
