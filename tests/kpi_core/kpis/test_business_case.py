import random

import numpy as np
import pytest
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.kpis.rate_of_return import internal_rate_of_return
from kpi_core.parameters import Parameters
from tests.support.build import MW, asset, codes, costs, frame, kpis, system, value
from tests.support.reference import system_kpis

# 100 MWh a year.
SOLD = {"houses": frame(heat_demand=100 * MW / 8760)}


def design(capex, opex, lifetime, *inner):
    prices = costs(*inner, investment=(capex, "EUR"), fixedOperational=(opex, "EUR/yr"))
    plant = asset("HeatProducer", prices, technicalLifetime=lifetime)
    return system(plant, asset("HeatingDemand", id="houses"))


def test_each_year_has_its_replacements_and_its_share_of_opex():
    flow = kpis(design(1000, 100, 2), system_lifetime=4.5, discount_rate=10)["cash_flow"]
    assert flow["year"] == [0, 1, 2, 3, 4, 5]
    assert flow["capex"] == [1000, 0, 1000, 0, 1000, 0]
    assert flow["opex"] == [0, 100, 100, 100, 100, 50]
    by_hand = [1000, 100 / 1.1, 1100 / 1.1**2, 100 / 1.1**3, 1100 / 1.1**4, 50 / 1.1**5]
    assert flow["discounted"] == approx(by_hand)
    assert "revenue" not in flow


def test_nothing_is_bought_on_the_last_day():
    assert kpis(design(1000, 0, 2), system_lifetime=4)["cash_flow"]["capex"] == [
        1000,
        0,
        1000,
        0,
        0,
    ]


@pytest.mark.parametrize("seed", range(30))
def test_it_discounts_to_the_npv_and_adds_up_to_the_tco(seed):
    draw = random.Random(seed)
    plants = [
        asset(
            "HeatProducer",
            costs(
                value("discountRate", draw.uniform(0, 12), "%") if draw.random() < 0.5 else "",
                investment=(draw.uniform(1, 1e6), "EUR"),
                fixedOperational=(draw.uniform(-1e3, 1e4), "EUR/yr"),
            ),
            id=f"plant{number}",
            technicalLifetime=draw.choice([0.7, 15, 30, draw.uniform(0.1, 60)]),
        )
        for number in range(4)
    ]
    result = kpis(
        system(*plants),
        system_lifetime=draw.choice([2.1, 30, draw.uniform(0.2, 80)]),
        discount_rate=draw.choice([0, 5]),
        round_up_replacement=draw.random() < 0.7,
    )
    flow, money = result["cash_flow"], result["financials"]
    assert sum(flow["discounted"]) == approx(money["npv"], rel=1e-10)
    assert sum(flow["capex"]) + sum(flow["opex"]) == approx(money["tco"], rel=1e-10)


def test_a_tariff_gives_revenue_payback_and_irr():
    parameters = Parameters(system_lifetime=2, discount_rate=10, heat_tariff=7)
    evaluation = evaluate(design(1000, 100, 40), parameters, frames=SOLD)
    result = evaluation.to_dict()
    assert result["cash_flow"]["net"] == approx([-1000, 600, 600])
    # 1000 x^2 = 600 x + 600 for x = 1.130662.
    assert result["business_case"] == approx(
        {"revenue": 700, "net_present_profit": 41.3223, "payback_years": 5 / 3, "irr": 13.0662}
        | {"funding_gap": 0, "peak_funding": 1000},
        rel=1e-5,
    )
    shown = system_kpis(evaluation.to_esdl())
    assert shown["Revenue [EUR/yr]"] == approx({"Revenue": 700})
    assert shown["Payback time [yr]"] == approx({"Payback time": 5 / 3})
    assert shown["Internal rate of return [%]"] == approx({"IRR": 13.0662}, rel=1e-5)


def test_a_replacement_that_brings_back_the_debt_puts_off_the_payback():
    # The running total is -1000, -600, -200, 200, -400, 0 and 400.
    result = kpis(design(1000, 0, 4), SOLD, system_lifetime=6, heat_tariff=4)
    assert result["business_case"]["payback_years"] == approx(5)


def test_a_tariff_below_the_opex_never_pays_back():
    case = kpis(design(1000, 100, 40), SOLD, heat_tariff=0.5)["business_case"]
    assert (case["payback_years"], case["irr"]) == (None, None)


def test_at_a_tariff_equal_to_the_lcoe_the_irr_is_the_discount_rate():
    lcoe = kpis(design(1000, 100, 20), SOLD)["financials"]["lcoe"]
    case = kpis(design(1000, 100, 20), SOLD, heat_tariff=lcoe)["business_case"]
    assert (case["irr"], case["net_present_profit"]) == approx((5, 0), abs=1e-8)


def test_a_tariff_without_heat_to_sell_says_so():
    result = kpis(design(1000, 100, 20), heat_tariff=50)
    assert result["business_case"] is None
    assert "tariff_unused" in codes(result)


def test_a_loss_has_a_negative_irr():
    assert internal_rate_of_return(np.array([-100.0, 0, 81])) == approx(-0.1)


def test_an_assets_own_rate_does_not_turn_a_yearly_loss_into_a_profit():
    risky = design(0, 110, 40, value("discountRate", 50, "%"))
    case = kpis(risky, SOLD, system_lifetime=1, discount_rate=25, heat_tariff=1)["business_case"]
    assert case["net_present_profit"] == approx(-10 / 1.25)


def test_the_business_case_pays_replacements_when_they_are_due():
    result = kpis(design(1000, 0, 10), SOLD, heat_tariff=5, round_up_replacement=False)
    assert result["cash_flow"]["capex"][0] == 3000
    assert result["business_case"]["payback_years"] == approx(2)
