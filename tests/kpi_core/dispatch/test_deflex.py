"""Against deflex 0.3.0's own results."""

import json
from dataclasses import replace
from functools import cache

import pandas as pd
import pytest
from pytest import approx

from kpi_core.dispatch import (
    get_flow_results,
    get_key_values_from_results,
    merit_order_from_results,
    merit_order_from_scenario,
    read_scenario,
    solve,
)
from tests.support.reference import DATA, needs_reference_data

pytestmark = needs_reference_data
each_scenario = pytest.mark.parametrize("name", ["single_48", "multi_168", "germany2014_168"])


@cache
def ours(name, suffix="_csv"):
    scenario = read_scenario(DATA / "deflex" / name / f"{name}{suffix}")
    return scenario, solve(scenario)


def theirs(name, table, **options):
    return pd.read_csv(DATA / "deflex" / name / f"{table}.csv", **{"index_col": 0} | options)


@each_scenario
@pytest.mark.parametrize("suffix", ["_csv", ".xlsx"])
def test_the_objective_and_the_totals_of_plants_and_fuels_are_deflexs(name, suffix):
    results, totals = ours(name, suffix)[1], theirs(name, "flow_totals")["MWh"]
    summary = json.loads((DATA / "deflex" / name / "summary.json").read_text())
    assert results.objective == approx(summary["objective"], rel=1e-8)
    assert set(results.flows) == set(totals.index)
    unique = totals[totals.index.str.match("trsf|source|process|shortage")]
    assert results.flows.sum()[unique.index].to_dict() == approx(
        unique.to_dict(), rel=1e-6, abs=0.1
    )


def assert_hourly_values_match(name, results):
    found, expected = get_flow_results(results), theirs(name, "flow_results", header=[*range(6)])
    assert list(found) == list(expected)
    assert found.to_numpy() == approx(expected.to_numpy(), rel=1e-6, abs=1e-3, nan_ok=True)
    key_values = get_key_values_from_results([results]).droplevel(1, axis=1)
    for column, values in theirs(name, "key_values").items():
        assert list(key_values[column]) == approx(list(values), rel=1e-12)


def test_the_hourly_values_are_deflexs_where_they_are_unique():
    assert_hourly_values_match("single_48", ours("single_48")[1])


@each_scenario
def test_the_hourly_values_are_deflexs_from_its_own_flows(name):
    assert_hourly_values_match(name, replace(ours(name)[1], flows=theirs(name, "flows")))


@each_scenario
def test_the_merit_orders_are_deflexs_but_for_its_placeholder_capacity(name):
    scenario, results = ours(name)
    found, expected = merit_order_from_scenario(scenario), theirs(name, "merit_order_from_scenario")
    assert list(found.index.get_level_values("name")) == list(expected.iloc[:, 0])
    for column in ("costs_total", "spec_emission", "capacity_cum"):
        assert list(found[column]) == approx(list(expected[column]))
    found = merit_order_from_results(results)
    expected = theirs(name, "merit_order_from_results", index_col=[0, 1, 2, 3])
    assert list(found.index) == list(expected.index)
    for column in ("costs_total", "spec_emission", "fuel_costs"):
        assert list(found[column]) == approx(list(expected[column]))
