"""From an evaluation to the workbook: the live business case, and what it rests on."""

import math

from kpi_core.evaluation import Evaluation
from kpi_core.kpis.calculate import finite_numbers
from kpi_core.model.results import ALTERNATIVES, Json
from kpi_core.parameters import Parameters
from kpi_core.report.business import COMPARISON_LIMITS, compared_alternatives
from kpi_core.report.plan.live import Rows, live_sheets
from kpi_core.report.workbook import Figure, sheets_as_xlsx
from kpi_core.typed import as_typed, unit_of
from kpi_core.units import MWH

_WIDTHS = {"Year": 8, "Note": 90, "Source": 70, "Meaning": 80, "Code": 26, "Message": 160}
_ONLY_LIVE = "Only this sheet and the cash flow follow the two inputs. For other values, run again."


def plan_workbook(evaluation: Evaluation) -> bytes:
    result = evaluation.to_dict()
    with finite_numbers():
        (title, case), flow, *workings = live_sheets(evaluation.kpis, evaluation.parameters).items()
    warnings = sum(item["severity"] == "WARNING" for item in result["findings"])
    case += [
        (),
        ("Design", evaluation.document.root.get("name", "")),
        ("Warnings", Figure(warnings), None, "Read them under Findings" if warnings else None),
        (_ONLY_LIVE,),
        *([(COMPARISON_LIMITS,)] if result["alternatives"] else []),
    ]
    findings: Rows = [("Severity", "Code", "Message")]
    findings += [(own.severity.value, own.code, own.message) for own in evaluation.findings]
    stated = {
        "Assumptions": _assumptions(evaluation),
        "Assets": _assets(evaluation, result),
        "Districts": _districts(result),
        "Findings": findings,
    }
    return sheets_as_xlsx(dict([(title, case), flow, *stated.items(), *workings]), "#,##0", _WIDTHS)


def _assumptions(evaluation: Evaluation) -> Rows:
    in_force = evaluation.in_force
    rows: Rows = [("Parameter", "Value", "Unit", "Source", "Meaning")]
    for name, value in dict(in_force.parameters, assumptions=in_force.name).items():
        field = Parameters.model_fields[name]
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        shown = Figure(value, "General") if is_number or value is None else as_typed(value)
        rows.append((name, shown, unit_of(field), in_force.sources[name], field.description))
    return rows


def _assets(evaluation: Evaluation, result: Json) -> Rows:
    system, drivers = evaluation.kpis.system, evaluation.kpis.drivers
    header = ("Asset", "Id", "Category", "In", "From year", "Until year", "Life (years)")
    money = {
        "capex": "CAPEX (EUR)",
        "opex": "OPEX (EUR/yr)",
        "npv": "NPV (EUR)",
        "eac": "EAC (EUR/yr)",
    }
    energy = {"supply": "Supply (MWh/yr)", "consumption": "Consumption (MWh/yr)"}
    rows: Rows = [(*header, *money.values(), *energy.values(), "CO2 (t/yr)")]
    for at, (key, asset) in enumerate(result["assets"].items()):
        years = (system.dates.start[at], system.dates.end[at])
        used = result["asset_energy"][key]
        rows.append(
            (
                *(
                    asset["name"],
                    key,
                    asset["category"],
                    system.places.name[system.assets.place[at]],
                ),
                *(own if math.isfinite(own) else None for own in years),
                Figure(drivers.lifetime[at], "General"),
                *(result["asset_financials"][key][name] for name in money),
                *(used[name] and used[name] / MWH for name in energy),
                Figure(used["emissions"], "#,##0.0"),
            )
        )
    return rows


def _districts(result: Json) -> Rows:
    """A row for each area, with all that lies in it. The first is the whole system."""
    header = ["District", "Part of", "Consumption (MWh/yr)", "Own CAPEX (EUR)", "Own OPEX (EUR/yr)"]
    header += ["Full cost (EUR/MWh)", "Full CO2 (kg/GJ)"]
    compared = compared_alternatives(result)
    figures = {
        "cost_per_mwh": "{}: cost (EUR/MWh)",
        "emissions": "{}: CO2 (t/yr)",
        "extra_cost": "{}: network's extra cost (EUR/yr)",
        "cost_per_tonne": "{}: EUR per t that the network avoids",
    }
    header += [own.format(ALTERNATIVES[name]) for name in compared for own in figures.values()]
    rows: Rows = [header]
    for area in result["areas"].values():
        money, parent = area["financials"], result["areas"].get(area["parent"], {})
        decimals = [money["lcoe"], area["emissions"]["per_gj"]]
        decimals += [area["alternatives"][name][own] for name in compared for own in figures]
        rows.append(
            (
                *(area["name"], parent.get("name"), area["energy"]["consumption"] / MWH),
                *(money["capex"]["All"], money["opex"]["All"]),
                *(Figure(own, "#,##0.00") for own in decimals),
            )
        )
    return rows
