"""Parameters as people type them."""

import pytest

from kpi_core.parameters import Limits, Parameters
from tests.support.build import asset, codes, kpis, message, system
from worker.settings import RelaySettings, default_parameters, read


@pytest.mark.parametrize(
    ("name", "typed", "value"),
    [
        ("discount_rate", "3,5", 3.5),
        ("discount_rate", "3 %", 3),
        ("discount_rate", " 2,25% ", 2.25),
        ("discount_rate", "0,125", 0.125),
        ("discount_rate", "2.125", 2.125),
        ("system_lifetime", "25 Years", 25),
        ("gas_price", "\N{MINUS SIGN}1.234,5 EUR/MWh", -1234.5),
        ("level", "ASSET", "asset"),
        ("strict", "TRUE ", True),
    ],
)
def test_a_parameter_and_its_variable_are_read_as_typed(monkeypatch, name, typed, value):
    monkeypatch.setenv(f"KPI_{name.upper()}", typed)
    assert getattr(Parameters(**{name: typed}), name) == value
    assert getattr(default_parameters(), name) == value


@pytest.mark.parametrize(
    ("name", "typed", "cause"),
    [
        ("gas_price", "1,500", "a decimal or a thousands mark"),
        ("gas_price", "0.11 EUR/kWh", "a number in EUR/MWh is needed"),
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
    assert Limits(max_samples="200,000,000").max_samples == 200_000_000


@pytest.mark.parametrize(
    ("name", "slip", "meant"),
    [
        ("discount_rate", 0.05, 0.5),
        ("heat_tariff", 0.11, 110),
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
