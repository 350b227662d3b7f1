"""Dates and the ramp in designs with several products, over 30 years without discounting."""

from pytest import approx

from tests.support.build import asset, codes, message
from tests.support.plans import dates
from tests.support.plant import boiler, chp, gives, offices, per_mwh, run, takes, town

PLAIN = {"start_year": 2030, "discount_rate": 0}


def chiller(mwh):
    return asset("Airco", takes("el"), gives("cold", mwh), id="chiller", efficiency=4)


def customer(id, mwh, *inner, on="heat", esdl_class="HeatingDemand", years=()):
    return asset(esdl_class, takes(on, mwh), *inner, id=id, **dates(*years))


def npv_of(result, id):
    return approx(result["asset_financials"][id]["npv"])


def test_a_chiller_runs_only_once_its_customers_are_there():
    late = customer("offices", 400, on="cold", esdl_class="CoolingDemand", years=[2050])
    result = run(boiler(1000), town(900), chiller(400), late, **PLAIN)
    assert npv_of(result, "chiller") == 10 * 100 * 100
    assert npv_of(result, "boiler") == 30 * 1000 * 30


def test_a_chiller_does_not_wait_for_the_customers_of_heat():
    late = customer("town", 1000, years=[2050])
    result = run(boiler(1000), late, chiller(400), offices(400), **PLAIN)
    assert npv_of(result, "chiller") == 30 * 100 * 100
    assert npv_of(result, "boiler") == 10 * 1000 * 30


def test_on_a_ramp_each_network_makes_up_for_its_own_loss():
    result = run(boiler(1000), town(800), chiller(400), offices(400), connection_ramp=[50], **PLAIN)
    assert npv_of(result, "chiller") == 30 * 50 * 100
    assert npv_of(result, "boiler") == 30 * (400 + 200) * 30


def test_a_later_user_of_electricity_pays_from_then_on():
    shop = customer("shop", 50, on="el", esdl_class="ElectricityDemand", years=[2050])
    assert npv_of(run(boiler(1000), town(900), shop, **PLAIN), "shop") == 10 * 50 * 100


def test_an_export_that_earns_before_it_is_built_is_noted():
    result = run(chp(1000), town(900), asset("Export", takes("el"), **dates(2050)), **PLAIN)
    assert npv_of(result, "a") == -30 * 800 * 100
    assert "mix_assumed" in codes(result)


def full_costs(result):
    return approx({id: row["lcoe"] for id, row in result["allocation"].items()})


def test_a_later_district_pays_its_own_variable_cost_only_in_its_own_years():
    now, late = customer("now", 600, per_mwh(10)), customer("late", 300, per_mwh(10), years=[2050])
    assert full_costs(run(boiler(900), now, late, **PLAIN)) == {"now": 30 + 10, "late": 30 + 10}


def test_a_later_network_pays_for_its_fuel_only_in_its_own_years():
    pump = asset("HeatPump", takes("el"), gives("low", 300), id="pump", COP=5)
    late = customer("late", 300, on="low", years=[2050])
    result = run(boiler(600), customer("now", 600), pump, late, **PLAIN)
    assert result["financials"]["npv"] == approx(30 * 600 * 30 + 10 * 300 * 20)
    assert full_costs(result) == {"now": 30, "late": 20}


def test_a_break_even_tariff_above_the_lcoe_is_explained_without_a_tariff_too():
    result = run(boiler(1000), town(1000), chiller(400), offices(400), **PLAIN)
    money = result["financials"]
    assert (money["lcoe"], money["break_even_tariff"]) == approx((30, 30 + 10))
    assert "300,000 EUR" in message(result, "business_case_split")
