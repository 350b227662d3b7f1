"""One Asset as a row of kpi_core's asset table."""

import math
from dataclasses import fields
from numbers import Real
from typing import Any

from kpi_core.findings import Findings, Subject
from kpi_core.model.arrays import ABSENT
from kpi_core.model.carriers import Kind
from kpi_core.model.prices import CostType, PriceRow, price_row
from kpi_core.model.results import cost_key
from kpi_core.model.system import Assets, Technology
from kpi_core.model.technologies import Category
from kpi_core.series.names import ELECTRICITY_NAMES
from kpi_core.units import GIGAJOULE, UnitError
from kpicalculator._bridge.cost_units import cost_symbol, cost_unit
from kpicalculator._bridge.errors import OutOfRangeError
from kpicalculator._bridge.origin import Origin
from kpicalculator._bridge.to_model import TYPE_BY_CATEGORY, shown_fields, shown_prices
from kpicalculator.adapters.common_model import Asset, AssetType

Row = dict[str, Any]

CATEGORIES = {asset_type: category for category, asset_type in TYPE_BY_CATEGORY.items()} | {
    AssetType.GEOTHERMAL: Category.PRODUCTION,
    AssetType.PIPE: Category.TRANSPORT,
    AssetType.PUMP: Category.TRANSPORT,
}
# No fuel is this clean in kg/GJ, and none this dirty in kg/J.
_SMALLEST_PER_GJ = 1e-4
_SIZES = ("power", "length", "volume", "cop")
_SUSPECT_JUMP = 100


def asset_row(asset: Asset, loaded: tuple[Origin, int] | None, findings: Findings) -> Row:
    """A loaded asset keeps what the model does not show: its carriers, capacity and efficiency."""
    _check(asset)
    subject = Subject(f"{asset.asset_type.value} '{asset.name or asset.id}'", asset.id)
    shown = shown_fields(*loaded) if loaded else {}
    if loaded and shown["asset_type"] is asset.asset_type:
        origin, position = loaded
        table = origin.inputs.system.assets
        row = {column.name: getattr(table, column.name)[position] for column in fields(Assets)}
        row["capacity"] /= row["count"] if row["sized_per_unit"] else 1
    else:
        row, shown = _nature_of(asset), {"cop": 0.0, "emission_factor": 0.0}
    count = asset.aggregation_count or math.nan
    units = count if row["sized_per_unit"] else 1
    if asset.cop != shown["cop"]:
        row["output_per_input"] = asset.cop or math.nan
    if asset.emission_factor != shown["emission_factor"]:
        row["own_emission_factor"] = _kg_per_joule(asset.emission_factor, subject, findings)
        if row["input_kind"] == ABSENT and row["category"] == Category.CONVERSION:
            row["input_kind"] = Kind.OTHER
    return row | {
        "key": asset.id,
        "name": str(asset.name),
        "subject": subject,
        "place": 0,
        "count": count,
        "power": (asset.power or math.nan) * units,
        "length": asset.length or math.nan,
        "volume": (asset.volume or math.nan) * units,
        "capacity": row["capacity"] * units,
        "lifetime": asset.technical_lifetime,
        "discount_rate": math.nan if asset.discount_rate is None else asset.discount_rate / 100,
    }


def _check(asset: Asset) -> None:
    def require(name: str, low: float, high: float, wanted: str) -> None:
        value = getattr(asset, name)
        if value is None and name in _SIZES:
            return
        if not (isinstance(value, Real) and low <= float(value) <= high):
            raise OutOfRangeError(f"The {name} of '{asset.id}' is {value!r}, and must be {wanted}.")

    if not isinstance(asset.asset_type, AssetType):
        raise OutOfRangeError(f"The asset_type of '{asset.id}' must be an AssetType.")
    require("technical_lifetime", 1e-9, 1e100, "positive")
    for name in (*_SIZES, "aggregation_count"):
        require(name, 0, 1e100, "a number that is not negative")
    for name in ("emission_factor", *map(cost_key, CostType)):
        require(name, -1e100, 1e100, "a number")
    if asset.discount_rate is not None:
        require("discount_rate", 0, 100, "from 0 to 100")


def _nature_of(asset: Asset) -> Row:
    """Without ports, all is heat, and what has a COP or an electricity series runs on that."""
    category, technology = CATEGORIES[asset.asset_type], Technology.GENERIC
    is_electric = bool(asset.cop) or not asset.time_series.keys().isdisjoint(ELECTRICITY_NAMES)
    if asset.asset_type is AssetType.GEOTHERMAL:
        technology = Technology.GEOTHERMAL
    elif asset.asset_type is AssetType.PUMP:
        technology = Technology.PUMP
    elif category is Category.CONVERSION and is_electric:
        technology = Technology.HEAT_PUMP
    input_kind = Kind.ELECTRICITY if is_electric and technology else ABSENT
    return {
        "category": category,
        "technology": technology,
        "kind": Kind.HEAT,
        "sized_per_unit": technology is Technology.GEOTHERMAL,
        "input_kind": Kind.HEAT if category is Category.CONSUMPTION else input_kind,
        "has_heat_source": False,
        **dict.fromkeys(("input_carrier", "source_carrier", "output_carrier"), ABSENT),
        **dict.fromkeys(("capacity", "output_per_input", "own_emission_factor"), math.nan),
        "full_charge": math.nan,
        "route_length": 0.0,
    }


def _kg_per_joule(factor: float, subject: Subject, findings: Findings) -> float:
    if not 0 < abs(factor) < _SMALLEST_PER_GJ:
        return factor / GIGAJOULE
    message = f"its emission_factor of {factor:g} is read as kg/J. Give it in kg/GJ."
    findings.warn("emission_unit_assumed", message, subject)
    return factor


def price_rows(
    asset: Asset, at: int, loaded: tuple[Origin, int] | None, subject: Subject, findings: Findings
) -> list[PriceRow]:
    shown = shown_prices(*loaded) if loaded else {}
    stated = loaded[0].price_rows[loaded[1]] if loaded else []
    rows = [row._replace(asset=at) for row in stated if row is not shown[CostType(row.cost_type)]]
    for kind in CostType:
        name = cost_key(kind)
        value, symbol = getattr(asset, name), str(getattr(asset, f"{name}_unit"))
        if value == 0:
            continue
        if (before := shown.get(kind)) and cost_symbol(before.stated[1]) == symbol:
            change = value / before.stated[0]
            rows.append(before._replace(asset=at, value=before.value * change))
            if abs(change) > _SUSPECT_JUMP and symbol not in ("EUR", "EUR/yr"):
                message = f"its new {name} is still in {symbol}. For a total, set {name}_unit too."
                findings.warn("cost_suspect", message, subject)
            continue
        try:
            rows.append(price_row(at, kind, name, value, cost_unit(symbol)))
        except UnitError as problem:
            findings.warn("cost_unusable", f"{name} in '{symbol}' counts as 0: {problem}.", subject)
    return rows
