"""The JSON result as tables of text, with units."""

from kpi_core.model.results import Json
from kpi_core.report.business import alternative_tables, business_figures
from kpi_core.report.label import consumer_table, label_table
from kpi_core.report.sensitivity import spread_table, tornado_table
from kpi_core.report.text_table import Table, figure
from kpi_core.units import MWH

_LARGEST_ASSETS, _MOST_AREAS = 15, 50
_ENERGY_LABELS = {
    "demand": "Demand",
    "consumption": "Consumption",
    "production": "Production",
    "conversion": "Conversion",
    "storage_charge": "Storage charge",
    "storage_discharge": "Storage discharge",
    "recovered": "Recovered from consumers",
    "rejected": "Rejected by dry coolers",
    "export": "Export",
    "unmet_demand": "Unmet demand",
    "network_loss": "Network loss",
    "fuel": "Used as fuel",
}


def tables(result: Json) -> list[Table]:
    every = [_system(result), label_table(result), _categories(result), energy_table(result)]
    every += [area_table(result), consumer_table(result, _LARGEST_ASSETS)]
    every += alternative_tables(result, _MOST_AREAS)
    every += [source_table(result, _LARGEST_ASSETS), asset_table(result, _LARGEST_ASSETS)]
    if found := result.get("sensitivity"):
        every += [tornado_table(found), spread_table(found)]
    return [table for table in every if table.rows]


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
        ("Estimated pipe loss (MWh/yr)", figure(energy["estimated_pipe_loss"], 0, MWH)),
        ("Linear heat density (MWh/m/yr)", figure(energy["linear_heat_density"], 2)),
        ("Residual value today, not subtracted (EUR)", figure(money["residual_value"])),
    ]
    rows += [
        (f"{name} ({unit})" if unit else name, text)
        for name, text, unit in business_figures(result)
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


def energy_table(result: Json) -> Table:
    kinds = result["energy"]["by_carrier"]
    rows = [
        (label, *(figure(kind[name] or None, 1, MWH) for kind in kinds.values()))
        for name, label in _ENERGY_LABELS.items()
        if any(kind[name] for kind in kinds.values())
    ]
    return Table("Energy", ("Flow", *(f"{kind.title()}\nMWh/yr" for kind in kinds)), rows)


def area_table(result: Json) -> Table:
    """An area's row holds all that lies in it, so the name shows what it is a part of."""
    paths: dict[str, list[str]] = {}
    for key, area in result["areas"].items():
        paths[key] = [*paths.get(area["parent"], []), area["name"]] if area["parent"] else []
    rows = [
        (
            " > ".join(paths[key]),
            figure(area["financials"]["capex"]["All"]),
            figure(area["financials"]["opex"]["All"]),
            figure(area["energy"]["consumption"] or None, 0, MWH),
            figure(area["energy"]["linear_heat_density"], 2),
            figure(area["emissions"]["total"], 1),
            figure(area["financials"]["lcoe"], 2),
            figure(area["emissions"]["per_gj"], 1),
        )
        for key, area in list(result["areas"].items())[1:]
    ]
    header = (
        "Area",
        "CAPEX\nEUR",
        "OPEX\nEUR/yr",
        "Consumed\nMWh/yr",
        "Density\nMWh/m/yr",
        "Own CO2\nt/yr",
        "Full cost\nEUR/MWh",
        "Full CO2\nkg/GJ",
    )
    return Table("Areas", header, rows)


def source_table(result: Json, most: int) -> Table:
    rows = []
    for step in result["merit_order"][:most]:
        key = step["asset"]
        energy = result["asset_energy"][key]
        # Like the others, per MWh that it adds, which for a heat pump can be less than it puts out.
        supply, production = energy["supply"], energy["production"]
        own_share = supply / production if supply and production else 1
        rows.append(
            (
                result["assets"][key]["name"],
                figure(energy["supply_share"], 1, unit=0.01),
                figure(energy["full_load_hours"]),
                figure(energy["seasonal_cop"], 2),
                figure(step["cost"], 1),
                figure(result["asset_financials"][key]["levelised_cost"], 1, own_share),
                figure(step["emission"]),
            )
        )
    header: tuple[str, ...] = ("Source", "Share\n%", "Full load\nh/yr", "COP")
    header += ("Variable\nEUR/MWh", "Levelised\nEUR/MWh", "CO2\nkg/MWh")
    count = len(result["merit_order"])
    return Table(
        "Sources" if count <= most else f"The {most} cheapest of {count} sources", header, rows
    )


def asset_table(result: Json, most: int) -> Table:
    money, energy = result["asset_financials"], result["asset_energy"]

    def main_flow(key: str) -> float | None:
        flows = (energy[key][name] for name in ("supply", "consumption", "storage_discharge"))
        return next((flow for flow in flows if flow is not None), None)

    known = [key for key in money if money[key]["npv"] or main_flow(key)]
    rows = [
        (
            result["assets"][key]["name"],
            *(figure(money[key][name]) for name in ("capex", "opex", "npv")),
            figure(main_flow(key), 0, MWH),
            figure(energy[key]["peak"], 2, 1e6),
        )
        for key in sorted(known, key=lambda key: -abs(money[key]["npv"]))[:most]
    ]
    title = "Assets" if len(rows) == len(known) else f"The {len(rows)} dearest of {len(known)}"
    header = ("Asset", "CAPEX\nEUR", "OPEX\nEUR/yr", "NPV\nEUR", "Energy\nMWh/yr", "Peak\nMW")
    return Table(title, header, rows)
