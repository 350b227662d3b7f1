"""The warnings about sizes and stores, and the figures that stay out of the ESDL."""

import pytest
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.parameters import Parameters
from tests.support.build import (
    MW,
    asset,
    codes,
    frame,
    message,
)
from tests.support.plant import (
    boiler,
    design,
    gives,
    offices,
    run,
    takes,
    town,
    warnings,
)

EFFICIENCY, LOSS = "System Efficiency", "Network loss"


def labels(*assets):
    evaluation = evaluate(design(*assets), Parameters(assumptions="none"))
    return {item.get("label") for item in evaluation.annotated().root.iter("stringItem")}


def hours_at(megawatts, hours):
    return [megawatts * 8760] * hours + [0] * (48 - hours)


def test_a_four_port_heat_pump_above_its_power_is_told_what_the_simulator_does():
    ports = takes("low"), gives("low_ret"), takes("heat_ret"), gives("heat")
    series = frame(heat_power_secondary=-4 * MW, heat_power_primary=3 * MW)
    result = run(
        asset("GenericProducer", takes("low_ret"), gives("low"), id="source"),
        asset("HeatPump", *ports, id="HP", power=MW, COP=4),
        town(None, gives("heat_ret")),
        frames={"HP": series, "source": frame(heat_supplied=3 * MW)},
    )
    text = message(result, "full_load_hours_exceeded")
    assert all(part in text for part in ("HP", "4 times", "electrical"))


@pytest.mark.parametrize(
    ("megawatts", "hours", "count", "warns"),
    [
        (1.2, 3, 1, True),
        (1.09, 3, 1, False),
        (5, 2, 1, False),
        (2.1, 3, 2, False),
        (2.3, 3, 2, True),
    ],
)
def test_a_lasting_peak_above_the_power_of_all_units_warns(megawatts, hours, count, warns):
    result = run(boiler(hours_at(megawatts, hours), power=MW, aggregationCount=count))
    assert warnings(result) == ({"peak_above_power"} if warns else set())


@pytest.mark.parametrize(("given", "warns"), [(2000, True), (530, True), (520, False)])
def test_a_store_that_gives_more_than_it_gets_warns(given, warns):
    store = asset("ATES", takes("heat", 500), gives("heat", given), id="Ates")
    assert ("store_gives_more" in warnings(run(boiler(9000), store, town(8800)))) == warns


def test_a_whole_balance_is_written():
    assert {EFFICIENCY, LOSS} <= labels(boiler(1000), town(900))


@pytest.mark.parametrize(
    "lacking",
    [
        boiler(None, id="a"),
        asset("HeatingDemand", takes("heat")),
        asset("HeatStorage", takes("heat"), gives("heat")),
        asset("Export", takes("heat")),
        asset("Import", gives("heat")),
        asset("Airco", takes("heat"), gives("heat_ret")),
        offices(None, on="heat"),
    ],
    ids=["source", "consumer", "store", "export", "import", "dry cooler", "cooling"],
)
def test_a_balance_that_lacks_a_term_is_not_written(lacking):
    assert not {EFFICIENCY, LOSS} & labels(boiler(1000), town(900), lacking)


def test_an_impossible_balance_is_not_written():
    assert not {EFFICIENCY, LOSS} & labels(boiler(100), town(900))


def test_rounding_dust_is_no_loss():
    result = run(boiler(0.1), boiler(0.7, id="other"), town(0.8 + 1e-12))
    assert result["energy"]["network_loss"] == 0


@pytest.mark.parametrize(
    "ports",
    [
        [takes("gas", hours_at(2.4, 3)), gives("heat")],
        [takes("gas"), gives("heat", hours_at(0.6, 3)), gives("low", hours_at(0.6, 4))],
        [takes("gas", hours_at(2, 3)), takes("wood", hours_at(0.4, 3)), gives("heat")],
    ],
    ids=["derived", "two outlets", "two fuels"],
)
def test_a_peak_is_that_of_the_whole_output(ports):
    result = run(asset("Boiler", *ports, efficiency=0.5, power=MW))
    assert result["asset_energy"]["a"]["peak"] == approx(1.2 * MW)
    assert "1.2 times" in message(result, "peak_above_power")


@pytest.mark.parametrize(
    ("esdl_class", "stated"),
    [
        ("CHP", {"heatEfficiency": 0.5, "electricalEfficiency": 40}),
        ("CHP", {"efficiency": 90, "HERatio": 1.25}),
        ("HybridHeatPump", {"heatPumpCOP": 4, "gasHeaterEfficiency": 95}),
    ],
)
def test_any_efficiency_in_percent_warns(esdl_class, stated):
    assert "efficiency_above_one" in warnings(run(asset(esdl_class, gives("heat", 100), **stated)))


@pytest.mark.parametrize(
    ("plant", "is_told"),
    [
        (asset("Boiler", gives("heat", 100), efficiency=0.9), True),
        (boiler(100, takes("el")), True),
        (boiler(100, takes("el", 1)), False),
        (boiler(100), False),
    ],
    ids=["no fuel", "fan", "measured fan", "plain"],
)
def test_a_fuel_that_is_left_out_is_named(plant, is_told):
    assert ("fuel_not_counted" in codes(run(plant))) == is_told
