"""One Asset as a row of kpi_core's asset table."""

import math
from dataclasses import fields
from numbers import Real
from typing import Any

from kpi_core.findings import Findings, Subject
from kpi_core.model.asset.equipment import Equipment, flows_of
from kpi_core.model.asset.technologies import BY_NAME, WITH_A_COP, Category
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import FlowType
from kpi_core.model.network import Port
from kpi_core.model.prices import RECURRING_TYPES, CostType, PriceRow, cost_key, price_row
from kpi_core.model.system import Assets
from kpi_core.series.choice.names import ELECTRICITY_NAMES
from kpi_core.units import GIGAJOULE, UnitError
from kpicalculator._bridge.cost_units import cost_symbol, cost_unit
from kpicalculator._bridge.errors import OutOfRangeError
from kpicalculator._bridge.origin import Origin
from kpicalculator._bridge.to_model import shown_fields, shown_prices
from kpicalculator.adapters.common_model import Asset, AssetType

Row = dict[str, Any]

CATEGORIES = {asset_type: BY_NAME[asset_type.value].category for asset_type in AssetType}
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
        table = origin.series.system.assets
        row = {column.name: getattr(table, column.name)[position] for column in fields(Assets)}
        row["capacity"] /= row["count"] if row["sized_per_unit"] else 1
        on_output = origin.emits_on_output[position]
    else:
        row, shown = _built_by_hand(asset), {"cop": 0.0, "emission_factor": 0.0}
        on_output = CATEGORIES[asset.asset_type] is Category.PRODUCTION
    count = asset.aggregation_count or math.nan
    units = count if row["sized_per_unit"] else 1
    equipment: Equipment = row["equipment"]
    if asset.cop != shown["cop"] and equipment.ratios:
        equipment = equipment._replace(ratios=(asset.cop or math.nan, *equipment.ratios[1:]))
    if asset.emission_factor != shown["emission_factor"]:
        factor = _kg_per_joule(asset.emission_factor, subject, findings)
        equipment = _emitting(equipment, factor, on_output)
    return row | {
        "key": asset.id,
        "name": str(asset.name),
        "subject": subject,
        "equipment": equipment,
        "area": 0,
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
    for name in ("emission_factor", *map(cost_key, RECURRING_TYPES)):
        require(name, -1e100, 1e100, "a number")
    if asset.discount_rate is not None:
        require("discount_rate", 0, 100, "from 0 to 100")


def _built_by_hand(asset: Asset) -> Row:
    """Without ports, all is heat, and what has a COP or an electricity series runs on that."""
    technology = BY_NAME[asset.asset_type.value]
    is_electric = bool(asset.cop) or not asset.time_series.keys().isdisjoint(ELECTRICITY_NAMES)
    if technology.category is Category.CONVERSION and is_electric:
        technology = WITH_A_COP
    ratios = (math.nan,) * len(technology.ratios)
    return {
        "equipment": Equipment(technology, ratios=ratios, attributes=_SIZES),
        "origin": technology.origin,
        "sized_per_unit": technology.sized_per_doublet,
        "route_length": 0.0,
        **dict.fromkeys(("surface", "capacity", "full_charge"), math.nan),
    }


def _emitting(equipment: Equipment, factor: float, on_output: bool) -> Equipment:
    if on_output:
        return equipment._replace(output_emission=factor)
    has_input = any(
        flow.flow_type is FlowType.FUEL and not flow.optional for flow in flows_of(equipment)
    )
    if equipment.technology.category is Category.CONVERSION and not has_input:
        equipment = equipment._replace(ports=(*equipment.ports, Port(True, kind=Kind.OTHER)))
    return equipment._replace(input_emission=factor)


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
    for kind in RECURRING_TYPES:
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
