import pytest
from pytest import approx

from tests.support.build import (
    MW,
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

SOURCE = asset("GenericProducer", outlet(carrier="c"), id="source")
USER = asset("GenericConsumer", inlet(carrier="c"), id="user")
GAS = carrier("GasCommodity", "c", emission=(56, "kg/GJ"))


@pytest.mark.parametrize(
    ("fuel", "tonnes"),
    [
        (carrier("EnergyCarrier", "c", emission=(0.649, "kg/kWh")), 5685.24),
        (carrier("EnergyCarrier", "c", emission=(56, None)), 1766.016),
        (carrier("HeatCommodity", "c", emission=(0.2, "t/MWh")), 1752),
        (carrier("EnergyCarrier", "c", emission=(1.8, "kg/m3"), content=(36, "MJ/m3")), 1576.8),
        (carrier("EnergyCarrier", "c", emission=(3, "kg/kg"), content=(40, "MJ/kg")), 2365.2),
    ],
)
def test_a_factor_is_read_in_its_own_unit(fuel, tonnes):
    result = kpis(system(SOURCE, carriers=[fuel]), {"source": frame(Production=MW)})
    assert result["emissions"]["total"] == approx(tonnes)


def test_a_carrier_is_counted_once_between_its_producer_and_its_consumer():
    series = {"source": frame(Production=MW), "user": frame(Consumption=MW)}
    result = kpis(system(SOURCE, USER, carriers=[GAS]), series)
    assert result["emissions"] == approx(
        {"total": 1766.02, "lifetime": 52_980.48, "per_mwh": 201.6, "per_gj": 56}, abs=0.005
    )
    assert result["asset_energy"]["user"]["emissions"] == 0
    assert "emissions_incomplete" not in codes(result)


def test_it_is_booked_at_the_consumer_if_no_producer_has_a_series():
    result = kpis(system(SOURCE, USER, carriers=[GAS]), {"user": frame(Consumption=MW)})
    assert result["asset_energy"]["user"]["emissions"] == approx(1766.016)


def test_a_small_producer_that_hides_a_large_use_warns():
    series = {"source": frame(Production=0.1 * MW), "user": frame(Consumption=MW)}
    assert "emissions_incomplete" in codes(kpis(system(SOURCE, USER, carriers=[GAS]), series))


def test_a_boiler_emits_on_its_input_unless_the_gas_is_booked_at_its_source():
    boiler = asset("GasHeater", inlet(carrier="c"), efficiency=0.5)
    series = {"a": frame(heat_supplied=0.5 * MW)}
    alone = kpis(system(boiler, carriers=[GAS]), series)
    supplied = kpis(
        system(boiler, SOURCE, carriers=[GAS]), series | {"source": frame(Production=MW)}
    )
    assert alone["emissions"]["total"] == supplied["emissions"]["total"] == approx(1766.016)


HEAT_SOURCES = system(asset("HeatPump", COP=4), asset("GasHeater", id="b", efficiency=0.8))
THEIR_SERIES = {"a": frame(heat_supplied=MW), "b": frame(heat_supplied=MW)}


def test_parameters_give_the_factors_that_carriers_lack():
    result = kpis(
        HEAT_SOURCES, THEIR_SERIES, electricity_emission_factor=400, gas_emission_factor=200
    )
    assert result["emissions"]["total"] == approx(876 + 2190)


def test_a_total_that_lacks_one_fuel_warns():
    result = kpis(HEAT_SOURCES, THEIR_SERIES, electricity_emission_factor=400, assumptions="none")
    assert result["emissions"]["total"] == approx(876)
    assert "GasHeater 'b'" in message(result, "emission_factor_missing")


def test_without_any_factor_emissions_are_unknown_and_not_zero():
    result = kpis(HEAT_SOURCES, THEIR_SERIES, assumptions="none")
    assert result["emissions"] == {"total": None, "lifetime": None, "per_mwh": None, "per_gj": None}
    assert "emissions_unknown" in codes(result)


def test_a_factor_per_mass_without_an_energy_content_warns():
    coal = carrier("EnergyCarrier", "c", emission=(3, "kg/kg"))
    result = kpis(system(SOURCE, carriers=[coal]), {"source": frame(Production=MW)})
    assert result["emissions"]["total"] is None
    assert "no energyContent per mass" in message(result, "carrier_value_unusable")


def test_a_factor_of_zero_that_was_saved_as_no_value_is_still_zero():
    green = carrier("ElectricityCommodity", "c", emission=(None, "kg/MWh"))
    esdl = system(asset("HeatPump", inlet(carrier="c"), COP=4), carriers=[green])
    result = kpis(esdl, {"a": frame(heat_supplied=MW)}, electricity_emission_factor=300)
    assert result["emissions"]["total"] == 0
    assert "emission_assumed_zero" in codes(result)


def test_a_factor_on_both_the_fuel_and_the_heat_warns():
    heat = carrier("HeatCommodity", "c", emission=(56, None))
    esdl = system(asset("GasHeater", outlet(carrier="c"), efficiency=1), USER, carriers=[heat])
    series = {"a": frame(heat_supplied=MW), "user": frame(Consumption=MW)}
    assert "possibly_counted_twice" in codes(kpis(esdl, series, gas_emission_factor=200))
