"""The KPI arrays as the JSON result."""

from collections.abc import Iterable
from dataclasses import fields, replace
from itertools import compress

import numpy as np

from kpi_core.findings import Finding
from kpi_core.model.arrays import Floats, Mask
from kpi_core.model.asset.technologies import Origin
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import GIVEN, TAKEN, Term
from kpi_core.model.prices import CostType
from kpi_core.model.results import (
    CATEGORY_NAMES,
    Allocation,
    Answer,
    AssetEnergy,
    AssetFinance,
    AssetOperation,
    Balance,
    Json,
    Kpis,
    Totals,
    cost_key,
    findings_json,
    json_number,
    json_numbers,
)
from kpi_core.parameters import Parameters
from kpi_core.units import GIGAJOULE, MWH


def as_json(
    kpis: Kpis, answer: Answer, parameters: Parameters, findings: tuple[Finding, ...]
) -> Json:
    assets, places = kpis.system.assets, kpis.system.places
    energy = _columns(kpis.energy) | _columns(kpis.operation) | {"emissions": kpis.emissions}
    return {
        **system_json(kpis, answer),
        "allocation": _allocation(kpis, answer.allocation),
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
        "areas": _places(kpis, answer, places.is_area),
        "buildings": _places(kpis, answer, ~places.is_area),
        "start_year": kpis.system.dates.start_year,
        "findings": findings_json(findings),
        "parameters": parameters.model_dump(mode="json"),
    }


def system_json(kpis: Kpis, answer: Answer) -> Json:
    label, result = answer.label, place_json(kpis.totals, 0)
    result["energy"]["estimated_pipe_loss"] = json_number(answer.estimated_pipe_loss)
    shares = (Origin.RENEWABLE, Origin.WASTE, Origin.CHP, Origin.UNKNOWN)
    result["label"] = {
        **{f"{own.name.lower()}_share": json_number(label.shares[own]) for own in shares},
        "pumping": json_number(label.pumping),
        "co2_per_gj": json_number(label.co2_per_gj),
        "primary_energy_factor": json_number(label.primary_energy_factor),
        "efficient": {str(year): verdict for year, verdict in label.efficient.items()},
    }
    return result | {"alternatives": _alternatives(answer, 0)}


def _alternatives(answer: Answer, place: int) -> Json | None:
    found = {
        name: own and {key: json_number(column[place]) for key, column in vars(own).items()}
        for name, own in answer.alternatives.items()
    }
    return found if any(found.values()) else None


def _allocation(kpis: Kpis, allocation: Allocation) -> Json:
    columns = {name: getattr(allocation, name) for name in ("npv", "eac", "lcoe", "emissions")}
    columns["per_gj"] = allocation.per_mwh * GIGAJOULE / MWH
    rows = _rows({name: column[allocation.is_consumer] for name, column in columns.items()})
    return dict(zip(compress(kpis.system.assets.key, allocation.is_consumer), rows, strict=True))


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


def _places(kpis: Kpis, answer: Answer, selected: Mask) -> Json:
    """Their figures per unit of heat are those of their consumers."""
    places, allocation = kpis.system.places, answer.allocation
    totals = replace(
        kpis.totals, lcoe=allocation.place_lcoe, emissions_per_mwh=allocation.place_per_mwh
    )

    def figures(place: int) -> Json:
        own = place_json(totals, place)
        own["financials"]["own_lcoe"] = json_number(kpis.totals.lcoe[place])
        return own | {"alternatives": _alternatives(answer, place)}

    return {
        key: {
            "name": places.name[place],
            "parent": places.key[places.parent[place]] if place else None,
            **figures(place),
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
            "break_even_tariff": json_number(totals.break_even_tariff[place]),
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


def finance_rows(finance: AssetFinance, keys: Iterable[str] = ()) -> list[Json]:
    """One for each asset, with these keys or else with all."""
    columns = _columns(finance)
    named = dict(zip(map(cost_key, CostType), columns.pop("costs"), strict=True)) | columns
    return _rows({key: named[key] for key in keys or named})


def by_category(amounts: Floats) -> Json:
    named = dict(zip(CATEGORY_NAMES, map(json_number, amounts), strict=True))
    return named | {"All": json_number(amounts.sum())}


def _columns(table: AssetFinance | AssetEnergy | AssetOperation | Balance) -> dict[str, Floats]:
    return {column.name: getattr(table, column.name) for column in fields(table)}


def _rows(columns: dict[str, Floats]) -> list[Json]:
    rows = zip(*map(json_numbers, columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]
