"""The JSON result as CSV: a row for the system, and for each sub-area, building and asset."""

import csv
import io
from collections.abc import Iterable, Sequence
from itertools import chain

from kpi_core.model.results import Json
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


def rows_as_csv(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(
        [_as_text(cell) if isinstance(cell, str) else cell for cell in row]
        for row in chain([header], rows)
    )
    return text.getvalue()


def as_csv(result: Json) -> str:
    rows = []
    for scope in ("area", "building"):
        for key, place in result[f"{scope}s"].items():
            money = place["financials"]
            money = money | {"capex": money["capex"]["All"], "opex": money["opex"]["All"]}
            labels = ("system" if place["parent"] is None else scope, key, place["name"], "")
            rows.append(_row(labels, money, place["energy"], place["emissions"]["total"]))
    for key, asset in result["assets"].items():
        energy = result["asset_energy"][key]
        labels = ("asset", key, asset["name"], asset["category"])
        rows.append(_row(labels, result["asset_financials"][key], energy, energy["emissions"]))
    return rows_as_csv(_HEADER, rows)


def _row(labels: tuple[str, ...], money: Json, energy: Json, emitted: float | None) -> list[object]:
    return [
        *labels,
        energy["carrier"],
        *(money[name] for name in _MONEY),
        *(None if energy[name] is None else energy[name] / MWH for name in _ENERGY),
        emitted,
    ]


def _as_text(cell: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
