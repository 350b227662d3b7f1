"""Which source TimeSeriesManager takes, and what it reports about frames."""

import math

import pandas as pd
import pytest

from kpicalculator import TimeSeries, ValidationError
from kpicalculator.adapters.esdl_adapter import EsdlAdapter
from kpicalculator.adapters.time_series_manager import TimeSeriesManager
from tests.support import tables, village
from tests.support.build import frame


def load(frames):
    system = EsdlAdapter().load_from_string(village.DESIGN).esdl_energy_system
    return TimeSeriesManager().load_time_series(system, frames, source_priority=["dataframes"])


@pytest.mark.parametrize(
    ("table", "words", "values"),
    [
        (frame(0, Demand=1.0), "Empty DataFrame", None),
        (pd.DataFrame(), "Empty DataFrame", None),
        (frame(3, Demand=[1, math.nan, 3]), "null values", [1, 3]),
        (frame(3, Demand=pd.array([1, None, 3], dtype="Int64")), "null values", [1, 3]),
        (pd.DataFrame({"Demand": [1, 2]}), "no DatetimeIndex", [1, 2]),
        (frame([0, 1, 2, 5], Demand=[1, 2, 3, 4]), "Non-uniform time steps", [1, 2, 3, 4]),
    ],
)
def test_a_fault_is_an_error_and_the_values_are_still_used(table, words, values):
    series, validation = load({"houses": table})
    [error] = validation.errors
    assert not validation.is_valid
    assert words in error
    assert "'houses'" in error
    assert [found.values for found in series.values()] == ([values] if values else [])


@pytest.mark.parametrize(
    ("key", "watts", "words"),
    [
        ("houses", -1.0, "negative values"),
        ("houses", 2e9, "very large values"),
        ("huoses", 1.0, "Unknown assets"),
    ],
)
def test_a_doubt_is_a_warning(key, watts, words):
    series, validation = load({key: frame(2, Demand=watts)})
    [warning] = validation.warnings
    assert validation.is_valid
    assert words in warning
    assert key in warning
    assert list(series) == [f"{key}|Demand"]


def test_sound_frames_get_no_message_even_backwards_by_port_or_without_a_system():
    frames = {"houses_in": frame([2, 1, 0], Demand=1.0)}
    for series, validation in (load(frames), TimeSeriesManager().load_time_series(None, frames)):
        assert (list(series), validation.errors + validation.warnings) == (["houses_in|Demand"], [])


def test_it_takes_the_first_source_that_has_series(tmp_path):
    (tmp_path / "series.xml").write_bytes(tables.clean_pi())
    loaded = EsdlAdapter().load_from_string(tables.DESIGN)
    given = {"cafe": frame(2, Demand=[1.0, 2.0], mass_flow=7, note="x")}

    def load(*priority, system=loaded, file=tmp_path / "series.xml"):
        return TimeSeriesManager().load_time_series(system, given, file, list(priority) or None)

    series, validation = load()
    assert series == {
        "cafe|Demand": TimeSeries(3600, [1, 2]),
        "cafe|mass_flow": TimeSeries(3600, [7, 7]),
    }
    assert (validation.is_valid, len(validation.errors), len(validation.warnings)) == (False, 1, 1)
    series, validation = load("database", "xml", system=loaded.esdl_energy_system)
    assert series["pump|ThermalProduction"].values == [2e6, 4e6, 6e6, 0]
    assert validation.is_valid
    series, validation = load("xml", "empty", file="gone.xml")
    assert (series, validation.is_valid) == ({}, False)
    with pytest.raises(ValidationError, match=r"gone\.xml"):
        load("xml", file="gone.xml")
