from datetime import timedelta

import pytest
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.findings import InputError
from kpi_core.parameters import Parameters
from tests.support.build import codes, message
from tests.support.reference import DATA, needs_reference_data
from tests.support.tables import EXPECTED, START, as_pi, clean_pi, figures, pi_series, result_with

LOCAL = "<daylightSavingObservingTimeZone>Europe/Amsterdam</daylightSavingObservingTimeZone>"
SAME = {
    "clean": clean_pi(),
    "without a zone": clean_pi(zone=""),
    "west of Greenwich": clean_pi(START - timedelta(hours=3.5), zone="<timeZone>-3.5</timeZone>"),
    "in a named zone": clean_pi(START + timedelta(hours=1), zone=LOCAL),
    "UTF-16": clean_pi().decode().encode("utf-16"),
    "by station name": clean_pi().replace(
        b"<locationId>cafe</locationId>",
        "<locationId>7</locationId><stationName>Café 1</stationName>".encode(),
    ),
}


@pytest.mark.parametrize("way", SAME)
def test_a_file_gives_the_same_result_in_any_zone(way, tmp_path):
    assert figures(result_with(SAME[way], tmp_path)) == approx(EXPECTED)


def cafe(*events, units="kW", extra=""):
    timed = [(f"2019-01-01 {hour:02}:00", *rest) for hour, *rest in events]
    return pi_series("cafe", "ThermalConsumption", units, timed, extra)


@pytest.mark.parametrize("missing", [("-999",), ("NaN",), (7000, "6"), (0, "9")])
def test_a_missing_or_unreliable_value_is_a_gap(missing, tmp_path):
    result = result_with(as_pi(cafe((0, 10), (1, *missing), (2, 30, "3"))), tmp_path)
    assert figures(result)["consumption"] == approx(20)
    assert "series_gaps" in codes(result)


def test_energy_is_per_stated_step_also_where_events_are_left_out(tmp_path):
    step = '<timeStep unit="second" multiplier="3600"/>'
    result = result_with(as_pi(cafe((0, 3.6), (2, 3.6), units="GJ", extra=step)), tmp_path)
    assert figures(result)["consumption"] == approx(1000)
    assert "series_gaps" in codes(result)


def test_a_series_for_no_asset_or_without_events_warns(tmp_path):
    result = result_with(as_pi(cafe(), pi_series("river", "H", "m", [])), tmp_path)
    assert "'river'" in message(result, "column_ignored")
    assert "Café 1" in message(result, "series_unusable")


REFUSED = {
    "cut short": (clean_pi()[:-30], "not well-formed"),
    "entities": (clean_pi().replace(b"<TimeS", b'<!DOCTYPE x [<!ENTITY e "e">]><TimeS'), "DOCTYPE"),
    "deep": (as_pi("<a>" * 500 + "</a>" * 500), "nested"),
    "a bad value": (as_pi(cafe((0, "1,5"))), "<event> on line 3"),
    "a bad zone": (clean_pi(zone=LOCAL.replace("Amsterdam", "../x")), "TimeZone> on line 2"),
    "an unknown unit": (as_pi(cafe((0, 1), units="m3/s")), "'m3/s'"),
    "two values for one time": (as_pi(cafe((0, 1), (0, 2))), "lines 3 and 4"),
    "an ensemble": (as_pi(cafe((0, 1)), cafe((0, 2))), "given twice"),
    "other XML": (b'<?xml version="1.0"?><a/>', "no series in it"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_a_file_that_cannot_be_used_is_refused_with_the_cause(fault, tmp_path):
    content, cause = REFUSED[fault]
    with pytest.raises(InputError) as refusal:
        result_with(content, tmp_path)
    assert cause in str(refusal.value)


@needs_reference_data
def test_kpi_calculators_example_gives_its_documented_figures():
    folder = DATA / "esdl/kpi-calculator"
    esdl = (folder / "Unit_test_ESDL.esdl").read_bytes()
    series = folder / "power_timeseries.xml"
    # The store's 131.4 MWh and the well pump's 13.14 have no factor in the design.
    assumed = evaluate(esdl, time_series=series).to_dict()["emissions"]["total"]
    assert assumed == approx(21.665232 + (131.4 + 13.14) * 0.268)
    result = evaluate(esdl, Parameters(assumptions="none"), time_series=series).to_dict()
    assert result["energy"]["consumption"] == approx(473_040_000_000)
    assert result["emissions"]["total"] == approx(21.665232)
    assert result["financials"]["capex"]["All"] == approx(107_800.13)
