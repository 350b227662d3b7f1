"""Prices, factors and tariffs that change over the years."""

import json
import random

import pytest
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.findings import InputError
from kpi_core.parameters import Parameters
from tests.support.build import (
    asset,
    codes,
    dated,
    element,
    frame,
    hourly,
    kpi_assumptions,
    kpis,
    system,
    unit,
)
from tests.support.command import omotes_kpi
from tests.support.ledger import assert_explains_all, assert_gives_the_cash_flow
from tests.support.plans import random_plan
from tests.support.plant import (
    boiler,
    chp,
    design,
    electricity,
    gives,
    heat,
    heat_pump,
    priced,
    relation,
    takes,
    town,
)
from tests.support.reference import flattened
from worker.job_parameters import given_parameters
from worker.orchestrator.workflow import workflow_entry

UNPRICED = {"gas": priced("GasCommodity", "gas"), "el": electricity()}
SHORT = {"start_year": 2026, "system_lifetime": 4, "discount_rate": 0}


def flow(*assets, row="opex", carriers=UNPRICED, frames=None, **parameters):
    return approx(
        kpis(design(*assets, **carriers), frames, **SHORT | parameters)["cash_flow"][row][1:]
    )


def test_prices_to_2050():
    """Each path has inflation on top, and the CO2 price is on the gas alone."""
    burner = asset("GasHeater", takes("gas"), gives("heat", 2000), efficiency=0.9)
    parameters = Parameters(
        start_year=2026,
        inflation=2,
        gas_price="2026:45,2030:60,2050:90",
        electricity_price=120,
        co2_price="2027:0,2028:55,2040:200",
        electricity_emission_factor="2026:268,2035:50,2050:0",
    )
    evaluation = evaluate(design(burner, heat_pump(8000), town(10_000), **UNPRICED), parameters)
    result = evaluation.to_dict()
    assert (result["financials"]["npv"], result["financials"]["opex"]["All"]) == approx(
        (9_108_853.735, 340_000)
    )
    assert (result["emissions"]["total"], result["emissions"]["lifetime"]) == approx((986, 17_380))
    assert result["cash_flow"]["emissions"][8] == approx(450 + 2 * (268 - 218 * 7 / 9))
    assert result["parameters"]["gas_price"] == {"2026": 45, "2030": 60, "2050": 90}
    assert_explains_all(evaluation, [None, "a", "town"])
    assert "(gas_price, flag), later at that year's price" in str(evaluation.explain("npv", "a"))


def test_a_path_is_level_beyond_its_points():
    assert flow(boiler(1), town(1), gas_price={2027: 10, 2028: 30}) == [10, 10, 30, 30]
    assert flow(boiler(1), town(1), gas_price={2000: 0, 2028: 28}) == [26, 27, 28, 28]
    assert flow(boiler(1), town(1), gas_price={2000: 0, 2010: 7}) == [7] * 4


def test_the_tariff_and_what_an_export_earns_have_paths_too():
    path = {2026: 0, 2029: 30}
    assert flow(boiler(2), town(2), row="revenue", heat_tariff=path, tariff_growth=100) == [
        0,
        80,
        320,
        960,
    ]
    export = asset("Export", takes("el"))
    assert flow(chp(5), town(5), export, electricity_price=path) == [0, -40, -80, -120]


@pytest.mark.parametrize("seed", range(6))
def test_a_level_path_is_its_number(seed):
    plan, draw = random_plan(seed), random.Random(seed)
    numbers = {
        name: draw.uniform(20, 400)
        for name in ("gas_price", "gas_emission_factor", "co2_price", "heat_tariff")
    }
    paths = {
        name: dict.fromkeys(sorted(draw.sample(range(2000, 2080), 3)), n)
        for name, n in numbers.items()
    }
    one, other = (
        flattened(
            {
                key: part
                for key, part in plan.evaluated(prefer_parameters=True, **given).to_dict().items()
                if key != "parameters"
            }
        )
        for given in (numbers, paths)
    )
    assert one == approx(other)


@pytest.mark.parametrize("seed", range(6))
def test_the_ledger_adds_up_to_each_row_of_the_cash_flow(seed):
    draw = random.Random(seed)
    paths = {
        name: {year: draw.uniform(0, 400) for year in sorted(draw.sample(range(2025, 2060), 4))}
        for name in ("gas_price", "gas_emission_factor", "co2_price", "heat_tariff")
    }
    money = {
        "subsidy_share": 20,
        "subsidy_cap": 2e5,
        "operating_subsidy": 9,
        "subsidised_sources": "a0",
    }
    money |= {"count_residual_value": True, "debt_share": 60, "interest_rate": seed, "tax_rate": 20}
    evaluation = random_plan(seed).evaluated(prefer_parameters=True, **paths, **money)
    assert_gives_the_cash_flow(evaluation)
    assert_explains_all(evaluation, [None])


def test_parameters_can_go_before_the_carriers_but_not_for_another_gas():
    given = {"carriers": {}, "gas_price": 50, "gas_emission_factor": 100}
    assert flow(boiler(1), town(1), **given) == [30] * 4
    assert flow(boiler(1), town(1), prefer_parameters=True, **given) == [50] * 4
    assert flow(boiler(10), town(10), row="emissions", prefer_parameters=True, **given) == [1] * 4
    given["carriers"] = {"gas": priced("GasCommodity", "gas", 90, name="Hydrogen")}
    assert flow(boiler(1), town(1), prefer_parameters=True, **given) == [90] * 4


def co2_costs(*assets, **carriers):
    with_it, without = (
        kpis(design(*assets, **carriers), co2_price=price)["asset_financials"]
        for price in (100, None)
    )
    return approx(
        {key: more for key, row in with_it.items() if (more := row["opex"] - without[key]["opex"])}
    )


def test_co2_is_paid_for_where_fuel_is_burnt():
    assert co2_costs(boiler(10), heat_pump(40), town(50)) == {"boiler": 200}
    metered = asset("Import", gives("gas", 30), id="grid")
    assert co2_costs(metered, boiler(10), chp(10), town(20)) == {"boiler": 200, "chp": 400}
    assert co2_costs(asset("Import", gives("heat", 10)), town(10), heat=heat(20, 300)) == {}
    ports = gives("heat", 10, id="out"), gives(id="stack")
    own = asset("HeatProducer", relation("out", stack=(50, "kg/MWh")), *ports)
    assert co2_costs(own, town(10)) == {"a": 50}


def test_a_factor_that_starts_at_zero_is_priced_later():
    assert flow(boiler(10), town(10), co2_price=50, gas_emission_factor={2026: 0, 2028: 200}) == [
        0,
        50,
        100,
        100,
    ]


def test_the_merit_order_has_the_co2_price():
    assert kpis(design(boiler(10), town(10)), co2_price=100)["merit_order"][0]["cost"] == approx(
        30 + 20
    )


def gas_at(profile):
    return {"gas": element("carrier", "GasCommodity", profile, id="gas")}


def test_a_price_over_several_years_prices_each_year():
    decades = [
        (f"{year}-01-01", f"{year + 10}-01-01", price)
        for year, price in ((2026, 30), (2036, 60), (2046, 90))
    ]
    plant = design(boiler(None), town(None), **gas_at(dated("cost", "EUR/MWh", *decades)))
    result = kpis(
        plant, {"boiler": frame(Production=5e5), "town": frame(Consumption=5e5)}, start_year=2026
    )
    money = result["financials"]
    assert (money["npv"], money["tco"], money["opex"]["All"]) == approx(
        (3_407_649.786, 7_884_000, 4380 * 30)
    )
    assert "price_incomplete" not in codes(result)


def test_each_year_keeps_its_seasons_and_the_last_holds():
    """The boiler runs in the first quarter of the simulated year, 2019, which is dear in each."""
    days = [price for base in (10, 20) for price in [3 * base] * 90 + [base] * 275]
    carriers = gas_at(hourly("cost", days, "EUR/MWh", start="2026-01-01", timestep=86400))
    frames = {"boiler": frame(Production=[1e6] * 2000 + [0] * 6760)}
    assert flow(boiler(None), carriers=carriers, frames=frames) == [
        60_000,
        120_000,
        120_000,
        120_000,
    ]
    assert flow(boiler(None), carriers=carriers, frames=frames, start_year=2040) == [120_000] * 4


def test_prices_of_the_past_stay_with_their_series_unless_year_0_is_stated():
    carriers = gas_at(
        dated("cost", "EUR/MWh", ("2018-01-01", 10), ("2019-01-01", 20), ("2020-01-01", 30))
    )
    frames = {"boiler": frame(Production=1e6 / 8760)}
    assert flow(boiler(None), carriers=carriers, frames=frames, start_year=None) == [20] * 4
    assert flow(boiler(None), carriers=carriers, frames=frames) == [30] * 4


def test_the_months_of_one_year_come_back_each_year():
    months = [(f"2026-{month:02}-01", 100 if month == 12 else 0) for month in range(1, 13)]
    carriers = gas_at(dated("cost", "EUR/MWh", *months))
    costs = kpis(design(boiler(1), **carriers), **SHORT)["cash_flow"]["opex"][1:]
    assert costs == approx([costs[0]] * 4)
    assert costs[0] < 10


PATH = {2026: 36.0, 2030: 72.0}


@pytest.mark.parametrize(
    "typed",
    [
        "2026:36,2030:72",
        " 2026: 36 ; 2030: 72,0 EUR/MWh ",
        "2026:10,0,2030:20 EUR/GJ",
        "2026=36 2030=0.072 EUR/kWh".replace("=36", "=36 EUR/MWh"),
        '{"2026": 36, "2030": 72}',
        {"2026": 36, "2030": "7,2 ct/kWh"},
    ],
)
def test_a_path_is_read_as_typed(typed):
    assert given_parameters({"gas_price": typed}, may_name_file=False).gas_price == PATH


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("268,200,100", "a list needs its years"),
        ("268 200.5 100", "a list needs its years"),
        ([268, 200], "a list needs its years"),
        ("2030:1,2026:2", "2026 comes after 2030"),
        ("2026:1,2026:2", "2026 is given twice"),
        ("26:1,30:2", "'26' is no year"),
        ("2026:1,2030:", "a number in kg/MWh is needed"),
        (",".join(f"{year}:1" for year in range(1900, 2401)), "1 to 500 points"),
        ({}, "1 to 500 points"),
    ],
)
def test_a_bad_path_is_refused_with_the_right_spelling(typed, cause):
    with pytest.raises(InputError, match=f"gas_emission_factor is .*{cause}.*2026:45,2030:60"):
        given_parameters({"gas_emission_factor": typed}, may_name_file=False)


@pytest.mark.parametrize("points", [{2026: -1}, {2026: True}, {2026: float("inf")}, {2026: None}])
def test_each_point_is_checked_as_a_number_is(points):
    with pytest.raises(ValueError, match="heat_tariff"):
        Parameters(heat_tariff=points)


def test_a_path_needs_a_year_0():
    with pytest.raises(InputError, match=r"gas_price is a path.*Set start_year"):
        kpis(design(boiler(1)), gas_price=PATH, assumptions="none")


def test_a_design_a_file_and_a_workflow_carry_a_path(tmp_path):
    stated = element(
        "parameters",
        "StringParameter",
        unit("EUR/GJ", "parameterUnit"),
        name="gas_price",
        value="2026:10,2030:20",
    )
    assert kpis(system(outside=kpi_assumptions(stated)))["parameters"]["gas_price"] == {
        "2026": 36,
        "2030": 72,
    }
    (tmp_path / "a.esdl").write_text(design(boiler(1)))
    (tmp_path / "ours.toml").write_text(
        omotes_kpi("assumptions", "--gas-price", "2026:36,2030:72", "--prefer-parameters").stdout
    )
    done = omotes_kpi(
        "calculate",
        tmp_path / "a.esdl",
        "--assumptions",
        tmp_path / "ours.toml",
        "--format",
        "json",
    )
    assert json.loads(done.stdout)["cash_flow"]["opex"][2] == approx(45)
    declared = workflow_entry("kpi", Parameters(gas_price=PATH), 100, ["gas_price", "co2_price"])[
        "workflow_parameters"
    ]
    assert [(item["parameter_type"], item.get("default")) for item in declared] == [
        ("string", "2026:36,2030:72"),
        ("float", None),
    ]
