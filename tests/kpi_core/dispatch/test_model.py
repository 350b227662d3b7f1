"""Each rule of the linear program, against a hand calculation."""

from functools import partial

import pytest
from pytest import approx

from kpi_core.findings import InputError
from tests.support.scenarios import PLANT, STORAGE, flow, series, solved, tables, warnings_of

CHP = ",,fuel,source region,capacity heat chp,efficiency heat chp,efficiency elec chp"
CONVERTER = ",,efficiency,source,source region"


@pytest.fixture
def run(tmp_path):
    return partial(solved, tmp_path)


def test_the_cheapest_plant_runs_first_and_the_dearest_sets_the_price(run):
    results = run(tables())
    assert results.objective == approx(250 * 100 + 50 * 120)
    assert flow(results, "trsf_pp_old") == approx([100, 150])
    assert flow(results, "source_commodity_gas") == approx([0, 100])
    assert list(results.prices["electricity A"]) == approx([100, 120])
    assert results.findings == ()


def test_downtime_variable_costs_and_a_plants_limit(run):
    plants = f"{PLANT},downtime_factor,variable_costs,annual_limit_electricity\n"
    plants += "A,old,150,coal,0.4,DE,0.2,5,190\nA,new,100,gas,0.5,DE,0,0,inf"
    results = run(tables(power_plants=plants))
    assert results.objective == approx(190 * 105 + 110 * 120)
    assert max(flow(results, "trsf_pp_old")) <= 120


def test_a_fuels_limit_holds_for_all_steps_together(run):
    fuels = ",,costs,emission,annual limit\nDE,coal,20,400,500\nDE,gas,50,200,inf"
    assert run(tables(commodity_sources=fuels)).objective == approx(200 * 100 + 100 * 120)


def test_a_fuel_comes_from_its_source_region(run):
    fuels = ",,costs,emission\nDE,coal,20,400\nA,coal,4,400\nDE,gas,50,200"
    plants = f"{PLANT}\nA,old,500,coal,0.4,A"
    assert run(tables(commodity_sources=fuels, power_plants=plants)).objective == approx(300 * 60)


def test_shortage_costs_900_and_is_a_finding(run):
    results = run(tables(demand=(100, 280)))
    assert results.objective == approx(250 * 100 + 100 * 120 + 30 * 900)
    assert "A lacks 30 MWh of electricity, in 1 hour" in warnings_of(results)["shortage"]
    assert results.prices["electricity A"][1] == approx(900)


def test_volatile_power_is_free_and_its_surplus_is_excess(run):
    wind = {
        "volatile_plants": ",,capacity\nA,wind,400",
        "volatile_series": series(A__wind=[1, 0.25]),
    }
    results = run(tables(**wind))
    assert results.objective == approx(100 * 100)
    assert flow(results, target="excess_electricity") == approx([300, 0])


@pytest.mark.parametrize("demand", [(0, 200), (200, 0)])
def test_a_storage_loses_on_the_way_in_while_it_waits_and_on_the_way_out(run, demand):
    """Its last step feeds its first, so the order does not matter."""
    plants = f"{PLANT}\nA,old,150,coal,0.4,DE"
    storages = f"{STORAGE}\nA,s,1000,1000,1000,0.8,0.9,0.1"
    results = run(tables(demand, power_plants=plants, electricity_storages=storages))
    assert results.objective == approx(100 * (150 + 50 / 0.9 / 0.9 / 0.8))
    assert results.storages.to_numpy().max() == approx(50 / 0.9 / 0.9)


@pytest.mark.parametrize(
    ("sizes", "shifted"), [("10,99,99", 10), ("99,20,99", 20), ("99,99,30", 30)]
)
def test_each_size_of_a_storage_bounds_it(run, sizes, shifted):
    results = run(tables(electricity_storages=f"{STORAGE}\nA,s,{sizes},1,1,0"))
    assert results.objective == approx(31_000 - shifted * 20)


@pytest.mark.parametrize(
    ("inflow", "energy", "delivered", "warned"),
    [
        ("checked", 60, 30, False),
        ("none", 60, 0, False),
        ("checked", 800, 0, True),
        ("all", 800, 40, False),
    ],
)
def test_an_inflow_feeds_its_storage_and_may_spill(run, inflow, energy, delivered, warned):
    storages = f"{STORAGE},energy inflow\nA,s,100,0,20,1,0.5,0,{energy}"
    results = run(tables(demand=(100, 100), electricity_storages=storages), inflow=inflow)
    assert results.objective == approx((200 - delivered) * 100)
    assert ("inflow_ignored" in warnings_of(results)) == warned
    assert ("inflow_counted" in {finding.code for finding in results.findings}) == (delivered > 0)


def test_a_storage_in_a_scenario_of_one_step_passes_its_inflow_on(run):
    storages = f"{STORAGE},energy inflow\nA,s,100,50,50,1,1,0.1,30"
    assert run(tables(demand=[100], electricity_storages=storages)).objective == approx(7000)


@pytest.mark.parametrize("lines", ["A-B,40,0.8", "B-A,40,0.8", "A-B,30,0.8\nB-A,10,0.8"])
def test_a_lines_capacity_bounds_what_arrives_and_both_ways_add_up(run, lines):
    demand = series(A__all=[0, 0], B__all=[20, 50])
    results = run(
        tables(electricity_demand_series=demand, power_lines=f",capacity,efficiency\n{lines}")
    )
    assert results.objective == approx(60 / 0.8 * 100 + 10 * 900)
    assert flow(results, "line_electricity_A_B") == approx([20, 40])
    assert results.prices.iloc[0].to_dict() == approx({"electricity A": 100, "electricity B": 125})


def test_a_chp_plant_has_a_fixed_ratio_and_a_heat_plant_does_the_rest(run):
    plants = f"{CHP},limit heat chp,capacity hp,efficiency hp\nA,works,gas,DE,50,0.5,0.4,80,99,0.8"
    heat = series(A__district_heating=[60, 60])
    results = run(tables((100, 100), chp_heat_plants=plants, heat_demand_series=heat))
    assert results.objective == approx((80 / 0.5 + 40 / 0.8) * 60 + (200 - 64) * 100)
    assert list(results.prices["district heat A"]) == approx([75, 75])


def test_several_chp_rows_may_burn_one_fuel(run):
    plants = f"{CHP}\nA,good,gas,DE,30,0.5,0.4\nA,poor,gas,DE,99,0.4,0.1"
    heat = series(A__district_heating=[50, 50])
    results = run(tables((100, 100), chp_heat_plants=plants, heat_demand_series=heat))
    assert results.objective == approx(2 * ((60 + 50) * 60 + (100 - 24 - 5) * 100))
    assert flow(results, "trsf_chp_gas_poor", "bus_heat") == approx([20, 20])


def test_decentralised_heat_draws_from_its_source_region(run):
    heaters = f"{CONVERTER}\nB,pump,4,electricity,A\nB,boiler,0.8,gas,DE"
    heat = series(B__pump=[40, 40], B__boiler=[8, 8])
    results = run(tables((100, 100), decentralised_heat=heaters, heat_demand_series=heat))
    assert results.objective == approx(220 * 100 + 20 * 60)


def test_a_fuel_that_only_mobility_uses_is_bought(run):
    changed = {
        "commodity_sources": ",,costs,emission\nDE,coal,20,400\nDE,gas,50,200\nDE,oil,35,300",
        "mobility": f"{CONVERTER}\nDE,diesel,0.5,oil,DE\nA,cars,0.5,electricity,A",
        "mobility_series": series(DE__diesel=[10, 10], A__cars=[5, 5]),
    }
    results = run(tables((100, 100), **changed))
    assert (results.objective, results.findings) == (approx(220 * 100 + 40 * 50), ())


def test_emissions_in_tonnes_give_the_same_with_that_unit_and_warn_without(run):
    in_tonnes = tables(commodity_sources=",,costs,emission\nDE,coal,20,0.4\nDE,gas,50,0.2")
    right = run(in_tonnes, emission_unit="t")
    assert (right.objective, right.findings) == (approx(31_000), ())
    assert "suggests t/MWh" in warnings_of(run(in_tonnes))["emission_unit_suspect"]
    assert "suggests kg" in warnings_of(run(tables(), emission_unit="t"))["emission_unit_suspect"]


def test_plants_whose_short_names_are_alike_stay_apart(run):
    results = run(tables(power_plants=f"{PLANT}\nA,1.5,150,coal,0.4,DE\nA,15,100,gas,0.5,DE"))
    assert flow(results, "trsf_pp_15_A") == approx([0, 50])


def test_an_endless_profit_is_an_error(run):
    plants = f"{PLANT},variable costs\nA,subsidised,inf,coal,0.4,DE,-200"
    with pytest.raises(InputError, match="negative costs"):
        run(tables(power_plants=plants))
