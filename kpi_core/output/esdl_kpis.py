"""The figures that go into the ESDL, under the names and in the units that dashboards know."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cache

import numpy as np

from kpi_core.energy.balance import is_complete
from kpi_core.esdl_io.read.inventory import Inventory
from kpi_core.esdl_io.write.annotate import KPI_CALCULATOR_NAMES, Distribution, EsdlKpis, Scalar
from kpi_core.figures import ALL, FIGURES, Figure, Scope, whole_columns
from kpi_core.kpis.alternatives import HEATERS
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.results import Results
from kpi_core.model.arrays import Figures, Json, or_zero
from kpi_core.model.prices import CAPEX_TYPES, OPEX_TYPES, cost_key
from kpi_core.model.system import SOLVER_ERROR, sums_by_area
from kpi_core.output.json_result import system_json
from kpi_core.units import WATT_HOUR

_EUR = {"physicalQuantity": "COST", "unit": "EURO"}
_WH = {"physicalQuantity": "ENERGY", "unit": "WATTHOUR"}
_GRAM = {"physicalQuantity": "EMISSION", "unit": "GRAM"}
_RATIO = {"physicalQuantity": "COEFFICIENT"}
_MEGA, _A_YEAR = {"multiplier": "MEGA"}, {"perTimeUnit": "YEAR"}
_PER_MWH = {"perMultiplier": "MEGA", "perUnit": "WATTHOUR"}
_UNITS = {
    "EUR": _EUR,
    "EUR/yr": _EUR | _A_YEAR,
    "EUR/MWh": _EUR | _PER_MWH,
    "Wh": _WH,
    "MWh/yr": _WH | _MEGA | _A_YEAR,
    "MWh/m/yr": _WH | _MEGA | _A_YEAR | {"perUnit": "METRE"},
    "MW": {"physicalQuantity": "POWER"} | _MEGA | {"unit": "WATT"},
    "g": _GRAM,
    "g/MWh": _GRAM | _PER_MWH,
    "t/yr": _GRAM | _MEGA | _A_YEAR,  # the MapEditor has no TONNE
    "t": _GRAM | _MEGA,
    "kg/GJ": _GRAM | {"multiplier": "KILO", "perMultiplier": "GIGA", "perUnit": "JOULE"},
    "-": _RATIO,
    "%": _RATIO | {"unit": "PERCENT"},
    "1/yr": _RATIO | _A_YEAR,
    "m/s": {"physicalQuantity": "SPEED", "unit": "METRE", "perTimeUnit": "SECOND"},
    "Pa/m": {"physicalQuantity": "PRESSURE", "unit": "PASCAL", "perUnit": "METRE"},
    "bar": {"physicalQuantity": "PRESSURE", "unit": "BAR"},
    "DN": {"physicalQuantity": "LENGTH", "multiplier": "MILLI", "unit": "METRE"},
    "h": {"physicalQuantity": "TIME", "unit": "HOUR"},
    "yr": {"physicalQuantity": "TIME", "unit": "YEAR"},
    "h/yr": {"physicalQuantity": "TIME", "unit": "HOUR"} | _A_YEAR,
}
"""By the symbol that ends a KPI's name."""
_OF_CONSUMERS = ("lcoe", "per_gj", *(f"extra_cost_against_{name}" for name in HEATERS))
_FULL = "Full cost and CO2 of its consumers, with their share of all sources and pipes"
_FULL_COST = "Full cost, with its share of the network [EUR/MWh]"
_OWN = "Own assets only: those that lie in it"
_NAMED_SOURCES = 20
_SUMMED = {"capex": CAPEX_TYPES, "opex": OPEX_TYPES}


def calculated_kpis(results: Results, warnings: int) -> EsdlKpis:
    """What is incomplete or impossible is left out, as a dashboard shows no findings."""
    kpis, result = results.kpis, system_json(results)
    energy, is_whole = result["energy"], is_complete(kpis.system, kpis.boundary, kpis.main_product)
    if not (is_whole and 0 <= (energy["efficiency"] or 0) <= 1 + SOLVER_ERROR):
        energy["efficiency"] = None
    if not is_whole or (energy["network_loss"] or 0) < 0:
        energy["network_loss"] = None

    def of_areas() -> list[list[Scalar]]:
        rows = _scalars(whole_columns(results, Scope.AREA), of_areas=True)
        # The map shows only names, and the LCOE's must stay as it is.
        for row in rows:
            row += [
                entry._replace(name=_FULL_COST)
                for entry in row
                if entry.name == FIGURES["lcoe"].map
            ]
        return rows

    def of_assets() -> list[list[Scalar]]:
        figures = whole_columns(results, Scope.ASSET)
        is_possible = figures["capacity_factor"] <= 1 + SOLVER_ERROR
        for name in ("capacity_factor", "full_load_hours"):
            figures[name] = np.where(is_possible, figures[name], np.nan)
        return _scalars(figures)

    system = _distributions(result) + _supply_by_source(kpis)
    system.append(Distribution("Warnings [-]", _RATIO, {"Warnings": warnings}))
    return EsdlKpis(system, of_areas, of_assets)


def stated_kpis(result: Json, inventory: Inventory) -> EsdlKpis:
    """From a JSON result, which may have been edited. It holds only money for areas and assets."""

    @cache
    def of_assets() -> Figures:
        rows = [result.get("asset_financials", {}).get(asset.key, {}) for asset in inventory.assets]
        keys = {name: [name] for name in ("npv", "eac", "tco", "lcoe")}
        keys |= {name: [*map(cost_key, types)] for name, types in _SUMMED.items()}
        return {
            name: np.array([sum(float(row.get(key) or 0) for key in summed) for row in rows])
            for name, summed in keys.items()
        }

    def of_areas() -> list[list[Scalar]]:
        areas, area = (
            inventory.area_table(),
            np.array([asset.area for asset in inventory.assets], dtype=np.int64),
        )
        summed = {name: column for name, column in of_assets().items() if name != "lcoe"}
        return _scalars(
            {name: sums_by_area(areas, area, column)[:, 0] for name, column in summed.items()}
        )

    # These results give unknown emissions as 0.
    emissions = {name: value or None for name, value in (result.get("emissions") or {}).items()}
    system = _distributions(result | {"emissions": emissions})
    return EsdlKpis(system, of_areas, lambda: _scalars(of_assets()))


def _distributions(result: Json) -> list[Distribution]:
    """From a JSON result, in which anything may be missing. kpi-calculator's come first."""
    found: dict[str, dict[str, float]] = defaultdict(dict)
    for figure in FIGURES.values():
        for name, label in figure.esdl.items():
            values: Mapping[str, float | None] = {label: figure.value_in(result)}
            if label == "*":
                values = {k: v for k, v in (figure.stated_in(result) or {}).items() if k != ALL}
            for part, value in values.items():
                if value is not None and _is_shown(figure, float(value)):
                    found[name][part] = float(value) / figure.size_of(_symbol(name))
    names = sorted(found, key=lambda name: name not in KPI_CALCULATOR_NAMES)
    return [Distribution(name, _UNITS[_symbol(name)], found[name]) for name in names]


def _scalars(figures: Figures, *, of_areas: bool = False) -> list[list[Scalar]]:
    """For each position. Of two figures with one name in the ESDL, the first known one counts."""
    rows: list[dict[str, Scalar]] = [{} for _ in figures["npv"]]
    for figure in FIGURES.values():
        if (name := figure.map) and figure.name in figures:
            unit, values = (
                _UNITS[_symbol(name)],
                figures[figure.name] / figure.size_of(_symbol(name)),
            )
            if of_areas:
                unit = unit | {"description": _FULL if figure.name in _OF_CONSUMERS else _OWN}
            for row, value in zip(rows, values.tolist(), strict=True):
                if _is_shown(figure, value):
                    row.setdefault(name, Scalar(name, unit, value))
    return [[*row.values()] for row in rows]


def _symbol(name: str) -> str:
    return name[name.rindex("[") + 1 : -1]


def _is_shown(figure: Figure, value: float) -> bool:
    return (value != 0 or figure.zero) and math.isfinite(value)


def _supply_by_source(kpis: Kpis) -> list[Distribution]:
    assets, supply = kpis.system.assets, or_zero(kpis.main_supply) / WATT_HOUR
    ranked = np.argsort(-np.abs(supply), kind="stable")
    named, rest = [asset for asset in ranked[:_NAMED_SOURCES] if supply[asset]], "Other sources"
    uses = Counter([rest, *(assets.name[asset] for asset in named)])

    def label(asset: int) -> str:
        name = assets.name[asset]
        return name if uses[name] == 1 else f"{name} ({assets.key[asset]})"

    values = {label(asset): supply[asset] for asset in named}
    if others := supply[ranked[_NAMED_SOURCES:]].sum():
        values[rest] = others
    return [Distribution("Supply by source [Wh]", _WH, values)] if values else []
