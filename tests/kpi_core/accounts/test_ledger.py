"""The ledger lists every payment, adds up to the figures, and says where each input stands."""

import csv
import io
import json
from collections import Counter

import pytest
from pytest import approx
from typer.testing import CliRunner

from kpi_core.evaluate import evaluate
from kpi_core.findings import InputError
from kpi_core.parameters import Parameters
from tests.support.build import asset, carrier, costs, kpi_assumptions, pretty, system
from tests.support.ledger import assert_ledger_adds_up
from tests.support.plans import random_plan
from tests.support.plant import boiler, chp, design, gives, heat, heat_pump, priced, takes, town
from tests.support.reference import EXAMPLE_ESDL, EXAMPLE_SERIES
from worker.cli.app import app

PRICES = costs(investment=(100, "EUR/kW"), fixedMaintenance=(2, "%"))
VILLAGE = pretty(
    design(
        boiler(4500, PRICES, power=2e6, technicalLifetime=20),
        town(4000),
        gas=priced("GasCommodity", "gas"),
    )
)


def line_with(words, text=VILLAGE):
    return next(number for number, line in enumerate(text.splitlines(), 1) if words in line)


def rows(esdl, kind, **parameters):
    return [row for row in evaluate(esdl, Parameters(**parameters)).ledger() if row["kind"] == kind]


def test_a_purchase_is_its_size_at_its_price_each_time_that_a_life_ends():
    first, again = rows(VILLAGE, "investment", inflation=2)
    assert first == {
        **{"side": "cost", "kind": "investment", "asset": "boiler", "carrier": None},
        **{"year": 0, "time": 0, "quantity": 2000, "unit": "kW", "price": 100},
        **{"amount": 200_000, "present_value": 200_000},
        "price_from": {"line": line_with("investmentCosts")},
        "quantity_from": {"attribute": "power", "line": line_with("GasHeater")},
    }
    assert (again["year"], again["price"]) == (20, approx(100 * 1.02**20))
    assert again["present_value"] == approx(200_000 * (1.02 / 1.05) ** 20)


def test_fuel_has_its_carrier_its_parameter_and_the_series_that_it_follows_from():
    fuel = rows(VILLAGE, "fuel", gas_price=40, system_lifetime=2.5)
    assert [(row["year"], row["quantity"], row["price"]) for row in fuel] == [
        (1, 4500, 40),
        (2, 4500, 40),
        (3, 2250, 40),
    ]
    assert fuel[0]["carrier"] == "gas"
    assert fuel[0]["price_from"] == {"parameter": "gas_price", "source": "flag"}
    assert fuel[0]["quantity_from"] == {
        "series": "profile",
        "attribute": "efficiency",
        "line": line_with("GasHeater"),
    }


def test_a_parameter_says_which_place_has_set_it(tmp_path):
    (tmp_path / "ours.toml").write_text("gas_price = 30")
    in_design = system(
        boiler(1),
        carriers=[heat(), priced("GasCommodity", "gas")],
        outside=kpi_assumptions(gas_price=9.0),
    )
    found = [
        evaluate(VILLAGE, Parameters(assumptions=tmp_path / "ours.toml")),
        evaluate(VILLAGE, defaults=Parameters(gas_price=9)),
        evaluate(in_design),
    ]
    fuels = (next(row for row in one.ledger() if row["kind"] == "fuel") for one in found)
    assert [row["price_from"]["source"] for row in fuels] == ["ours.toml", "variable", "design"]


def test_what_is_unknown_is_an_entry_without_an_amount():
    fuel, *_ = rows(VILLAGE, "fuel")
    assert (fuel["quantity"], fuel["price"], fuel["amount"], fuel["price_from"]) == (
        4500,
        None,
        None,
        None,
    )
    [purchase] = rows(system(asset("HeatProducer", PRICES)), "investment")
    assert (purchase["quantity"], purchase["price"], purchase["amount"]) == (None, 100, None)
    bought, *_ = rows(design(asset("Import", gives("heat")), town(10)), "fuel")
    assert (bought["asset"], bought["amount"]) == ("town", None)


def test_an_export_earns_as_a_negative_cost():
    sold, *_ = rows(design(chp(5000), asset("Export", takes("el")), town(5000)), "export")
    assert (sold["side"], sold["quantity"], sold["price"]) == ("cost", approx(4000), approx(-100))


def test_a_price_over_time_is_the_mean_that_was_paid():
    plant = design(
        heat_pump([4000, 12_000]), town(8000), el=priced("ElectricityCommodity", "el", [10, 50])
    )
    assert rows(plant, "fuel")[0]["price"] == approx(40)


@pytest.mark.parametrize("blank_lines", [0, 70_000])
def test_the_line_is_right_however_long_the_file_is(blank_lines):
    gas = carrier("GasCommodity", "gas", price=(30, "EUR/MWh"))
    text = pretty(design(boiler(1, PRICES, power=1), gas=gas)).replace(
        "\n", "\n" * (1 + blank_lines), 1
    )
    assert rows(text, "investment")[0]["price_from"] == {
        "line": line_with("<investmentCosts", text)
    }
    assert rows(text, "fuel")[0]["price_from"] == {"line": line_with("<cost ", text)}


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_it_adds_up_to_every_figure_and_each_row_of_the_cash_flow(seed, whole):
    evaluation = random_plan(seed).evaluated(round_up_replacement=whole)
    assert_ledger_adds_up(evaluation)
    flow, paid = evaluation.to_dict()["cash_flow"], Counter()
    for row in evaluation.ledger():
        paid[row["year"]] += row["amount"] * (1 if row["side"] == "income" else -1)
    assert [paid[year] for year in flow["year"]] == approx(flow["net"], abs=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_its_payments_are_those_of_a_plain_loop(seed):
    plan, ours, theirs = random_plan(seed), Counter(), Counter()
    for row in plan.evaluated().ledger():
        ours[row["side"], round(row["time"], 6)] += row["amount"]
    for side, payments in (("cost", plan.costs()), ("income", plan.income())):
        for time, amount, *_ in payments:
            theirs[side, round(time, 6)] += amount
    assert +ours == approx(+theirs)


def test_too_many_payments_are_refused():
    with pytest.raises(InputError, match="too many to list"):
        rows(design(boiler(1, PRICES, power=1, technicalLifetime=1e-6)), "investment")


def test_the_command_adds_it_to_the_json_or_writes_it_as_csv():
    command = ["calculate", str(EXAMPLE_ESDL), "--time-series", str(EXAMPLE_SERIES), "--ledger"]
    result = json.loads(CliRunner().invoke(app, [*command, "--format", "json"]).stdout)
    table = list(
        csv.DictReader(io.StringIO(CliRunner().invoke(app, [*command, "--format", "csv"]).stdout))
    )
    assert [float(row["amount"]) for row in table] == [row["amount"] for row in result["ledger"]]
    assert table[0]["price_from"] == f"line {result['ledger'][0]['price_from']['line']}"
    assert CliRunner().invoke(app, command).exit_code == 2
