"""The annuity, the finished system, heat's part and the IRR agree with the other figures."""

import pytest
from pytest import approx

from tests.support.build import asset, costs, kpis, message
from tests.support.plans import dates
from tests.support.plant import (
    boiler,
    design,
    electricity,
    heat_pump,
    lcoe,
    opex,
    run,
    takes,
    town,
    turbine,
)

MILLION = costs(investment=(1e6, "EUR"))
ANNUITY = 0.0802425872
"""At 5 % over 20 years."""


def test_with_inflation_every_annuity_takes_the_real_rate():
    plant = design(boiler(4000, MILLION, technicalLifetime=20), town(4000))
    nominal = kpis(plant, discount_rate=8.15, inflation=3, retail_gas_price=80)
    real = kpis(plant, discount_rate=5, retail_gas_price=80)
    assert nominal["financials"]["eac"] == approx(1e6 * ANNUITY + 4000 * 30)
    assert nominal["alternatives"]["gas_boiler"] == approx(real["alternatives"]["gas_boiler"])


def test_the_real_rate_may_be_below_zero():
    result = run(boiler(0, MILLION, technicalLifetime=2), town(0), discount_rate=0, inflation=25)
    assert result["financials"]["eac"] == approx(1e6 / (1.25 + 1.25**2))


def old_boiler(retired):
    prices = costs(investment=(1e6, "EUR"), fixedOperational=(50_000, "EUR/yr"))
    return asset("GasHeater", prices, id="old", technicalLifetime=20, **dates(retired=retired))


def test_an_asset_that_is_retired_early_leaves_opex_and_eac_but_not_the_npv():
    result = run(old_boiler(2035), boiler(4000), town(4000), start_year=2030)
    assert (opex(result), result["financials"]["eac"]) == (120_000, approx(120_000))
    assert result["asset_financials"]["old"]["npv"] == approx(1e6 + 50_000 * 4.3294767)
    assert result["allocation"]["town"]["eac"] == approx(120_000)
    assert "'old'" in message(result, "retired_early")


@pytest.mark.parametrize(("retired", "last"), [(2060, None), (2045, 2045)])
def test_one_that_runs_in_the_last_year_with_delivery_stays(retired, last):
    homes = asset("HeatingDemand", takes("heat", 4000), id="town", **dates(retired=last))
    result = run(old_boiler(retired), boiler(4000), homes, start_year=2030)
    assert result["financials"]["eac"] == approx(170_000 + 1e6 * ANNUITY)


@pytest.mark.parametrize("price", [0, 100, 900])
@pytest.mark.parametrize("growth", [0, 4])
def test_heats_part_does_not_move_with_the_price_of_other_electricity(price, growth):
    campus = asset("GenericConsumer", MILLION, takes("heat", 1000), takes("el", 3000), id="campus")
    given = {"electricity_price": price, "energy_price_growth": growth, "system_lifetime": 2}
    result = run(boiler(1000), campus, carriers={"el": electricity()}, discount_rate=0, **given)
    gas = 30_000 * sum((1 + growth / 100) ** year for year in (1, 2))
    assert lcoe(result) == (1e6 / 4 + gas) / 2000
    assert result["allocation"]["campus"]["eac"] == approx(1e6 / 4 / 40 + 30_000)


@pytest.mark.parametrize(("made", "bought"), [(4000, 0), ([8000, 0], 500)])
def test_a_surplus_that_nobody_takes_bears_no_cost(made, bought):
    result = run(turbine(made, 80_000), heat_pump([4000, 4000]), town([4000, 4000]))
    assert lcoe(result) == (80_000 + bought * 100) / 4000


@pytest.mark.parametrize("life", [7.5, 0.4, 10])
def test_the_profit_is_0_at_the_irr_whatever_the_life(life):
    def case(**given):
        plant = boiler(4000, costs(investment=(1e5 * life, "EUR")), technicalLifetime=life)
        return run(plant, town(4000), heat_tariff=70, **given)["business_case"]

    irr = case()["irr"]
    assert 5 < irr < 100
    assert case(discount_rate=irr)["net_present_profit"] == approx(0, abs=1e-3)


@pytest.mark.parametrize("state", ["OPTIONAL", "DISABLED"])
def test_without_any_of_its_sources_a_design_has_no_cost_per_mwh(state):
    parts = boiler(4000, state=state), asset("Pipe", MILLION), town(4000)
    result = kpis(design(*parts), heat_tariff=90, retail_gas_price=80)
    assert result["financials"]["lcoe"] is result["financials"]["break_even_tariff"] is None
    assert result["business_case"] is result["alternatives"] is None
    assert (
        result["allocation"]["town"]["lcoe"] is result["areas"]["top"]["financials"]["lcoe"] is None
    )
    assert result["financials"]["capex"]["All"] == 1e6
    assert "include_optional" in message(result, "sources_not_enabled")


def test_with_one_of_them_it_has():
    parts = boiler(4000, state="OPTIONAL"), town(4000)
    assert lcoe(run(*parts, include_optional=True)) == 30
    assert lcoe(run(*parts, boiler(4000, id="other"))) == 30
