import numpy as np
import pandas as pd
import pytest
from pytest import approx

from kpi_core.findings import InputError
from tests.support.build import MW, MWH, asset, codes, costs, frame, kpis, message, system

SOURCE = system(asset("HeatProducer", costs(investment=(1, "EUR"))), asset("HeatingDemand", id="b"))
FIVE_DAYS = list(range(0, 8761, 120))


def mean_mw(series, homes=None):
    result = kpis(SOURCE, {"a": series, "b": frame(heat_demand=0.0) if homes is None else homes})
    return result["energy"]["production"] / 8760 / MWH, result


def test_a_simulator_sample_holds_for_the_step_after_it():
    mean, result = mean_mw(frame([0, 4380], heat_supplied=[MW, 3 * MW]))
    assert mean == approx(2)
    assert not codes(result, "WARNING")


def test_an_optimizer_sample_holds_for_the_step_before_it_and_the_first_is_a_dummy():
    mean, result = mean_mw(frame([0, 876, 8760], Heat_flow=[99 * MW, 10 * MW, MW]))
    assert mean == approx(1.9)
    assert result["asset_energy"]["a"]["peak"] == 10 * MW
    assert not codes(result, "WARNING")


def test_steps_without_a_pattern_hold_until_the_next_with_a_warning():
    mean, result = mean_mw(frame([0, 1000, 4880], Production=[8.76 * MW, 0, 0]))
    assert mean == approx(1)
    assert codes(result, "WARNING") == {"steps_uneven"}


def test_a_gap_shows_also_when_a_time_is_a_second_off():
    hours = np.r_[0, 1 + 1 / 3600, 2:100, 5000:5100]
    mean, result = mean_mw(frame(hours, heat_supplied=np.where(hours == 99, 201 * MW, MW)))
    assert mean == approx(2)
    assert "series_gaps" in codes(result, "WARNING")


def test_months_are_regular_steps():
    starts = 24 * np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])
    mean, result = mean_mw(frame(starts, heat_supplied=[0, 365 * MW, *[0] * 10]))
    assert mean == approx(28)
    assert not codes(result, "WARNING")


@pytest.mark.parametrize("drop_rows", [True, False], ids=["missing rows", "empty values"])
def test_a_gap_shortens_the_period_and_is_neither_zero_nor_held(drop_rows):
    series = frame(6, heat_supplied=[MW, 5 * MW, np.nan, np.nan, MW, MW])
    mean, result = mean_mw(series.dropna() if drop_rows else series)
    assert mean == approx(2)
    assert "2 hours" in message(result, "series_gaps")
    assert "4 hours" in message(result, "short_period")


def test_a_gap_in_one_optimizer_series_shows_against_the_others():
    series = frame([0, 100, 300], Heat_flow=[0, MW, 3 * MW])
    mean, result = mean_mw(series, homes=frame([0, 100, 200, 300], Heat_flow=0.0))
    assert mean == approx(2)
    assert "4.167 days" in message(result, "series_gaps")


def test_a_gap_in_every_optimizer_series_shows_against_its_regular_step():
    hours = FIVE_DAYS[:30] + FIVE_DAYS[40:]
    power = np.where(np.array(hours) == FIVE_DAYS[40], 64 * MW, MW)
    mean, result = mean_mw(frame(hours, Heat_flow=power))
    assert mean == approx(2)
    assert "50 days" in message(result, "series_gaps")


def test_a_lone_sample_is_taken_as_constant_with_a_warning():
    mean, result = mean_mw(frame(1, heat_supplied=MW))
    assert mean == approx(1)
    assert "a single step" in message(result, "short_period")


def test_a_leap_year_is_scaled_to_365_days():
    assert mean_mw(frame(8784, heat_supplied=MW))[0] == approx(1)


def test_a_series_without_values_is_unknown_and_not_zero():
    _, result = mean_mw(frame(3, heat_supplied=np.nan))
    assert result["asset_energy"]["a"]["production"] is None
    assert {"series_unusable", "series_missing"} <= codes(result, "WARNING")


def test_the_order_and_zone_of_a_frames_rows_do_not_matter():
    series = frame([0, 876, 8760], Heat_flow=[0, 10 * MW, MW])
    assert mean_mw(series[::-1].tz_convert("Europe/Amsterdam"))[0] == approx(1.9)


@pytest.mark.parametrize(
    ("series", "cause"),
    [
        (frame(2, heat_supplied=1.0).reset_index(drop=True), "DatetimeIndex"),
        (frame(2, heat_supplied=1.0)["heat_supplied"], "no DataFrame"),
        (frame([0, 0], heat_supplied=1.0), "twice"),
        (frame(2, heat_supplied="much"), "text in its column"),
    ],
)
def test_an_unusable_frame_is_refused_with_the_cause(series, cause):
    with pytest.raises(InputError, match=cause):
        mean_mw(series)


def test_a_month_may_be_labelled_with_its_last_day():
    ends = pd.date_range("2019-01-31", periods=12, freq="ME", tz="Europe/Amsterdam")
    january = pd.DataFrame({"heat_supplied": [1e6] + [0] * 11}, index=ends)
    result = kpis(system(asset("HeatProducer")), {"a": january})
    assert result["energy"]["production"] == approx(744 * 3.6e9)
