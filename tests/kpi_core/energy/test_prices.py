"""Which price applies at the boundary, and when it is distrusted."""

import pytest
from pytest import approx

from tests.support.build import asset, carrier, codes, costs, element, kpis, message, system, unit
from tests.support.plant import (
    boiler,
    chp,
    electricity,
    gives,
    heat_pump,
    opex,
    per_mwh,
    priced,
    run,
    takes,
    town,
    turbine,
    warnings,
)


def a_range(tag, spelling, **values):
    return element(tag, "Range", unit(spelling), minValue=80, maxValue=140, **values)


def test_a_range_counts_at_its_middle_value():
    price = costs(a_range("investmentCosts", "EUR/kW", midValue=100))
    gas = element("carrier", "GasCommodity", a_range("cost", "EUR/MWh", midValue=90), id="gas")
    result = run(boiler(1000, price, power=2e6), town(1000), carriers={"gas": gas})
    assert (result["financials"]["capex"]["All"], opex(result)) == (200_000, 90_000)


def test_without_one_it_gets_a_warning():
    result = kpis(system(asset("Boiler", costs(a_range("investmentCosts", "EUR")))))
    assert "80 to 140 without a midValue" in message(result, "cost_unusable")


def sold(*inner):
    return asset("Export", takes("el"), *inner, id="sold")


def merit(result):
    return [
        (step["asset"], step["cost"] and approx(step["cost"])) for step in result["merit_order"]
    ]


@pytest.mark.parametrize("price", [-50, 5])
def test_an_exports_own_price_replaces_its_carriers(price):
    result = run(turbine(3000, 1), sold(per_mwh(price)), heat_pump(4000), town(4000))
    assert opex(result) == 1 + 2000 * price
    assert warnings(result) == ({"export_costs_money"} if price > 0 else set())


@pytest.mark.parametrize("mwh", [3000, None])
def test_an_import_without_a_price_warns_and_comes_last(mwh):
    result = run(asset("Import", gives("heat", mwh), name="Neighbour"), boiler(1000), town(4000))
    assert "'Neighbour'" in message(result, "fuel_not_priced")
    assert warnings(result) == {"fuel_not_priced"}
    assert merit(result) == [("boiler", 30), ("a", None)]


def test_the_merit_order_takes_an_imports_negative_price():
    result = run(asset("Import", gives("el"), per_mwh(-20)), heat_pump(4000), town(4000))
    assert merit(result) == [("pump", -5)]


@pytest.mark.parametrize(
    ("takers", "credit"),
    [
        ([], 0),
        ([sold()], 800 * 100),
        ([sold(per_mwh(-40))], 800 * 40),
        ([heat_pump(1200)], 300 * 100),
        ([heat_pump(1200), sold(per_mwh(-40))], 300 * 100 + 500 * 40),
    ],
)
def test_a_chp_is_credited_with_the_electricity_that_is_used_or_sold(takers, credit):
    result = run(chp(1000), *takers, town(1000))
    assert dict(merit(result))["chp"] == (2000 * 30 - credit) / 1000


def test_a_chp_without_a_price_for_its_gas_still_comes_last():
    result = run(chp(1000), sold(), town(1000), carriers={"gas": priced("GasCommodity", "gas")})
    assert merit(result) == [("chp", None)]


@pytest.mark.parametrize("grid", ["", asset("Import", gives("el", 1100), id="grid")])
@pytest.mark.parametrize(("price", "paid"), [(per_mwh(8), 8000), ("", 100 * 100)])
def test_a_wells_cost_per_heat_covers_its_electricity(grid, price, paid):
    well = asset("GeothermalSource", takes("el"), gives("heat", 1000), price, COP=10)
    result = run(well, grid, heat_pump(4000), town(5000), geothermal_cost_per_heat=True)
    assert opex(result) == paid + 1000 * 100
    assert dict(merit(result))["a"] == paid / 1000


@pytest.mark.parametrize(
    ("esdl_class", "stated", "said"),
    [
        ("GasCommodity", {"price": (40, "EUR/J")}, "price is 1.44e+11 EUR/MWh"),
        ("GasCommodity", {"price": (40, "EUR/kWh")}, "price is 4e+04 EUR/MWh"),
        ("EnergyCarrier", {"price": (-40, "EUR/kWh")}, "price is -4e+04 EUR/MWh"),
        ("GasCommodity", {"emission": (200, "kg/GJ")}, "factor is 720 kg/MWh"),
        ("ElectricityCommodity", {"emission": (300, "kg/kWh")}, "factor is 3e+05 kg/MWh"),
    ],
)
def test_a_figure_that_is_far_too_high_names_its_carrier(esdl_class, stated, said):
    fuel = carrier(esdl_class, "gas", name="Town gas", **stated)
    warning = message(run(boiler(1000), town(1000), carriers={"gas": fuel}), "price_suspect")
    assert "'Town gas'" in warning
    assert said in warning


def test_so_does_an_assets_own_price_and_a_parameter():
    dear = boiler(1000, costs(variableOperational=(30, "EUR/kWh")))
    assert "'boiler'" in message(run(dear, town(1000)), "price_suspect")
    assert "gas_price is 40000" in message(run(town(1000), gas_price=40_000), "parameter_suspect")


def test_dear_and_dirty_electricity_is_still_believed():
    result = run(heat_pump(1000), town(1000), carriers={"el": electricity(900, 1200)})
    assert "price_suspect" not in codes(result)
