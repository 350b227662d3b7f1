import io
import math
from dataclasses import replace

import pytest
from openpyxl import load_workbook
from pytest import approx
from typer.testing import CliRunner

from kpi_core.evaluate import evaluate
from kpi_core.output.workbook.sheets import plan_workbook
from kpi_core.parameters import Parameters
from tests.support.build import asset, costs, system
from tests.support.designs import boiler_design
from tests.support.plans import random_plan
from tests.support.spreadsheet import recalculated
from worker.cli.app import app


def opened(evaluation, stored=True):
    return load_workbook(io.BytesIO(plan_workbook(evaluation)), data_only=stored)


def by_name(sheet, column=1):
    return {row[0]: row[column] for row in sheet.iter_rows(values_only=True)}


@pytest.mark.parametrize("seed", range(4))
def test_it_stores_our_figures(seed):
    plan = random_plan(seed)
    evaluation = plan.evaluated()
    result, stored = evaluation.to_dict(), by_name(opened(evaluation)["Business case"])
    case = result["business_case"]
    assert stored["Profit"] == approx(case["net_present_profit"])
    assert stored["IRR"] == ("none" if case["irr"] is None else approx(case["irr"]))
    assert stored["Peak funding"] == approx(case["peak_funding"])
    assert stored["Break-even tariff"] == approx(result["financials"]["break_even_tariff"])


@pytest.mark.parametrize("whole_lives", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_every_formula_gives_what_a_new_calculation_with_other_inputs_stores(seed, whole_lives):
    plan = random_plan(seed)
    if whole_lives:
        plan = replace(
            plan, parts=[replace(part, life=math.ceil(part.life)) for part in plan.parts]
        )
    book = opened(plan.evaluated(), stored=False)
    assert ("IRR('Cash flow'!" in book["Business case"]["B6"].value) == whole_lives
    book["Business case"]["B2"], book["Business case"]["B3"] = 700, 8
    again = opened(plan.evaluated(heat_tariff=700, discount_rate=8))
    formulas = recalculated(book)
    assert len(formulas) > 300
    for (title, address), value in formulas.items():
        stored = again[title][address].value
        assert value == ("" if stored is None else approx(stored, rel=1e-9, abs=1e-3)), (
            title,
            address,
        )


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
