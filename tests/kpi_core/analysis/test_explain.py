"""`explain` traces a figure to its inputs."""

import json

import pytest
from pytest import approx
from typer.testing import CliRunner

from kpi_core.evaluate import evaluate
from kpi_core.findings import InputError
from kpi_core.parameters import Parameters
from tests.support.build import area, asset, costs, pretty
from tests.support.ledger import assert_explains_all
from tests.support.plans import random_plan
from tests.support.plant import (
    boiler,
    chp,
    design,
    gives,
    heat_pump,
    offices,
    priced,
    takes,
    town,
    turbine,
    yearly_cost,
)
from tests.support.reference import EXAMPLE_ESDL, EXAMPLE_SERIES
from worker.cli.app import app

TERMS = Parameters(heat_tariff=90, subsidy=1e5, retail_gas_price=90, retail_electricity_price=200)
PRICE = costs(investment=(100, "EUR/kW"))


def homes(id, mwh, name=None):
    return asset("HeatingDemand", takes("heat", mwh), id=id, name=name)


VILLAGE = pretty(
    design(
        boiler(4000, PRICE, power=2e6, technicalLifetime=30, name="Peak boiler"),
        area("north", homes("a", 1000, "Homes"), name="North"),
        area("south", homes("b", 3000, "Homes"), name="South"),
    )
)


def line_with(words):
    return next(number for number, line in enumerate(VILLAGE.splitlines(), 1) if words in line)


@pytest.fixture(scope="module")
def village():
    return evaluate(VILLAGE, Parameters(discount_rate=0))


def test_it_gives_the_terms_from_large_to_small_down_to_their_lines(village):
    text = village.explain("lcoe").to_text()
    assert "LCOE of the system: 31.67 EUR/MWh" in text
    fuel = f"4,000 MWh (series profile, efficiency, line {line_with('GasHeater')})"
    fuel += f" x 30 EUR/MWh (line {line_with('<cost ')})"
    purchase = f"x 100 EUR/kW (line {line_with('<investmentCosts')}), life 30 years"
    assert 0 < text.index(fuel) < text.index(purchase)
    assert "3,800,000 EUR over 120,000 discounted MWh" in text


def test_a_district_has_its_share_of_each_source(village):
    [source] = village.explain("full_npv", of="a").to_dict()["terms"]
    assert (source["label"], source["value"]) == ("Peak boiler (25 % of it)", approx(950_000))
    assert "Peak boiler (75 % of it)" in village.explain("lcoe", of="South").to_text()


def test_what_is_unknown_comes_first():
    unpriced = design(boiler(4000, PRICE, power=2e6), town(4000), gas=priced("GasCommodity", "gas"))
    first, _ = evaluate(unpriced).explain("npv", of="boiler").to_dict()["terms"]
    assert (first["value"], first["how"].endswith("x ? EUR/MWh (not stated)")) == (None, True)


@pytest.mark.parametrize("typed", ["NPV", "financials.npv", "Net present value of the costs, NPV"])
@pytest.mark.parametrize("of", ["boiler", "Peak boiler", "peak_BOILER"])
def test_a_name_may_be_typed_in_several_ways(village, typed, of):
    assert village.explain(typed, of).to_dict()["value"] == approx(3_800_000)


def test_the_lcoe_of_a_boiler_is_its_levelised_cost(village):
    assert village.explain("lcoe", of="boiler").figure == "levelised_cost"


@pytest.mark.parametrize(
    ("figure", "of", "said"),
    [
        ("lcoee", None, "nearest are 'lcoe'"),
        ("npv", "Nort", "nearest are 'North'"),
        ("npv", "Homes", r"ids a \(an asset\), b"),
    ],
)
def test_a_slip_or_a_shared_name_gets_the_nearest(village, figure, of, said):
    with pytest.raises(InputError, match=said):
        village.explain(figure, of)


def test_a_figure_that_is_not_there_says_where_it_is_or_what_it_needs(village):
    assert "Peak boiler" in village.explain("full_load_hours").to_text()
    assert "heat_tariff" in village.explain("irr").to_text()
    assert "of the system" in village.explain("renewable_share", of="North").to_text()


def test_every_figure_of_the_example_is_explained():
    evaluation = evaluate(EXAMPLE_ESDL.read_bytes(), TERMS, time_series=EXAMPLE_SERIES)
    assert_explains_all(
        evaluation, [None, "Meadows", "Meadows homes", "River heat pump", "Buffer tank"]
    )


def test_so_is_each_of_a_design_with_several_products():
    cooling = (
        asset("Airco", takes("el"), gives("cold", 500), efficiency=5),
        offices(500, yearly_cost(9)),
    )
    parts = chp(5000, yearly_cost(7)), turbine([900, -5]), heat_pump([800, 400]), town(5000)
    evaluation = evaluate(design(*parts, *cooling, asset("Export", takes("el"), id="sold")), TERMS)
    assert_explains_all(evaluation, [None, "top", "town", "chp", "turbine", "sold"])


@pytest.mark.parametrize("seed", range(3))
def test_and_of_a_phased_plan(seed):
    assert_explains_all(random_plan(seed).evaluated(), [None, "a0", "a4"])


def test_a_large_design_is_folded_and_still_adds_up():
    many = (asset("HeatingDemand", takes("heat", 10), yearly_cost(n + 1), id=n) for n in range(450))
    evaluation = evaluate(design(boiler(4500), area("all", *many)))
    explanation = evaluation.explain("lcoe", of="all")
    terms = explanation.to_dict()["terms"]
    assert sum(term["value"] for term in terms) == approx(
        evaluation.to_dict()["financials"]["lcoe"]
    )
    assert terms[-1]["label"] == "Smaller assets, together"
    assert (
        len(explanation.to_text().splitlines())
        < 30
        < 400
        < len(explanation.to_text(whole=True).splitlines())
    )
    assert "--all" in explanation.to_text()


def test_the_command_takes_the_flags_of_calculate(tmp_path):
    (tmp_path / "a.esdl").write_text(VILLAGE.replace("Peak boiler", "Peak&#10;ERROR boiler"))
    command = ["explain", str(tmp_path / "a.esdl")]
    done = CliRunner().invoke(app, [*command, "tco", "--system-lifetime", "10", "--format", "json"])
    assert json.loads(done.stdout)["value"] == approx(1_400_000)
    assert "Peak ERROR boiler" in CliRunner().invoke(app, [*command, "npv"]).stdout
    assert "capex: CAPEX" in CliRunner().invoke(app, command).stdout
