import gzip

import pytest
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.findings import InputError, SourceError
from kpi_core.parameters import Limits
from tests.support.build import (
    MWH,
    asset,
    codes,
    costs,
    dated,
    element,
    hourly,
    inlet,
    kpis,
    message,
    outlet,
    system,
    unit,
    value,
)
from tests.support.reference import DATA, needs_reference_data

JAN, APR, OCT, NEXT = (
    f"{month}-01T00:00:00+0100" for month in ("2019-01", "2019-04", "2019-10", "2020-01")
)
FIRSTS = [*(f"2019-{month:02}-01T00:00:00+0100" for month in range(2, 13)), NEXT]
SERIES_CODES = {"short_period", "series_gaps", "steps_uneven", "unit_assumed", "profile_unreadable"}


def demand(profile, *shared):
    information = element("profiles", "Profiles", *shared)
    result = kpis(system(asset("HeatingDemand", inlet(profile)), information=information))
    consumed = result["asset_energy"]["a"]["consumption"]
    return consumed and consumed / MWH, result


def reference(target, *inner, tag="profile", **attributes):
    return element(tag, "ProfileReference", *inner, reference=target, **attributes)


YEARLY_MWH = {
    "constant power": (value("profile", 2, "MW"), 17_520, set()),
    "energy": (value("profile", 36, "GJ"), 10, set()),
    "energy a year": (value("profile", 36, "GJ/yr"), 10, set()),
    "energy a day": (value("profile", 1, "MWh/day"), 365, set()),
    "zero, saved as no value": (value("profile", None, "GJ"), 0, set()),
    "an old file's type": (
        element("profile", "SingleValue", value=3.6, profileType="ENERGY_IN_TJ"),
        1000,
        set(),
    ),
    "no unit": (value("profile", 1e6, None), 8760, {"unit_assumed"}),
    "hourly power": (hourly("profile", [1, 3] * 4380, "MW"), 17_520, set()),
    "daily energy": (hourly("profile", [2] * 365, "MWh", timestep=86400), 730, set()),
    "one step": (hourly("profile", [1], "MWh", start=None, timestep=7200), 4380, {"short_period"}),
    "an empty value": (hourly("profile", ["nan", *[1] * 8759], "MW"), 8760, {"series_gaps"}),
    "values as elements": (
        element("profile", "TimeSeriesProfile", unit("MW"), "<values>1</values><values>3</values>"),
        17_520,
        {"short_period"},
    ),
    "ranges of energy, unsorted": (
        dated("profile", "MWh", (APR, NEXT, 5), (JAN, APR, 7)),
        12,
        set(),
    ),
    "ranges of power": (
        dated("profile", "MW", (JAN, "2019-03-31T23:59:59+0100", 4), (APR, NEXT, 0)),
        4 * 90 * 24,
        set(),
    ),
    "ranges with a gap": (
        dated("profile", "MW", (JAN, APR, 1), (OCT, NEXT, 1)),
        8760,
        {"series_gaps", "short_period"},
    ),
    "one value from a date on": (dated("profile", "MWh", (JAN, 9)), 9, set()),
    "one value up to a date": (dated("profile", "MWh", (None, NEXT, 9)), 9, set()),
    "power up to each date": (
        dated("profile", "MW", (None, OCT, 0), (None, APR, 4), (None, NEXT, 1)),
        (4 * 90 + 92) * 24,
        set(),
    ),
    "energy up to the first of each month": (
        dated("profile", "MWh", *((None, first, 2) for first in FIRSTS)),
        24,
        set(),
    ),
    "energy up to each of two days": (
        dated("profile", "MWh", (None, "2019-01-02", 1), (None, "2019-01-03", 3)),
        2 * 365,
        {"short_period"},
    ),
    "only a to after a range": (
        dated("profile", "MW", (JAN, OCT, 0), (None, NEXT, 1)),
        92 * 24,
        set(),
    ),
    "values that hold until the next": (
        dated("profile", "MW", (JAN, 4), (APR, 0), (OCT, NEXT, 1)),
        (4 * 90 + 92) * 24,
        set(),
    ),
    "an input called Heat_flow": (
        dated("profile", "MW", (JAN, 3), ("2019-07-02T12:00:00+0100", 1), name="Heat_flow"),
        17_520,
        {"steps_uneven"},
    ),
}


@pytest.mark.parametrize("form", YEARLY_MWH)
def test_each_form_gives_its_yearly_energy(form):
    profile, mwh, warnings = YEARLY_MWH[form]
    found, result = demand(profile)
    assert found == approx(mwh)
    assert codes(result) & SERIES_CODES == warnings
    assert "not_simulated" in codes(result)


UNREADABLE = {
    "no values": (hourly("profile", [], "MW"), "no values"),
    "decimal commas": (hourly("profile", ["1,5"], "MW"), "not all numbers"),
    "no step": (hourly("profile", [1], "MW", timestep=0), "timestep"),
    "a bad date": (dated("profile", "MW", ("1 May", 1)), "1 May"),
    "overlap": (dated("profile", "MW", (JAN, OCT, 1), (APR, NEXT, 1)), "overlap"),
    "two values for one time": (dated("profile", "MW", (JAN, 1), (JAN, 2)), "several values"),
    "no date": (dated("profile", "MW", (None, None, 1)), "neither a from nor a to"),
    "no date between two values": (
        dated("profile", "MW", (JAN, 1), (None, NEXT, 2)),
        "only a to follows one with only a from",
    ),
    "a reference to nothing": (reference("gone"), "leads to no profile"),
    "a reference to itself": (reference("me", id="me"), "leads to no profile"),
}


@pytest.mark.parametrize("fault", UNREADABLE)
def test_an_unreadable_input_warns_and_an_unreadable_result_is_an_error(fault):
    profile, cause = UNREADABLE[fault]
    found, result = demand(profile)
    assert found is None
    assert cause in message(result, "profile_unreadable")
    with pytest.raises(SourceError, match=cause):
        demand(profile.replace(">", ' profileType="OUTPUT">', 1))


def test_references_multiply_and_the_nearest_unit_counts():
    shape = hourly("profile", [1] * 8760, "kW", id="shape")
    doubled = reference("shape", multiplier=2, id="doubled")
    assert demand(reference("doubled", multiplier=500), shape, doubled)[0] == approx(8760)
    assert demand(reference("doubled", unit("MW")), shape, doubled)[0] == approx(17_520)


def test_a_cost_may_be_a_reference():
    price = element("profile", "SingleValue", unit("EUR/m"), value=3, id="price")
    pipe = asset("Pipe", costs(reference("price", tag="investmentCosts", multiplier=2)), length=5)
    result = kpis(system(pipe, information=element("profiles", "Profiles", price)))
    assert result["financials"]["capex"]["All"] == 30


def test_inline_results_go_before_input_profiles():
    result = hourly("profile", [1] * 8760, "MW", name="heat_demand", profileType="OUTPUT")
    esdl = system(asset("HeatingDemand", inlet(value("profile", 5, "MW")), outlet(result)))
    assert kpis(esdl)["energy"]["consumption"] == approx(8760 * MWH)


def test_a_shared_profile_counts_once_against_the_sample_limit():
    shape = element("profiles", "Profiles", hourly("profile", [1] * 10, "W", id="shape"))
    houses = (asset("HeatingDemand", inlet(reference("shape")), id=f"h{n}") for n in range(5))
    esdl = system(*houses, information=shape)
    result = evaluate(esdl, limits=Limits(max_samples=10)).to_dict()
    assert result["energy"]["consumption"] == approx(5 * 8760 * 3600)
    with pytest.raises(InputError, match="KPI_MAX_SAMPLES"):
        evaluate(esdl, limits=Limits(max_samples=9))


@needs_reference_data
@pytest.mark.parametrize(
    ("kind", "mwh", "warnings"),
    [
        ("date_time", approx(22_637.62, abs=0.005), set()),
        ("time_series", approx(22_580, abs=5), {"series_resampled"}),
    ],
)
def test_the_optimizers_inline_results_give_its_production(kind, mwh, warnings):
    path = DATA / "profile-types" / f"{kind}_profile_mesido0.1.22.esdl.gz"
    result = kpis(gzip.decompress(path.read_bytes()))
    assert result["energy"]["production"] / MWH == mwh
    assert codes(result, "WARNING") - {"cost_basis_missing"} == warnings
