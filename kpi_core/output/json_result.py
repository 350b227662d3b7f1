"""The results as JSON."""

from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any

import numpy as np

from kpi_core.accounts.payment_dates import COSTS, Escalation, PaymentType
from kpi_core.figures import FIGURES, YES_OR_NO, Column, Scope, columns
from kpi_core.findings import Finding, findings_json
from kpi_core.kpis.alternatives import HEATERS
from kpi_core.kpis.business_case import cash_flow, has_business_case
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.results import Results
from kpi_core.model.arrays import Figures, Json, json_numbers
from kpi_core.model.asset.technologies import CATEGORY_NAMES
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import GIVEN, TAKEN, FlowType

_NO_FLOATS = {YES_OR_NO: bool, "DN": int}


def as_json(results: Results, findings: Iterable[Finding]) -> Json:
    kpis, assets, areas = results.kpis, results.kpis.system.assets, results.kpis.system.areas
    of_assets = _sections(columns(results, Scope.ASSET))
    by_id = {name: dict(zip(assets.key, rows, strict=True)) for name, rows in of_assets.items()}
    kinds = [kind.name.lower() for kind in Kind]
    for row, kind in zip(of_assets["asset_energy"], assets.kind.tolist(), strict=True):
        row["carrier"] = kinds[kind]
    of_areas = [
        (key, {"name": name, "parent": areas.key[parent] if parent >= 0 else None, **record})
        for key, name, parent, record in zip(
            areas.key,
            areas.name,
            areas.parent.tolist(),
            _totals(results, Scope.AREA),
            strict=True,
        )
    ]
    return {
        **system_json(results),
        **by_id,
        "allocation": dict(compress(by_id["allocation"].items(), results.allocation.is_consumer)),
        "pipes": dict(compress(by_id["pipes"].items(), assets.is_thermal_pipe)),
        "networks": _networks(results),
        "asset_flows": _flows(kpis),
        "assets": {
            key: {"name": name, "category": CATEGORY_NAMES[category]}
            for key, name, category in zip(assets.key, assets.name, assets.category, strict=True)
        },
        "areas": dict(compress(of_areas, areas.is_area)),
        "buildings": dict(compress(of_areas, ~areas.is_area)),
        "start_year": kpis.system.dates.start_year,
        "findings": findings_json(findings),
        "parameters": results.listed_parameters.model_dump(mode="json"),
        "cash_flow": _cash_flow(results),
    }


def system_json(results: Results) -> Json:
    [system] = _totals(results, Scope.SYSTEM)
    networks, keys = results.networks, [*results.kpis.system.assets.key, None]
    worst = networks.worst_consumer(networks.worst("worst_pressure_drop"))
    system["network"]["worst_consumer"] = keys[worst]
    return system | {name: system.get(name) for name in ("business_case", "financing", "household")}


def _networks(results: Results) -> list[Json]:
    networks, keys = results.networks, [*results.kpis.system.assets.key, None]
    return [
        {
            "source": keys[networks.source[at]],
            **row,
            "worst_consumer": keys[networks.worst_consumer(at)],
        }
        for at, row in enumerate(_sections(columns(results, Scope.NETWORK))["networks"])
    ]


def _totals(results: Results, scope: Scope) -> list[Json]:
    """For the system, or for each area and building: its sections by name."""
    sections, kpis = _sections(columns(results, scope)), results.kpis
    records = _zipped(sections)
    keys = [name for name, figure in FIGURES.items() if f"energy.{name}" in figure.paths]
    by_kind = {
        kind.name.lower(): rows_of(
            {key: kpis.balance[key][: len(records), kind] for key in keys if key in kpis.balance}
        )
        for kind in Kind
    }
    for record, kinds in zip(records, _zipped(by_kind), strict=True):
        record["energy"]["carrier"] = kpis.main_product.name.lower()
        record["energy"]["by_carrier"] = {
            kind: row for kind, row in kinds.items() if any(row.values())
        }
        heaters = {name: record.pop(f"alternatives.{name}", None) for name in HEATERS}
        record["alternatives"] = heaters if results.alternatives else None
    return records


def _sections(found: Sequence[Column]) -> dict[str, list[Json]]:
    """By section, a row for each position."""
    sections: dict[str, dict[str, Any]] = {}
    for figure, path, part, values in found:
        section, _, key = path.rpartition(".")
        listed: list[Any] = json_numbers(values)
        if kind := _NO_FLOATS.get(figure.unit):
            listed = [None if value is None else kind(value) for value in listed]
        if part is None:
            sections.setdefault(section, {})[key] = listed
        else:
            sections.setdefault(section, {}).setdefault(key, {})[part] = listed
    return {name: _zipped(section) for name, section in sections.items()}


def _zipped(lists: dict[str, Any]) -> list[Json]:
    """From a list for each key, or lists by part, to a row for each position."""
    flat = (_zipped(column) if isinstance(column, dict) else column for column in lists.values())
    return [dict(zip(lists, row, strict=True)) for row in zip(*flat, strict=True)]


def rows_of(figures: Figures) -> list[Json]:
    return _zipped({key: json_numbers(column) for key, column in figures.items()})


def _cash_flow(results: Results) -> Json:
    kpis = results.kpis
    ledger, escalation = kpis.ledger, Escalation.of(kpis.parameters)
    flow = cash_flow(ledger, escalation, with_income=has_business_case(kpis))
    flow["discounted"] = ledger.by_year(COSTS, escalation, discounted=True)
    # Unknown if the system's are.
    flow["emissions"] = (
        ledger.by_year([PaymentType.EMISSION], escalation) + 0 * kpis.totals["total"][0]
    )
    flow |= results.financed_flow or {}
    years = list(range(len(flow["capex"])))
    return {"year": years} | {name: json_numbers(column) for name, column in flow.items()}


def _flows(kpis: Kpis) -> Json:
    """By asset. An optional flow is listed only if it is known."""
    system, flows, energy = kpis.system, kpis.system.flows, kpis.boundary.energy
    shown = flows.of(*GIVEN, *TAKEN, FlowType.EXCHANGED) & ~(flows.optional & np.isnan(energy))
    carriers = [*(subject.id for subject in system.carriers.subject), None]
    terms, kinds = ([member.name.lower() for member in names] for names in (FlowType, Kind))
    labels = np.array(
        [flows.asset, flows.flow_type, flows.kind, flows.carrier, kpis.yearly.measured]
    ).T
    amounts = {"energy": energy, "cost": kpis.boundary.bill, "emissions": kpis.flow_emissions}
    rows = rows_of({name: column[shown] for name, column in amounts.items()})
    listed: Json = {key: [] for key in system.assets.key}
    for (asset, flow_type, kind, carrier, measured), row in zip(
        labels[shown].tolist(), rows, strict=True
    ):
        listed[system.assets.key[asset]].append(
            {
                "direction": "in" if flow_type in TAKEN else "out",
                "term": terms[flow_type],
                "kind": kinds[kind],
                "carrier": carriers[carrier],
                "measured": bool(measured),
                **row,
            }
        )
    return listed


def asset_record(result: Json, key: str) -> Json:
    """One asset's sections of a JSON result, by name."""
    return {
        name: result[name].get(key)
        for name in ("asset_financials", "asset_energy", "allocation", "pipes")
    }
