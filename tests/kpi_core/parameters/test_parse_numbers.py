"""Parameters as people type them."""

import pytest

from kpi_core.parameters import Limits, Parameters
from kpi_core.series.access import DatabaseAccess
from tests.support.build import (
    asset,
    carrier,
    codes,
    costs,
    frame,
    inlet,
    kpis,
    message,
    system,
    value,
)
from worker.settings import RelaySettings, default_parameters, read


@pytest.mark.parametrize(
    ("name", "typed", "meant"),
    [
        ("discount_rate", "3,5", 3.5),
        ("discount_rate", "3 %", 3),
        ("discount_rate", " 2,25% ", 2.25),
        ("discount_rate", "0,125", 0.125),
        ("discount_rate", "2.125", 2.125),
        ("system_lifetime", "25 Years", 25),
        ("gas_price", "\N{MINUS SIGN}1.234,5 EUR/MWh", -1234.5),
        ("gas_price", "0.11 EUR/kWh", 110),
        ("gas_price", "0,3165 €/m³", 36),
        ("retail_electricity_price", "25ct/kWh", 250),
        ("heat_tariff", "36,19 EUR/GJ", 130.284),
        ("gas_emission_factor", "56.1 kg CO2/GJ", 201.96),
        ("co2_price", "8e-2 EUR/kg", 80),
        ("standing_charge", "40 euro per month", 480),
        ("subsidy", "2,5 MEUR", 2.5e6),
        ("household_demand", "36 GJ", 10),
        ("max_pressure_drop", "1 600 kPa", 16),
        ("level", "ASSET", "asset"),
        ("strict", "TRUE ", True),
    ],
)
def test_a_parameter_and_its_variable_are_read_as_typed(monkeypatch, name, typed, meant):
    monkeypatch.setenv(f"KPI_{name.upper()}", typed)
    assert getattr(Parameters(**{name: typed}), name) == meant
    assert getattr(default_parameters(), name) == meant


@pytest.mark.parametrize(
    ("name", "typed", "cause"),
    [
        ("gas_price", "1,500", "a decimal or a thousands mark"),
        ("gas_price", "0.11 EUR/kW", "a number in EUR/MWh is needed"),
        ("electricity_price", "1 EUR/m3", "a number in EUR/MWh is needed"),
        ("system_lifetime", "30 %", "a number in years is needed"),
        ("discount_rate", "nan", "a number in % is needed"),
    ],
)
def test_what_is_ambiguous_or_in_another_unit_is_refused(name, typed, cause):
    with pytest.raises(ValueError, match=cause):
        Parameters(**{name: typed})


def test_limits_and_settings_take_the_same_spellings(monkeypatch):
    monkeypatch.setenv("KPI_RELAY_MAX_SECONDS", "2,5")
    monkeypatch.setenv("LOG_LEVEL", "debug")
    settings = read(RelaySettings)
    assert (settings.kpi_relay_max_seconds, settings.log_level) == (2.5, "DEBUG")
    assert DatabaseAccess({"KPI_DB_TIMEOUT": "2,5"}).timeout == 2.5
    assert Limits(max_samples="200,000,000").max_samples == 200_000_000


@pytest.mark.parametrize(
    ("name", "slip", "meant"),
    [
        ("discount_rate", 0.05, 0.5),
        ("heat_tariff", 0.11, 110),
        ("inflation", 0.02, 2),
        ("tariff_growth", 0.01, 0.25),
        ("retail_gas_price", 1.3, 130),
        ("gas_price", 1.45, 0),
        ("electricity_price", -0.02, -20),
        ("electricity_emission_factor", 0.27, 270),
        ("gas_emission_factor", 56.1, 202),
    ],
)
def test_a_value_that_is_probably_in_another_unit_is_used_and_shown(name, slip, meant):
    design = system(asset("Pipe"))
    result = kpis(design, **{name: slip})
    assert result["parameters"][name] == slip
    assert "parameter_suspect" in codes(result, "WARNING")
    assert f"{name} is {slip} " in message(result, "parameter_suspect")
    assert "parameter_suspect" not in codes(kpis(design, **{name: meant}))


def boiler(*inner, price=None, **parameters):
    heater = asset("GasHeater", inlet(carrier="gas"), *inner, efficiency=1)
    design = system(heater, carriers=[carrier("GasCommodity", "gas", price=price)])
    return kpis(design, {"a": frame(2, heat_supplied=1e6)}, **parameters)


def test_so_is_a_price_or_a_rate_in_the_design():
    result = boiler(costs(value("discountRate", 0.05, "%")), price=(0.04, "EUR/MWh"))
    assert "0.04 EUR/MWh" in message(result, "price_suspect")
    assert "0.05 %" in message(result, "discount_rate_suspect")
    assert "price_suspect" not in codes(boiler(price=(0.04, "EUR/kWh")))


@pytest.mark.parametrize(
    ("name", "price", "is_unused"),
    [
        ("gas_price", None, False),
        ("gas_price", (40, "EUR/MWh"), True),
        ("electricity_price", None, True),
        ("gas_emission_factor", None, False),
        ("electricity_emission_factor", None, True),
    ],
)
def test_a_price_or_factor_that_nothing_uses_gets_a_note(name, price, is_unused):
    result = boiler(price=price, **{name: 90})
    assert ("parameter_unused" in codes(result)) == is_unused
    assert not is_unused or f"{name} is 90" in message(result, "parameter_unused")


def test_a_factor_that_only_the_label_uses_gets_none():
    design = system(asset("GasHeater", efficiency=1), asset("HeatingDemand", id="b"))
    series = {"a": frame(2, heat_supplied=1e6), "b": frame(2, heat_demand=1e6)}
    result = kpis(
        design,
        series,
        gas_primary_factor=1.2,
        electricity_emission_factor=100,
        retail_gas_price=130,
    )
    assert "parameter_unused" not in codes(result)
