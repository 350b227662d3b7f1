"""Real simulator and optimizer runs, against answers that were computed separately."""

import gzip

import pandas as pd
import pytest
from esdl.esdl_handler import EnergySystemHandler
from lxml import etree
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.parameters import Limits, Parameters
from kpi_core.series.access import DatabaseAccess
from kpicalculator import KpiManager
from kpicalculator.adapters.esdl_adapter import EsdlAdapter
from kpicalculator.adapters.time_series_manager import TimeSeriesManager
from kpicalculator.calculators.energy_calculator import EnergyCalculator
from kpicalculator.common.types import DatabaseCredentials
from kpicalculator.security.credential_manager import CredentialManager
from tests.support.build import MWH, codes, kpis, message
from tests.support.ledger import assert_ledger_adds_up
from tests.support.pyesdl_judge import orchestrator_errors
from tests.support.reference import (
    ADDRESS,
    FRAMES,
    RUNS,
    ReferenceRun,
    flattened,
    needs_reference_data,
    system_kpis,
    without_our_kpis,
)
from worker.job import run_job
from worker.settings import CalculationSettings, WorkerSettings

pytestmark = needs_reference_data
each_run = pytest.mark.parametrize("run", list(map(ReferenceRun, RUNS)), ids=RUNS)
KNOWN_FAULTS = {
    *("short_period", "cost_basis_missing", "cop_mismatch"),
    *("losses_not_simulated", "pipes_without_costs", "differs_from_optimizer"),
}
OVER_THE_LIMITS = {
    "sim_ates": {"pipe_too_fast", "pressure_too_high"},
    "sim_air_hp": {"pressure_too_high"},
    "sim_hp_hex": {"pipe_too_fast"},
}


@pytest.fixture(scope="module")
def variables(influx):
    for name in RUNS:
        ReferenceRun(name).load_into(influx)
    return influx.variables | {"KPI_DB_HOST_MAP": f"{ADDRESS}=127.0.0.1:{influx.port}"}


@pytest.fixture
def databases(variables):
    return DatabaseAccess(variables | {"KPI_DB_SUMS": "true"})


def assert_matches_expected(result, run):
    expected, found = run.json("expected.json"), flattened(result)
    assert result["asset_financials"].keys() == expected["asset_financials"].keys()
    assert {key: found[key] for key in flattened(expected)} == approx(flattened(expected), rel=1e-6)


@each_run
@pytest.mark.parametrize("sums", ["true", "false"])
def test_the_kpis_are_the_expected_ones(run, variables, sums):
    result = kpis(run.esdl, databases=DatabaseAccess(variables | {"KPI_DB_SUMS": sums}))
    assert_matches_expected(result, run)
    answers, found = flattened(run.json("answers.json")), flattened(result)
    assert {key: found[key] for key in answers} == approx(answers, rel=1e-6)
    assert result["allocation"].keys() == run.json("answers.json")["allocation"].keys()
    assert (result["emissions"]["total"] is None) == ("emissions/total" not in answers)
    assert ("losses_not_simulated" in codes(result)) == run.name.startswith("sim_")
    assert ("pipes_without_costs" in codes(result)) >= (run.name == "opt_pipes_unpriced")
    assert codes(result, "WARNING") - KNOWN_FAULTS == OVER_THE_LIMITS.get(run.name, set())
    if run.file("network.json").exists():
        of_network = flattened(run.json("network.json"))
        assert {key: found[key] for key in of_network} == approx(of_network, rel=1e-3)
    assert "run_assumed" not in codes(result)


def test_a_peak_that_the_optimizer_has_averaged_away_is_named(influx, databases):
    run = ReferenceRun("opt_poc")
    assert "peaks_understated" not in codes(kpis(run.esdl, databases=databases))
    influx.load("optimizers_input", gzip.decompress(run.file("input.lp.gz").read_bytes()))
    result = kpis(run.esdl.replace("energy_profiles", "optimizers_input"), databases=databases)
    assert "(2.2 against 1.4" in message(result, "peaks_understated")


def test_the_tank_that_the_optimizer_hardly_uses_is_named(databases):
    result = kpis(ReferenceRun("opt_ates_geo").esdl, databases=databases)
    assert "830,000 EUR and makes 0.0018 cycles" in message(result, "asset_idle")


@each_run
def test_the_output_loads_and_differs_only_by_our_kpis(run, databases):
    def annotated(esdl):
        return evaluate(esdl, Parameters(level="asset"), databases=databases).to_esdl()

    output = annotated(run.esdl)
    assert without_our_kpis(output) == without_our_kpis(run.esdl)
    assert annotated(output) == output
    names = [
        k.name for k in EnergySystemHandler().load_from_string(output).instance[0].area.KPIs.kpi
    ]
    assert len(names) == len(set(names))
    assert {*system_kpis(run.esdl), "Net Present Value [EUR]"} <= set(names)


def test_the_orchestrator_can_load_the_result_of_every_job(databases):
    settings = WorkerSettings(), CalculationSettings(Parameters(level="asset"), Limits(), databases)
    outcomes = [run_job([None, ReferenceRun(n).esdl, {}], *settings, lambda *_: None) for n in RUNS]
    assert orchestrator_errors(outcome.esdl for outcome in outcomes) == [None] * len(RUNS)


@each_run
def test_the_series_are_found_again_under_a_new_id(run, databases):
    old_id = etree.fromstring(run.esdl.encode()).get("id")
    renamed = run.esdl.replace(f'id="{old_id}"', 'id="new"')
    assert renamed != run.esdl
    assert_matches_expected(kpis(renamed, databases=databases), run)


@pytest.mark.parametrize("name", ["sim_ates", "sim_buffer"])
def test_derived_storage_power_matches_the_separate_integral(name, databases):
    run = ReferenceRun(name)
    integrals = run.json("integrals.json")
    [store] = [
        a["derived_no_power_field"]
        for a in integrals["assets"].values()
        if "derived_no_power_field" in a
    ]
    energy = kpis(run.esdl, databases=databases)["energy"]
    to_covered_wh = integrals["covered_hours"] / 8760 / 3600
    assert energy["storage_charge"] * to_covered_wh == approx(store["positive_Wh"])
    assert energy["storage_discharge"] * to_covered_wh == approx(-store["negative_Wh"])


@pytest.mark.parametrize("name", FRAMES)
def test_the_simulators_frame_gives_the_same_without_a_database(name):
    run = ReferenceRun(name)
    table = pd.read_csv(run.file("frame.csv.gz"), header=[0, 1], index_col=0, parse_dates=True)
    assert_matches_expected(
        kpis(run.esdl, {port: table[port] for port in table.columns.unique(0)}), run
    )
    from_file = evaluate(run.esdl, time_series=run.file("frame.csv.gz")).to_dict()
    assert_matches_expected(from_file, run)
    assert "column_ignored" not in codes(from_file)


def test_a_design_that_has_not_run_is_calculated_on_its_input_profiles(influx, databases):
    run = ReferenceRun("opt_poc")
    influx.load("energy_profiles", gzip.decompress(run.file("input.lp.gz").read_bytes()))
    result = kpis(run.file("job_input.esdl").read_text(), databases=databases)
    assert result["energy"]["demand"] == approx(run.json("expected.json")["energy"]["demand"])
    assert "not_simulated" in codes(result)


def test_cooling_on_a_heat_network_is_in_the_balance(influx, databases):
    run = ReferenceRun("opt_cooling_ates")
    run.load_into(influx)
    influx.load("energy_profiles", gzip.decompress(run.file("input.lp.gz").read_bytes()))
    result = kpis(run.esdl, databases=databases)
    cold, loss = (
        result["energy"]["by_carrier"]["cold"]["consumption"],
        result["energy"]["network_loss"],
    )
    assert (cold / MWH, loss / MWH) == approx((15_139, 371), abs=0.5)
    assert result["energy"]["efficiency"] == approx(15_225 / (1691 + 15_139), rel=1e-4)
    assert "CoolingDemand_1" in message(result, "not_simulated")


@pytest.mark.parametrize("name", ["opt_ates_geo", "opt_air_hp_gas_datatable"])
def test_kpicalculator_loads_an_optimizers_result(name, influx, databases, monkeypatch):
    run, manager = ReferenceRun(name), KpiManager()
    for variable, text in influx.variables.items():
        monkeypatch.setenv(variable, text)
    monkeypatch.setenv("KPI_DB_HOST_MAP", f"{ADDRESS}=127.0.0.1:{influx.port}")
    expected = flattened(run.json("expected.json")["financials"])
    manager.load_from_mesido(run.esdl)

    def money():
        found = flattened(manager.calculate_all_kpis()["financials"])
        return {key: found[key] for key in expected}

    assert money() == approx(expected, rel=1e-6)
    # Its uneven series are shown at even steps, which must hold the same energy.
    for asset in manager.energy_system.assets:
        for series in asset.time_series.values():
            series.values += series.values
    assert money() == approx(expected, rel=1e-6)


def test_kpicalculator_asks_its_credential_manager(influx, databases):
    class Vault(CredentialManager):
        def get_database_credentials(self, host, port):
            return DatabaseCredentials(host, port, influx.user, influx.password)

    run = ReferenceRun("opt_poc")
    esdl = run.esdl.replace('port="8086"', f'port="{influx.port}"')
    system = EsdlAdapter(Vault()).load_from_string(esdl, use_database_profiles=True)
    produced = EnergyCalculator(system).get_total_energy_production_per_year()
    assert produced == approx(run.json("expected.json")["energy"]["production"])
    series, validation = TimeSeriesManager(Vault()).load_time_series(system)
    assert validation.is_valid
    assert {key.partition("|")[2] for key in series} == {"Heat_flow"}


def test_individual_heating_is_sized_for_the_peaks_that_the_database_gives(databases):
    prices = {"retail_gas_price": 28.42, "retail_electricity_price": 87}
    found = kpis(ReferenceRun("opt_air_hp_gas_datatable").esdl, databases=databases, **prices)
    per_mwh = [heater["cost_per_mwh"] for heater in found["alternatives"].values()]
    # 7,827 kW at 58.342 and 131.195 EUR a year each, over 21,275 MWh; plus the fuel.
    assert per_mwh == approx([21.464 + 28.42 / 0.98, 48.266 + 87 / 3.6], abs=0.003)


@each_run
def test_the_ledger_adds_up_and_each_price_stands_on_its_line(run, databases):
    assert_ledger_adds_up(evaluate(run.esdl, databases=databases), run.esdl)
