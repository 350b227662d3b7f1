"""The business case from each place that can set its parameters, and in each output."""

import json

import pytest
from pytest import approx
from typer.testing import CliRunner

from kpi_core.evaluate import evaluate
from kpi_core.findings import Findings
from kpi_core.output.html.page import design_report
from kpi_core.parameters import Limits, Parameters
from kpi_core.parameters.parse_numbers import as_typed
from kpi_core.parameters.resolve import as_toml, resolve
from tests.support.build import kpi_assumptions, system
from tests.support.designs import boiler_design
from worker.cli.app import app
from worker.job_parameters import given_parameters
from worker.orchestrator.workflow import as_sent
from worker.settings import default_parameters

CHOSEN = {
    "start_year": 2030,
    "inflation": 2.0,
    "energy_price_growth": 0.0,
    "tariff_growth": -1.5,
    "connection_ramp": (20.0, 62.5, 80.0),
    "connections": 1200,
    "standing_charge": 400.0,
    "connection_fee": 3500.0,
    "subsidy": 1e6,
    "retail_gas_price": 98.0,
    "retail_electricity_price": 180.0,
    "individual_heat_pump_efficiency": 3.0,
}


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


def test_each_parameter_can_be_set_in_every_place(tmp_path, monkeypatch):
    flags = [f"--{name.replace('_', '-')}={as_typed(value)}" for name, value in CHOSEN.items()]
    printed = run("calculate", boiler_design(tmp_path, "a.esdl"), "--format", "json", *flags)
    sent = {name: as_sent(value) for name, value in CHOSEN.items()}
    file = tmp_path / "ours.toml"
    file.write_text(as_toml(resolve(Parameters(**CHOSEN), None, Limits(), Findings())))
    for name, value in CHOSEN.items():
        monkeypatch.setenv(f"KPI_{name.upper()}", as_typed(value))
    for parameters in (
        Parameters(**json.loads(printed)["parameters"]),
        default_parameters(),
        given_parameters(sent | {"start_year": 2030.0}, may_name_file=False),
        evaluate(system(outside=kpi_assumptions(**sent))).parameters,
        evaluate(system(), Parameters(assumptions=file)).parameters,
    ):
        assert parameters.model_dump(include=set(CHOSEN)) == CHOSEN


@pytest.fixture
def designs(tmp_path):
    """Each sells 8,760 MWh a year, which cost 10 EUR/MWh in gas."""
    return boiler_design(tmp_path, "a.esdl", capex=87_600), boiler_design(tmp_path, "b.esdl")


CASE = {"system_lifetime": 10, "discount_rate": 0, "heat_tariff": 10.5, "subsidy": 8760}
CASE |= {"retail_gas_price": 98}
FLAGS = [f"--{name.replace('_', '-')}={value}" for name, value in CASE.items()]


def test_the_terminal_shows_it(designs):
    shown = " ".join(run("calculate", designs[0], *FLAGS, "--range", "inflation=0:2").split())
    assert "Break-even tariff (EUR/MWh) 10.90" in shown
    assert "Funding gap (EUR) 35,040 Peak funding (EUR) 78,840" in shown
    # 1,000 kW x 396.50 x (1/20 + 0.0669) + 876,000 for gas.
    assert "Whole system 96,360 922,351 -825,991" in shown
    assert "Inflation 0 to 2 %" in shown
    assert "Break-even (EUR/MWh)" in shown


def test_a_comparison_has_it(designs):
    rows = json.loads(run("compare", *designs, *FLAGS, "--processes=1", "--format=json"))["designs"]
    assert [row["break_even_tariff_eur_per_mwh"] for row in rows] == approx([10.9, 9.9])
    assert [row["funding_gap_eur"] for row in rows] == approx([35_040, 0])
    assert "Business cases" in run("compare", *designs, *FLAGS, "--processes=1")
    assert "Business cases" not in run("compare", *designs, "--processes=1")


def test_the_report_has_it_and_says_what_the_comparison_leaves_out(designs):
    report = design_report(evaluate(designs[0].read_text(), Parameters(**CASE)))
    sections = {section.title: section for section in report.sections}
    assert ("Funding gap", "35,040", "EUR") in report.headlines
    assert sections["Cash flow"].tables[0].rows[0][-1] == "-78,840"
    for limit in ("Insulation, radiators and grid", "peak is lower"):
        assert limit in sections["Against individual heating"].text
