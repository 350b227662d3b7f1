import pytest
from pytest import approx

from kpi_core.parameters import problem_with
from kpicalculator import KpiManager
from tests.support.build import (
    area,
    asset,
    carrier,
    codes,
    costs,
    inlet,
    kpis,
    message,
    outlet,
    system,
)
from tests.support.plans import dates, yearly

GROWING = {
    "discount_rate": 6,
    "inflation": 2,
    "energy_price_growth": 3,
    "connection_ramp": "20,40,60,80",
    "heat_tariff": 120,
    "standing_charge": 400,
    "connection_fee": 3500,
    "subsidy": 1e6,
}


def plant(id, built=None, retired=None, *, capex=1e6, life=30, mwh=500, year=None, **prices):
    prices = costs(year=year, investment=(capex, "EUR"), **prices)
    stated = {"technicalLifetime": life, **dates(built, retired)}
    return asset("GenericProducer", prices, outlet(yearly(mwh)), id=id, **stated)


def town(mwh=1000, *inner, id="town", **attributes):
    return asset("HeatingDemand", *inner, inlet(yearly(mwh)), id=id, **attributes)


def growing_network(**attributes):
    running = costs(fixedOperational=(180e3, "EUR/yr"), variableOperational=(40, "EUR/MWh"))
    return system(
        asset("ResidualHeatSource", running, outlet(yearly(10_000))),
        asset("Pipe", costs(investment=(12e6, "EUR")), id="mains"),
        town(8000, costs(investment=(5000, "EUR")), **{"aggregationCount": 1000} | attributes),
    )


def npv(design, **parameters):
    return kpis(design, **parameters)["financials"]["npv"]


def test_a_growing_network_has_its_business_case():
    result = kpis(growing_network(), **GROWING)
    money, case = result["financials"], result["business_case"]
    assert (money["npv"], money["tco"]) == approx((25216267.457, 39631317.482))
    assert (money["lcoe"], money["break_even_tariff"]) == approx((245.478208, 159.989976))
    assert (case["net_present_profit"], case["funding_gap"]) == approx((-4107891.87, 4107891.87))
    assert (case["peak_funding"], case["irr"]) == approx((11814561.6, 3.00898528))
    assert result["cash_flow"]["net"][:4] == approx(
        [-11_300_000, -360_480, -154_082, 59_344], abs=1
    )
    assert "mix_assumed" in codes(result)
    assert not codes(result, "WARNING")


def test_capex_opex_eac_and_revenue_stay_those_of_the_finished_system():
    result, plain = (
        kpis(growing_network(), **GROWING),
        kpis(growing_network(), discount_rate=400 / 102),
    )
    for kpi in ("capex", "opex", "eac"):
        assert result["financials"][kpi] == approx(plain["financials"][kpi], rel=1e-12)
    assert result["business_case"]["revenue"] == approx(120 * 8000 + 400 * 1000)


def test_replacements_are_indexed():
    design = system(plant("a", capex=2000, life=12))
    money = kpis(design, discount_rate=7, inflation=3)["financials"]
    assert (money["npv"], money["residual_value"]) == approx((4067.626744, 267.042302))


def test_a_second_phase_is_paid_in_its_year():
    result = kpis(system(plant("one", 2030), plant("two", 2045), town()))
    assert result["financials"]["npv"] == approx(1481017.098)
    assert result["start_year"] == 2030
    assert "Year 0 is 2030" in message(result, "start_year")
    # Half its life is left, and it makes 500 MWh in each of 15 years.
    second = result["asset_financials"]["two"]
    assert (second["residual_value"], second["lcoe"]) == approx((115_688.72, 192.68458))


def test_a_retired_plant_does_not_count():
    old = plant("old", 1995, 2015, capex=5e5, mwh=0, fixedMaintenance=(2e4, "EUR/yr"))
    result = kpis(system(plant("new", mwh=1000), old, town()))
    money = result["financials"]
    assert (money["npv"], money["tco"], money["capex"]["All"]) == (1e6, 1e6, 1e6)
    assert "'old'" in message(result, "asset_retired")


@pytest.mark.parametrize(
    ("years", "parameters", "expected"),
    [
        ((2030, 2035), {}, 2030),
        ((2030, None), {}, 2026),
        ((2020, 2035), {}, 2026),
        ((2030, 2035), {"start_year": 2028}, 2028),
        ((2020, 2035), {"assumptions": "none"}, 2020),
        ((2030, None), {"assumptions": "none"}, None),
    ],
)
def test_year_0(years, parameters, expected):
    result = kpis(system(plant("a", years[0]), plant("b", years[1]), town()), **parameters)
    assert result["start_year"] == expected
    assert ("dates_ignored" in codes(result, "WARNING")) == (expected is None)


def test_without_dates_nothing_is_said_about_them():
    assert not codes(kpis(system(plant("a", year=2020), town(500)))) & {"start_year", "mix_assumed"}


def test_an_older_asset_is_bought_in_year_0_unless_start_year_is_given():
    design = system(plant("a", 2016, life=25, development=(5e4, "EUR")))
    assert npv(design) == approx(1.05e6 + 1e6 / 1.05**25)
    assert npv(design, start_year=2026) == approx(1e6 / 1.05**15)


def test_an_asset_that_has_outlived_its_life_is_taken_as_replaced_on_time():
    result = kpis(system(plant("a", 1995, life=25)), start_year=2026)
    assert result["financials"]["npv"] == approx(1e6 / 1.05**19)
    assert "life_ended" in codes(result, "WARNING")


def test_development_is_paid_once_and_decommissioning_at_the_end_of_each_life():
    extra = {"development": (10, "%"), "decommissioning": (30, "EUR")}
    design = system(plant("a", 2030, 2035, capex=1000, life=2, fixedMaintenance=(1, "%"), **extra))
    result = kpis(design, system_lifetime=6)
    assert result["financials"]["capex"]["All"] == 1100
    assert result["cash_flow"]["capex"] == [1100, 0, 1030, 0, 1030, 30, 0]
    assert result["cash_flow"]["opex"] == [0, 10, 10, 10, 10, 10, 0]
    assert result["financials"]["residual_value"] == 0


def test_an_asset_that_is_retired_in_its_first_year_is_still_bought():
    assert npv(system(plant("a", 2028, 2028), plant("b", capex=1))) == approx(1 + 1e6 / 1.05**2)


def test_an_asset_beyond_the_horizon_warns():
    result = kpis(system(plant("a", 2030), plant("b", 9999)), inflation=50)
    assert result["asset_financials"]["b"]["npv"] == 0
    assert "'b'" in message(result, "built_after_horizon")


def test_what_is_in_a_building_runs_only_while_that_stands():
    def cash_flow(*years):
        inner = plant("a", capex=100, fixedOperational=(1, "EUR/yr"))
        design = system(asset("Building", inner, id="house", **dates(*years)))
        flow = kpis(design, start_year=2030, system_lifetime=4)["cash_flow"]
        return [capex + opex for capex, opex in zip(flow["capex"], flow["opex"], strict=True)]

    assert cash_flow(2031, 2033) == [0, 100, 1, 1, 0]
    assert cash_flow(1970) == [100, 1, 1, 1, 1]
    assert cash_flow(1970, 2020) == [0, 0, 0, 0, 0]


def test_prices_of_several_years_are_brought_to_year_0_or_warn():
    design = system(plant("a", year=2010), plant("b", year=2025), town())
    assert "referenceYear of 2010, 2025" in message(kpis(design), "reference_years_mixed")
    result = kpis(design, inflation=2)
    assert result["financials"]["capex"]["All"] == approx(1e6 * (1.02**16 + 1.02))
    assert not codes(result, "WARNING")


@pytest.mark.parametrize(
    ("attributes", "year", "cause"),
    [
        ({"commissioningDate": "next spring"}, None, "commissioningDate 'next spring'"),
        ({"decommissioningDate": "2040-13-01"}, None, "decommissioningDate '2040-13-01'"),
        (dates(2030, 2029), None, "2029-01-01 is before its commissioningDate"),
        ({}, 25, "referenceYear '25'"),
    ],
)
def test_a_date_that_makes_no_sense_is_ignored_with_a_warning(attributes, year, cause):
    design = system(asset("Pipe", costs(year=year, investment=(7, "EUR")), **attributes))
    result = kpis(design, inflation=2)
    assert cause in message(result, "attribute_invalid")
    assert result["financials"]["npv"] == 7


def test_a_date_may_be_written_as_an_element():
    date = "<commissioningDate>2031-05-01</commissioningDate>"
    assert kpis(system(asset("Pipe", costs(investment=(7, "EUR")), date)))["start_year"] == 2031


def test_a_date_is_in_the_year_that_it_is_written_in():
    pipe = asset("Pipe", costs(investment=(7, "EUR")), commissioningDate="2030-01-01T00:00+0100")
    assert kpis(system(pipe))["start_year"] == 2030


@pytest.mark.parametrize(
    ("ramp", "cause"),
    [("40,20", "falls from 40 to 20"), ("50,120", "0 to 100"), ("0", "above 0"), ([], "above 0")],
)
def test_a_ramp_that_makes_no_sense_is_refused(ramp, cause):
    assert cause in problem_with("connection_ramp", ramp)


@pytest.mark.parametrize("given", [{"connection_ramp": "0.5,1"}, {"inflation": 0.02}])
def test_a_fraction_for_a_percentage_warns(given):
    assert "looks like a fraction" in message(kpis(growing_network(), **given), "parameter_suspect")


def test_a_district_as_one_connection_warns_until_the_connections_are_given():
    design = growing_network(aggregationCount=1)
    assert "connections_suspect" not in codes(kpis(design, heat_tariff=1))
    assert "connections_suspect" in codes(kpis(design, standing_charge=400), "WARNING")
    result = kpis(design, standing_charge=400, connections=500, heat_tariff=0)
    assert "connections_suspect" not in codes(result)
    assert result["cash_flow"]["standing_charges"][1] == approx(200_000)


def test_a_later_district_is_levelised_over_its_own_years():
    late = town(100, costs(fixedOperational=(700, "EUR/yr")), id="late", **dates(2040))
    result = kpis(system(plant("a"), town(400), area("north", late)), inflation=2)
    assert result["areas"]["north"]["financials"]["own_lcoe"] == approx(7)


@pytest.mark.parametrize("behind_exchanger", [False, True])
def test_a_later_district_has_no_part_in_the_years_before(behind_exchanger):
    def demand(id, heat, **attributes):
        return asset("HeatingDemand", inlet(yearly(100), carrier=heat), id=id, **attributes)

    fuel = costs(variableOperational=(30, "EUR/MWh"))
    parts = [asset("HeatProducer", fuel, outlet(yearly(200), carrier="hot")), demand("now", "hot")]
    parts.append(demand("late", "warm" if behind_exchanger else "hot", **dates(2046)))
    if behind_exchanger:
        ports = inlet(name="PrimIn", carrier="hot"), outlet(name="SecOut", carrier="warm")
        parts.append(asset("HeatExchange", *ports, id="station"))
    carriers = [carrier("HeatCommodity", name) for name in ("hot", "warm")]
    shares = kpis(system(*parts, carriers=carriers), discount_rate=0)["allocation"]
    assert (shares["now"]["npv"], shares["late"]["npv"]) == approx((30 * 3000, 10 * 3000))
    assert (shares["now"]["lcoe"], shares["late"]["lcoe"]) == approx((30, 30))
    assert (shares["now"]["eac"], shares["late"]["eac"]) == approx((3000, 3000))


def test_a_chiller_that_earns_nothing_is_in_the_business_case_and_not_in_the_lcoe():
    chiller = asset(
        "Airco", costs(investment=(9e5, "EUR")), outlet(yearly(50), carrier="cold"), id="chiller"
    )
    offices = asset("CoolingDemand", inlet(yearly(50), carrier="cold"), id="offices")
    source = asset(
        "HeatProducer", costs(investment=(1e6, "EUR")), outlet(yearly(500), carrier="heat")
    )
    homes = asset("HeatingDemand", inlet(yearly(500), carrier="heat"), id="homes")
    carriers = [carrier("HeatCommodity", name) for name in ("heat", "cold")]
    result = kpis(system(source, homes, chiller, offices, carriers=carriers), heat_tariff=130.10287)
    money, flow = result["financials"], result["cash_flow"]
    assert (money["lcoe"], money["break_even_tariff"]) == approx((130.10287, 1.9 * 130.10287))
    assert result["business_case"]["funding_gap"] == approx(9e5, abs=0.1)
    assert (flow["capex"][0], flow["net"][0]) == (1.9e6, -1.9e6)
    assert "900,000 EUR" in message(result, "business_case_split")


def test_kpicalculator_reads_no_dates():
    extra = {"development": (5e4, "EUR"), "decommissioning": (5e4, "EUR")}
    manager = KpiManager()
    manager.load_from_esdl_string(system(plant("a", 2045, **extra), plant("b", 1995, 2015)))
    assert manager.calculate_all_kpis()["financials"]["npv"] == 2e6
