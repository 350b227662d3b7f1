import pytest
from pytest import approx

from tests.support.build import (
    MWH,
    asset,
    codes,
    dated,
    element,
    hourly,
    inlet,
    kpis,
    message,
    outlet,
    system,
)

# The second is 73 days, or a fifth of the year, after the first.
JAN, MARCH, NEXT_YEAR = "2019-01-01", "2019-03-15", "2020-01-01"
POINTS = (JAN, 10), (MARCH, 0), (NEXT_YEAR, 5)


def demand(profile, information=""):
    return kpis(system(asset("HeatingDemand", inlet(profile)), information=information))


def mean_mw(result):
    return result["energy"]["consumption"] / MWH / 8760


@pytest.mark.parametrize(
    ("method", "mean", "peak"),
    [
        ("PREVIOUS", 0.2 * 10, 10),
        ("NEXT", 0.8 * 5, 5),
        ("NEAREST", 0.1 * 10 + 0.4 * 5, 10),
        ("LINEAR", 0.2 * 5 + 0.8 * 2.5, 10),
    ],
)
def test_the_method_fills_the_time_between_values(method, mean, peak):
    result = demand(dated("profile", "MW", *POINTS, interpolationMethod=method))
    assert mean_mw(result) == approx(mean)
    assert result["asset_energy"]["a"]["peak"] == approx(peak * 1e6)
    assert codes(result, "WARNING") == {"no_costs"}


@pytest.mark.parametrize("method", ["NONE", "UNDEFINED"])
def test_no_method_changes_nothing(method):
    stated = demand(dated("profile", "MW", *POINTS, interpolationMethod=method))
    assert stated == demand(dated("profile", "MW", *POINTS))


def test_the_last_value_of_a_time_series_lasts_its_step_and_an_empty_one_is_bridged():
    profile = hourly("profile", [0, "nan", 4], "MW", interpolationMethod="LINEAR")
    assert mean_mw(demand(profile)) == approx((1 + 3 + 4) / 3)


def test_a_stated_range_keeps_its_value():
    ranges = (JAN, MARCH, 10), ("2019-10-20", NEXT_YEAR, 5)
    result = demand(dated("profile", "MW", *ranges, interpolationMethod="LINEAR"))
    assert mean_mw(result) == approx(0.2 * 10 + 0.6 * 7.5 + 0.2 * 5)


def test_each_reference_to_one_profile_has_its_own_method():
    shared = element("profiles", "Profiles", dated("profile", "MW", *POINTS, id="p"))
    houses = (
        asset(
            "HeatingDemand",
            inlet(element("profile", "ProfileReference", reference="p", interpolationMethod=name)),
            id=name,
        )
        for name in ("PREVIOUS", "NEXT")
    )
    found = kpis(system(*houses, information=shared))["asset_energy"]
    assert [values["consumption"] / MWH / 8760 for values in found.values()] == approx([2, 4])


@pytest.mark.parametrize(
    ("method", "spelling", "mean", "instead"),
    [
        ("CUBIC", "MW", (2 + 3) / 2, "straight lines"),
        ("OTHER", "MW", (1 + 3) / 2, "holds for its own step"),
        ("LINEAR", "MWh", (1 + 3) / 2, "energy of the step"),
    ],
)
def test_a_method_that_cannot_be_followed_warns(method, spelling, mean, instead):
    result = demand(hourly("profile", [1, 3], spelling, interpolationMethod=method))
    assert mean_mw(result) == approx(mean)
    assert instead in message(result, "interpolation_not_followed")


@pytest.mark.parametrize(
    ("method", "price"), [("PREVIOUS", 0), ("NEXT", 100), ("NEAREST", 0), ("LINEAR", 10)]
)
def test_a_price_follows_its_method(method, price):
    """All is bought in the first fifth of the year, in which a line rises from 0 to 20."""
    rising = dated("cost", "EUR/MWh", (JAN, 0), (NEXT_YEAR, 100), interpolationMethod=method)
    heat = dated("profile", "MW", (JAN, MARCH, 1), (MARCH, NEXT_YEAR, 0))
    boiler = asset("ElectricBoiler", inlet(carrier="e"), outlet(heat), efficiency=1)
    grid = element("carrier", "ElectricityCommodity", rising, id="e")
    result = kpis(system(boiler, carriers=[grid]))
    assert result["financials"]["opex"]["All"] == approx(73 * 24 * price)
