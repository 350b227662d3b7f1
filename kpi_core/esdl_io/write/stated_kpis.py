"""The KPIs to write when all that is at hand is a JSON result, which may have been edited."""

import math
from functools import cache

import numpy as np

from kpi_core.esdl_io.read.inventory import Inventory
from kpi_core.esdl_io.write.kpi_entries import Entries, Scalar, scalars, system_entries
from kpi_core.model.arrays import Floats
from kpi_core.model.places import sums_by_place
from kpi_core.model.prices import CAPEX_TYPES, OPEX_TYPES
from kpi_core.model.results import Json, cost_key

_SUMMED = ("capex", "opex", "npv", "eac", "tco")
_COST_KEYS = {"capex": [*map(cost_key, CAPEX_TYPES)], "opex": [*map(cost_key, OPEX_TYPES)]}


def stated_entries(result: Json, inventory: Inventory) -> Entries:
    """Areas and assets get financial KPIs only, as `asset_financials` holds no others."""
    by_key, places = result.get("asset_financials", {}), inventory.place_table()

    @cache
    def figures() -> list[dict[str, float]]:
        return [_figures(by_key.get(asset.key, {})) for asset in inventory.assets]

    @cache
    def sums(name: str) -> Floats:
        place_of = np.array([asset.place for asset in inventory.assets], dtype=np.int64)
        return sums_by_place(places, place_of, np.array([own[name] for own in figures()]))

    def of_place(place: int) -> list[Scalar]:
        return scalars({name: sums(name)[place, 0] for name in _SUMMED})

    # These results give unknown emissions as 0.
    emissions = {name: value or None for name, value in (result.get("emissions") or {}).items()}
    return Entries(
        system_entries(result | {"emissions": emissions}, {}),
        of_place,
        lambda asset: scalars(figures()[asset]),
    )


def _figures(own: Json) -> dict[str, float]:
    figures = {name: float(own.get(name) or math.nan) for name in ("npv", "eac", "tco", "lcoe")}
    return figures | {
        name: sum(float(own.get(key) or 0) for key in keys) for name, keys in _COST_KEYS.items()
    }
