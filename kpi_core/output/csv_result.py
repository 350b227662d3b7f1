"""The JSON result as CSV: a row for the system, and for each sub-area, building and asset."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from kpi_core.analysis.explain.tracing import LEDGER_KEYS, in_words
from kpi_core.figures import FIGURES, Figure
from kpi_core.kpis.costs import LCOE_PARTS
from kpi_core.model.arrays import Json
from kpi_core.output.json_result import asset_record
from kpi_core.output.tables import efficient_until

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
# Where the semicolon or the tab separates, our quotes protect nothing, and a cell starts there.
_BEFORE_A_FORMULA = re.compile(r'(?:^|(?<=[;\t\n]))(?=[\s"]*[-=+@])')
_SPLITS_A_CELL = re.compile(r'[,;\t\n"]')
_LABELS = ("scope", "id", "name", "category", "carrier")
_FIRST_COLUMNS = (
    *(
        "capex_eur",
        "opex_eur_per_year",
        "npv_eur",
        "eac_eur_per_year",
        "tco_eur",
        "lcoe_eur_per_mwh",
    ),
    *(f"{name}_mwh_per_year" for name in ("consumption", "demand", "production", "conversion")),
    *("emissions_t_per_year", "full_npv_eur", "full_eac_eur_per_year", "full_lcoe_eur_per_mwh"),
    *("full_emissions_t_per_year", "full_co2_kg_per_gj"),
    *(f"label_{name}_share" for name in ("renewable", "waste", "chp", "unknown")),
    *("label_co2_per_gj", "label_primary_energy_factor", "label_efficient"),
)
"""Programs may count on their positions. All other figures follow them."""


def csv_unit(figure: Figure) -> str:
    return "MWh/yr" if figure.unit == "J/yr" else figure.unit


def csv_columns(figure: Figure, part: str = "") -> Sequence[str]:
    """
    >>> csv_columns(FIGURES["peak"]), csv_columns(FIGURES["lcoe_parts"], "network")
    (['peak_w'], ['lcoe_parts_network_eur_per_mwh'])
    """
    unit = csv_unit(figure).replace("yr", "year").replace("%", "percent").removeprefix("1")
    words = f"{figure.name} {part} {unit.replace('/', ' per ').replace('-', '')}".lower().split()
    return ["_".join(words)] if figure.csv is None else figure.csv


def csv_value(figure: Figure, value: float | None) -> float | None:
    size = figure.size_of(csv_unit(figure))
    return value if size == 1 or not value else value / size


def rows_as_csv(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    # csv.writer cannot be told to quote for delimiters other than its own.
    return "".join(f"{','.join(map(_cell, row))}\r\n" for row in chain([header], rows))


def as_csv(result: Json) -> str:
    rows: list[tuple[Sequence[object], Json]] = []
    for scope in ("area", "building"):
        for key, area in result[f"{scope}s"].items():
            rows.append(((scope, key, area["name"], "", area["energy"]["carrier"]), area))
    # The top area is the system, which has more figures.
    (_, *labels), top = rows[0]
    rows[0] = (
        ("system", *labels),
        top
        | {
            name: result[name]
            for name in ("energy", "label", "business_case", "network", "financing", "household")
        },
    )
    for key, asset in result["assets"].items():
        carrier = result["asset_energy"][key]["carrier"]
        rows.append(
            (("asset", key, asset["name"], asset["category"], carrier), asset_record(result, key))
        )
    sources: dict[str, list[tuple[Figure, str]]] = {name: [] for name in _FIRST_COLUMNS}
    for figure in FIGURES.values():
        for part in LCOE_PARTS if figure.name == "lcoe_parts" else [""]:
            for name in csv_columns(figure, part):
                sources.setdefault(name, []).append((figure, part))

    def cells(record: Json) -> Iterator[object]:
        for name, figures in sources.items():
            values = (
                csv_value(
                    figure,
                    (figure.stated_in(record) or {}).get(part) if part else figure.value_in(record),
                )
                for figure, part in figures
            )
            is_verdict = name == "label_efficient" and "label" in record
            yield (
                efficient_until(record["label"])
                if is_verdict
                else next((v for v in values if v is not None), None)
            )

    return rows_as_csv([*_LABELS, *sources], ([*labels, *cells(record)] for labels, record in rows))


def ledger_as_csv(result: Json) -> str:
    rows = (
        [in_words(value) if key.endswith("_from") else value for key, value in row.items()]
        for row in result["ledger"]
    )
    return rows_as_csv(LEDGER_KEYS, rows)


def _cell(value: object) -> str:
    """A value as a CSV cell, of which a spreadsheet runs no part as a formula."""
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = _BEFORE_A_FORMULA.sub("'", _CONTROL.sub("", value))
    return '"{}"'.format(text.replace('"', '""')) if _SPLITS_A_CELL.search(text) else text
