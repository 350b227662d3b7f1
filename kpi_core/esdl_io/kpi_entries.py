"""Which KPIs go into the ESDL, under which names and in which units."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from kpi_core.kpis.arrays import or_zero
from kpi_core.model import Category, Floats
from kpi_core.result import Kpis
from kpi_core.units import MWH, WATT_HOUR

UnitAttributes = Mapping[str, str]

_EUR = {"physicalQuantity": "COST", "unit": "EURO"}
_EUR_A_YEAR = _EUR | {"perTimeUnit": "YEAR"}
_PER_MWH = {"perMultiplier": "MEGA", "perUnit": "WATTHOUR"}
_WH = {"physicalQuantity": "ENERGY", "unit": "WATTHOUR"}
_MWH_A_YEAR = _WH | {"multiplier": "MEGA", "perTimeUnit": "YEAR"}
_GRAM = {"physicalQuantity": "EMISSION", "unit": "GRAM"}
_TONNE_A_YEAR = _GRAM | {"multiplier": "MEGA", "perTimeUnit": "YEAR"}  # the MapEditor has no TONNE
_RATIO = {"physicalQuantity": "COEFFICIENT"}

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


class Distribution(NamedTuple):
    name: str
    unit: UnitAttributes
    values: Mapping[str, float]


class Scalar(NamedTuple):
    name: str
    unit: UnitAttributes
    value: float


def system_entries(kpis: Kpis) -> list[Distribution]:
    totals, balance = kpis.totals, kpis.totals.balance
    headline = (0, totals.headline)
    capex, opex = totals.capex[0], totals.opex[0]
    energy = {
        "Consumption": balance.consumption[headline] / WATT_HOUR,
        "Production": balance.production[headline] / WATT_HOUR,
        "Demand": balance.demand[headline] / WATT_HOUR,
        "Conversion": balance.conversion[headline] / WATT_HOUR,
    }
    entries = [
        (COST_BREAKDOWN, _EUR, {"CAPEX (total)": capex.sum(), "OPEX (yearly)": opex.sum()}),
        (NPV, _EUR, {"NPV": totals.npv[0]}),
        (LCOE, _EUR | _PER_MWH, {"LCOE": totals.lcoe[0]}),
        (EAC, _EUR_A_YEAR, {"EAC": totals.eac[0]}),
        (TCO, _EUR, {"TCO": totals.tco[0]}),
        (ENERGY_BREAKDOWN, _WH, energy),
        (EFFICIENCY, _RATIO, {"System Efficiency": balance.efficiency[headline]}),
        (EMISSIONS, _GRAM, {"Total CO2 Emissions": totals.emissions[0] * 1e6}),
        (EMISSIONS_PER_MWH, _GRAM | _PER_MWH, {"CO2 per MWh": totals.emissions_per_mwh[0] * 1e3}),
        ("CAPEX by category [EUR]", _EUR, _by_category(capex)),
        ("OPEX by category [EUR/yr]", _EUR_A_YEAR, _by_category(opex)),
        ("Supply by source [Wh]", _WH, _supply_by_source(kpis)),
    ]
    return [
        Distribution(name, unit, shown)
        for name, unit, values in entries
        if (shown := {label: value for label, value in values.items() if _is_shown(value)})
    ]


def place_entries(kpis: Kpis, place: int) -> list[Scalar]:
    totals, balance = kpis.totals, kpis.totals.balance
    headline = (place, totals.headline)
    return _scalars(
        capex=totals.capex[place].sum(),
        opex=totals.opex[place].sum(),
        npv=totals.npv[place],
        lcoe=totals.lcoe[place],
        eac=totals.eac[place],
        tco=totals.tco[place],
        consumed=balance.consumption[headline],
        supplied=balance.production[headline] + balance.conversion[headline],
        emitted=totals.emissions[place],
    )


def asset_entries(kpis: Kpis, asset: int) -> list[Scalar]:
    finance = kpis.finance
    return _scalars(
        capex=finance.capex[asset],
        opex=finance.opex[asset],
        npv=finance.npv[asset],
        lcoe=finance.lcoe[asset],
        eac=finance.eac[asset],
        tco=finance.tco[asset],
        consumed=kpis.energy.consumption[asset],
        supplied=kpis.energy.supply[asset],
        emitted=kpis.emissions[asset],
    )


def _scalars(**value: float) -> list[Scalar]:
    entries = [
        Scalar("Total CAPEX [EUR]", _EUR, value["capex"]),
        Scalar("Yearly OPEX [EUR/yr]", _EUR_A_YEAR, value["opex"]),
        Scalar(NPV, _EUR, value["npv"]),
        Scalar(LCOE, _EUR | _PER_MWH, value["lcoe"]),
        Scalar(EAC, _EUR_A_YEAR, value["eac"]),
        Scalar(TCO, _EUR, value["tco"]),
        Scalar("Yearly consumption [MWh/yr]", _MWH_A_YEAR, value["consumed"] / MWH),
        Scalar("Yearly supply [MWh/yr]", _MWH_A_YEAR, value["supplied"] / MWH),
        Scalar("Yearly CO2 emissions [t/yr]", _TONNE_A_YEAR, value["emitted"]),
    ]
    return [entry for entry in entries if _is_shown(entry.value)]


def _is_shown(value: float) -> bool:
    return value != 0 and not math.isnan(value)


def _by_category(amounts: Floats) -> dict[str, float]:
    return {category.name.title(): amounts[category] for category in Category}


def _supply_by_source(kpis: Kpis) -> dict[str, float]:
    assets = kpis.system.assets
    supply = or_zero(kpis.energy.supply) * (assets.kind == kpis.totals.headline) / WATT_HOUR
    ranked = np.argsort(-np.abs(supply), kind="stable")
    named = [asset for asset in ranked[:_NAMED_SOURCES] if supply[asset]]
    rest = "Other sources"
    uses = Counter([rest, *(assets.name[asset] for asset in named)])

    def label(asset: int) -> str:
        name = assets.name[asset]
        return name if uses[name] == 1 else f"{name} ({assets.key[asset]})"

    return {label(a): supply[a] for a in named} | {rest: supply[ranked[_NAMED_SOURCES:]].sum()}
