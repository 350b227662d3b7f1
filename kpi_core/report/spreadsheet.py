"""The JSON result as CSV: a row for the system, and for each sub-area, building and asset."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain

from kpi_core.model.results import Json
from kpi_core.report.label import efficient_until
from kpi_core.units import MWH

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_SPLITS_A_CELL = re.compile(r'[,;\t\n"]')
_MONEY = {
    "capex": "capex_eur",
    "opex": "opex_eur_per_year",
    "npv": "npv_eur",
    "eac": "eac_eur_per_year",
    "tco": "tco_eur",
    "lcoe": "lcoe_eur_per_mwh",
}
_FULL = {
    "npv": "full_npv_eur",
    "eac": "full_eac_eur_per_year",
    "lcoe": "full_lcoe_eur_per_mwh",
    "emissions": "full_emissions_t_per_year",
    "per_gj": "full_co2_kg_per_gj",
}
_LABEL = (
    *("renewable_share", "waste_share", "chp_share", "unknown_share"),
    *("co2_per_gj", "primary_energy_factor"),
)
_ENERGY = ("consumption", "demand", "production", "conversion")
_HEADER = (
    *("scope", "id", "name", "category", "carrier"),
    *_MONEY.values(),
    *(f"{name}_mwh_per_year" for name in _ENERGY),
    "emissions_t_per_year",
    *_FULL.values(),
    *(f"label_{name}" for name in (*_LABEL, "efficient")),
)


def rows_as_csv(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    # csv.writer cannot be told to quote for delimiters other than its own.
    return "".join(f"{','.join(map(_cell, row))}\r\n" for row in chain([header], rows))


def as_csv(result: Json) -> str:
    rows = []
    for scope in ("area", "building"):
        for key, place in result[f"{scope}s"].items():
            money = place["financials"]
            money = money | {"capex": money["capex"]["All"], "opex": money["opex"]["All"]}
            labels = ("system" if place["parent"] is None else scope, key, place["name"], "")
            full = {"lcoe": money["lcoe"], "per_gj": place["emissions"]["per_gj"]}
            rows.append(_row(labels, money, place["energy"], place["emissions"]["total"], full))
    for key, asset in result["assets"].items():
        energy = result["asset_energy"][key]
        labels = ("asset", key, asset["name"], asset["category"])
        money, full = result["asset_financials"][key], result["allocation"].get(key, {})
        rows.append(_row(labels, money, energy, energy["emissions"], full))
    # The label is the system's, which is the first row.
    rows[0] += [*(result["label"][name] for name in _LABEL), efficient_until(result["label"])]
    return rows_as_csv(_HEADER, ([*row, *[None] * (len(_HEADER) - len(row))] for row in rows))


def _row(
    labels: tuple[str, ...], money: Json, energy: Json, emitted: float | None, full: Json
) -> list[object]:
    return [
        *labels,
        energy["carrier"],
        *(money[name] for name in _MONEY),
        *(None if energy[name] is None else energy[name] / MWH for name in _ENERGY),
        emitted,
        *map(full.get, _FULL),
    ]


def _cell(value: object) -> str:
    """A value as a CSV cell, of which a spreadsheet runs no part as a formula."""
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = _CONTROL.sub("", value)
    if text.lstrip().startswith(("=", "+", "-", "@")):
        text = f"'{text}"
    return '"{}"'.format(text.replace('"', '""')) if _SPLITS_A_CELL.search(text) else text
