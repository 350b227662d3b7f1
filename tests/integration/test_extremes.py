"""A database gives a pipe's extremes, and is never asked for its samples."""

import numpy as np
import pytest
from pytest import approx

from kpi_core.series.access import DatabaseAccess
from tests.support.build import codes, kpis, message, unit
from tests.support.databases import InInflux, InPostgres, behind, date
from tests.support.mains import KG_A_SECOND, Mains

HOURS = np.arange(8760) * 3600
DATES = {"startDate": date(0), "endDate": date(HOURS[-1])}
WATTS = np.full(8760, 5.0 * KG_A_SECOND)
HOMES = ("homes", "heat_demand", HOURS, WATTS)


@pytest.fixture(params=["influx", "postgres"])
def store(request):
    kind = InInflux if request.param == "influx" else InPostgres
    return lambda *series: kind(request.getfixturevalue(request.param), series)


def result(database, *of_pipe, asks=False, sums="true", **parameters):
    fields = ["heat_demand", *["heat_demand_set_point"] * asks]
    of_homes = (database.profile("homes", field, unit("W"), **DATES) for field in fields)
    design = (
        Mains()
        .source("plant", "a")
        .pipe("p", "a", "b", *of_pipe)
        .consumer("homes", "b", None, *of_homes)
    )
    access = DatabaseAccess(database.variables | {"KPI_DB_SUMS": sums})
    return kpis(design.esdl(information=database.information), databases=access, **parameters)


def speeds(first=0.0, third=np.nan):
    return np.append(first, np.resize([0.5, -2.0, third, 1.0], 8759))


@pytest.mark.parametrize("third", [np.nan, 1.5])
@pytest.mark.parametrize("dates", [DATES, {}])
@pytest.mark.parametrize(("field", "dummy"), [("velocity", 0), ("PostProc.Velocity", 50)])
def test_the_peak_is_the_furthest_from_zero(store, field, dummy, dates, third):
    database = store(
        HOMES, ("p", field, HOURS, speeds(dummy, third)), ("other", field, HOURS[:9], HOURS[:9])
    )
    pipe = result(database, database.profile("p", field, multiplier=0.5, **dates))["pipes"]["p"]
    assert (pipe["peak_velocity"], pipe["measured"], pipe["advised_size"]) == (1, True, 125)


def test_a_series_that_is_missing_is_no_error(store):
    database = store(HOMES)
    found = result(database, database.profile("p", "velocity", **DATES))
    assert found["pipes"]["p"]["peak_velocity"] == approx(0.5691, rel=2e-3)
    assert "has no values" in message(found, "pipe_series_unread")


def test_the_series_of_an_earlier_run_is_not_used(influx):
    database, earlier = (
        InInflux(influx, [HOMES]),
        InInflux(influx, [("p", "velocity", HOURS, speeds())]),
    )
    assert not result(database, earlier.profile("p", "velocity", **DATES))["pipes"]["p"]["measured"]


@pytest.mark.parametrize("sums", ["true", "false"])
def test_no_pipes_series_is_read_whole(influx, tap, sums):
    database = behind(tap, InInflux(influx, [HOMES, ("p", "velocity", HOURS, speeds())]))
    profile = database.profile("p", "velocity", **DATES)

    def asked(**parameters):
        tap.requests.clear()
        result(database, profile, sums=sums, **parameters)
        return [text.split()[1] for text in tap.statements() if "velocity" in text]

    assert asked() == ['min("velocity")', 'max("velocity")']
    assert asked(read_pipe_series=False) == []


@pytest.mark.parametrize(("share", "hours"), [(0.0, 2), (1 - 1e-3, 0)])
def test_demand_is_read_whole_only_if_the_totals_show_a_shortfall(influx, tap, share, hours):
    got = WATTS * np.where(np.isin(HOURS, (3600, 7200)), share, 1 - 3e-6)
    series = [
        ("homes", "heat_demand", HOURS, got),
        ("homes", "heat_demand_set_point", HOURS, -WATTS),
    ]
    found = result(behind(tap, InInflux(influx, series)), asks=True)
    assert (found["network"]["unmet_hours"], "unmet_demand" in codes(found)) == (hours, bool(hours))
    assert any(text.startswith('SELECT "') for text in tap.statements()) == bool(hours)
