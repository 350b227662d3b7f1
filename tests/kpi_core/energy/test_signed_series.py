"""A series that goes below zero is two flows, split step by step."""

import pytest
from pytest import approx

from kpi_core.evaluate import evaluate
from tests.support.build import asset, codes, message
from tests.support.plant import (
    balance,
    boiler,
    design,
    electricity,
    flows,
    gives,
    heat_pump,
    opex,
    run,
    takes,
    tonnes,
    town,
    turbine,
    warnings,
)


def meter(mwh):
    return asset("Import", gives("el", mwh), id="grid")


def test_an_idle_boiler_that_takes_heat_gives_no_gas_back():
    result = run(boiler([800, -200]), town([800, 0]))
    assert flows(result, "boiler") == {"production heat": 400, "fuel gas": 400, "loss heat": 100}
    assert (opex(result), tonnes(result)) == (400 * 30, 400 * 0.2)
    assert "'boiler'" in message(result, "series_split")
    assert not warnings(result)


def test_what_flows_back_through_a_net_meter_earns_nothing_and_takes_no_co2_back():
    result = run(meter([250, -150]), turbine([0, 400], 1), heat_pump([1000, 1000]), town(1000))
    assert flows(result, "grid") == {"import electricity": 125}
    assert (opex(result), tonnes(result)) == (1 + 125 * 100, 125 * 0.3)


def test_an_export_without_a_series_sells_what_flows_back_through_a_net_meter():
    sold = asset("Export", takes("el"), id="sold")
    result = run(meter([250, -150]), sold, carriers={"el": electricity([100, 20])})
    assert flows(result, "sold") == {"export electricity": 75}
    assert opex(result) == 125 * 100 - 75 * 20


def test_an_import_without_a_series_brings_what_an_exports_meter_shows_below_zero():
    sold = asset("Export", takes("el", [-250, 150]), id="sold")
    result = run(meter(None), sold, carriers={"el": electricity([100, 20])})
    assert flows(result, "grid") == {"import electricity": 125}
    assert opex(result) == 125 * 100 - 75 * 20


def test_the_standby_draw_of_a_source_is_bought():
    result = run(meter(None), turbine([-10, 400], 1), heat_pump([4000, 4000]), town(4000))
    assert flows(result, "grid") == {"import electricity": (1010 + 600) / 2}
    assert opex(result) == 1 + 805 * 100


def test_a_consumer_that_feeds_in_supplies_its_neighbours_in_that_step_only():
    homes = asset("ElectricityDemand", takes("el", [500, -300]), id="homes")
    result = run(homes, heat_pump([400, 400]), town(400))
    assert flows(result, "homes") == {"consumption electricity": 250, "recovered electricity": 150}
    assert opex(result) == 600 / 2 * 100


def test_a_series_that_is_mostly_below_zero_warns_of_its_sign():
    result = run(boiler([500, 500]), town([-400, -500]))
    assert "-450.0 MWh" in message(result, "negative_energy")
    assert balance(result, "recovered") == 450


def test_a_solvers_trace_below_zero_is_no_flow():
    result = run(boiler([800, -1e-5]), town([800, 0]))
    assert flows(result, "boiler") == {"production heat": 400, "fuel gas": 400}
    assert "series_split" not in codes(result)


@pytest.mark.parametrize("heat", [[800, -200, 300], [-200, 900, -100]])
def test_the_steps_add_up_to_the_year(heat):
    steps = evaluate(design(boiler(heat), town([500, 500, 500]))).flows()["suppliers"]["boiler"]
    burnt = [max(0, mwh) / 8760 for mwh in heat]
    assert steps["absolute_energy"] == approx(burnt)
    assert steps["absolute_cost"] == approx([30 * mwh for mwh in burnt])
    assert steps["absolute_emission"] == approx([200 * mwh for mwh in burnt])
