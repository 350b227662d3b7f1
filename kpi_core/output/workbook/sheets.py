"""From an evaluation to the workbook: the live business case, and what it rests on."""

import math
from collections.abc import Iterable, Iterator, Mapping

from kpi_core.evaluation import Evaluation
from kpi_core.figures import FIGURES
from kpi_core.kpis.calculate import finite_numbers
from kpi_core.model.arrays import Json, first_known
from kpi_core.model.system import DEFAULT_LIFETIME
from kpi_core.output.json_result import asset_record
from kpi_core.output.tables import COMPARISON_LIMITS, compared_alternatives
from kpi_core.output.workbook.formulas import Rows, live_sheets
from kpi_core.output.xlsx import Cell, sheets_as_xlsx
from kpi_core.parameters import Parameters
from kpi_core.parameters.parse_numbers import as_typed, unit_of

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
        ("Warnings", Cell(warnings), None, "Read them under Findings" if warnings else None),
        (_ONLY_LIVE,),
        *([(COMPARISON_LIMITS,)] if result["alternatives"] else []),
    ]
    findings: Rows = [("Severity", "Code", "Message")]
    findings += [
        (finding.severity.value, finding.code, finding.message) for finding in evaluation.findings
    ]
    stated = {
        "Assumptions": _assumptions(evaluation),
        "Assets": _assets(evaluation, result),
        "Districts": _districts(result),
        "Findings": findings,
    }
    return sheets_as_xlsx(dict([(title, case), flow, *stated.items(), *workings]), "#,##0", _WIDTHS)


def _assumptions(evaluation: Evaluation) -> Rows:
    resolved = evaluation.resolved
    rows: Rows = [("Parameter", "Value", "Unit", "Source", "Meaning")]
    for name, value in dict(resolved.parameters, assumptions=resolved.name).items():
        field = Parameters.model_fields[name]
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        shown = Cell(value, "General") if is_number or value is None else as_typed(value)
        rows.append((name, shown, unit_of(field), resolved.sources[name], field.description))
    return rows


def _assets(evaluation: Evaluation, result: Json) -> Rows:
    system = evaluation.kpis.system
    life = first_known(system.assets.lifetime, DEFAULT_LIFETIME)
    shown = dict.fromkeys(("capex", "opex", "npv", "eac", "supply", "consumption", "emissions"), "")
    header = ("Asset", "Id", "Category", "In", "From year", "Until year", "Life (years)")
    rows: Rows = [(*header, *_headings(shown))]
    for at, (key, asset) in enumerate(result["assets"].items()):
        labels = asset["name"], key, asset["category"], system.areas.name[system.assets.area[at]]
        years = (
            year if math.isfinite(year) else None
            for year in (system.dates.start[at], system.dates.end[at])
        )
        rows.append(
            (*labels, *years, Cell(life[at], "General"), *_cells(shown, asset_record(result, key)))
        )
    return rows


def _districts(result: Json) -> Rows:
    """A row for each area, with all that lies in it. The first is the whole system."""
    shown = {
        "consumption": "",
        "capex": "Own CAPEX",
        "opex": "Own OPEX",
        "lcoe": "Full cost",
        "per_gj": "Full CO2",
    }
    for name in compared_alternatives(result):
        figures = (
            f"{name}_cost",
            f"{name}_emissions",
            f"extra_cost_against_{name}",
            f"{name}_cost_avoided",
        )
        shown |= dict.fromkeys(figures, "")
    rows: Rows = [("District", "Part of", *_headings(shown))]
    for area in result["areas"].values():
        parent = result["areas"].get(area["parent"], {})
        rows.append((area["name"], parent.get("name"), *_cells(shown, area)))
    return rows


def _headings(shown: Mapping[str, str]) -> Iterator[str]:
    """`shown` has the figures, each with a label if the catalogue's will not do."""
    return (
        f"{label or FIGURES[name].label} ({FIGURES[name].shown})" for name, label in shown.items()
    )


def _cells(names: Iterable[str], record: Json) -> Iterator[Cell]:
    for figure in (FIGURES[name] for name in names):
        value, digits = figure.value_in(record), f".{'0' * figure.digits}".rstrip(".")
        yield Cell(value and value / figure.size_of(figure.shown), f"#,##0{digits}")
