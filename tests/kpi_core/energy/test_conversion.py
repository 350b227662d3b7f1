"""Which flows an asset has, and how those without a series are derived."""

import pytest
from pytest import approx

from tests.support.build import (
    asset,
    costs,
    element,
    message,
    unit,
)
from tests.support.plant import (
    balance,
    boiler,
    flows,
    gives,
    kg_per_mwh,
    lcoe,
    offices,
    opex,
    per_mwh,
    priced,
    relation,
    run,
    takes,
    tonnes,
    town,
    warnings,
)

CHP_FLOWS = {"fuel gas": 1000, "production heat": 500, "production electricity": 400}
HYBRID = {"heatPumpCOP": 4, "gasHeaterEfficiency": 0.8}


@pytest.mark.parametrize("measured", [(1000, None, None), (None, 500, None), (None, None, 400)])
@pytest.mark.parametrize(
    "stated",
    [
        {"heatEfficiency": 0.5, "electricalEfficiency": 0.4},
        {"efficiency": 0.9, "HERatio": 1.25},
        {"efficiency": 0.9, "heatEfficiency": 0.5},
        {"efficiency": 0.9, "electricalEfficiency": 0.4},
        {"heatEfficiency": 0.5, "HERatio": 1.25},
        {"electricalEfficiency": 0.4, "HERatio": 1.25},
    ],
    ids=" ".join,
)
def test_any_one_flow_of_a_chp_gives_the_others(stated, measured):
    gas, warmth, power = measured
    result = run(
        asset("CHP", gives("el", power), takes("gas", gas), gives("heat", warmth), **stated)
    )
    assert flows(result) == CHP_FLOWS
    assert warnings(result) == set()


@pytest.mark.parametrize(
    ("ports", "stated"),
    [
        ((gives("heat", 500), gives("el", 400)), {"efficiency": 0.9}),
        ((gives("heat", 500), gives("el", 400)), {"electricalEfficiency": 0.4}),
        ((gives(None, 500),), {"efficiency": 0.9, "HERatio": 1.25}),
        ((gives("el", 400),), {"efficiency": 0.9, "HERatio": 1.25}),
        ((takes("heat_ret"), gives("heat", 500)), {"efficiency": 0.9, "HERatio": 1.25}),
    ],
)
def test_a_chp_needs_no_port_for_each_flow(ports, stated):
    assert flows(run(asset("CHP", *ports, **stated))) == CHP_FLOWS


def test_a_chp_with_one_efficiency_says_that_its_electricity_is_left_out():
    result = run(asset("CHP", takes("gas"), gives("heat", 500), gives("el"), heatEfficiency=0.5))
    assert opex(result) == 30_000
    assert "electricity" in message(result, "series_missing")


def test_a_plant_may_name_its_fuel_in_place_of_an_inlet():
    plant = asset("PowerPlant", gives("el", 400), efficiency=0.4, energyCarrier="wood")
    assert opex(run(plant)) == 20_000


def test_a_hybrid_heat_pump_pays_for_both_inlets():
    ports = takes("el", 150), takes("gas", 400), gives("heat", 1000)
    result = run(asset("HybridHeatPump", *ports, heatPumpCOP=4, gasHeaterEfficiency=1), town(1000))
    assert (opex(result), tonnes(result)) == (27_000, 125)


@pytest.mark.parametrize("measured", [(150, 500, None), (150, None, 1000), (None, 500, 1000)])
def test_any_two_flows_of_a_hybrid_heat_pump_give_the_third(measured):
    power, gas, warmth = measured
    ports = takes("gas", gas), takes("el", power), gives("heat", warmth)
    result = run(asset("HybridHeatPump", *ports, **HYBRID))
    assert flows(result) == {"fuel electricity": 150, "fuel gas": 500, "production heat": 1000}
    assert warnings(result) == set()


def test_a_hybrid_heat_pump_with_only_its_heat_is_split_by_its_powers_and_sized_by_both():
    powers = {"heatPumpThermalPower": 3e5, "gasHeaterThermalPower": 2e5}
    price = costs(investment=(100, "EUR/kW"))
    result = run(asset("HybridHeatPump", price, gives("heat", 1000), **HYBRID, **powers))
    assert flows(result) == {"fuel electricity": 150, "fuel gas": 500, "production heat": 1000}
    assert result["financials"]["capex"]["All"] == approx(50_000)
    assert warnings(result) == {"several_fuels"}


def test_a_hybrid_heat_pump_cools_at_its_cooling_cop():
    ports = takes("el"), takes("gas", 500), gives("heat", 1000), gives("cold", 300)
    pump = asset("HybridHeatPump", *ports, heatPumpCoolingCOP=6, **HYBRID)
    assert opex(run(pump, town(1000), offices(300))) == (150 + 50) * 100 + 500 * 30


@pytest.mark.parametrize("returns", [(), ("heat_ret",), ("cold_ret", "heat_ret")])
def test_a_heat_pump_that_also_gives_cold_takes_both_over_its_cop(returns):
    ports = takes("el"), *map(takes, returns), gives("cold", 200), gives("heat", 1000)
    users = town(1000, gives("heat_ret")), offices(200, gives("cold_ret"))
    result = run(asset("HeatPump", *ports, COP=4), *users)
    assert flows(result) == {
        "fuel electricity": 300,
        "production heat": 1000,
        "production cold": 200,
    }
    assert (lcoe(result), kg_per_mwh(result), warnings(result)) == (25, 75, set())


def test_a_dual_fuel_boiler_burns_the_rest_as_its_other_fuel():
    ports = takes("gas"), takes("wood", 700), gives("heat", 800)
    result = run(asset("Boiler", *ports, efficiency=0.8))
    assert (opex(result), tonnes(result)) == (300 * 30 + 700 * 20, 60 + 7)
    assert warnings(result) == set()


def test_a_dual_fuel_boiler_with_only_its_heat_warns():
    result = run(asset("Boiler", takes("gas"), takes("wood"), gives("heat", 800), efficiency=0.8))
    assert (opex(result), warnings(result)) == (30_000, {"several_fuels"})


def test_the_electricity_of_a_burner_is_paid_for_and_is_no_part_of_its_efficiency():
    assert opex(run(boiler(1000, takes("el", 10)))) == 31_000


def test_the_electricity_of_a_source_is_paid_for():
    result = run(asset("ResidualHeatSource", takes("el", 50), gives("heat", 1000)))
    assert (opex(result), tonnes(result)) == (5000, 15)


def test_an_electric_store_pays_for_its_electricity():
    tank = asset("HeatStorage", takes("el", 1000), takes("heat"), gives("heat", 950))
    result = run(boiler(9000), tank, town(8800))
    assert (opex(result), tonnes(result)) == (370_000, 2100)
    assert (result["energy"]["efficiency"], warnings(result)) == (approx(0.88), set())


def test_a_state_of_charge_is_no_flow():
    level = unit("MWh", physicalQuantity="STATE_OF_CHARGE")
    profile = element("profile", "SingleValue", level, value=5)
    tank = asset("HeatStorage", per_mwh(2), element("port", "InPort", profile, carrier="heat"))
    assert opex(run(boiler(1000), town(1000), tank)) == 30_000


def related(behaviour, warmth=8000):
    ports = takes("gas", id="in"), gives("heat", warmth, id="out")
    return run(asset("GenericConversion", behaviour, *ports, efficiency=0.5))


@pytest.mark.parametrize(
    "behaviour",
    [
        relation("in", out=1.25),
        relation("out", **{"in": 0.8}),
        relation("in", "GJ", out=(4.5, "MWh")),
        relation("in", "kW", out=(1250, "MW")),
        relation("in", out=(4.5, "GJ/MWh")),
        relation("in", "MWh", out=(125, "%")),
    ],
)
def test_the_main_port_carries_the_ratio_times_the_related_one(behaviour):
    assert opex(related(behaviour)) == 300_000


@pytest.mark.parametrize(
    "behaviour",
    [
        relation("in", out=-1),
        relation("in", elsewhere=2),
        relation("in", out=(2, "MJ/m3")),
        relation("in", "m3", out=(2, "MWh")),
    ],
)
def test_a_relation_that_cannot_be_used_warns_and_leaves_the_efficiency(behaviour):
    result = related(behaviour)
    assert (opex(result), warnings(result)) == (480_000, {"attribute_invalid"})


def test_relations_lead_from_one_product_through_the_main_port_to_another():
    ports = takes("gas", id="in"), gives("heat", id="warmth"), gives("el", 400, id="power")
    plant = asset("GenericConversion", relation("in", warmth=2, power=2.5), *ports)
    assert flows(run(plant)) == CHP_FLOWS


def test_a_ratio_that_is_an_emission_is_no_flow():
    ports = gives("heat", 1000, id="out"), gives(id="stack")
    result = run(asset("HeatProducer", relation("out", stack=(50, "kg/MWh")), *ports))
    assert (flows(result), tonnes(result)) == ({"production heat": 1000}, 50)


@pytest.mark.parametrize("amounts", [(1000, None), (None, 1000), (600, 400)])
def test_one_series_may_cover_several_ports_of_a_kind(amounts):
    source = asset("HeatProducer", *(gives("heat", amount) for amount in amounts))
    users = asset("HeatingDemand", *(takes("heat", amount) for amount in amounts), id="town")
    result = run(source, users)
    assert (balance(result, "production"), balance(result, "consumption")) == (1000, 1000)
    assert warnings(result) == set()


def test_a_heat_pump_that_is_drawn_to_give_only_gas_follows_its_ports():
    result = run(asset("HeatPump", gives("gas", 1000), COP=4))
    assert flows(result) == {"production gas": 1000, "fuel electricity": 250}


def plain(id, price=None):
    return {id: priced("EnergyCommodity", id, price)}


@pytest.mark.parametrize("drawn", [None, 750])
def test_a_plain_carrier_beside_a_heat_pumps_electricity_is_its_source(drawn):
    pump = asset("HeatPump", takes("air", drawn), takes("el"), gives("heat", 1000), COP=4)
    result = run(pump, town(1000), carriers=plain("air"))
    assert (opex(result), result["energy"]["efficiency"]) == (25_000, 1)
    assert result["asset_energy"]["a"]["seasonal_cop"] == approx(4)
    assert result["label"]["renewable_share"] == approx(0.75)
    assert warnings(result) == set()


def test_a_plain_carrier_is_the_usual_fuel_that_no_other_inlet_names():
    ports = takes("h2", 500), takes("el"), gives("heat", 1000)
    result = run(asset("HybridHeatPump", *ports, **HYBRID), carriers=plain("h2", 90))
    assert flows(result) == {"fuel electricity": 150, "fuel gas": 500, "production heat": 1000}
    assert opex(result) == 150 * 100 + 500 * 90


def test_a_hybrid_heat_pump_without_any_sign_of_a_heater_burns_nothing():
    ports = takes("el"), gives("heat", 1000), gives("cold", 300)
    pump = asset("HybridHeatPump", *ports, heatPumpCOP=4, heatPumpCoolingCOP=6)
    result = run(pump, town(1000), offices(300), gas_price=30)
    assert (opex(result), warnings(result)) == ((250 + 50) * 100, set())


@pytest.mark.parametrize(
    "source",
    [[], [asset("ResidualHeatSource", gives("low", 750), id="waste")]],
    ids=["air", "network"],
)
def test_a_heat_pumps_related_source_counts_only_if_a_network_feeds_it(source):
    ports = takes("el", id="power"), takes("low", id="source"), gives("heat", 1000, id="out")
    pump = asset("HeatPump", relation("out", power=4, source=4 / 3), *ports)
    result = run(pump, town(1000), *source)
    assert (opex(result), balance(result, "network_loss"), warnings(result)) == (25_000, 0, set())
    assert balance(result, "conversion") == (250 if source else 1000)


def test_a_relation_on_a_transport_asset_warns_that_it_is_not_used():
    ports = takes("el", id="high"), gives("el", id="low")
    assert warnings(run(asset("Transformer", relation("high", low=1.02), *ports))) == {
        "attribute_unsupported"
    }
