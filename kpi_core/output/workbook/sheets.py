"""From an evaluation to the workbook: the live business case, and what it rests on."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

from kpi_core.accounts.payment_dates import YEARLY
from kpi_core.analysis.explain.tracing import in_words
from kpi_core.evaluation import Evaluation
from kpi_core.figures import FIGURES
from kpi_core.findings import InputError
from kpi_core.kpis.calculate import finite_numbers
from kpi_core.model.arrays import Json, first_known
from kpi_core.model.system import DEFAULT_LIFETIME
from kpi_core.output.json_result import asset_record
from kpi_core.output.tables import COMPARISON_LIMITS, compared_alternatives
from kpi_core.output.workbook.columns import CASE, FINANCING, FLOW, Rows
from kpi_core.output.workbook.formulas import live_sheets
from kpi_core.output.xlsx import Cell, sheets_as_xlsx
from kpi_core.parameters import Parameters
from kpi_core.parameters.parse_numbers import as_typed, unit_of

_WIDTHS = {"Year": 8, "Note": 90, "Source": 70, "Meaning": 80, "Code": 26, "Message": 160}
_WIDTHS |= {"Side": 10, "Kind": 22, "Price from": 34, "Quantity from": 40}
_ONLY_LIVE = "The assets, districts and ledger do not follow these inputs. For that, run again."
_MOST_PAYMENTS = 50_000


def plan_workbook(evaluation: Evaluation, title: str = "") -> bytes:
    result = evaluation.to_dict()
    with finite_numbers():
        live = live_sheets(evaluation.results)
    warnings = sum(item["severity"] == "WARNING" for item in result["findings"])
    live[CASE] += [
        (),
        ("Design", title or evaluation.document.root.get("name", "")),
        ("Warnings", Cell(warnings), None, "Read them under Findings" if warnings else None),
        *([("The supply is an estimate, and no simulation.",)] * result["energy"]["is_estimate"]),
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
        "Ledger": _ledger(evaluation, result),
        "Findings": findings,
    }
    first = {name: live[name] for name in (CASE, FLOW, FINANCING) if name in live}
    return sheets_as_xlsx(first | stated | live, "#,##0", _WIDTHS)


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


def _ledger(evaluation: Evaluation, result: Json) -> Rows:
    header = (
        "Side",
        "Kind",
        "Asset",
        "Year",
        "Quantity",
        "Unit",
        "Price",
        "Amount",
        "Present value",
    )
    rows: Rows = [(*header, "Price from", "Quantity from")]
    ledger = evaluation.kpis.ledger
    if (
        sum(len(ledger.payments[kind].entry) for kind in YEARLY) * len(result["cash_flow"]["year"])
        < 20 * _MOST_PAYMENTS
    ):
        with suppress(InputError):
            if len(payments := evaluation.ledger()) <= _MOST_PAYMENTS:
                return rows + [_payment(row, result["assets"]) for row in payments]
    return [
        *rows,
        ("There are too many payments for a sheet. Use calculate --ledger --format csv.",),
    ]


def _payment(row: Json, assets: Json) -> Sequence[object]:
    whose = (
        row["side"],
        row["kind"],
        assets.get(row["asset"], {}).get("name"),
        Cell(row["year"], "0"),
    )
    product = Cell(row["quantity"], "#,##0.00"), row["unit"], Cell(row["price"], "#,##0.00##")
    sources = (in_words(row[key]) for key in ("price_from", "quantity_from"))
    return *whose, *product, Cell(row["amount"]), Cell(row["present_value"]), *sources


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
