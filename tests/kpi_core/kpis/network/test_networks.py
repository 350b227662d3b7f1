"""The worst route, the firm capacity and the unmet hours."""

import random

import numpy as np
import pytest
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.parameters import Parameters
from tests.support.build import asset, carrier, codes, costs, frame, inlet, kpis, message, system
from tests.support.ledger import assert_explains_all
from tests.support.mains import Mains, fork, near, one_pipe
from tests.support.reference import system_kpis


def test_the_worst_drop_is_there_and_back():
    result = fork().result()
    assert result["network"]["worst_pressure_drop"] == near(9421 + 9548 + 139_222 + 138_968)
    assert result["network"]["worst_consumer"] == "homes"
    assert result["networks"] == [result["network"] | {"source": "plant"}]
    assert "pressure_too_high" not in codes(result)


def test_a_return_line_that_is_not_drawn_counts_as_the_supply_line():
    design = fork(with_return=False)
    both = [carrier("HeatCommodity", "heat", supplyTemperature=75, returnTemperature=45)]
    assert design.result(both)["network"]["worst_pressure_drop"] == near(2 * (9421 + 139_222))


def test_too_high_a_drop_names_the_route_and_its_worst_pipe():
    assert message(fork(branch="DN40").result(), "pressure_too_high") == (
        "HeatingDemand 'shops': the pressure drops by 16.8 bar from 'plant' to it and back, and "
        "max_pressure_drop is 16. The most, 8.4 bar, is in 'south', which needs DN100."
    )
    assert "add a pump" in message(one_pipe(length=30_000).result(), "pressure_too_high")


def test_a_drop_that_is_too_high_is_named_also_if_another_is_unknown():
    result = (
        fork(branch="DN40")
        .pipe("east", "fork", "e", length=None)
        .consumer("school", "e", 1.0)
        .result()
    )
    assert (result["network"]["worst_pressure_drop"], result["network"]["worst_consumer"]) == (
        None,
        None,
    )
    assert "'shops'" in message(result, "pressure_too_high")


@pytest.mark.parametrize("seed", range(10))
def test_with_loops_the_route_with_the_least_drop_counts(seed):
    """Against Floyd and Warshall's method, from the source with the higher peak."""
    draw, design, places = random.Random(seed), Mains(), 8
    pairs = [(draw.randrange(end), end) for end in range(1, places)]
    pairs += [tuple(draw.sample(range(places), 2)) for _ in range(4)]
    for number, (start, end) in enumerate(pairs):
        design.pipe(f"p{number}", f"at{start}", f"at{end}", length=draw.uniform(50, 900))
        for side in ("", "_ret"):
            design.with_series(f"p{number}{side}", 2, velocity=draw.uniform(-2, 2))
    small, large, *taking = draw.sample(range(places), 6)
    design.source("small", f"at{small}", watts=1.0, power=9.0).source(
        "large", f"at{large}", watts=3.0, power=4.0
    )
    for place in taking:
        design.consumer(f"c{place}", f"at{place}", 1.0)
    result, total = design.result(), 0
    for side in ("", "_ret"):
        least = np.where(np.eye(places), 0, np.inf)
        for number, (start, end) in enumerate(pairs):
            drop = min(result["pipes"][f"p{number}{side}"]["pressure_drop"], least[start, end])
            least[start, end] = least[end, start] = drop
        for via in range(places):
            least = np.minimum(least, least[:, [via]] + least[[via]])
        total = total + least[large]
    assert result["network"]["worst_pressure_drop"] == approx(total[taking].max())
    assert result["network"]["worst_consumer"] == f"c{max(taking, key=total.item)}"


@pytest.mark.parametrize(
    ("second", "firm"),
    [
        ({"power": 3e6}, 2e6),
        ({"kind": "GeothermalSource", "power": 3e6, "aggregationCount": 2}, 5e6),
        ({"kind": "GasHeater", "power": 1e6, "aggregationCount": 3}, 3e6),
        ({"kind": "SolarCollector", "power": 9e6}, 0),
        ({"kind": "SolarCollector"}, 0),
        ({"kind": "HeatStorage", "maxDischargeRate": 9e6}, 0),
        ({"power": 3e6, "decommissioningDate": "2030-01-01T00:00:00"}, 0),
        ({}, None),
    ],
)
def test_the_firm_capacity_is_without_the_largest_unit(second, firm):
    design = Mains().source("first", "a", power=2e6).source("second", "a", **second)
    network = (
        design.consumer("homes", "a", 3e6)
        .consumer("shops", "a", 1e6)
        .result(start_year=2026)["network"]
    )
    assert (network["peak_load"], network["firm_capacity"]) == (4e6, firm)
    assert network["firm_share"] == (firm and firm / 4e6)


def test_the_system_has_the_worst_of_its_networks():
    design = Mains()
    for line, power, load in (("heat", 2e6, 8e6), ("low", 1e6, 1e6)):
        design.source(f"{line}1", line, line=line, power=power).source(
            f"{line}2", line, line=line, power=power
        )
        design.consumer(f"{line}3", line, load, line=line)
    network = design.result()["network"]
    assert (network["firm_capacity"], network["firm_share"], network["peak_load"]) == (
        1e6,
        0.25,
        9e6,
    )


def cut(**shares):
    """1 MW, but for a share of it in some hours."""
    watts = np.full(8760, 1e6)
    for hour, share in shares.items():
        watts[int(hour[1:])] *= share
    return watts


def test_unmet_hours_count_once_and_shortfalls_add_up():
    design = Mains().consumer("homes", "a", cut(h5=0, h6=0.5, h9=0.96), asks=1e6)
    result = design.consumer("shops", "a", cut(h6=0.2, h7=0.94), asks=1e6).result()
    assert (result["network"]["unmet_hours"], result["network"]["largest_shortfall"]) == approx(
        (3, 1.3e6)
    )
    found = [item["message"] for item in result["findings"] if item["code"] == "unmet_demand"]
    assert found[0].startswith(
        "HeatingDemand 'homes': it gets too little for 2 hour(s), by up to 1,000 kW"
    )
    assert len(found) == 2


def test_a_shortfall_that_is_made_up_for_later_is_still_one():
    result = Mains().consumer("homes", "a", cut(h5=0, h6=2.5), asks=1e6).result()
    assert (result["network"]["unmet_hours"], result["network"]["peak_load"]) == (1, 1e6)


def test_series_with_other_steps_are_compared_in_time():
    daily = frame(range(0, 8760, 24), heat_demand_set_point=1e6)
    frames = {"in": daily, "a": frame(heat_demand=cut(h5=0, h6=0))}
    assert (
        kpis(system(asset("HeatingDemand", inlet(id="in"))), frames)["network"]["unmet_hours"] == 2
    )


def test_unmet_hours_are_known_only_with_both_series():
    met = Mains().consumer("homes", "a", 1e6 - 3, asks=1e6).result()
    assert (met["network"]["unmet_hours"], met["network"]["largest_shortfall"]) == (0, 0)
    assert "unmet_demand" not in codes(met)
    for series in ((1e6, None), (None, 1e6)):
        result = Mains().consumer("homes", "a", series[0], asks=series[1]).result()
        assert (result["network"]["unmet_hours"], result["network"]["peak_load"]) == (None, 1e6)


def test_a_store_has_a_round_trip_efficiency():
    store = system(asset("HeatStorage"))
    result = kpis(store, {"a": frame(Heat_flow=[0] + [5.0, -4.0] * 4379 + [0])})
    assert result["asset_energy"]["a"]["round_trip_efficiency"] == approx(0.8)


@pytest.mark.parametrize(
    ("price", "watts", "power", "is_idle"),
    [
        (2e4, 100.0, 1e6, True),
        (2e4, 0.0, None, True),
        (9e3, 100.0, 1e6, False),
        (2e4, 100.0, 200, False),
        (2e4, 2e4, 1e9, False),
    ],
)
def test_a_dear_source_that_hardly_runs_is_named(price, watts, power, is_idle):
    design = Mains().source("plant", "a", costs(investment=(1e6, "EUR")), watts=1e6)
    design.source("spare", "a", costs(investment=(price, "EUR")), watts=watts, power=power)
    assert ("asset_idle" in codes(design.result())) == is_idle


def test_the_figures_reach_the_esdl_and_explain():
    design = fork(branch="DN40").source("spare", "works", power=1e6)
    design.parts[0] = design.parts[0].replace('id="plant"', 'id="plant" power="2e6"')
    evaluation = evaluate(design.esdl(), Parameters(level="asset"), frames=design.frames)
    written = evaluation.to_esdl()
    assert system_kpis(written)["Worst pressure drop [bar]"] == {"Pressure drop": near(16.84)}
    assert system_kpis(written)["Load and back-up [MW]"] == approx(
        {"Peak load": 1.8855, "Firm capacity": 1}
    )
    assert written.count('name="Peak speed [m/s]"') == 6
    assert_explains_all(evaluation, [None, "south", "main_ret"])
    route = evaluation.explain("worst_pressure_drop").terms
    assert [term.label for term in route] == ["south", "south_ret", "main_ret", "main"]
    text = evaluation.explain("speed", "south").to_text()
    assert "peaks beyond it" in text
    assert "bore: diameter, line 1" in text
