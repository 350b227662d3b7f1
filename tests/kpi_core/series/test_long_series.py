"""Meter readings, and periods of over a year."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.support.build import (
    MW,
    MWH,
    asset,
    codes,
    dated,
    frame,
    hourly,
    inlet,
    kpis,
    message,
    system,
)
from tests.support.tables import as_csv, result_with

TOWN = system(asset("HeatingDemand", name="Town"))
READINGS = [0, 60, 113, 173, 230, 290, 348, 407, 467, 524, 584, 641, 701]
A_YEAR_FROM_OCTOBER = [80, 120, 150, 170, 150, 120, 70, 40, 20, 20, 20, 40]


@pytest.fixture
def monthly(tmp_path):
    def run(values, heading="Town [MWh]", start="2025-01-01"):
        months = pd.date_range(start, periods=len(values), freq="MS").date
        table = [["date", heading], *zip(months, values, strict=True)]
        result = result_with(as_csv(table), tmp_path, TOWN)
        return result["energy"]["consumption"] / MWH, result

    return run


def with_profile(profile):
    result = kpis(system(asset("HeatingDemand", inlet(profile))))
    return result["energy"]["consumption"] / MWH, result


def test_a_year_of_meter_readings_counts_by_its_differences(monthly):
    mwh, result = monthly([5000 + reading for reading in READINGS])
    assert mwh == approx(701)
    assert codes(result, "WARNING") == {"meter_assumed", "no_costs"}
    assert "meter" in message(result, "meter_assumed")
    assert "[MWh/step]" in message(result, "meter_assumed")


def test_a_missing_reading_loses_no_energy(monthly):
    assert monthly([0, "", "", *READINGS[3:]])[0] == approx(701)


def test_a_meter_that_gives_each_steps_energy_is_not_taken_for_readings(monthly):
    mwh, result = monthly(A_YEAR_FROM_OCTOBER, "Town meter [MWh]")
    assert (mwh, "meter_suspected" in codes(result, "WARNING")) == (approx(1000), True)


def test_a_unit_per_step_overrules_it(monthly):
    mwh, result = monthly(range(1, 14), "Town [MWh/step]")
    assert (mwh, "meter_assumed" in codes(result)) == (approx(78), False)


@pytest.mark.parametrize(
    ("values", "spelling", "mean", "warning"),
    [
        (range(30), "MWh", 1, "meter_assumed"),
        (range(29), "MWh", 14, None),
        (range(30), "MW", 14.5, None),
        ([3] * 30, "MWh", 3, None),
        ([*range(20), *range(20)], "MWh", 9.5, "meter_suspected"),
    ],
)
def test_thirty_rising_amounts_of_energy_are_readings_also_in_the_esdl(
    values, spelling, mean, warning
):
    mwh, result = with_profile(hourly("profile", values, spelling))
    assert mwh == approx(mean * 8760)
    assert {code for code in codes(result) if "meter" in code} == {warning} - {None}


def test_a_demand_that_grows_from_year_to_year_is_no_meter():
    years = [(f"{year}-01-01", f"{year + 1}-01-01", mwh) for year, mwh in ((2025, 8), (2026, 10))]
    assert with_profile(dated("profile", "MWh", *years))[0] == approx(9)


def test_eighteen_months_count_for_their_first_year(monthly):
    mwh, result = monthly([*A_YEAR_FROM_OCTOBER, *A_YEAR_FROM_OCTOBER[:6]], start="2021-10-01")
    assert mwh == approx(1000)
    assert "547 days" in message(result, "period_trimmed")
    assert "series_gaps" not in codes(result)


@pytest.mark.parametrize(
    ("days", "mean", "is_trimmed"),
    [
        (370, (365 + 5 * 3) / 370, False),
        (371, 1, True),
        (725, 1, True),
        (726, (365 + 361 * 3) / 726, False),
        (900, (365 + 366 * 3) / 731, True),
    ],
)
def test_within_five_days_of_whole_years_all_of_a_frame_counts(days, mean, is_trimmed):
    watts = np.where(np.arange(days) < 365, MW, 3 * MW)
    result = kpis(TOWN, {"a": frame(24 * np.arange(days), heat_demand=watts)})
    assert result["energy"]["consumption"] == approx(mean * 8760 * MWH)
    assert ("period_trimmed" in codes(result)) == is_trimmed


def test_a_step_across_the_end_of_the_year_counts_for_its_part_in_it():
    profile = hourly("profile", [1, 4], "MW", start=None, timestep=0.75 * 8760 * 3600)
    assert with_profile(profile)[0] == approx((0.75 + 0.25 * 4) * 8760)
