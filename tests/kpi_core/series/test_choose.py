import pytest
from pytest import approx

from kpi_core.findings import SourceError
from tests.support.build import (
    asset,
    carrier,
    codes,
    data_table_system,
    element,
    frame,
    inlet,
    kpis,
    message,
    outlet,
    result_profile,
    system,
    unit,
)


def mean_watts(esdl_class, role, *inner, carriers=(), **frames):
    result = kpis(system(asset(esdl_class, *inner), carriers=carriers), frames)
    joules = result["asset_energy"]["a"][role]
    return joules and joules / 8760 / 3600, result


def test_names_are_tried_in_their_order_and_not_in_the_frames():
    series = frame(heat_demand=1.0, Energy=2.0, ThermalConsumption=3.0)
    assert mean_watts("HeatingDemand", "consumption", a=series)[0] == approx(3)


def test_an_unknown_name_is_the_last_resort_and_its_unit_is_an_assumption():
    series = frame(mass_flow=1.0, supply_temperature=2.0, heat_supply_set_point=3.0, output=4.0)
    watts, result = mean_watts("HeatProducer", "production", a=series)
    assert watts == approx(4)
    assert "'output'" in message(result, "unit_assumed")


def test_series_that_are_no_power_leave_the_energy_unknown():
    series = frame(**{"mass_flow": 1.0, "pressure": 2.0, "HeatIn.Q": 3.0, "Pump_power": 4.0})
    watts, result = mean_watts("HeatProducer", "production", a=series)
    assert watts is None
    assert "series_missing" in codes(result, "WARNING")


def test_an_unknown_name_takes_its_role_from_its_port():
    ports = inlet(id="fuel", carrier="gas"), outlet(id="heat")
    series = {"fuel": frame(x=5.0), "heat": frame(y=4.0)}
    watts, result = mean_watts(
        "GasHeater", "fuel", *ports, carriers=[carrier("GasCommodity", "gas")], **series
    )
    assert watts == approx(5)
    assert result["energy"]["conversion"] == approx(4 * 8760 * 3600)


def test_a_second_unknown_series_is_reported():
    _, result = mean_watts("HeatingDemand", "consumption", a=frame(heating=1.0, tap_water=2.0))
    assert "tap_water" in message(result, "profile_ignored")


def test_demand_alone_is_taken_as_met():
    watts, result = mean_watts("HeatingDemand", "consumption", a=frame(Demand=7.0))
    assert watts == approx(7)
    assert "demand_assumed_met" in codes(result)


def test_a_frame_for_no_asset_is_reported():
    _, result = mean_watts("HeatProducer", "production", typo=frame(heat_supplied=1.0))
    assert "typo" in message(result, "frame_ignored")


def test_an_input_profile_of_an_unread_kind_warns():
    profile = element("profile", "Range", unit("MW"), name="load")
    watts, result = mean_watts("HeatingDemand", "consumption", inlet(profile))
    assert watts is None
    assert "Range" in message(result, "profile_unreadable")
    assert "not_simulated" not in codes(result)


def test_results_in_a_database_of_an_unread_kind_are_an_error():
    with pytest.raises(SourceError, match="MYSQL"):
        kpis(data_table_system("HeatProducer", engine="MYSQL"))


CARRIERS = [carrier("GasCommodity", "gas"), carrier("ElectricityCommodity", "grid")]


@pytest.mark.parametrize("name", ["Consumption", "Energy"])
def test_a_general_name_on_a_fuel_port_is_the_fuel(name):
    ports = inlet(id="fuel", carrier="gas"), outlet(id="heat")
    series = {"fuel": frame(**{name: 5.0}), "heat": frame(Energy=4.0)}
    watts, result = mean_watts("GasHeater", "fuel", *ports, carriers=CARRIERS, **series)
    assert watts == approx(5)
    assert result["energy"]["conversion"] == approx(4 * 8760 * 3600)


def test_a_chps_electricity_is_not_taken_for_its_heat():
    ports = outlet(id="power", carrier="grid"), outlet(id="heat", carrier="h")
    series = {"power": frame(Production=3.0), "heat": frame(Production=4.0)}
    carriers = [*CARRIERS, carrier("HeatCommodity", "h")]
    watts, result = mean_watts("CHP", "production", *ports, carriers=carriers, **series)
    assert watts == approx(4)
    assert result["energy"]["by_carrier"]["electricity"]["conversion"] == approx(3 * 8760 * 3600)


def test_a_store_may_have_a_series_on_each_port():
    series = {"i": frame(Energy=2.0), "o": frame(Energy=1.0)}
    ports = inlet(id="i"), outlet(id="o")
    assert mean_watts("HeatStorage", "storage_discharge", *ports, **series)[0] == approx(1)


def test_a_second_series_of_one_name_is_reported():
    series = {"i": frame(Consumption=1.0), "j": frame(Consumption=2.0)}
    _, result = mean_watts("HeatingDemand", "consumption", inlet(id="i"), inlet(id="j"), **series)
    assert "profile_ignored" in codes(result, "WARNING")


def test_a_series_without_a_unit_beside_a_named_one_is_reported():
    watts, result = mean_watts("GasHeater", "production", a=frame(heat_supplied=1.0, gas_use=2.0))
    assert watts == approx(1)
    assert "gas_use" in message(result, "profile_ignored")


@pytest.mark.parametrize(
    ("esdl_class", "series", "reported"),
    [
        ("HeatProducer", frame(Heat_flow=1.0, Pump_power=1.0), True),
        ("Pump", frame(mass_flow=1.0), True),
        ("Pump", frame(electricity_consumption=1.0), False),
    ],
)
def test_pumping_that_is_not_counted_is_reported(esdl_class, series, reported):
    _, result = mean_watts(esdl_class, "fuel", a=series)
    assert ("pumping_not_counted" in codes(result)) is reported


def test_the_esdls_pump_power_is_reported_also_if_a_frame_gives_the_heat():
    esdl = system(asset("HeatProducer", outlet(result_profile("Pump_power"))))
    assert "pumping_not_counted" in codes(kpis(esdl, {"a": frame(heat_supplied=1.0)}))


def test_a_profile_on_a_buildings_own_port_is_reported():
    house = asset("Building", inlet(element("profile", "SingleValue", unit("GJ/yr"), value=9)))
    assert "Building 'a'" in message(kpis(system(house)), "profile_ignored")
