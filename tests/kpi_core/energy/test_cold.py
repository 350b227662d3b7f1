"""Cold networks, chillers, and cooling on a heat network."""

import pytest
from pytest import approx

from tests.support.build import (
    MW,
    MWH,
    asset,
    frame,
    message,
)
from tests.support.plant import (
    balance,
    boiler,
    electricity,
    flows,
    gives,
    heat,
    kg_per_mwh,
    lcoe,
    offices,
    opex,
    run,
    takes,
    tonnes,
    town,
    warnings,
    yearly_cost,
)


def test_an_absorption_chiller_runs_on_the_networks_heat():
    chiller = asset("Airco", takes("heat", 1000), gives("cold", 700), efficiency=0.7)
    result = run(
        boiler(6000),
        town(5000),
        chiller,
        offices(700),
        electricity_price=100,
        electricity_emission_factor=300,
    )
    assert (opex(result), tonnes(result), balance(result, "network_loss")) == (180_000, 1200, 0)
    assert (lcoe(result), kg_per_mwh(result)) == (30, 200)


@pytest.mark.parametrize("esdl_class", ["Airco", "GenericConversion"])
def test_an_absorption_chiller_with_return_lines_derives_its_heat(esdl_class):
    ports = takes("cold_ret"), gives("cold", 700), takes("heat"), gives("heat_ret")
    result = run(
        boiler(6000, takes("heat_ret")),
        town(5000, gives("heat_ret")),
        asset(esdl_class, *ports, efficiency=0.7),
        offices(700, gives("cold_ret")),
    )
    assert flows(result) == {"production cold": 700, "fuel heat": 1000}
    assert (balance(result, "network_loss"), warnings(result)) == (0, set())


def test_a_separate_chiller_is_left_out_of_the_figures_for_heat():
    chiller = asset("Airco", takes("el"), gives("cold", 4000), efficiency=4)
    result = run(boiler(5000), town(5000), chiller, offices(4000))
    assert (opex(result), lcoe(result), kg_per_mwh(result)) == (250_000, 30, 200)
    assert "60.0 % of the NPV" in message(result, "several_kinds")


def test_a_cooled_building_gives_heat_to_the_network_and_a_dry_cooler_takes_it_out():
    result = run(
        asset("HeatPump", takes("low_ret"), gives("low"), id="pump", COP=4),
        asset("HeatingDemand", takes("low"), gives("low_ret"), id="town"),
        asset("CoolingDemand", takes("low_ret"), gives("low"), id="offices"),
        asset("Airco", takes("low"), gives("low_ret"), id="cooler"),
        carriers={"el": electricity(100)},
        frames={
            "pump": frame(heat_supplied=0.3 * MW),
            "town": frame(heat_demand=0.45 * MW),
            "offices": frame(Consumption=0.2 * MW),
            "cooler": frame(Production=0.05 * MW),
        },
    )
    assert (opex(result), balance(result, "network_loss")) == (65_700, 0)
    assert (balance(result, "recovered"), balance(result, "rejected")) == (1752, 438)
    assert result["energy"]["efficiency"] == approx(0.9)


def test_a_network_with_only_cooling_demands_carries_cold_through_exchangers_and_stores():
    result = run(
        asset("HeatPump", takes("el"), gives("low", 1000), COP=5),
        asset("HeatStorage", yearly_cost(7000), takes("low", 100), gives("low", 80), id="ice"),
        asset("HeatExchange", takes("low"), gives("cold"), id="exchanger"),
        offices(900),
    )
    assert result["energy"]["carrier"] == "cold"
    assert (balance(result, "network_loss", "cold"), lcoe(result)) == (80, 30)


def test_connections_tell_a_cold_network_from_a_heat_network_on_one_carrier():
    result = run(
        asset("GasHeater", takes("gas"), gives("heat", 500, id="hot"), id="b", efficiency=1),
        asset("HeatingDemand", takes("heat", 500, connectedTo="hot"), id="town"),
        asset("Airco", takes("el"), gives("heat", 400, id="chilled"), efficiency=4),
        asset("CoolingDemand", takes("heat", 380, connectedTo="chilled"), id="offices"),
    )
    assert (balance(result, "network_loss"), balance(result, "network_loss", "cold")) == (0, 20)
    assert (opex(result), lcoe(result)) == (25_000, 30)


@pytest.mark.parametrize("power", [None, 20])
def test_an_absorption_chillers_electricity_is_no_part_of_its_efficiency(power):
    chiller = asset("Airco", takes("el", power), takes("heat"), gives("cold", 700), efficiency=0.7)
    result = run(boiler(6000), town(5000), chiller, offices(700))
    assert (opex(result), balance(result, "network_loss")) == (180_000 + 100 * (power or 0), 0)


def test_an_absorption_chiller_may_run_on_heat_that_is_bought():
    chiller = asset("Airco", takes("heat"), gives("cold", 700), efficiency=0.7)
    assert opex(run(town(5000), chiller, offices(700), carriers={"heat": heat(40)})) == 240_000


@pytest.mark.parametrize(
    ("inlets", "power", "warned"),
    [([takes("cold_ret")], None, set()), ([], 700 * MWH, {"efficiency_missing"})],
    ids=["return", "none"],
)
def test_only_a_cooler_with_a_return_line_and_nothing_else_runs_free(inlets, power, warned):
    result = run(asset("Airco", *inlets, gives("cold", 700)), offices(700, gives("cold_ret")))
    assert (result["asset_energy"]["a"]["fuel"], warnings(result)) == (approx(power), warned)
