"""The JSON result as tables of text, with units."""

from collections.abc import Sequence
from typing import NamedTuple

from kpi_core.result import Json
from kpi_core.units import MWH

_LARGEST_ASSETS = 15
_ENERGY_LABELS = {
    "demand": "Demand",
    "consumption": "Consumption",
    "production": "Production",
    "conversion": "Conversion",
    "storage_charge": "Storage charge",
    "storage_discharge": "Storage discharge",
    "network_loss": "Network loss",
    "fuel": "Used as fuel",
}


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    """The first column is text, and the others are numbers."""
    rows: Sequence[Sequence[str]]


def tables(result: Json) -> list[Table]:
    every = [_system(result), _categories(result), _energy(result), _areas(result), _assets(result)]
    return [table for table in every if table.rows]


def figure(value: float | None, decimals: int = 0, unit: float = 1.0) -> str:
    """A number with thousands separators, or a dash if it is unknown.

    >>> figure(1234567.8), figure(-0.001, decimals=1), figure(None)
    ('1,234,568', '0.0', '-')
    """
    return "-" if value is None else f"{value / unit:z,.{decimals}f}"


def _system(result: Json) -> Table:
    money, energy, emissions = result["financials"], result["energy"], result["emissions"]
    parameters = result["parameters"]
    rows = [
        ("CAPEX (EUR)", figure(money["capex"]["All"])),
        ("OPEX (EUR/yr)", figure(money["opex"]["All"])),
        ("Net present value of the costs, NPV (EUR)", figure(money["npv"])),
        ("Equivalent annual cost, EAC (EUR/yr)", figure(money["eac"])),
        ("Total cost of ownership, TCO (EUR)", figure(money["tco"])),
        (f"Levelised cost of {energy['carrier']}, LCOE (EUR/MWh)", figure(money["lcoe"], 2)),
        ("Efficiency (%)", figure(energy["efficiency"], 1, unit=0.01)),
        ("CO2 emissions (t/yr)", figure(emissions["total"], 1)),
        ("CO2 per MWh consumed (kg/MWh)", figure(emissions["per_mwh"], 1)),
    ]
    title = f"System, {parameters['system_lifetime']:g} years at {parameters['discount_rate']:g} %"
    return Table(title, ("KPI", "Value"), rows)


def _categories(result: Json) -> Table:
    capex, opex = result["financials"]["capex"], result["financials"]["opex"]
    rows = [
        (category, figure(capex[category]), figure(opex[category]))
        for category in capex
        if category != "All" and (capex[category] or opex[category])
    ]
    return Table("Costs by category", ("Category", "CAPEX\nEUR", "OPEX\nEUR/yr"), rows)


def _energy(result: Json) -> Table:
    kinds = result["energy"]["by_carrier"]
    rows = [
        (label, *(figure(kind[name] or None, 1, MWH) for kind in kinds.values()))
        for name, label in _ENERGY_LABELS.items()
        if any(kind[name] for kind in kinds.values())
    ]
    return Table("Energy", ("Flow", *(f"{kind.title()}\nMWh/yr" for kind in kinds)), rows)


def _areas(result: Json) -> Table:
    rows = [
        (
            area["name"],
            figure(area["financials"]["capex"]["All"]),
            figure(area["financials"]["opex"]["All"]),
            figure(area["energy"]["consumption"] or None, 0, MWH),
            figure(area["emissions"]["total"], 1),
        )
        for area in list(result["areas"].values())[1:]
    ]
    header = ("Area", "CAPEX\nEUR", "OPEX\nEUR/yr", "Consumed\nMWh/yr", "CO2\nt/yr")
    return Table("Areas", header, rows)


def _assets(result: Json) -> Table:
    priced = {key: money for key, money in result["asset_financials"].items() if money["npv"]}
    largest = sorted(priced, key=lambda key: -abs(priced[key]["npv"]))[:_LARGEST_ASSETS]
    rows = [
        (
            result["assets"][key]["name"],
            figure(priced[key]["capex"]),
            figure(priced[key]["opex"]),
            figure(priced[key]["npv"]),
            figure(result["asset_energy"][key]["supply"], 0, MWH),
        )
        for key in largest
    ]
    title = "Assets" if len(rows) == len(priced) else f"The {len(rows)} dearest of {len(priced)}"
    header = ("Asset", "CAPEX\nEUR", "OPEX\nEUR/yr", "NPV\nEUR", "Supply\nMWh/yr")
    return Table(title, header, rows)
