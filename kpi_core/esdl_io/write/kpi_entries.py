"""Which KPIs go into the ESDL, under which names and in which units."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from kpi_core.model.arrays import or_zero
from kpi_core.model.result_json import system_json
from kpi_core.model.results import ALTERNATIVES, CATEGORY_NAMES, Allocation, Answer, Json, Kpis
from kpi_core.model.system import SOLVER_ERROR
from kpi_core.units import GIGAJOULE, MWH, WATT_HOUR

UnitAttributes = Mapping[str, str]

_EUR = {"physicalQuantity": "COST", "unit": "EURO"}
_EUR_A_YEAR = _EUR | {"perTimeUnit": "YEAR"}
_PER_MWH = {"perMultiplier": "MEGA", "perUnit": "WATTHOUR"}
_WH = {"physicalQuantity": "ENERGY", "unit": "WATTHOUR"}
_MWH_A_YEAR = _WH | {"multiplier": "MEGA", "perTimeUnit": "YEAR"}
_GRAM = {"physicalQuantity": "EMISSION", "unit": "GRAM"}
_TONNE_A_YEAR = _GRAM | {"multiplier": "MEGA", "perTimeUnit": "YEAR"}  # the MapEditor has no TONNE
_RATIO = {"physicalQuantity": "COEFFICIENT"}

_PERCENT = _RATIO | {"unit": "PERCENT"}
_YEARS = {"physicalQuantity": "TIME", "unit": "YEAR"}
_A_YEAR = {"perTimeUnit": "YEAR"}
_KG_PER_GJ = _GRAM | {"multiplier": "KILO", "perMultiplier": "GIGA", "perUnit": "JOULE"}
_MWH_A_METRE = _MWH_A_YEAR | {"perUnit": "METRE"}
_DENSITY = "Linear heat density [MWh/m/yr]"

_LABEL_CO2 = "CO2 per GJ delivered [kg/GJ]"
_PRIMARY = "Primary fossil energy factor [-]"
_EFFICIENT = "Efficient district heating [-]"
_FUNDING_GAP = "Funding gap [EUR]"

_NAMED_SOURCES = 20

KPI_CALCULATOR_NAMES = frozenset(
    {
        COST_BREAKDOWN := "High level cost breakdown [EUR]",
        NPV := "Net Present Value [EUR]",
        LCOE := "Levelized Cost of Energy [EUR/MWh]",
        EAC := "Equivalent Annual Cost [EUR/yr]",
        TCO := "Total Cost of Ownership [EUR]",
        ENERGY_BREAKDOWN := "Energy breakdown [Wh]",
        EFFICIENCY := "Energy efficiency [-]",
        EMISSIONS := "CO2 emissions [g]",
        EMISSIONS_PER_MWH := "CO2 emissions per MWh [g/MWh]",
    }
)
_FINANCIAL = {
    "capex": ("Total CAPEX [EUR]", _EUR),
    "opex": ("Yearly OPEX [EUR/yr]", _EUR_A_YEAR),
    "npv": (NPV, _EUR),
    "lcoe": (LCOE, _EUR | _PER_MWH),
    "eac": (EAC, _EUR_A_YEAR),
    "tco": (TCO, _EUR),
}
_SCALARS = _FINANCIAL | {
    "consumed": ("Yearly consumption [MWh/yr]", _MWH_A_YEAR),
    "supplied": ("Yearly supply [MWh/yr]", _MWH_A_YEAR),
    "emitted": ("Yearly CO2 emissions [t/yr]", _TONNE_A_YEAR),
    "unmet": ("Unmet demand [MWh/yr]", _MWH_A_YEAR),
    "intensity": ("CO2 per GJ consumed [kg/GJ]", _KG_PER_GJ),
    "density": (_DENSITY, _MWH_A_METRE),
    "peak": (
        "Peak power [MW]",
        {"physicalQuantity": "POWER", "multiplier": "MEGA", "unit": "WATT"},
    ),
    "hours": ("Full-load hours [h/yr]", {"physicalQuantity": "TIME", "unit": "HOUR"} | _A_YEAR),
    "capacity_factor": ("Capacity factor [-]", _RATIO),
    "supply_share": ("Share of supply [-]", _RATIO),
    "storage_cycles": ("Storage cycles [1/yr]", _RATIO | _A_YEAR),
    "seasonal_cop": ("Seasonal COP [-]", _RATIO),
    **{
        key: (f"Extra cost against {title.lower()} [EUR/yr]", _EUR_A_YEAR)
        for key, title in ALTERNATIVES.items()
    },
}
_ALSO_IF_ZERO = {
    *(EMISSIONS, EMISSIONS_PER_MWH, _LABEL_CO2, _PRIMARY, _EFFICIENT, _FUNDING_GAP),
    *(_SCALARS[key][0] for key in ("emitted", "intensity")),
}


class Distribution(NamedTuple):
    name: str
    unit: UnitAttributes
    values: Mapping[str, float]


class Scalar(NamedTuple):
    name: str
    unit: UnitAttributes
    value: float


class Entries(NamedTuple):
    system: list[Distribution]
    of_place: Callable[[int], list[Scalar]]
    of_asset: Callable[[int], list[Scalar]]


def calculated_entries(kpis: Kpis, answer: Answer, business_case: Json | None) -> Entries:
    result: Json = system_json(kpis, answer) | {"business_case": business_case}
    energy = result["energy"]
    if not (kpis.balance_is_complete and _is_fraction(energy["efficiency"] or 0)):
        energy["efficiency"] = None
    if not kpis.balance_is_complete or (energy["network_loss"] or 0) < 0:
        energy["network_loss"] = None
    system = system_entries(result, _supply_by_source(kpis))
    return Entries(
        system,
        partial(_place_entries, kpis, answer),
        partial(_asset_entries, kpis, answer.allocation),
    )


def system_entries(result: Json, supply: Mapping[str, float]) -> list[Distribution]:
    """From a JSON result, in which anything may be missing."""

    def at(path: str) -> float:
        *keys, last = path.split(".")
        value = reduce(lambda part, key: part.get(key) or {}, keys, result).get(last)
        return math.nan if value is None else float(value)

    def by_category(name: str) -> dict[str, float]:
        return {title: at(f"financials.{name}.{title}") for title in CATEGORY_NAMES}

    costs = {
        "CAPEX (total)": at("financials.capex.All"),
        "OPEX (yearly)": at("financials.opex.All"),
    }
    energy = {
        label: at(f"energy.{label.lower()}") / WATT_HOUR
        for label in ("Consumption", "Production", "Demand", "Conversion")
    }
    lost = {
        "Network loss": at("energy.network_loss") / WATT_HOUR,
        "Unmet demand": at("energy.unmet_demand") / WATT_HOUR,
    }
    origins = {
        title: 100 * at(f"label.{key}_share")
        for key, title in (
            ("renewable", "Renewable"),
            ("waste", "Waste"),
            ("chp", "CHP"),
            ("unknown", "Unknown"),
        )
    }
    origins["Other"] = round(100 - sum(origins.values()), 9)
    extra = {title: at(f"alternatives.{key}.extra_cost") for key, title in ALTERNATIVES.items()}
    verdicts = (result.get("label") or {}).get("efficient", {})
    entries = [
        (COST_BREAKDOWN, _EUR, costs),
        (NPV, _EUR, {"NPV": at("financials.npv")}),
        (LCOE, _EUR | _PER_MWH, {"LCOE": at("financials.lcoe")}),
        (EAC, _EUR_A_YEAR, {"EAC": at("financials.eac")}),
        (TCO, _EUR, {"TCO": at("financials.tco")}),
        (ENERGY_BREAKDOWN, _WH, energy),
        (EFFICIENCY, _RATIO, {"System Efficiency": at("energy.efficiency")}),
        (EMISSIONS, _GRAM, {"Total CO2 Emissions": at("emissions.total") * 1e6}),
        (EMISSIONS_PER_MWH, _GRAM | _PER_MWH, {"CO2 per MWh": at("emissions.per_mwh") * 1e3}),
        ("CAPEX by category [EUR]", _EUR, by_category("capex")),
        ("OPEX by category [EUR/yr]", _EUR_A_YEAR, by_category("opex")),
        ("Supply by source [Wh]", _WH, supply),
        ("Losses and shortfall [Wh]", _WH, lost),
        (_DENSITY, _MWH_A_METRE, {"Linear heat density": at("energy.linear_heat_density")}),
        ("Residual value [EUR]", _EUR, {"Residual value": at("financials.residual_value")}),
        ("Origin of the heat [%]", _PERCENT, origins),
        (_LABEL_CO2, _KG_PER_GJ, {"CO2 per GJ, with pumping": at("label.co2_per_gj")}),
        (_PRIMARY, _RATIO, {"Primary fossil energy": at("label.primary_energy_factor")}),
        (
            _EFFICIENT,
            _RATIO,
            {year: float(own) for year, own in verdicts.items() if own is not None},
        ),
        (
            "Estimated pipe loss [Wh]",
            _WH,
            {"Pipe loss": at("energy.estimated_pipe_loss") / WATT_HOUR},
        ),
        ("Revenue [EUR/yr]", _EUR_A_YEAR, {"Revenue": at("business_case.revenue")}),
        ("Payback time [yr]", _YEARS, {"Payback time": at("business_case.payback_years")}),
        ("Internal rate of return [%]", _PERCENT, {"IRR": at("business_case.irr")}),
        (
            "Break-even tariff [EUR/MWh]",
            _EUR | _PER_MWH,
            {"Break-even tariff": at("financials.break_even_tariff")},
        ),
        (_FUNDING_GAP, _EUR, {"Funding gap": at("business_case.funding_gap")}),
        ("Extra cost against individual heating [EUR/yr]", _EUR_A_YEAR, extra),
    ]
    return [
        Distribution(name, unit, shown)
        for name, unit, values in entries
        if (shown := {label: value for label, value in values.items() if _is_shown(name, value)})
    ]


def _place_entries(kpis: Kpis, answer: Answer, place: int) -> list[Scalar]:
    totals, balance, allocation = kpis.totals, kpis.totals.balance, answer.allocation
    headline = (place, totals.headline)
    return scalars(
        {name: getattr(totals, name)[place].sum() for name in _FINANCIAL}
        | {name: own.extra_cost[place] for name, own in answer.alternatives.items() if own}
        | {
            "consumed": balance.consumption[headline] / MWH,
            "supplied": (balance.production[headline] + balance.conversion[headline]) / MWH,
            "emitted": totals.emissions[place],
            "unmet": balance.unmet_demand[headline] / MWH,
            "lcoe": allocation.place_lcoe[place],
            "intensity": allocation.place_per_mwh[place] * GIGAJOULE / MWH,
            "density": totals.linear_heat_density[place],
        }
    )


def _asset_entries(kpis: Kpis, allocation: Allocation, asset: int) -> list[Scalar]:
    figures = (
        {own.name: getattr(kpis.operation, own.name)[asset] for own in fields(kpis.operation)}
        | {name: getattr(kpis.finance, name)[asset] for name in _FINANCIAL}
        | {
            "consumed": kpis.energy.consumption[asset] / MWH,
            "supplied": kpis.energy.supply[asset] / MWH,
            "emitted": kpis.emissions[asset],
            "lcoe": kpis.finance.levelised_cost[asset],
            "unmet": kpis.operation.unmet_demand[asset] / MWH,
            "peak": kpis.energy.peak[asset] / 1e6,
            "hours": kpis.energy.full_load_hours[asset],
        }
    )
    if allocation.is_consumer[asset]:
        figures["lcoe"] = allocation.lcoe[asset]
        figures["intensity"] = allocation.per_mwh[asset] * GIGAJOULE / MWH
    if not _is_fraction(figures["capacity_factor"]):
        del figures["capacity_factor"], figures["hours"]
    return scalars(figures)


def _is_fraction(value: float) -> bool:
    return 0 <= value <= 1 + SOLVER_ERROR


def scalars(figures: Mapping[str, float]) -> list[Scalar]:
    return [
        Scalar(name, unit, figures[key])
        for key, (name, unit) in _SCALARS.items()
        if _is_shown(name, figures.get(key, math.nan))
    ]


def _is_shown(name: str, value: float) -> bool:
    return (value != 0 or name in _ALSO_IF_ZERO) and math.isfinite(value)


def _supply_by_source(kpis: Kpis) -> dict[str, float]:
    assets = kpis.system.assets
    supply = or_zero(kpis.headline_supply) / WATT_HOUR
    ranked = np.argsort(-np.abs(supply), kind="stable")
    named = [asset for asset in ranked[:_NAMED_SOURCES] if supply[asset]]
    rest = "Other sources"
    uses = Counter([rest, *(assets.name[asset] for asset in named)])

    def label(asset: int) -> str:
        name = assets.name[asset]
        return name if uses[name] == 1 else f"{name} ({assets.key[asset]})"

    return {label(a): supply[a] for a in named} | {rest: supply[ranked[_NAMED_SOURCES:]].sum()}
