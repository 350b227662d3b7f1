"""A meter that drops out, sticks or is replaced, and times as a database exports them."""

from datetime import timedelta

import pytest
from pytest import approx

from tests.support.build import MWH, asset, codes, message, system
from tests.support.tables import EXPECTED, START, as_csv, as_xlsx, figures, result_with, rows

TOWN = system(asset("HeatingDemand", name="Town"))
DAYS = range(366)


def read(readings, folder, heading="Town meter [MWh]"):
    table = [
        [(START + timedelta(days=n)).isoformat(), reading] for n, reading in enumerate(readings)
    ]
    result = result_with(as_csv([["time", heading], *table]), folder, TOWN)
    return result["energy"]["consumption"] / MWH, result


@pytest.mark.parametrize("heading", ["Town meter [MWh]", "Town [MWh]"])
@pytest.mark.parametrize("out", [{100}, {100, 101, 102}, {50, 200, 300}, {364, 365}])
def test_a_reading_of_0_between_rising_ones_is_a_gap(out, heading, tmp_path):
    mwh, result = read([0 if n in out else 5000 + 2 * n for n in DAYS], tmp_path, heading)
    assert mwh == approx(730)
    assert "meter_jumps" not in codes(result)


def test_a_meter_that_is_reset_to_0_goes_on_from_there(tmp_path):
    assert read([5000 + 2 * n if n < 100 else 2 * (n - 100) for n in DAYS], tmp_path)[0] == approx(
        730
    )


@pytest.mark.parametrize("replaced", [[100], [100, 250], [1]])
def test_a_new_meter_that_starts_higher_is_left_out_with_its_date(replaced, tmp_path):
    readings = [2 * n + 20_000 * sum(n >= day for day in replaced) for n in DAYS]
    mwh, result = read(readings, tmp_path)
    assert mwh == approx(730)
    said = [
        finding["message"] for finding in result["findings"] if finding["code"] == "meter_jumps"
    ]
    assert len(said) == len(replaced)
    assert f"on {START.date() + timedelta(days=replaced[0])}," in said[0]
    assert "meter" in message(result, "meter_assumed")


def test_a_meter_that_has_stuck_may_catch_up(tmp_path):
    mwh, result = read([200 if 100 <= n < 160 else 2 * n for n in DAYS], tmp_path)
    assert (mwh, "meter_jumps" in codes(result)) == (approx(730), False)


def test_a_cold_day_is_no_jump(tmp_path):
    assert read([2 * n + 15 * (n > 20) for n in DAYS], tmp_path)[0] == approx(745)


@pytest.mark.parametrize("per_second", [1, 10**3, 10**6, 10**9])
@pytest.mark.parametrize("number", [int, float])
@pytest.mark.parametrize("saved", [as_csv, as_xlsx])
def test_times_since_1970_in_any_unit(per_second, number, saved, tmp_path):
    table = rows(lambda moment: number(int(moment.timestamp()) * per_second))
    assert figures(result_with(saved(table), tmp_path)) == approx(EXPECTED)
