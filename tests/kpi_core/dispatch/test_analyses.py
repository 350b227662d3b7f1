import numpy as np
import pytest
from pytest import approx

from kpi_core.dispatch import (
    calculate_emissions_most_expensive_pp,
    calculate_market_clearing_price,
    get_flow_results,
    get_key_values_from_results,
    merit_order_from_results,
    merit_order_from_scenario,
    read_scenario,
)
from tests.support.scenarios import PLANT, as_folder, series, solved, tables


@pytest.mark.parametrize(
    ("options", "names", "costs", "gigawatts"),
    [
        ({}, ["old", "new"], [60, 123], [0.12, 0.22]),
        ({"with_downtime": False}, ["old", "idle", "new"], [60, 120, 123], [0.15, 0.16, 0.26]),
        ({"with_co2_price": False}, ["old", "new"], [10, 103], [0.12, 0.22]),
    ],
)
def test_the_merit_order_of_a_scenario_is_the_same_each_time(
    tmp_path, options, names, costs, gigawatts
):
    fuels = ",,costs,emission\nDE,coal,20,400\nA,coal,4,400\nDE,gas,50,200"
    plants = f"{PLANT},downtime factor,variable costs\nA,new,100,gas,0.5,DE,0,3\n"
    plants += "A,old,150,coal,0.4,A,0.2,0\nA,idle,10,gas,0.5,DE,1,0"
    folder = as_folder(tmp_path, tables(commodity_sources=fuels, power_plants=plants))
    scenario = read_scenario(folder)
    for order in (merit_order_from_scenario(scenario, **options) for _ in range(2)):
        assert list(order.index) == [("A", name) for name in names]
        assert (list(order.costs_total), list(order.capacity_cum)) == (costs, approx(gigawatts))


@pytest.fixture
def with_chp(tmp_path):
    """The CHP plant always runs, and makes 20 MW at 300 EUR/MWh."""
    columns = "fuel,source region,capacity heat chp,efficiency heat chp,efficiency elec chp"
    chp = f",,{columns}\nA,works,gas,DE,50,0.5,0.2"
    heat = series(A__district_heating=[50] * 3)
    return solved(tmp_path, tables((20, 100, 300), chp_heat_plants=chp, heat_demand_series=heat))


def test_a_chp_plant_has_its_own_capacity_in_the_merit_order(with_chp):
    order = merit_order_from_results(with_chp)
    assert list(order.costs_total) == approx([100, 120, 300])
    assert list(order.capacity_cum) == approx([0.15, 0.25, 0.27])
    assert list(order.production) == approx([230, 100, 60])


def test_the_clearing_price_knows_neither_chp_nor_shortage(with_chp):
    assert list(calculate_market_clearing_price(with_chp)) == approx([0, 100, 120])
    assert list(calculate_emissions_most_expensive_pp(with_chp)) == approx([0, 1000, 400])


def test_flow_results_are_absolute_and_specific(with_chp):
    table = get_flow_results(with_chp)
    old = table.xs(("trsf", "pp", "old", "A"), axis=1, level=[2, 3, 4, 5]).iloc[1].to_dict()
    expected = {"values": (80, 1), "cost": (8000, 100), "emission": (80_000, 1000)}
    assert {name: (old[name, "absolute"], old[name, "specific"]) for name in expected} == expected
    assert table["cost", "absolute", "shortage"].isna().all(axis=None)
    assert list(table["values", "absolute"].sum(axis=1)) == approx([20, 100, 300])


def test_key_values_keep_every_step_and_every_scenario(tmp_path, with_chp):
    short = solved(tmp_path / "short", tables())
    table = get_key_values_from_results([short, with_chp], emissions_most_expensive_pp=False)
    assert list(table) == [("mcp", "base"), ("mcp", "base (2)")]
    assert table.to_numpy() == approx(np.array([[100, 0], [120, 100], [np.nan, 120]]), nan_ok=True)
