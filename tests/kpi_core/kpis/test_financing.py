"""Subsidies, loans, tax and a household's bill."""

import random

import numpy as np
import pytest
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.findings import InputError
from kpi_core.parameters import Parameters
from tests.support.build import asset, codes, costs, kpis, message
from tests.support.plans import dates, random_plan
from tests.support.plant import design, gives, heat_pump, priced, takes
from worker.job_parameters import given_parameters

WELL = asset(
    "GeothermalSource",
    gives("heat", 8000),
    costs(investment=(8, "MEUR"), fixedOperational=(2e5, "EUR/yr")),
    id="well",
    name="Well, north",
)
BOILER = asset("GasHeater", takes("gas"), gives("heat", 2000), id="boiler", efficiency=0.9)
HOMES = asset("HeatingDemand", takes("heat", 10_000), id="town", aggregationCount=1000)
MAIN = asset("Pipe", costs(investment=(2, "MEUR")), id="main", **dates(2033))
TERMS = {"system_lifetime": 25, "heat_tariff": 110, "start_year": 2026}
LOAN = {
    "debt_share": 70,
    "interest_rate": 4.5,
    "loan_term": 15,
    "tax_rate": 25.8,
    "depreciation_years": 25,
}
GRANTS = {
    "connection_ramp": (15, 35, 60, 85, 100),
    "subsidy_share": 30,
    "subsidy_cap": 2.7e6,
    "operating_subsidy": 25,
}


def town(*more, sources=(WELL, BOILER), **parameters):
    return kpis(
        design(*sources, HOMES, *more, gas=priced("GasCommodity", "gas")), **TERMS | parameters
    )


def test_loan_and_tax_are_those_of_nrels_system_advisor_model():
    result = town(**LOAN)
    figures = {
        "loan": 5.6e6,
        "equity": 2.4e6,
        "equity_irr": 13.176,
        "min_dscr": 1.726,
        "tax": 3_167_837.551,
    }
    assert result["financing"] == approx(figures, abs=1e-3)
    assert result["business_case"] == town()["business_case"]
    assert town()["financing"] is None
    assert "debt_not_covered" not in codes(result)


def test_a_grant_ends_at_its_cap_and_a_premium_after_its_years():
    result = town(MAIN, **GRANTS)
    flow = result["cash_flow"]
    assert {year: euro for year, euro in enumerate(flow["subsidy"]) if euro} == approx(
        {0: 2.4e6, 7: 3e5}
    )
    assert [flow["operating_subsidy"][year] for year in (2, 15, 16)] == approx([70_000, 200_000, 0])
    assert result["business_case"]["net_present_profit"] == approx(5_523_880.06)
    assert (
        result["financials"]["npv"]
        == town(MAIN, connection_ramp=GRANTS["connection_ramp"])["financials"]["npv"]
    )
    at_break_even = town(MAIN, **GRANTS, heat_tariff=result["financials"]["break_even_tariff"])
    assert at_break_even["business_case"]["net_present_profit"] == approx(0, abs=1e-4)


def test_a_slow_start_sets_its_losses_against_later_profits():
    result = town(MAIN, **GRANTS, **LOAN)
    figures = {
        "loan": 5.11e6,
        "equity": 2_160_012.256,
        "equity_irr": 15.07,
        "tax": 3_607_827.265,
        "min_dscr": -0.014,
    }
    assert result["financing"] == approx(figures, abs=1e-3)
    assert "lowest in year 1 (2026), at -0.01" in message(result, "debt_not_covered")


def test_a_grant_is_for_the_first_purchase_at_that_years_price():
    def grants(**stated):
        pipe = asset("Pipe", costs(investment=(100, "EUR")), technicalLifetime=10, **stated)
        flow = town(pipe, sources=[BOILER], subsidy_share=50, inflation=100)["cash_flow"]["subsidy"]
        return {year: euro for year, euro in enumerate(flow) if euro}

    assert (grants(**dates(2028)), grants(**dates(2020))) == (approx({2: 200}), {})


def test_a_premium_runs_from_its_sources_first_year():
    later = WELL.replace('id="well"', 'id="well" commissioningDate="2029-01-01"')
    flow = town(
        sources=[later, BOILER], operating_subsidy=1, operating_subsidy_years=2, inflation=9
    )["cash_flow"]
    assert flow["operating_subsidy"][:8] == approx([0, 0, 0, 0, 8000, 8000, 0, 0])


@pytest.mark.parametrize(
    ("names", "mwh"),
    [(None, 8400), ("boiler", 2000), ("WELL, north; pump", 8400), (["well", "boiler"], 10_000)],
)
def test_the_premium_is_for_green_sources_or_those_that_are_named(names, mwh):
    result = town(heat_pump(400), operating_subsidy=1, subsidised_sources=names)
    assert result["cash_flow"]["operating_subsidy"][1] == approx(mwh)


@pytest.mark.parametrize("years", [25, 24.5])
def test_the_residual_value_can_count_as_income(years):
    plain, counted = (
        town(system_lifetime=years, count_residual_value=choice) for choice in (False, True)
    )
    assert counted["cash_flow"]["residual_value"][25] == approx(8e6 * (1 - years / 40))
    more = (
        counted["business_case"]["net_present_profit"]
        - plain["business_case"]["net_present_profit"]
    )
    assert more == approx(plain["financials"]["residual_value"])
    at_irr = town(
        system_lifetime=years,
        count_residual_value=True,
        discount_rate=counted["business_case"]["irr"],
    )
    assert at_irr["business_case"]["net_present_profit"] == approx(0, abs=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_the_financing_is_that_of_a_plain_loop_and_each_loan_is_repaid(seed):
    draw = random.Random(seed)
    rate, term, years = draw.choice([0, 0.04, 0.3]), draw.choice([1, 7, 60]), draw.choice([3, 12.5])
    terms = {
        "debt_share": 80,
        "interest_rate": 100 * rate,
        "loan_term": term,
        "tax_rate": 25,
        "depreciation_years": years,
    }
    evaluation = random_plan(seed).evaluated(subsidy_share=10, **terms)
    flow = evaluation.to_dict()["cash_flow"]
    last = flow["year"][-1]
    bought, interest, repaid, written_off = np.zeros((4, last + 1))
    for row in evaluation.ledger():
        bought[row["year"]] += row["amount"] * (row["kind"] in ("investment", "development"))
    for year, net in enumerate(np.maximum(bought - flow["subsidy"], 0)):
        left, debt = range(year + 1, min(year + term, last) + 1), 0.8 * net
        annuity = debt / (sum((1 + rate) ** (year - later) for later in left) or 1)
        for later in left:
            interest[later] += rate * debt
            repaid[later] += annuity - rate * debt
            debt -= annuity - rate * debt
        for later in range(year + 1, last + 1):
            written_off[later] += net / years * np.clip(years - (later - year - 1), 0, 1)
    tax, loss = [], 0.0
    for profit in np.subtract(flow["revenue"], flow["opex"]) - interest - written_off:
        tax.append(0.25 * max(profit - loss, 0))
        loss = max(loss - profit, 0)
    for name, expected in {
        "interest": interest,
        "repayment": repaid,
        "depreciation": written_off,
        "tax": tax,
    }.items():
        assert flow[name] == approx(list(expected), abs=1e-3), name
    assert sum(flow["repayment"]) == approx(sum(flow["loan_drawn"]))


def test_each_asset_is_written_off_over_its_own_life():
    pipe = asset("Pipe", costs(investment=(100, "EUR")), technicalLifetime=10, **dates(2028))
    assert town(pipe, tax_rate=1)["cash_flow"]["depreciation"][:4] == approx(
        [0, 2e5, 2e5, 2e5 + 10]
    )


def test_bad_terms_are_refused_with_a_right_spelling():
    with pytest.raises(InputError, match=r"debt_share is 70 %.*--interest-rate 4\.5"):
        town(debt_share=70)
    with pytest.raises(
        InputError, match=r"subsidised_sources names 'Wel'.*as in 'Well, north,boiler'"
    ):
        town(subsidised_sources="boiler,Wel")
    with pytest.raises(InputError, match=r"subsidy_share is '130'.*Write 30 for 30 %"):
        given_parameters({"subsidy_share": "130"}, may_name_file=False)


def test_a_loan_without_a_tariff_is_not_left_out_in_silence():
    result = town(heat_tariff=None, **LOAN)
    assert result["financing"] is None
    assert "Set heat_tariff" in message(result, "parameter_ignored")


def test_a_household_pays_vat_and_the_business_case_does_not():
    result = town(heat_tariff="36,19 EUR/GJ", standing_charge=500, vat=21, retail_gas_price=100)
    assert result["business_case"]["revenue"] == approx(1_802_840)
    assert result["household"] == approx(
        {
            "demand": 10,
            "bill": 2181.4364,
            "break_even_bill": 1.21 * (10 * result["financials"]["break_even_tariff"] + 500),
            "gas_boiler": 1.21 * result["alternatives"]["gas_boiler"]["eac"] / 1000,
            "heat_pump": None,
        }
    )


def test_a_district_is_no_household():
    def household(**parameters):
        return kpis(design(BOILER, asset("HeatingDemand", takes("heat", 2000))), **parameters)[
            "household"
        ]

    assert household(heat_tariff=100) is None
    assert household(heat_tariff=100, connections=250)["bill"] == approx(800)
    assert household(heat_tariff=100, household_demand=9)["bill"] == approx(900)
    assert household(household_demand=9)["bill"] is None


RANGES = {
    "capex": (0.5, 1.4),
    "inflation": (0, 3),
    "system_lifetime": (18, 33),
    "heat_tariff": (90, 140),
    "heat_demand": (0.7, 1.2),
    "capex_transport": (0, 3),
}


@pytest.mark.parametrize("varied", RANGES)
def test_each_end_of_the_tornado_is_what_a_new_calculation_gives(varied):
    def evaluated(capex=1, capex_transport=1, heat_demand=1, **changes):
        parts = (
            asset(
                "GeothermalSource",
                gives("heat", 8000 * heat_demand),
                costs(investment=(8e6 * capex, "EUR")),
                id="well",
                technicalLifetime=20,
            ),
            asset(
                "GasHeater",
                takes("gas"),
                gives("heat", 2000 * heat_demand),
                id="boiler",
                efficiency=0.9,
            ),
            asset("HeatingDemand", takes("heat", 10_000 * heat_demand), id="town"),
            asset("Pipe", costs(investment=(2e6 * capex * capex_transport, "EUR")), **dates(2033)),
        )
        given = (
            TERMS
            | GRANTS
            | LOAN
            | {
                "co2_price": "2026:20,2040:150",
                "depreciation_years": None,
                "count_residual_value": True,
            }
        )
        return evaluate(design(*parts), Parameters(**given | changes))

    [bar] = evaluated().sensitivity({varied: RANGES[varied]}, 1)["tornado"]
    for end, setting in enumerate(RANGES[varied]):
        again = evaluated(**{varied: setting}).to_dict()
        again = again["financials"] | again["business_case"] | again["financing"]
        names = ("npv", "lcoe", "break_even_tariff", "funding_gap", "irr", "equity_irr", "min_dscr")
        assert {name: bar[name][end] for name in names} == approx(
            {name: again[name] for name in names}, abs=1e-6
        )


def test_a_scenarios_irr_has_a_replacement_when_it_is_due():
    plant = design(WELL.replace('id="well"', 'id="well" technicalLifetime="12.2"'), HOMES)
    evaluation = evaluate(plant, Parameters(**TERMS | {"heat_tariff": 150}))
    found = evaluation.sensitivity({"capex": (1, 1)}, 1)
    assert found["percentiles"]["irr"]["p50"] == approx(found["base"]["irr"], abs=0.01)
