"""Heat bears only its own part of the cost and the CO2."""

import pytest
from pytest import approx

from tests.support.build import (
    asset,
    codes,
    message,
)
from tests.support.plant import (
    balance,
    boiler,
    chp,
    electricity,
    gives,
    heat,
    heat_pump,
    kg_per_mwh,
    lcoe,
    offices,
    opex,
    run,
    takes,
    tonnes,
    town,
    turbine,
    yearly_cost,
)


def test_a_chps_co2_is_split_by_its_products_and_its_unused_electricity_bears_no_cost():
    result = run(chp(5000), town(5000))
    assert (opex(result), tonnes(result)) == (300_000, 2000)
    assert (lcoe(result), kg_per_mwh(result)) == (300_000 / 5000, 2_000_000 / 9000)
    assert "55.6 % of the CO2" in message(result, "several_kinds")


def test_electricity_that_drives_the_systems_heat_pump_stays_with_the_heat():
    result = run(chp(500), heat_pump(1600), town(2100))
    assert (lcoe(result), kg_per_mwh(result)) == (30_000 / 2100, 200_000 / 2100)
    assert "several_kinds" not in codes(result)


@pytest.mark.parametrize(("price", "cost"), [(None, 30), (12, (150_000 - 12_000) / 4000)])
def test_exported_heat_is_split_off_unless_it_earns_a_price(price, cost):
    export = asset("Export", takes("heat", 1000))
    result = run(boiler(5000), town(4000), export, carriers={"heat": heat(price)}, heat_tariff=50)
    assert (lcoe(result), kg_per_mwh(result), balance(result, "network_loss")) == (cost, 200, 0)
    assert result["business_case"]["revenue"] == approx(200_000)


def test_a_turbine_that_only_exports_is_left_out_with_its_revenue():
    result = run(boiler(1000), town(1000), turbine(500), asset("Export", takes("el", 500)))
    assert (opex(result), lcoe(result)) == (30_000 + 1000 - 50_000, 30)


@pytest.mark.parametrize("delivered", [4000, None])
def test_an_import_and_its_cable_are_shared_by_their_users(delivered):
    result = run(
        asset("Import", gives("el", delivered)),
        asset("ElectricityCable", yearly_cost(80_000), takes("el"), gives("el"), id="cable"),
        asset("ElectricityDemand", takes("el", 3000), id="lights"),
        heat_pump(4000),
        town(4000),
    )
    assert (lcoe(result), kg_per_mwh(result)) == ((100_000 + 20_000) / 4000, 75)


def test_the_pipes_of_a_cold_network_are_left_out():
    pipes = [
        asset("Pipe", yearly_cost(euro), takes(on), gives(on), id=on)
        for on, euro in (("heat", 5000), ("cold", 7000))
    ]
    source = asset("GenericProducer", yearly_cost(900), gives("cold", 100))
    assert lcoe(run(boiler(1000), town(1000), source, offices(100), *pipes)) == 35


def test_the_example_in_the_manual():
    result = run(
        chp(5000), town(5000), asset("Export", takes("el")), carriers={"el": electricity(50)}
    )
    assert (lcoe(result), kg_per_mwh(result)) == (20, 2_000_000 / 9000)
    assert [(flow["measured"], flow["cost"]) for flow in result["asset_flows"]["chp"]] == [
        (True, 0),
        (False, 0),
        (False, approx(300_000)),
    ]
