import uuid

import pytest
from lxml import etree

from tests.support.build import asset, costs, data_table_system, kpi_assumptions, system
from tests.support.pyesdl_judge import orchestrator_errors
from tests.support.reference import system_kpis
from worker.job import run_job
from worker.logs import configure_structlog, job_log
from worker.settings import CalculationSettings, WorkerSettings

PIPE = asset("Pipe", costs(fixedOperational=(100, "EUR")))
DESIGN = system(PIPE)


def job(esdl=DESIGN, parameters=None, reference="ref", on_progress=lambda *_: None):
    calculation = CalculationSettings.from_environment()
    return run_job([reference, esdl, parameters or {}], WorkerSettings(), calculation, on_progress)


def tco(outcome):
    return system_kpis(outcome.esdl)["Total Cost of Ownership [EUR]"]["TCO"]


@pytest.mark.parametrize(
    ("reference", "name"),
    [("ref", "Test_ref"), ("", "Test"), (None, "Test_kpi_calculator"), ('<"\x00>', 'Test_<">')],
)
def test_the_result_has_a_new_id_and_the_sdks_name(reference, name):
    root = etree.fromstring(job(reference=reference).esdl.encode())
    assert root.get("name") == name
    assert uuid.UUID(root.get("id")).version == 4


def test_a_jobs_parameters_go_before_the_environments(monkeypatch):
    monkeypatch.setenv("KPI_SYSTEM_LIFETIME", "10")
    assert tco(job()) == 1000
    assert tco(job(parameters={"system_lifetime": 20.0})) == 2000


def test_a_designs_parameters_come_between_the_jobs_and_the_environments(monkeypatch):
    monkeypatch.setenv("KPI_SYSTEM_LIFETIME", "10")
    design = system(PIPE, outside=kpi_assumptions(system_lifetime=15.0))
    outcome = job(design, {"generic_source": ""})
    assert tco(outcome) == 1500
    assert orchestrator_errors([outcome.esdl]) == [None]
    assert tco(job(design, {"system_lifetime": 30.0})) == 3000


def test_only_a_variable_names_a_file_of_assumptions(monkeypatch, tmp_path):
    (path := tmp_path / "ours.toml").write_text("system_lifetime = 12")
    [refusal] = job(parameters={"assumptions": str(path)}).findings
    assert "only a flag or KPI_ASSUMPTIONS can name a file" in refusal.message
    monkeypatch.setenv("KPI_ASSUMPTIONS", str(path))
    assert tco(job()) == 1200
    assert tco(job(parameters={"assumptions": "none"})) == 3000


@pytest.mark.parametrize(
    "parameters",
    [
        {"system_lifetime": 0.0},
        {"system_lifetime": 1001.0},
        {"system_lifetime": True},
        {"discount_rate": 101.0},
        {"discount_rate": float("nan")},
        {"discount_rate": "five"},
        {"level": "street"},
    ],
)
def test_a_parameter_out_of_range_fails_the_job_by_name(parameters):
    outcome = job(parameters=parameters)
    assert outcome.esdl is None
    assert outcome.findings[0].code == "parameter_invalid"
    assert next(iter(parameters)) in outcome.findings[0].message


def test_an_unknown_parameter_warns_and_fails_a_strict_job():
    assert "discount_rat" in job(parameters={"discount_rat": 3.0}).findings[0].message
    assert job(parameters={"discount_rat": 3.0, "strict": True}).esdl is None


def test_a_design_that_would_stop_the_orchestrator_fails_the_job(monkeypatch):
    design = system(PIPE, asset("Boiler", id="new"))
    [finding] = job(design).findings
    assert (finding.code, finding.object_id) == ("esdl_not_loadable", "new")
    monkeypatch.setenv("KPI_TOO_NEW_CLASSES", "none")
    assert tco(job(design)) == 3000


def test_comments_and_a_missing_id_do_not_fail_a_job():
    outcome = job(system("<!-- note -->", PIPE, id=""))
    assert orchestrator_errors([outcome.esdl]) == [None]
    assert "comments_removed" in {finding.code for finding in outcome.findings}


def test_a_database_is_referred_to_by_path_until_the_orchestrator_can_do_without(monkeypatch):
    design = data_table_system("Pipe")
    respelled = job(design).esdl
    monkeypatch.setenv("KPI_TOO_NEW_CLASSES", "none")
    assert 'configuration="c"' in job(design).esdl
    assert orchestrator_errors([design, respelled]) == ["KeyError('c')", None]


def test_an_unexpected_exception_is_a_failed_outcome():
    [finding] = job(on_progress=lambda *_: 1 / 0).findings
    assert finding.code == "internal_error"
    assert "ZeroDivisionError" in finding.message


def test_a_lack_of_memory_is_named():
    [finding] = job(on_progress=lambda *_: bytearray(2**60)).findings
    assert finding.code == "memory_limit_exceeded"


def test_a_line_break_in_a_name_starts_no_line_of_the_log():
    configure_structlog()
    name = "Well\n2026-01-01T00:00:00Z ERROR forged"
    with job_log("job") as log:
        job(system(asset("Pipe", costs(investment=(1, "EUR/m")), name=name, length=0)))
    assert "Well 2026-01-01T00:00:00Z ERROR forged" in log.text()
