"""Random phased plans, against a ledger of plain loops and against each other."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tests.support.plans import YEAR_0, random_plan

each_seed = pytest.mark.parametrize("seed", range(12))


@pytest.mark.parametrize("seed", range(40))
def test_every_figure_is_that_of_a_ledger_of_single_payments(seed):
    plan = random_plan(seed)
    result, rate = plan.evaluated().to_dict(), plan.parameters["discount_rate"] / 100
    costs = list(plan.costs())
    npv = sum(paid / (1 + rate + part.premium / 100) ** time for time, paid, part in costs)
    mwh = sum(
        plan.sold(year) * length * plan.grown("inflation", year) / (1 + rate) ** year
        for year, length in plan.years()
    )
    money, flow, case = result["financials"], result["cash_flow"], result["business_case"]
    tco = sum(paid for _, paid, _ in costs)
    assert (money["npv"], money["tco"], money["lcoe"]) == approx((npv, tco, npv / mwh), rel=1e-10)
    assert sum(flow["discounted"]) == approx(npv, rel=1e-10)
    assert sum(flow["capex"]) + sum(flow["opex"]) == approx(tco, rel=1e-10)

    payments, net = (
        [*plan.income(), *((time, -paid) for time, paid, _ in costs)],
        0.0 * np.array(flow["year"]),
    )
    for time, amount in payments:
        net[math.ceil(time)] += amount
    profit = sum(amount / (1 + rate) ** time for time, amount in payments)
    assert flow["net"] == approx(net, abs=1e-5)
    assert case["net_present_profit"] == approx(profit, abs=1e-5)
    assert case["funding_gap"] == approx(max(0, -profit), abs=1e-5)
    assert case["peak_funding"] == approx(max(0, -net.cumsum().min()), abs=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_the_eac_is_the_finished_systems_annuities_and_running_costs(seed):
    plan, eac = random_plan(seed), 0
    given, boiler = plan.parameters, plan.parts[0]
    for part in plan.parts:
        index = plan.grown("inflation", YEAR_0 - (part.price_year or YEAR_0))
        eac += part.mwh * (part.per_mwh * index + plan.gas_price * (part is boiler))
        if (part.retired or math.inf) - YEAR_0 >= given["system_lifetime"]:
            real = (100 + given["discount_rate"] + part.premium) / (100 + given["inflation"]) - 1
            annuity = real / (1 - (1 + real) ** -part.life) if real else 1 / part.life
            fixed = part.fixed + part.investment * part.upkeep_percent / 100
            eac += ((part.investment + part.development) * annuity + fixed) * part.count * index
    result = plan.evaluated().to_dict()
    assert result["financials"]["eac"] == approx(eac, rel=1e-10)
    assert sum(row["eac"] for row in result["allocation"].values()) == approx(eac, rel=1e-10)


@each_seed
@pytest.mark.parametrize("round_up", [True, False])
def test_growth_is_no_growth_at_the_real_rate(seed, round_up):
    plan = random_plan(seed).at_one_rate()
    plan = replace(plan, parts=[replace(part, price_year=None) for part in plan.parts])
    usual = {"energy_price_growth": None, "tariff_growth": None, "round_up_replacement": round_up}
    growing = plan.evaluated(discount_rate=7, inflation=3, **usual).to_dict()["financials"]
    level = plan.evaluated(discount_rate=100 * (1.07 / 1.03 - 1), inflation=0, **usual).to_dict()
    for kpi in ("npv", "lcoe", "break_even_tariff"):
        assert growing[kpi] == approx(level["financials"][kpi], rel=1e-10)


@each_seed
def test_with_one_rate_and_no_other_income_the_break_even_tariff_is_the_lcoe(seed):
    nothing = dict.fromkeys(("subsidy", "standing_charge", "connection_fee"), 0)
    result = random_plan(seed).at_one_rate().evaluated(tariff_growth=None, **nothing).to_dict()
    assert result["financials"]["break_even_tariff"] == approx(result["financials"]["lcoe"])


@each_seed
def test_the_break_even_tariff_and_the_funding_gap_each_bring_the_profit_to_zero(seed):
    def profit(**changes):
        return plan.evaluated(**changes).to_dict()["business_case"]["net_present_profit"]

    plan = random_plan(seed)
    plan.parameters.update(heat_tariff=1, connection_fee=100, round_up_replacement=seed % 2 == 0)
    result = plan.evaluated().to_dict()
    assert profit(heat_tariff=result["financials"]["break_even_tariff"]) == approx(0, abs=1e-6)
    subsidy = plan.parameters["subsidy"] + result["business_case"]["funding_gap"]
    assert profit(subsidy=subsidy) == approx(0, abs=1e-6)


@each_seed
def test_without_whole_replacements_the_cash_flow_still_discounts_to_the_npv(seed):
    result = random_plan(seed).evaluated(round_up_replacement=False).to_dict()
    assert sum(result["cash_flow"]["discounted"]) == approx(result["financials"]["npv"], rel=1e-10)


@each_seed
def test_the_consumers_bear_the_whole_npv_and_together_have_the_lcoe(seed):
    result = random_plan(seed).evaluated().to_dict()
    money = result["financials"]
    assert sum(row["npv"] for row in result["allocation"].values()) == approx(money["npv"])
    assert result["areas"]["top"]["financials"]["lcoe"] == approx(money["lcoe"])
