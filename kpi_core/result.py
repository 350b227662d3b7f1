"""The KPIs as arrays, and as the JSON result."""

import math
from dataclasses import asdict, dataclass, fields
from typing import Any

from kpi_core.findings import Finding
from kpi_core.model import Category, CostType, Floats, Kind, System
from kpi_core.parameters import Parameters

Json = dict[str, Any]

CATEGORY_NAMES = tuple(category.name.title() for category in Category)


@dataclass(frozen=True)
class AssetFinance:
    costs: Floats
    """A row a cost type: EUR, or EUR a year for operating costs."""
    capex: Floats
    opex: Floats
    annualized_capex: Floats
    eac: Floats
    npv: Floats
    tco: Floats
    residual_value: Floats
    lcoe: Floats
    """EUR/MWh."""


@dataclass(frozen=True)
class AssetEnergy:
    """J a year; NaN where an asset has no such role, or no series for it."""

    consumption: Floats
    demand: Floats
    production: Floats
    """Of producers, and the gross output of conversion assets and heat exchangers."""
    conversion: Floats
    supply: Floats
    """What it adds to the network: a producer's production, or a conversion asset's conversion."""
    source_heat: Floats
    fuel: Floats
    storage_charge: Floats
    storage_discharge: Floats
    peak: Floats
    """W."""
    full_load_hours: Floats


@dataclass(frozen=True)
class Balance:
    """J a year, with a row a place and a column a kind of carrier."""

    consumption: Floats
    demand: Floats
    production: Floats
    conversion: Floats
    storage_charge: Floats
    storage_discharge: Floats
    network_loss: Floats
    fuel: Floats
    efficiency: Floats
    """A ratio."""


@dataclass(frozen=True)
class Totals:
    """A row a place, with all that lies in it. Row 0 is the system."""

    capex: Floats
    """A column a category, as for `opex`."""
    opex: Floats
    npv: Floats
    eac: Floats
    tco: Floats
    residual_value: Floats
    lcoe: Floats
    balance: Balance
    headline: Kind
    emissions: Floats
    """t a year."""
    emissions_per_mwh: Floats
    """kg per MWh consumed."""


@dataclass(frozen=True)
class Kpis:
    system: System
    finance: AssetFinance
    energy: AssetEnergy
    emissions: Floats
    """t a year for each asset."""
    totals: Totals


def as_json(kpis: Kpis, parameters: Parameters, findings: tuple[Finding, ...]) -> Json:
    assets, places = kpis.system.assets, kpis.system.places
    return {
        **place_json(kpis.totals, 0),
        "asset_financials": {
            key: asset_finance_json(kpis.finance, asset) for asset, key in enumerate(assets.key)
        },
        "asset_energy": {
            key: {
                "carrier": Kind(assets.kind[asset]).name.lower(),
                **_columns_at(kpis.energy, asset),
                "emissions": _number(kpis.emissions[asset]),
            }
            for asset, key in enumerate(assets.key)
        },
        "assets": {
            key: {"name": name, "category": CATEGORY_NAMES[category]}
            for key, name, category in zip(assets.key, assets.name, assets.category, strict=True)
        },
        "areas": {
            key: {"name": places.name[place], **place_json(kpis.totals, place)}
            for place, key in enumerate(places.key)
            if places.is_area[place]
        },
        "findings": [{**asdict(item), "severity": item.severity.value} for item in findings],
        "parameters": parameters.model_dump(),
    }


def place_json(totals: Totals, place: int) -> Json:
    by_kind = {kind: _columns_at(totals.balance, (place, kind)) for kind in Kind}
    return {
        "financials": {
            "capex": by_category(totals.capex[place]),
            "opex": by_category(totals.opex[place]),
            "npv": _number(totals.npv[place]),
            "lcoe": _number(totals.lcoe[place]),
            "eac": _number(totals.eac[place]),
            "tco": _number(totals.tco[place]),
            "residual_value": _number(totals.residual_value[place]),
        },
        "energy": {
            "carrier": totals.headline.name.lower(),
            **by_kind[totals.headline],
            "by_carrier": {
                kind.name.lower(): row for kind, row in by_kind.items() if any(row.values())
            },
        },
        "emissions": {
            "total": _number(totals.emissions[place]),
            "per_mwh": _number(totals.emissions_per_mwh[place]),
        },
    }


def cost_key(kind: CostType) -> str:
    return f"{kind.name.lower()}_cost"


def asset_finance_json(finance: AssetFinance, asset: int) -> Json:
    costs = {cost_key(kind): _number(finance.costs[kind, asset]) for kind in CostType}
    return costs | _columns_at(finance, asset, leave_out="costs")


def by_category(amounts: Floats) -> Json:
    named = dict(zip(CATEGORY_NAMES, map(_number, amounts), strict=True))
    return named | {"All": _number(amounts.sum())}


def _columns_at(
    table: AssetFinance | AssetEnergy | Balance,
    position: int | tuple[int, int],
    leave_out: str = "",
) -> Json:
    return {
        column.name: _number(getattr(table, column.name)[position])
        for column in fields(table)
        if column.name != leave_out
    }


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value) + 0.0  # adding zero clears a minus zero
