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
    assert stored["LCOE"] == approx(result["financials"]["lcoe"])
    payments = [row for row in opened(evaluation)["Ledger"].values if row[0] == "cost"]
    assert sum(row[8] for row in payments) == approx(result["financials"]["npv"])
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
    assert_recalculates_to(book, plan, heat_tariff=700, discount_rate=8)


@pytest.mark.parametrize("seed", range(4))
def test_subsidies_loan_tax_and_bill_follow_their_inputs(seed):
    plan = random_plan(seed)
    terms = {
        "heat_tariff": {2030: 600, 2040: 900},
        "count_residual_value": True,
        "household_demand": 9,
    }
    inputs = {
        "Investment subsidy": ("subsidy_share", 30, 45),
        "Cap on the investment subsidy": ("subsidy_cap", 1e5, 4e5),
        "Operating subsidy": ("operating_subsidy", 10, 25),
        "Debt share": ("debt_share", 70, 40),
        "Interest rate": ("interest_rate", 4.5, seed),
        "Loan term": ("loan_term", 15, 6),
        "Tax rate": ("tax_rate", 25, 19),
        "VAT": ("vat", 21, 9),
    }
    terms |= {name: first for name, first, _ in inputs.values()} | {"subsidised_sources": "a0"}
    plan = replace(plan, parameters=plan.parameters | terms)
    result, book = plan.evaluated().to_dict(), opened(plan.evaluated(), stored=False)
    stored = by_name(opened(plan.evaluated())["Business case"])
    assert stored["Equity needed"] == approx(result["financing"]["equity"])
    assert stored["A household's bill"] == approx(result["household"]["bill"])
    for label, cell, *_ in book["Business case"].iter_rows():
        if label.value in inputs:
            cell.value = inputs[label.value][2]
    assert_recalculates_to(book, plan, **{name: other for name, _, other in inputs.values()})


def assert_recalculates_to(book, plan, **changes):
    design = plan.esdl(plan.parameters["discount_rate"])
    again = opened(evaluate(design, Parameters(**plan.parameters | changes)))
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
    assert {cell.data_type for cell in named} == {"s"}
    assert {cell.parent.title for cell in named} == {
        "Business case",
        "Assets",
        "Districts",
        "Ledger",
    }


def test_the_command_writes_it_for_one_design_only(tmp_path):
    one, output = boiler_design(tmp_path, "a.esdl"), tmp_path / "plan.XLSX"
    CliRunner().invoke(app, ["report", str(one), "-o", str(output), "--heat-tariff", "70"])
    assert load_workbook(output)["Business case"]["B2"].value == 70
    boiler_design(tmp_path, "b.esdl")
    refused = CliRunner().invoke(app, ["report", str(tmp_path), "-o", str(output)])
    assert (refused.exit_code, "one design" in refused.output) == (2, True)
