import numpy as np
import pytest
from pytest import approx

from tests.support.build import (
    MW,
    MWH,
    asset,
    carrier,
    codes,
    frame,
    inlet,
    kpis,
    message,
    outlet,
    system,
)

YEAR_OF_1_MW = 8760 * MWH
FOUR_PORTS = (inlet(), outlet(), inlet(), outlet())


def in_mw(figures, *names):
    return tuple(figures[name] / YEAR_OF_1_MW for name in names)


def test_the_balance_closes_with_the_network_loss():
    assets = [
        asset("HeatProducer", id="source", power=8 * MW),
        asset("GasHeater", id="boiler", efficiency=0.8),
        asset("HeatStorage", id="tank"),
        asset("HeatingDemand", id="homes"),
    ]
    series = {
        "source": frame(heat_supplied=np.tile([2 * MW, 6 * MW], 4380)),
        "boiler": frame(heat_supplied=MW),
        "tank": frame(Energy=np.tile([-0.6 * MW, MW], 4380)),
        "homes": frame(heat_demand=4 * MW, heat_demand_set_point=-4.5 * MW),
    }
    result = kpis(system(*assets), series)
    energy = result["energy"]
    assert in_mw(energy, "production", "conversion", "consumption", "demand") == approx(
        (4, 1, 4, 4.5)
    )
    assert in_mw(energy, "storage_charge", "storage_discharge", "network_loss") == approx(
        (0.5, 0.3, 0.8)
    )
    assert energy["efficiency"] == approx(0.8)
    assert in_mw(energy["by_carrier"]["gas"], "fuel") == approx((1.25,))
    source = result["asset_energy"]["source"]
    assert (source["peak"], source["full_load_hours"]) == approx((6 * MW, 4380))
    assert "35,040.0 of the 39,420.0 MWh" in message(result, "unmet_demand")


def test_a_heat_pump_uses_its_heat_divided_by_its_cop():
    result = kpis(system(asset("HeatPump", COP=4)), {"a": frame(heat_supplied=10e3)})
    assert in_mw(result["asset_energy"]["a"], "fuel", "conversion") == approx((0.0025, 0.01))


def test_a_four_port_heat_pump_from_the_optimizer_adds_only_its_electricity():
    result = kpis(system(asset("HeatPump", *FOUR_PORTS, COP=4)), {"a": frame(8761, Heat_flow=MW)})
    assert in_mw(result["energy"], "conversion") == approx((0.25,))


def test_the_simulators_four_port_heat_pump_is_reported_and_its_numbers_stay():
    series = frame(heat_power_secondary=-MW, heat_power_primary=2e5, electricity_consumption=8e5)
    result = kpis(system(asset("HeatPump", *FOUR_PORTS, COP=5)), {"a": series})
    assert in_mw(result["asset_energy"]["a"], "conversion", "fuel") == approx((0.8, 0.8))
    assert "COP of 1.25, where the ESDL says 5.00" in message(result, "cop_mismatch")


def test_a_stores_power_is_derived_from_mass_flow_and_temperatures():
    series = {
        "in": frame(mass_flow=np.tile([10.0, -5.0], 4380), temperature=353.15),
        "out": frame(mass_flow=-99.0, temperature=313.15),
    }
    result = kpis(system(asset("HeatStorage", inlet(id="in"), outlet(id="out"))), series)
    assert in_mw(result["energy"], "storage_charge", "storage_discharge") == approx((0.836, 0.418))


def test_kinds_of_carrier_are_never_added_up():
    kinds = {"HeatingDemand": 1, "CoolingDemand": 2, "ElectricityDemand": 3, "GasDemand": 4}
    series = {name: frame(Consumption=size * MW) for name, size in kinds.items()}
    energy = kpis(system(*(asset(name, id=name) for name in kinds)), series)["energy"]
    consumed = {kind: in_mw(row, "consumption")[0] for kind, row in energy["by_carrier"].items()}
    assert consumed == approx({"heat": 1, "cold": 2, "electricity": 3, "gas": 4})
    assert (energy["carrier"], energy["consumption"]) == ("heat", approx(YEAR_OF_1_MW))


def test_without_heat_the_most_consumed_kind_leads():
    assets = [asset("GenericConsumer", inlet(carrier="grid")), asset("GasDemand", id="b")]
    series = {"a": frame(Consumption=2 * MW), "b": frame(Consumption=MW)}
    energy = kpis(system(*assets, carriers=[carrier("ElectricityCommodity", "grid")]), series)[
        "energy"
    ]
    assert (energy["carrier"], energy["consumption"]) == ("electricity", approx(2 * YEAR_OF_1_MW))


@pytest.mark.parametrize(
    ("source", "supplied", "code"),
    [
        (asset("HeatProducer"), 0.5 * MW, "efficiency_above_one"),
        (asset("GasHeater", efficiency=90), MW, "efficiency_above_one"),
        (asset("HeatProducer", power=0.5 * MW), MW, "full_load_hours_exceeded"),
        (asset("HeatProducer"), -MW, "negative_energy"),
        (asset("HeatPump"), MW, "efficiency_missing"),
    ],
)
def test_suspect_physics_warns_and_the_numbers_stay(source, supplied, code):
    series = {"a": frame(heat_supplied=supplied), "homes": frame(heat_demand=MW)}
    result = kpis(system(source, asset("HeatingDemand", id="homes")), series)
    assert codes(result, "WARNING") == {code, "no_costs"}
    given, taken = max(supplied, 0), max(-supplied, 0)
    assert result["asset_energy"]["a"]["production"] == approx(given / MW * YEAR_OF_1_MW)
    lost = [flow["energy"] for flow in result["asset_flows"]["a"] if flow["term"] == "loss"]
    assert sum(lost) == approx(taken / MW * YEAR_OF_1_MW)


@pytest.mark.parametrize(
    ("esdl_class", "attributes", "added"),
    [("HeatPump", {"COP": 4}, 0.25), ("GenericConversion", {"efficiency": 0.8}, -0.25)],
)
def test_without_return_lines_the_heat_from_a_producer_is_heat_in(esdl_class, attributes, added):
    source = asset("ResidualHeatSource", outlet(carrier="low"), id="source")
    converter = asset(esdl_class, inlet(carrier="low"), outlet(carrier="high"), **attributes)
    carriers = [carrier("HeatCommodity", name) for name in ("low", "high")]
    result = kpis(system(source, converter, carriers=carriers), {"a": frame(heat_supplied=MW)})
    assert in_mw(result["energy"], "conversion") == approx((added,))


def test_a_chps_fuel_follows_from_its_heat_efficiency():
    chp = asset("CHP", inlet(carrier="g"), efficiency=0.9, electricalEfficiency=0.4)
    esdl = system(chp, carriers=[carrier("GasCommodity", "g")])
    result = kpis(esdl, {"a": frame(ThermalProduction=MW)})
    assert in_mw(result["asset_energy"]["a"], "fuel") == approx((2,))


def test_a_producers_fuel_is_not_taken_for_what_it_delivers():
    plant = asset("GenericProducer", outlet(), inlet(carrier="wood"))
    esdl = system(plant, carriers=[carrier("EnergyCarrier", "wood")])
    result = kpis(esdl, {"a": frame(ThermalProduction=MW)})
    assert result["energy"]["by_carrier"]["heat"]["production"] == approx(8760 * MWH)
