"""A loaded system, as the common model shows it."""

from functools import partial
from typing import Any

import numpy as np

from kpi_core.model.arrays import first_known, or_zero
from kpi_core.model.asset.technologies import Category, Technology
from kpi_core.model.prices import CostType, PriceRow, cost_key
from kpi_core.model.system import DEFAULT_LIFETIME
from kpi_core.units import GIGAJOULE
from kpicalculator._bridge.cost_units import cost_symbol
from kpicalculator._bridge.origin import Origin, TracedDict, TracedName
from kpicalculator._bridge.pyesdl_objects import as_object
from kpicalculator._bridge.series import shown_series
from kpicalculator.adapters.common_model import Asset, AssetType, EnergySystem
from kpicalculator.common.constants import COST_UNIT_FACTORS

# Each of their values is the name of a technology.
_TYPES = {asset_type.value: asset_type for asset_type in AssetType}
_ENCLOSURES = {Category.CONSUMPTION: AssetType.CONSUMER, Category.CONVERSION: AssetType.CONVERSION}


def energy_system(origin: Origin, name: str, **metadata: str) -> EnergySystem:
    traced = TracedDict(metadata).leading_to(origin)
    known = {"name": name, "unit_conversion": dict(COST_UNIT_FACTORS), "source_metadata": traced}
    return EnergySystem._deferring(
        known, assets=partial(_assets, origin), esdl_energy_system=partial(as_object, origin.esdl)
    )


def _assets(origin: Origin) -> list[Asset]:
    assets = []
    for position in origin.positions.values():
        shown = shown_series(origin, position)
        series = TracedDict({name: stated.as_time_series() for name, stated in shown.items()})
        fields = shown_fields(origin, position)
        fields["name"] = TracedName(fields["name"]).leading_to(origin, position)
        assets.append(Asset(**fields, time_series=series.leading_to(origin, position)))
    return assets


def shown_fields(origin: Origin, position: int) -> dict[str, Any]:
    assets = origin.series.system.assets
    count = float(or_zero(assets.count[position]))
    units = count if assets.sized_per_unit[position] and count else 1.0
    equipment = assets.equipment[position]
    rate = float(assets.discount_rate[position])
    fields = {
        "id": assets.key[position],
        "name": assets.name[position],
        "asset_type": _type_of(equipment.technology),
        "power": float(or_zero(assets.power[position])) / units,
        "length": float(or_zero(assets.length[position])),
        "volume": float(or_zero(assets.volume[position])) / units,
        "cop": float(or_zero(assets.ratio[position])) if equipment.technology.has_cop else 0.0,
        "technical_lifetime": float(first_known(assets.lifetime[position], DEFAULT_LIFETIME)),
        "discount_rate": None if np.isnan(rate) else _tidy(100 * rate),
        "emission_factor": _tidy(GIGAJOULE * origin.emission_factors[position]),
        "aggregation_count": int(count) if count.is_integer() else count,
    }
    for kind, row in shown_prices(origin, position).items():
        value, label = row.stated
        fields |= {cost_key(kind): value, f"{cost_key(kind)}_unit": cost_symbol(label)}
    return fields


def shown_prices(origin: Origin, position: int) -> dict[CostType, PriceRow]:
    """An ESDL can have two entries of one type. The second counts too, but has no field."""
    return {CostType(row.cost_type): row for row in reversed(origin.price_rows[position])}


def _type_of(technology: Technology) -> AssetType:
    if technology.name in _TYPES:
        return _TYPES[technology.name]
    return _type_of(technology.parent) if technology.parent else _ENCLOSURES[technology.category]


def _tidy(value: float) -> float:
    """Without the noise of converting to SI and back."""
    return float(f"{value:.14g}")
