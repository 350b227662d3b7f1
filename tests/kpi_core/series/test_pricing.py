import numpy as np
import pytest
from pytest import approx

from tests.support.build import (
    MW,
    asset,
    codes,
    dated,
    element,
    frame,
    hourly,
    inlet,
    kpis,
    message,
    outlet,
    system,
    value,
)

# 1 MW in the even hours and 3 MW in the odd ones.
LOAD = np.tile([MW, 3 * MW], 4380)
DAY_AND_NIGHT = hourly("cost", [10, 50] * 4380, "EUR/MWh")
MEAN = 2 * 8760 * 30


def bill(price, consumer=None, series=None, kind="ElectricityCommodity", **parameters):
    consumer = consumer or asset("ElectricityDemand", inlet(carrier="grid"))
    esdl = system(consumer, carriers=[element("carrier", kind, price, id="grid")])
    result = kpis(esdl, {"a": frame(Consumption=LOAD)} if series is None else series, **parameters)
    return result["financials"]["opex"]["All"], result


def test_each_hour_is_charged_at_its_own_price():
    cost, result = bill(DAY_AND_NIGHT)
    assert cost == approx(4380 * (1 * 10 + 3 * 50))
    assert not codes(result) & {"price_incomplete", "price_averaged", "carrier_value_unusable"}


def test_prices_and_series_meet_in_utc():
    an_hour_early = hourly("cost", [10, 50] * 4381, "EUR/MWh", start="2019-01-01T00:00:00+0100")
    assert bill(an_hour_early)[0] == approx(4380 * (1 * 50 + 3 * 10))


def test_a_long_step_gets_the_mean_of_its_prices():
    daily = frame(np.arange(365) * 24, Consumption=2 * MW)
    assert bill(DAY_AND_NIGHT, series={"a": daily})[0] == approx(MEAN)


def test_a_tariffs_last_price_holds_on():
    tariff = dated("cost", "EUR/MWh", ("2018-06-01", 10), ("2019-01-11", 20), ("2019-03-02", 40))
    cost, result = bill(tariff)
    assert cost == approx(2 * 24 * (10 * 10 + 50 * 20 + 305 * 40))
    assert "price_incomplete" not in codes(result)


def test_only_the_prices_of_a_short_runs_own_days_count():
    prices = hourly("cost", [100] * 24 + [0] * 8736, "EUR/MWh")
    assert bill(prices, series={"a": frame(24, Consumption=MW)})[0] == approx(876_000)


def test_a_negative_price_pays():
    assert bill(hourly("cost", [30, -20] * 4380, "EUR/MWh"))[0] == approx(4380 * (30 - 60))


@pytest.mark.parametrize(
    ("price", "cost", "share"),
    [
        (hourly("cost", [10, 50] * 4380, "EUR/MWh", start="2025-01-01"), MEAN, "100 %"),
        (hourly("cost", [10, 50] * 2190, "EUR/MWh"), 2190 * 160 + MEAN / 2, "50 %"),
        (hourly("cost", [10, "nan"] * 4380, "EUR/MWh"), 2 * 8760 * 10, "75 %"),
    ],
    ids=["another year", "half a year", "empty values"],
)
def test_time_without_a_price_gets_the_mean_price_and_a_warning(price, cost, share):
    found, result = bill(price)
    assert found == approx(cost)
    assert "price_incomplete" in codes(result, "WARNING")
    assert share in message(result, "price_incomplete")


def test_a_yearly_figure_gets_the_mean_price():
    consumer = asset("ElectricityDemand", inlet(value("profile", 100, "MWh"), carrier="grid"))
    cost, result = bill(DAY_AND_NIGHT, consumer, {})
    assert cost == approx(3000)
    assert "price_averaged" in codes(result)


def test_a_heat_pump_pays_on_its_electricity_unless_a_parameter_goes_first():
    pump, series = asset("HeatPump", COP=4), {"a": frame(heat_supplied=LOAD)}
    assert bill(DAY_AND_NIGHT, pump, series)[0] == approx(4380 * 160 / 4)
    assert bill(DAY_AND_NIGHT, pump, series, electricity_price=8)[0] == approx(2 * 8760 / 4 * 8)
    connected = asset("HeatPump", inlet(carrier="grid"), COP=4)
    assert bill(DAY_AND_NIGHT, connected, series, electricity_price=8)[0] == approx(4380 * 160 / 4)


def test_the_heat_that_a_heat_pump_lifts_is_charged_over_time():
    ports = inlet(carrier="grid", name="Primary"), inlet(), outlet(), outlet()
    pump, series = asset("HeatPump", *ports, COP=4), {"a": frame(heat_supplied=LOAD)}
    assert bill(DAY_AND_NIGHT, pump, series, "HeatCommodity")[0] == approx(4380 * 160 * 3 / 4)


def test_a_price_per_volume_goes_through_the_energy_content():
    boiler = asset("GasHeater", inlet(carrier="grid"), efficiency=0.5)
    price, series = hourly("cost", [0.3447] * 8760, "EUR/m3"), {"a": frame(heat_supplied=MW)}
    assert bill(price, boiler, series, "GasCommodity")[0] == approx(2 * 8760 * 36)


@pytest.mark.parametrize(
    ("price", "code"),
    [
        (hourly("cost", [1], None), "carrier_value_unusable"),
        (hourly("cost", ["nan"], "EUR/MWh"), "series_unusable"),
        (hourly("cost", ["x"], "EUR/MWh"), "profile_unreadable"),
        (hourly("profile", [1], "kg/MWh"), "profile_ignored"),
    ],
)
def test_a_price_that_cannot_be_used_warns(price, code):
    cost, result = bill(price)
    assert cost == 0
    assert "'grid'" in message(result, code)
