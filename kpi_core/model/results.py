"""The KPIs as arrays, and as the JSON result."""

import math
from dataclasses import asdict, dataclass, fields
from typing import Any

import numpy as np

from kpi_core.findings import Finding
from kpi_core.model.arrays import Floats, Mask
from kpi_core.model.carriers import Kind
from kpi_core.model.flows import GIVEN, TAKEN, Term
from kpi_core.model.prices import CostType
from kpi_core.model.system import System
from kpi_core.model.technologies import Category
from kpi_core.parameters import Parameters
from kpi_core.units import GIGAJOULE, MWH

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
    """EUR/MWh, of a producer."""
    levelised_cost: Floats
    """The same, and also for the output of a heat pump, boiler or other conversion asset."""


@dataclass(frozen=True)
class CostDrivers:
    """What each asset's costs depend on, for asking what they would be otherwise."""

    lifetime: Floats
    discount_rate: Floats
    on_capex: Floats
    """EUR a year of its OPEX that is a percentage of its CAPEX."""
    on_energy: Floats
    """EUR a year of operational cost that goes by the energy or the fuel, `purchases` included."""
    purchases: Floats
    """EUR a year that it pays for carriers, less what it earns on them."""
    fuel_worth: Floats
    """For each flow that drives an asset: EUR a year at its price, whoever pays or supplies it."""
    over_time: Mask
    """The flows that have their carrier's price over time."""
    mean_price: Floats
    """EUR/J, for each carrier with such a price."""
    fuel_unpriced: Mask


@dataclass(frozen=True)
class AssetEnergy:
    """J a year; NaN where an asset has no such flow, or that flow is unknown."""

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
class AssetOperation:
    capacity_factor: Floats
    supply_share: Floats
    """Of all that is supplied of its kind."""
    unmet_demand: Floats
    """J a year."""
    storage_cycles: Floats
    seasonal_cop: Floats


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
    unmet_demand: Floats
    fuel: Floats
    efficiency: Floats
    """A ratio."""
    recovered: Floats
    rejected: Floats
    export: Floats


@dataclass(frozen=True)
class FlowFigures:
    """For each flow: J, EUR and t, all a year."""

    energy: Floats
    measured: Mask
    cost: Floats
    emissions: Floats


@dataclass(frozen=True)
class Borne:
    """What the headline kind's customers bear of each asset."""

    cost_share: Floats
    emissions: Floats
    """t a year."""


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
    linear_heat_density: Floats
    """MWh of heat consumed a year, per metre of supply pipe."""


@dataclass(frozen=True)
class Kpis:
    system: System
    flows: FlowFigures
    finance: AssetFinance
    drivers: CostDrivers
    energy: AssetEnergy
    operation: AssetOperation
    emissions: Floats
    """t a year for each asset."""
    headline_supply: Floats
    """J a year that each asset adds of the headline kind, also as a by-product."""
    borne: Borne
    totals: Totals
    balance_is_complete: bool
    """Every term of the headline kind's balance is known."""


def as_json(kpis: Kpis, parameters: Parameters, findings: tuple[Finding, ...]) -> Json:
    assets, places = kpis.system.assets, kpis.system.places
    energy = _columns(kpis.energy) | _columns(kpis.operation) | {"emissions": kpis.emissions}
    return {
        **place_json(kpis.totals, 0),
        "asset_financials": dict(zip(assets.key, finance_rows(kpis.finance), strict=True)),
        "asset_energy": {
            key: {"carrier": Kind(kind).name.lower(), **row}
            for key, kind, row in zip(assets.key, assets.kind.tolist(), _rows(energy), strict=True)
        },
        "asset_flows": _flows(kpis),
        "assets": {
            key: {"name": name, "category": CATEGORY_NAMES[category]}
            for key, name, category in zip(assets.key, assets.name, assets.category, strict=True)
        },
        "areas": _places(kpis, places.is_area),
        "buildings": _places(kpis, ~places.is_area),
        "findings": findings_json(findings),
        "parameters": parameters.model_dump(),
    }


def findings_json(findings: tuple[Finding, ...]) -> list[Json]:
    return [{**asdict(item), "severity": item.severity.value} for item in findings]


def _flows(kpis: Kpis) -> Json:
    """By asset. An optional flow is listed only if it is known."""
    system, flows, figures = kpis.system, kpis.system.flows, kpis.flows
    shown = flows.of(*GIVEN, *TAKEN, Term.EXCHANGED) & ~(flows.optional & np.isnan(figures.energy))
    carriers = [*(subject.id for subject in system.carriers.subject), None]
    terms, kinds = ([own.name.lower() for own in names] for names in (Term, Kind))
    labels = np.array([flows.asset, flows.term, flows.kind, flows.carrier, figures.measured]).T
    amounts = _rows(
        {name: getattr(figures, name)[shown] for name in ("energy", "cost", "emissions")}
    )
    listed: Json = {key: [] for key in system.assets.key}
    for (asset, term, kind, carrier, measured), own in zip(
        labels[shown].tolist(), amounts, strict=True
    ):
        listed[system.assets.key[asset]].append(
            {
                "direction": "in" if term in TAKEN else "out",
                "term": terms[term],
                "kind": kinds[kind],
                "carrier": carriers[carrier],
                "measured": bool(measured),
                **own,
            }
        )
    return listed


def _places(kpis: Kpis, selected: Mask) -> Json:
    places = kpis.system.places
    return {
        key: {
            "name": places.name[place],
            "parent": places.key[places.parent[place]] if place else None,
            **place_json(kpis.totals, place),
        }
        for place, key in enumerate(places.key)
        if selected[place]
    }


def place_json(totals: Totals, place: int) -> Json:
    balance = {name: column[place] for name, column in _columns(totals.balance).items()}
    by_kind = dict(zip(Kind, _rows(balance), strict=True))
    return {
        "financials": {
            "capex": by_category(totals.capex[place]),
            "opex": by_category(totals.opex[place]),
            "npv": json_number(totals.npv[place]),
            "lcoe": json_number(totals.lcoe[place]),
            "eac": json_number(totals.eac[place]),
            "tco": json_number(totals.tco[place]),
            "residual_value": json_number(totals.residual_value[place]),
        },
        "energy": {
            "carrier": totals.headline.name.lower(),
            **by_kind[totals.headline],
            "linear_heat_density": json_number(totals.linear_heat_density[place]),
            "by_carrier": {
                kind.name.lower(): row for kind, row in by_kind.items() if any(row.values())
            },
        },
        "emissions": {
            "total": json_number(totals.emissions[place]),
            "per_mwh": json_number(totals.emissions_per_mwh[place]),
            "per_gj": json_number(totals.emissions_per_mwh[place] * GIGAJOULE / MWH),
        },
    }


def cost_key(kind: CostType) -> str:
    return f"{kind.name.lower()}_cost"


def finance_rows(finance: AssetFinance) -> list[Json]:
    """One for each asset."""
    columns = _columns(finance)
    return _rows(dict(zip(map(cost_key, CostType), columns.pop("costs"), strict=True)) | columns)


def by_category(amounts: Floats) -> Json:
    named = dict(zip(CATEGORY_NAMES, map(json_number, amounts), strict=True))
    return named | {"All": json_number(amounts.sum())}


def _columns(table: AssetFinance | AssetEnergy | AssetOperation | Balance) -> dict[str, Floats]:
    return {column.name: getattr(table, column.name) for column in fields(table)}


def _rows(columns: dict[str, Floats]) -> list[Json]:
    rows = zip(*map(json_numbers, columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def json_number(value: float) -> float | None:
    return None if math.isnan(value) else float(value) + 0.0  # adding zero clears a minus zero


def json_numbers(values: Floats) -> list[float | None]:
    return [json_number(value) for value in values.tolist()]
