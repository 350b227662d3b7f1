import io
import re

import pytest
from openpyxl import load_workbook
from pytest import approx
from typer.testing import CliRunner

from kpi_core.evaluate import evaluate
from kpi_core.parameters import Parameters
from kpi_core.report.plan.book import plan_workbook
from tests.support.build import asset, costs, system
from tests.support.designs import boiler_design
from tests.support.plans import random_plan
from worker.cli.app import app


def opened(evaluation, stored=True):
    return load_workbook(io.BytesIO(plan_workbook(evaluation)), data_only=stored)


def by_name(sheet, column=1):
    return {row[0]: row[column] for row in sheet.iter_rows(values_only=True)}


def recalculated(book, sheet, cell):
    """A cell's value from its formula, if that is plain arithmetic and sums."""

    def value(title, address):
        found = book[title][address.replace("$", "")]
        if not isinstance(found, tuple):
            return recalculated(book, title, found)
        cells = (row[0] for row in found) if isinstance(found[0], tuple) else found[1:]
        return [recalculated(book, title, own) for own in cells]

    if cell.data_type != "f":
        return cell.value
    reference = r"(?:'([^']+)'!)?(\$?[A-Z]\$?\d+(?::\$?[A-Z]\$?\d+)?|[A-Z]:[A-Z])"
    code = re.sub(reference, lambda at: f"value({at[1] or sheet!r}, {at[2]!r})", cell.value[1:])
    functions = {
        "SUM": sum,
        "SUMIF": lambda keys, key, own: sum(v for k, v in zip(keys, own, strict=True) if k == key),
    }
    return eval(code.replace("^", "**"), functions | {"value": value})


@pytest.mark.parametrize("seed", range(4))
def test_it_stores_our_figures_and_its_formulas_follow_both_inputs(seed):
    plan = random_plan(seed)
    evaluation = plan.evaluated()
    result, stored = evaluation.to_dict(), by_name(opened(evaluation)["Business case"])
    case = result["business_case"]
    assert stored["Profit"] == approx(case["net_present_profit"])
    assert stored["IRR"] == ("none" if case["irr"] is None else approx(case["irr"]))
    assert stored["Peak funding"] == approx(case["peak_funding"])
    assert stored["Break-even tariff"] == approx(result["financials"]["break_even_tariff"])

    book = opened(evaluation, stored=False)
    sheet = book["Business case"]
    sheet["B2"], sheet["B3"] = 333, 8
    again = plan.evaluated(heat_tariff=333, discount_rate=8).to_dict()["business_case"]
    assert recalculated(book, sheet.title, sheet["B5"]) == approx(again["net_present_profit"])
    assert "IRR('Cash flow'!" in sheet["B6"].value


def test_without_a_tariff_it_starts_at_break_even():
    stored = by_name(opened(random_plan(0).evaluated(heat_tariff=None))["Business case"])
    assert stored["Heat tariff"] == approx(stored["Break-even tariff"])
    assert stored["Profit"] == approx(0, abs=1e-6)


def test_without_heat_there_are_only_costs():
    book = opened(evaluate(system(asset("Pipe", costs(investment=(700, "EUR"))))))
    stored = by_name(book["Business case"])
    assert (stored["Profit"], stored["IRR"], stored["Break-even tariff"]) == (-700, "none", "none")
    assert "lcoe_unknown" in [row[1].value for row in book["Findings"]]


def test_a_subsidy_narrows_the_funding_gap_without_heat_too():
    design = system(asset("Pipe", costs(investment=(700, "EUR"))))
    stored = by_name(opened(evaluate(design, Parameters(subsidy=200)))["Business case"])
    assert (stored["Profit"], stored["Funding gap"], stored["Peak funding"]) == (-500, 500, 500)


def test_it_has_the_assumptions_with_their_sources_and_names_stay_text(tmp_path):
    name = "=1+1"
    design = boiler_design(tmp_path, "a.esdl", capex=1000, name=name).read_text()
    parameters = Parameters(retail_gas_price=98, connection_ramp=(50, 100))
    book = opened(evaluate(design.replace('"Test"', f'"{name}"'), parameters), stored=False)
    values, sources = (by_name(book["Assumptions"], column) for column in (1, 3))
    assert (values["connection_ramp"], values["gas_emission_factor"]) == ("50,100", 202.5)
    assert "Vesta MAIS" in sources["gas_emission_factor"]
    assert by_name(book["Assets"], 7)[name] == 1000
    assert by_name(book["Districts"], 2)[name] == approx(8760)
    named = [cell for sheet in book for row in sheet for cell in row if cell.value == name]
    assert [cell.data_type for cell in named] == ["s"] * 4


def test_the_command_writes_it_for_one_design_only(tmp_path):
    one, output = boiler_design(tmp_path, "a.esdl"), tmp_path / "plan.XLSX"
    CliRunner().invoke(app, ["report", str(one), "-o", str(output), "--heat-tariff", "70"])
    assert load_workbook(output)["Business case"]["B2"].value == 70
    boiler_design(tmp_path, "b.esdl")
    refused = CliRunner().invoke(app, ["report", str(tmp_path), "-o", str(output)])
    assert (refused.exit_code, "one design" in refused.output) == (2, True)
