import gc
import json
import logging
import pickle
import re
import subprocess
import sys
from importlib.metadata import distributions

import pandas as pd
import pytest
from pytest import approx

import kpicalculator
from kpicalculator import (
    KpiCalculatorError,
    KpiManager,
    ValidationError,
    calculate_kpis,
    calculate_kpis_from_simulator,
)
from kpicalculator.adapters.esdl_adapter import EsdlAdapter
from kpicalculator.adapters.time_series_manager import TimeSeriesManager
from tests.support import village
from tests.support.build import MWH, asset, frame, hourly, outlet, result_profile, system
from tests.support.reference import (
    DATA,
    FRAMES,
    ReferenceRun,
    flattened,
    needs_reference_data,
)


@pytest.fixture
def design(tmp_path):
    (tmp_path / "village.esdl").write_text(village.DESIGN)
    return tmp_path / "village.esdl"


def simulator_frame():
    ports = dict(
        zip(("source_out", "boiler_out", "houses_in"), village.frames().values(), strict=True)
    )
    return pd.concat(ports, axis=1)


def test_results_have_the_documented_shape_and_plain_numbers(design):
    results = calculate_kpis(design, timeseries_dataframes=village.frames())
    assert json.loads(json.dumps(results)) == results
    assert list(results) == ["financials", "energy", "emissions", "asset_financials"]
    assert results["financials"]["capex"]["All"] == village.CAPEX
    assert results["financials"]["opex"]["All"] == approx(village.OPEX)
    assert results["emissions"]["total"] == approx(village.EMISSIONS)
    assert results["energy"]["efficiency"] == approx(1.2)
    assert len(results["asset_financials"]["source"]) == 11
    assert results["asset_financials"]["houses"]["lcoe"] is None


def test_what_is_unknown_is_zero_and_is_logged(design, caplog):
    results = calculate_kpis(design)
    unknown = (
        results["financials"]["lcoe"],
        *results["emissions"].values(),
        *results["energy"].values(),
    )
    assert set(unknown) == {0}
    warned = {
        (r.name, r.message.rpartition(" ")[2])
        for r in caplog.records
        if r.levelno == logging.WARNING
    }
    assert warned == {
        ("kpicalculator.calculators.energy_calculator", "[series_missing]"),
        ("kpicalculator.calculators.financial_calculator", "[cost_basis_missing]"),
    }


@needs_reference_data
@pytest.mark.parametrize("columns", ["MultiIndex", "tuples"])
@pytest.mark.parametrize("name", FRAMES)
def test_the_simulators_frames_give_the_expected_kpis(name, columns):
    run = ReferenceRun(name)
    table = pd.read_csv(run.file("frame.csv.gz"), header=[0, 1], index_col=0, parse_dates=True)
    if columns == "tuples":
        table.columns = table.columns.to_flat_index()
    expected = run.json("expected.json")
    energy = expected["energy"]
    energy["efficiency"] = energy["production"] and energy["consumption"] / energy["production"]
    expected = flattened(expected)

    manager = KpiManager()
    manager.load_from_simulator(table, run.esdl)
    assert manager.energy_system.assets
    for results in (calculate_kpis_from_simulator(table, run.esdl), manager.calculate_all_kpis()):
        assert {key: flattened(results)[key] for key in expected} == approx(expected, rel=1e-6)


@needs_reference_data
def test_the_command_prints_the_figures_of_kpi_calculators_own_example():
    folder = DATA / "esdl/kpi-calculator"
    command = [sys.executable, "-m", "kpicalculator", folder / "Unit_test_ESDL.esdl"]
    command += ["--time-series", folder / "power_timeseries.xml", "--system-lifetime", "40"]
    results = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert results["energy"]["consumption"] == approx(473_040_000_000)
    assert results["emissions"]["total"] == approx(21.665232)
    assert results["financials"]["capex"]["All"] == approx(107_800.13)


def test_the_command_fails_with_a_message():
    command = [sys.executable, "-m", "kpicalculator", "gone.esdl"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("Error: gone.esdl")


def test_importing_prints_nothing_and_leaves_logging_alone():
    check = """
import logging, kpicalculator
loggers = [logging.root, *logging.root.manager.loggerDict.values()]
ours = [l for l in loggers if getattr(l, "name", "").startswith(("root", "kpi"))]
assert not any(l.handlers or l.level not in (0, logging.WARNING) for l in ours)
"""
    done = subprocess.run([sys.executable, "-c", check], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_classes_are_in_their_packages_too_and_the_version_is_the_distributions():
    assert kpicalculator.adapters.EsdlAdapter is EsdlAdapter
    assert kpicalculator.adapters.DatabaseCredentials is kpicalculator.common.DatabaseCredentials
    assert issubclass(kpicalculator.reporting.EsdlKpiExporter, kpicalculator.reporting.BaseExporter)
    assert kpicalculator.security.SecureCredentialManager is kpicalculator.SecureCredentialManager
    [ours] = [found for found in distributions() if found.name.startswith("omotes-kpi-")]
    assert kpicalculator.__version__ == ours.version


def test_the_common_path_makes_no_lists_and_no_pyesdl_objects(monkeypatch):
    for costly in ("to_model._assets", "to_model.as_object"):
        monkeypatch.setattr(
            f"kpicalculator._bridge.{costly}", lambda *_: pytest.fail("It was made")
        )
    results = calculate_kpis_from_simulator(simulator_frame(), village.DESIGN)
    assert results["financials"]["opex"]["All"] == approx(village.OPEX)
    assert "Net Present Value" in kpicalculator.build_esdl_string_with_kpis(village.DESIGN, results)


@pytest.mark.parametrize(
    "change",
    [str, lambda time: time.tz_localize(None).to_period("h"), lambda time: time.value // 10**9],
    ids=["text", "periods", "numbers"],
)
def test_a_frame_may_have_another_kind_of_index(change):
    results = calculate_kpis_from_simulator(simulator_frame()[:48].rename(change), village.DESIGN)
    assert results["financials"]["opex"]["All"] == approx(village.OPEX)


def test_changing_the_frame_after_loading_changes_nothing():
    table, manager = simulator_frame().copy(), KpiManager()
    manager.load_from_simulator(table, village.DESIGN)
    table.iloc[:, :] *= 2
    table.index = range(len(table))
    assert manager.energy_system.assets
    assert manager.calculate_all_kpis()["financials"]["opex"]["All"] == approx(village.OPEX)


def test_a_loaded_system_can_go_to_another_process():
    manager = KpiManager()
    manager.load_from_simulator(simulator_frame(), village.DESIGN)
    copy = pickle.loads(pickle.dumps(manager))
    assert copy.calculate_all_kpis()["financials"]["opex"]["All"] == approx(village.OPEX)


def test_a_ports_columns_need_not_stand_together():
    scattered = simulator_frame().iloc[:, [2, 0, 3, 1]]
    results = calculate_kpis_from_simulator(scattered, village.DESIGN)
    assert results["energy"]["consumption"] == approx(1.2 * 8760 * MWH)


@pytest.mark.parametrize("table", [None, pd.DataFrame(), frame(heat_demand=1.0)])
def test_what_is_no_simulator_frame_is_refused(table):
    with pytest.raises(ValidationError, match=r"[Ff]rame"):
        calculate_kpis_from_simulator(table, village.DESIGN)


def test_frames_without_times_or_with_text_are_used_as_far_as_they_go(design, caplog):
    table = pd.DataFrame({"heat_demand": [1e6, 3e6], "note": ["a", "b"], "extra": 1.0})
    results = calculate_kpis(design, timeseries_dataframes={"houses": table})
    assert results["energy"]["consumption"] == approx(2 * 8760 * MWH)
    for told in ("'note' for 'houses' is not numeric", "'extra'", "taken as hourly"):
        assert told in caplog.text


@pytest.mark.parametrize(
    "wrong", [{"system_lifetime": 0}, {"system_lifetime": 2000}, {"discount_rate": 101}]
)
def test_a_bad_parameter_is_both_of_the_documented_errors(design, wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))) as error:
        calculate_kpis(design, **wrong)
    assert isinstance(error.value, kpicalculator.CalculationError)


def test_bad_input_raises_the_documented_errors(design):
    with pytest.raises(ValueError, match="No energy system"):
        KpiManager().calculate_all_kpis()
    with pytest.raises(KpiCalculatorError, match=r"gone\.xml"):
        calculate_kpis(design, "gone.xml")
    for load in (EsdlAdapter().load_data, calculate_kpis):
        with pytest.raises(TypeError, match="str or a Path") as error:
            load(7)
        assert isinstance(error.value, ValidationError)
    for text in ("", " ", "<esdl"):
        with pytest.raises(ValidationError):
            EsdlAdapter().load_from_string(text)
    assert EsdlAdapter().validate_source(str(design)).is_valid
    assert "gone.esdl" in EsdlAdapter().validate_source("gone.esdl").errors[0]


@pytest.mark.parametrize("wrong", ["houses", [frame(2, Demand=1.0)], frame(2, Demand=1.0)])
def test_frames_that_are_no_dict_are_refused(design, wrong):
    with pytest.raises(ValidationError, match="timeseries_dataframes must be a dict"):
        calculate_kpis(design, timeseries_dataframes=wrong)
    with pytest.raises(ValidationError, match="timeseries_dataframes must be a dict"):
        TimeSeriesManager().load_time_series(kpicalculator.EnergySystem("", []), wrong)


def test_an_unexpected_failure_is_the_base_error_with_its_cause(design, monkeypatch):
    monkeypatch.setattr("kpicalculator.kpi_manager.all_results", lambda _: {}["lost"])
    manager = KpiManager()
    manager.load_from_esdl(design)
    for call in (
        manager.calculate_all_kpis,
        lambda: calculate_kpis(design),
        lambda: calculate_kpis_from_simulator(simulator_frame(), village.DESIGN),
    ):
        with pytest.raises(KpiCalculatorError, match=r"KeyError.*lost") as error:
            call()
        assert isinstance(error.value.__cause__, KeyError)


def test_results_in_a_database_are_left_with_a_warning_or_read_or_an_error(caplog):
    esdl = system(asset("HeatProducer", outlet(result_profile("Heat_flow"))))
    manager = KpiManager()
    manager.load_from_esdl_string(esdl)
    assert manager.calculate_all_kpis()["energy"]["production"] == 0
    assert "use_database_profiles" in caplog.text
    with pytest.raises(kpicalculator.DatabaseError, match=r"db\.test"):
        manager.load_from_mesido(esdl)


def test_a_string_without_a_name_gets_the_usual_one():
    nameless = re.sub(r' name="[^"]*"', "", system(asset("Pipe")))
    assert EsdlAdapter().load_from_string(nameless).name == "esdl_from_string"
    named = nameless.replace(":EnergySystem ", ':EnergySystem name="Town" ')
    assert EsdlAdapter().load_from_string(named).name == "Town"


def test_an_optimizers_result_may_be_text_a_path_or_an_object(tmp_path):
    profile = hourly("profile", [1, 3], "MW", name="Heat_flow", profileType="OUTPUT")
    esdl, manager = system(asset("HeatProducer", outlet(profile))), KpiManager()
    (tmp_path / "result.esdl").write_text(esdl)
    as_object = EsdlAdapter().load_from_string(esdl).esdl_energy_system
    for source in (esdl, tmp_path / "result.esdl", str(tmp_path / "result.esdl"), as_object):
        manager.load_from_mesido(source)
        assert manager.calculate_all_kpis()["energy"]["production"] == approx(2 * 8760 * MWH)
    assert manager.energy_system.esdl_energy_system is as_object


@pytest.mark.parametrize("switch", [gc.disable, gc.enable])
def test_the_callers_collector_is_left_as_it_was(switch):
    switch()
    before = gc.isenabled()
    calculate_kpis_from_simulator(simulator_frame(), village.DESIGN)
    with pytest.raises(KpiCalculatorError):
        calculate_kpis_from_simulator(simulator_frame(), "no ESDL")
    after = gc.isenabled()
    gc.enable()
    assert after == before
