import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from kpi_core.accounts.discounting import capital_recovery_factor, present_value
from kpi_core.kpis.rate_of_return import internal_rate_of_return
from kpi_core.reskit import (
    levelized_cost_of_electricity,
    levelized_cost_of_electricity_simplified,
    remove_leap_day,
)
from tests.support.reference import DATA, needs_reference_data


def test_each_year_can_have_its_own_rate():
    by_hand = (100 + 21 / 1.05 + 121 / 1.1**2) / (105 / 1.05 + 121 / 1.1**2)
    assert levelized_cost_of_electricity([100, 21, 121], [0, 105, 121], [0, 0.05, 0.1]) == approx(
        by_hand
    )


def test_the_years_are_on_the_last_axis():
    found = levelized_cost_of_electricity([[100, 200], [10, 20]], [[1, 1], [50, 50]], 0)
    assert found == approx([150, 0.3])


@pytest.mark.parametrize("rate", [0, 0.0, 1e-15])
def test_the_simplified_form_has_a_limit_at_a_rate_of_zero(rate):
    found = levelized_cost_of_electricity_simplified([1000, 2000], [10, 10], discount_rate=rate)
    assert found == approx([7, 14])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, 2], [1]), "each year"),
        (([1, 2], [1, 2], [0, 0, 0]), "one rate"),
        (([1], [1], -1), "-1"),
    ],
)
def test_arguments_that_do_not_fit_are_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        levelized_cost_of_electricity(*arguments)


@pytest.mark.parametrize("shaped", [np.array, list, pd.Series, lambda hours: np.c_[hours, hours]])
def test_without_dates_the_sixtieth_day_goes(shaped):
    kept = [*range(1416), *range(1440, 8784)]
    assert np.array_equal(remove_leap_day(shaped(range(8784))), shaped(kept))
    assert np.array_equal(remove_leap_day(shaped(kept)), shaped(kept))
    with pytest.raises(ValueError, match="8,760 or 8,784"):
        remove_leap_day(shaped(range(35136)))


@pytest.mark.parametrize("kind", [pd.Series, pd.DataFrame])
def test_with_dates_29_february_goes_at_any_step(kind):
    quarters = kind(range(35136), index=pd.date_range("2024-01-01", periods=35136, freq="15min"))
    assert remove_leap_day(quarters).equals(quarters.drop(quarters.index[5664:5760]))


def reference(name):
    return json.loads((DATA / "economics" / f"{name}.json").read_text())


@needs_reference_data
@pytest.mark.parametrize(
    "function", [levelized_cost_of_electricity, levelized_cost_of_electricity_simplified]
)
def test_reskit_gives_the_same_where_it_is_right(function):
    faults = ("limit is", "cancellation", "2-D")
    cases = [
        case
        for case in reference("reskit")[function.__name__]
        if "output" in case and not case.get("note", "").startswith(faults)
    ]
    assert len(cases) >= 7
    for case in cases:
        expected = np.asarray(case["output"], dtype=float)
        assert function(**case["inputs"]) == approx(expected, rel=1e-12, nan_ok=True)


@needs_reference_data
def test_numpy_financial_and_pysam_give_the_same():
    cases = reference("finance")
    for case in cases["npv"]:
        assert present_value(case["rate"], case["values"]) == approx(case["npv"], rel=1e-12)
    for case in cases["annuity_factor"]:
        assert capital_recovery_factor(case["rate"], case["years"]) == approx(
            case["factor"], rel=1e-12
        )
    for case in cases["irr"]:
        assert internal_rate_of_return(np.array(case["values"], float)) == approx(
            case["irr"], rel=1e-12
        )
    for case in cases["lcoe_pysam_lcoefcr"]:
        capex, energy = case["capital_cost"], case["annual_energy"]
        opex = case["fixed_operating_cost"] + case["variable_operating_cost"] * energy
        found = levelized_cost_of_electricity_simplified(
            capex, energy, opex / capex, case["years"], case["rate"]
        )
        assert found == approx(case["lcoe_fcr"], rel=1e-12)
