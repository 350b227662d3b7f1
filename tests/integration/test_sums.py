"""A database's sums give what its samples give, and are used only where that is so."""

import numpy as np
import pytest
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.findings import InputError, KpiError, SourceError
from kpi_core.parameters import Limits
from kpi_core.series.access import DatabaseAccess
from tests.support.build import (
    YEAR_OF_1_W,
    asset,
    element,
    hourly,
    inlet,
    outlet,
    system,
    unit,
)
from tests.support.command import omotes_kpi
from tests.support.databases import InInflux, InPostgres, behind, date
from tests.support.reference import flattened

SAMPLES, HOUR = 1201, 3600
HOURS = np.arange(SAMPLES) * HOUR


@pytest.fixture(params=["influx", "postgres"])
def store(request):
    """Takes series into a new database of either kind."""
    kind = InInflux if request.param == "influx" else InPostgres
    return lambda *series: kind(request.getfixturevalue(request.param), series)


def source(database, key="a", *inner, end=HOURS[-1], field="heat_supplied", **attributes):
    dates = {"startDate": date(0), "endDate": date(end)}
    profile = database.profile(key, field, *inner, **dates, **attributes)
    return asset("HeatProducer", outlet(profile), id=key)


def evaluated(database, *assets, limits=None, **parts):
    esdl = system(*assets, information=database.information, **parts)
    access = DatabaseAccess({"KPI_DB_SUMS": "true"} | database.variables)
    return evaluate(esdl, databases=access, limits=limits)


def summed(evaluation):
    series = evaluation.series
    return {
        series.system.assets.key[position]
        for position, choice in series.choices.items()
        if any(pick in series.summaries for pick in choice.values())
    }


def test_an_interpolated_series_is_read_whole(store):
    """NEXT leaves the first value no time."""
    database = store(("a", "heat_supplied", HOURS, np.array([5000.0] + [2.0] * 1200)))
    evaluation = evaluated(database, source(database, interpolationMethod="NEXT"))
    assert summed(evaluation) == set()
    assert evaluation.to_dict()["energy"]["production"] == approx(2 * YEAR_OF_1_W)


def test_an_even_series_is_added_up_by_its_database(store):
    database = store(("a", "heat_supplied", HOURS, np.array([1.0, 3.0] * 600 + [1203.0])))
    evaluation = evaluated(database, source(database, "a", unit("kW"), multiplier=2))
    energy = evaluation.to_dict()["asset_energy"]["a"]
    assert (summed(evaluation), evaluation.series.samples) == ({"a"}, {})
    assert (energy["production"], energy["peak"]) == approx((6000 * YEAR_OF_1_W, 2_406_000))


def without(draw, times, values):
    kept = np.ones(len(times), dtype=bool)
    first = draw.integers(1, len(times) - 50)
    kept[first : first + draw.integers(1, 40)] = False
    return times[kept], values[kept]


def with_a_gap_made_up_for(draw, times, values):
    step = times[1]
    return np.sort([*times[:100], *times[130:], *(times[900:930] + step // 3)]), values


def with_every_other_time_early(draw, times, values):
    return times - np.arange(len(times)) % 2 * times[1] // 3, values


def with_a_burst_in_a_gap(draw, times, values):
    times, values[20:24] = times.copy(), 9999
    times[20:24] = times[19] + np.arange(1, 5) * 7
    return times, values


def with_a_burst_over_a_sixtieth(draw, times, values):
    times = times.copy()
    times[20:65] = times[19] + np.arange(1, 46) * 7
    return times, values


def with_one_value(changed):
    def change(draw, times, values):
        values[draw.integers(len(values))] *= changed
        return times, values

    return change


EVEN = {
    "positive": lambda draw, times, values: (times, values),
    "negative": lambda draw, times, values: (times, -values),
    "idle": lambda draw, times, values: (times, 0 * values),
    "mostly_idle": lambda draw, times, values: (times, values * (values > 900)),
    "coarser": lambda draw, times, values: (times[::2], values[::2]),
}
UNEVEN = {
    "gap": without,
    "late_start": lambda draw, times, values: (times[1:], values[1:]),
    "early_end": lambda draw, times, values: (times[:-1], values[:-1]),
    "half_the_period": lambda draw, times, values: (times // 2, values),
    "gap_made_up_for": with_a_gap_made_up_for,
    "burst": with_a_burst_in_a_gap,
    "long_burst": with_a_burst_over_a_sixtieth,
    "limping": with_every_other_time_early,
    "one_reversal": with_one_value(-1e-9),
    "one_empty": with_one_value(np.nan),
    "alternating": lambda draw, times, values: (times, values * (-1) ** np.arange(len(times))),
}
FIELDS = {
    "HeatingDemand": ("heat_demand", "heat_demand_set_point"),
    "HeatProducer": ("heat_supplied",),
    "HeatPump": ("heat_power_secondary", "electricity_consumption"),
    "HeatStorage": ("ThermalConsumption",),
}


def all_flows(evaluation):
    return [flow for flows in evaluation.to_dict()["asset_flows"].values() for flow in flows]


@pytest.mark.parametrize("seed", range(4))
def test_sums_and_samples_give_the_same_result(store, seed):
    draw = np.random.default_rng(seed)
    # Within a year, since a period that has to be cut is never summed.
    times = np.arange(2 * SAMPLES - 1) * draw.choice([900, HOUR, 3 * HOUR])
    classes = {name: draw.choice(list(FIELDS)) for name in EVEN | UNEVEN}
    # InfluxDB shows a short burst only by the time of the peak, which a fuel's series lacks.
    classes["burst"] = "HeatProducer"
    series = [
        (name, field, *shape(np.random.default_rng(seed), times, draw.uniform(1, 999, len(times))))
        for name, shape in (EVEN | UNEVEN).items()
        for field in FIELDS[classes[name]]
    ]
    database = store(*series)

    def profile(name, field):
        spelling = draw.choice([None, "W", "MW", "kWh", "GJ/yr"])
        scale = {"multiplier": draw.choice([1, 0.5, -2]), "profileType": "OUTPUT"}
        dates = {"startDate": date(0), "endDate": date(times[-1])}
        return database.profile(name, field, unit(spelling), **scale, **dates)

    assets = [
        asset(esdl_class, outlet(*(profile(name, field) for field in FIELDS[esdl_class])), id=name)
        for name, esdl_class in classes.items()
    ]
    by_sums = evaluated(database, *assets)
    database.variables["KPI_DB_SUMS"] = "false"
    by_samples = evaluated(database, *assets)
    # Electricity that one heat pump gives back is set off against what the others take.
    gives_back = "electricity" in {
        f["kind"] for f in all_flows(by_samples) if f["term"] == "recovered"
    }
    by_step = {name for name in EVEN if gives_back and classes[name] == "HeatPump"}
    assert (summed(by_sums), summed(by_samples)) == (set(EVEN) - by_step, set())
    assert by_sums.findings == by_samples.findings
    found, expected = (flattened(each.to_dict()) for each in (by_sums, by_samples))
    assert found == {
        key: approx(value, rel=1e-10) if isinstance(value, float) else value
        for key, value in expected.items()
    }


def test_a_period_that_is_cut_to_whole_years_is_read_whole(store):
    times = np.arange(1100) * 12 * HOUR
    database = store(("a", "heat_supplied", times, np.where(times < YEAR_OF_1_W, 1.0, 9.0)))
    result = evaluated(database, source(database, end=times[-1])).to_dict()
    assert result["energy"]["production"] == approx(YEAR_OF_1_W)


def test_many_series_each_get_their_own_sum(store):
    database = store(*((f"s{n}", "heat_supplied", HOURS, np.full(SAMPLES, n)) for n in range(60)))
    evaluation = evaluated(database, *(source(database, f"s{n}") for n in range(60)))
    energy = evaluation.to_dict()["asset_energy"]
    assert len(summed(evaluation)) == 60
    assert [energy[f"s{n}"]["production"] / YEAR_OF_1_W for n in range(60)] == approx(range(60))


def test_what_pays_a_price_over_time_is_read_whole(store):
    watts = np.array([1.0] * 600 + [0.0] * 601)
    database = store(*((key, "heat_supplied", HOURS, watts) for key in ("pump", "well")))
    price = hourly("cost", [1] * 600 + [9] * 601, "EUR/Wh")
    grid = element("carrier", "ElectricityCommodity", price, id="grid")
    pump = source(database, "pump").replace('"esdl:HeatProducer"', '"esdl:HeatPump" COP="2"')
    well = source(database, "well").replace("<port", inlet(carrier="gas") + "<port")
    gas = element("carrier", "GasCommodity", id="gas")
    evaluation = evaluated(database, pump, well, carriers=[grid, gas])
    assert summed(evaluation) == {"well"}
    assert evaluation.to_dict()["financials"]["opex"]["All"] == approx(0.5 * 600 / 1201 * 8760)


def test_the_optimizers_dummy_sample_is_never_added(store):
    database = store(("a", "Heat_flow", HOURS, np.array([999.0] + [2.0] * 1200)))
    result = evaluated(database, source(database, field="Heat_flow")).to_dict()
    assert result["energy"]["production"] == approx(2 * YEAR_OF_1_W)


def test_flows_read_the_samples_that_were_only_added_up(store):
    database = store(("a", "heat_supplied", HOURS, np.arange(SAMPLES) * 1e6))
    evaluation = evaluated(database, source(database))
    assert summed(evaluation) == {"a"}
    assert evaluation.flows()["suppliers"]["a"]["absolute_energy"] == approx(range(SAMPLES))


def test_flows_refuse_a_series_that_has_changed_since_it_was_added_up(postgres):
    database = InPostgres(postgres, [("a", "heat_supplied", HOURS, np.ones(SAMPLES))])
    evaluation = evaluated(database, source(database))
    postgres.execute(database.name, "UPDATE heat SET heat_supplied = 0")
    with pytest.raises(SourceError, match="has changed"):
        evaluation.flows()


def test_by_default_an_evaluation_outlives_its_database(postgres):
    database = InPostgres(postgres, [("a", "heat_supplied", HOURS, np.full(SAMPLES, 2e6))])
    esdl = system(source(database), information=database.information)
    evaluation = evaluate(esdl, databases=DatabaseAccess(database.variables))
    postgres.execute(database.name, "DROP TABLE heat")
    assert evaluation.flows()["suppliers"]["a"]["absolute_energy"] == approx([2] * SAMPLES)


@pytest.mark.parametrize(
    ("arguments", "setting", "adds_up"),
    [
        (["calculate"], "", True),
        (["calculate"], "false", False),
        (["compare"], "", True),
        (["calculate", "--flows", "--format", "json"], "", False),
        (["report", "-o", "report.html"], "", False),
        (["report", "-o", "report.html"], "true", True),
    ],
)
def test_a_command_asks_for_sums_unless_it_needs_samples(
    influx, tap, tmp_path, arguments, setting, adds_up
):
    database = behind(tap, InInflux(influx, [("a", "heat_supplied", HOURS, np.ones(SAMPLES))]))
    (tmp_path / "a.esdl").write_text(system(source(database)))
    done = omotes_kpi(*arguments, "a.esdl", cwd=tmp_path, KPI_DB_SUMS=setting, **database.variables)
    assert done.returncode == 0
    assert any("mean(" in statement for statement in tap.statements()) == adds_up


def test_postgres_refuses_times_that_are_text(postgres):
    database = InPostgres(postgres, [("a", "heat_supplied", HOURS, np.ones(SAMPLES))])
    postgres.execute(database.name, "ALTER TABLE heat ALTER datetime TYPE text")
    with pytest.raises(SourceError, match="does not hold"):
        evaluated(database, source(database))


def test_added_samples_count_towards_the_limit(store):
    database = store(("a", "heat_supplied", HOURS, np.ones(SAMPLES)))
    with pytest.raises(InputError, match="KPI_MAX_SAMPLES"):
        evaluated(database, source(database), limits=Limits(max_samples=SAMPLES - 1))
    assert summed(evaluated(database, source(database), limits=Limits(max_samples=SAMPLES)))


@pytest.mark.parametrize("changed", [{"key": "b"}, {"field": "heat_power_secondary"}])
def test_a_series_that_is_not_there_is_an_error_and_no_zero(store, changed):
    database = store(("a", "heat_supplied", HOURS, np.ones(SAMPLES)))
    with pytest.raises(SourceError, match="has no values"):
        evaluated(database, source(database, **changed))


def test_a_series_that_is_stored_twice_counts_once(store):
    database = store(*[("a", "heat_supplied", HOURS, np.full(SAMPLES, 2))] * 2)
    result = evaluated(database, source(database)).to_dict()
    assert result["energy"]["production"] == approx(2 * YEAR_OF_1_W)


def test_two_runs_under_one_filter_are_an_error_and_not_their_mean(store):
    database = store(*(("a", "heat_supplied", HOURS, np.full(SAMPLES, n)) for n in (1, 2)))
    with pytest.raises(SourceError, match="several values"):
        evaluated(database, source(database))


def test_a_sum_that_overflows_is_an_error(store):
    database = store(("a", "heat_supplied", HOURS, np.full(SAMPLES, 1e307)))
    with pytest.raises(KpiError) as raised:
        evaluated(database, source(database))
    assert raised.value.code == "number_out_of_range"


@pytest.mark.parametrize(
    "reply",
    [
        (503, {}, b""),
        (200, {}, b'{"results":[{"statement_id":0,"error":"max-select-buckets limit"}]}'),
    ],
)
def test_after_a_failed_sum_the_series_is_read_whole(influx, tap, reply):
    database = behind(tap, InInflux(influx, [("a", "heat_supplied", HOURS, np.full(SAMPLES, 2))]))
    tap.faults = [lambda *_: reply]
    evaluation = evaluated(database, source(database))
    assert not summed(evaluation)
    assert evaluation.to_dict()["energy"]["production"] == approx(2 * YEAR_OF_1_W)


@pytest.mark.parametrize(
    ("time", "number"), [("timestamptz", "float4"), ("timestamp", "int"), ("timestamp", "numeric")]
)
def test_postgres_adds_up_other_types_of_column(postgres, time, number):
    database = InPostgres(postgres, [("a", "heat_supplied", HOURS, np.full(SAMPLES, 2**24 - 1))])
    change = f"ALTER datetime TYPE {time}, ALTER heat_supplied TYPE {number}"
    postgres.execute(database.name, f"SET TIME ZONE 'UTC'; ALTER TABLE heat {change}")
    evaluation = evaluated(database, source(database))
    assert summed(evaluation) == {"a"}
    production = evaluation.to_dict()["energy"]["production"]
    assert production == approx((2**24 - 1) * YEAR_OF_1_W, rel=1e-12)


def test_postgres_counts_a_large_reply_before_it_reads_it(postgres, monkeypatch):
    monkeypatch.setattr("kpi_core.series.databases.postgres.reader._ROWS_WITHOUT_COUNTING", 100)
    database = InPostgres(postgres, [("a", "Heat_flow", HOURS, np.arange(SAMPLES))])
    design = source(database, field="Heat_flow")
    assert evaluated(database, design).to_dict()["energy"]["production"] == approx(
        600.5 * YEAR_OF_1_W
    )
    with pytest.raises(InputError, match="KPI_MAX_SAMPLES"):
        evaluated(database, design, limits=Limits(max_samples=SAMPLES - 1))


def warned(evaluation):
    return {(finding.code, finding.object_id) for finding in evaluation.findings}


def test_sums_tell_a_spike_from_an_asset_that_is_too_small(store):
    steps = {"spike": 2, "small": 3, "fits": 0, "derived": 3}
    fields = dict.fromkeys(steps, "heat_supplied") | {"derived": "electricity_consumption"}
    database = store(
        *(
            (key, fields[key], HOURS, np.where(n * HOUR > HOURS, 20.0, 1.0))
            for key, n in steps.items()
        )
    )
    dates = {"startDate": date(0), "endDate": date(HOURS[-1])}
    boilers = (
        asset(
            "ElectricBoiler",
            outlet(database.profile(key, field, **dates)),
            id=key,
            power=10,
            efficiency=1,
        )
        for key, field in fields.items()
    )
    evaluation = evaluated(database, *boilers)
    too_small = {key for code, key in warned(evaluation) if code == "peak_above_power"}
    assert (too_small, summed(evaluation)) == ({"small", "derived"}, {"fits"})


def test_sums_show_a_store_that_gives_more_than_it_gets(store):
    flows = {"Consumption": 1.0, "Production": 2.0}
    database = store(
        *(("a", field, HOURS, np.full(SAMPLES, watts)) for field, watts in flows.items())
    )
    dates = {"startDate": date(0), "endDate": date(HOURS[-1])}
    charge, discharge = (database.profile("a", field, **dates) for field in flows)
    evaluation = evaluated(database, asset("HeatStorage", inlet(charge), outlet(discharge)))
    assert summed(evaluation) == {"a"}
    assert ("store_gives_more", "a") in warned(evaluation)
