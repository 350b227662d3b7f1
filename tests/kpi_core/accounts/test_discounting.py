import math
import random
from fractions import Fraction

import pytest
from pytest import approx

from kpi_core.accounts.discounting import (
    annuity_factor,
    capital_recovery_factor,
    discounted_purchases,
)
from kpi_core.findings import InputError
from tests.support.build import asset, codes, costs, frame, kpis, system, value


def plant(capex=0, opex=0, *inner, **attributes):
    prices = costs(*inner, investment=(capex, "EUR"), fixedOperational=(opex, "EUR/yr"))
    return system(asset("HeatProducer", prices, **attributes))


def test_a_replacement_is_bought_whole_and_discounted():
    money = kpis(plant(1000, technicalLifetime=20))["financials"]
    assert money["tco"] == 2000
    assert money["npv"] == approx(1376.89, abs=0.005)


def test_the_residual_value_is_shown_apart():
    result = kpis(plant(1000, technicalLifetime=20))
    assert result["financials"]["residual_value"] == approx(115.69, abs=0.005)
    assert result["asset_financials"]["a"]["residual_value"] == approx(115.69, abs=0.005)
    used_up = kpis(plant(1000, technicalLifetime=20), round_up_replacement=False)
    assert used_up["financials"]["residual_value"] == 0


def test_without_rounding_up_capex_has_the_optimizers_undiscounted_factor():
    short = kpis(plant(1000, technicalLifetime=20), round_up_replacement=False)["financials"]
    long = kpis(plant(1000, technicalLifetime=50), round_up_replacement=False)["financials"]
    assert (short["npv"], short["tco"], long["npv"]) == (1500, 1500, 1000)


def test_at_zero_percent_capex_is_spread_evenly():
    assert kpis(plant(1000, technicalLifetime=20), discount_rate=0)["financials"]["eac"] == 50


def test_opex_is_discounted_from_the_end_of_each_year():
    assert kpis(plant(opex=100))["financials"]["npv"] == approx(1537.25, abs=0.005)


def test_rounding_error_buys_no_extra_replacement():
    assert kpis(plant(1, technicalLifetime=0.7), system_lifetime=2.1)["financials"]["tco"] == 3


def test_lcoe_is_on_production_for_a_producer_and_on_consumption_for_the_system():
    source = asset("HeatProducer", costs(investment=(1e6, "EUR")))
    homes = asset("HeatingDemand", costs(installation=(0, "EUR")), id="homes")
    series = {"a": frame(heat_supplied=1e9 / 8760), "homes": frame(heat_demand=0.5e9 / 8760)}
    result = kpis(system(source, homes), series)
    assert result["asset_financials"]["a"]["lcoe"] == approx(65.05, abs=0.005)
    assert result["asset_financials"]["homes"]["lcoe"] is None
    assert result["financials"]["lcoe"] == approx(130.10, abs=0.005)


def test_without_energy_lcoe_is_unknown_and_not_zero():
    result = kpis(plant(1000))
    assert result["financials"]["lcoe"] is None
    assert "series_missing" in codes(result, "WARNING")


@pytest.mark.parametrize(("own_rate", "npv"), [(5, 1537.25), (None, 3000)])
def test_an_assets_own_discount_rate_wins_also_when_saved_as_no_value(own_rate, npv):
    result = kpis(plant(0, 100, value("discountRate", own_rate, "%")), discount_rate=12)
    assert result["financials"]["npv"] == approx(npv, abs=0.005)


@pytest.mark.parametrize(
    ("rate", "code"),
    [((140, "%"), "discount_rate_unusable"), ((0.05, None), "discount_rate_suspect")],
)
def test_an_odd_discount_rate_warns(rate, code):
    assert code in codes(kpis(plant(0, 100, value("discountRate", *rate))), "WARNING")


def test_a_lifetime_of_120_years_is_calculated():
    money = kpis(plant(1200, technicalLifetime=120), discount_rate=0)["financials"]
    assert (money["eac"], money["tco"]) == (10, 1200)


@pytest.mark.parametrize("lifetime", [None, 0, -3])
def test_an_unusable_lifetime_is_forty_years_with_a_finding(lifetime):
    result = kpis(plant(400, technicalLifetime=lifetime), discount_rate=0)
    assert result["financials"]["eac"] == 10
    assert "lifetime_assumed" in codes(result)


def test_an_overflow_is_an_error_and_no_infinity():
    with pytest.raises(InputError, match="too large"):
        kpis(plant(1e99, technicalLifetime=1e-300))


@pytest.mark.parametrize("rate", [0.0, 1e-15, 1e-9, 0.05, 1.0])
def test_the_closed_forms_equal_their_sums_in_exact_arithmetic(rate):
    draw, discount = random.Random(1), 1 / (1 + Fraction(rate))
    for _ in range(20):
        horizon, life, count = draw.uniform(0.1, 60), draw.randint(1, 40), draw.randint(1, 5)
        years = math.floor(horizon)
        annuity = sum(discount**t for t in range(1, years + 1))
        annuity += Fraction(horizon - years) * discount ** (years + 1)
        bought = sum(discount ** (k * life) for k in range(count))
        recovery = 1 / sum(discount**t for t in range(1, life + 1))
        assert annuity_factor(rate, horizon) == approx(float(annuity), rel=1e-12)
        assert discounted_purchases(rate, life, count) == approx(float(bought), rel=1e-12)
        assert capital_recovery_factor(rate, life) == approx(float(recovery), rel=1e-12)
