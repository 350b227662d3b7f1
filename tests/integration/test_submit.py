"""`omotes-kpi submit`, with the real SDK, broker and worker."""

import signal
import sys

import pytest
from omotes_sdk_protocol.workflow_pb2 import Workflow
from pika.exceptions import ChannelClosedByBroker
from pytest import approx

from tests.support.build import kpi_assumptions
from tests.support.command import omotes_kpi
from tests.support.orchestrator import orchestrator_on
from tests.support.platform import DESIGN, platform_on
from tests.support.reference import system_kpis
from worker.demo.processes import running

DECLARED = [
    {"key_name": "system_lifetime", "float_parameter": {"default": 30}},
    {"key_name": "discount_rate", "float_parameter": {"default": 3.3}},
    {"key_name": "gas_price", "float_parameter": {}},
]


@pytest.fixture(scope="module")
def platform(rabbitmq, influx, tmp_path_factory):
    with platform_on(rabbitmq, influx, tmp_path_factory.mktemp("submit")) as shared:
        shared.start("worker", KPI_CONCURRENCY="2")
        shared.variables |= {"RABBITMQ_VIRTUALHOST": "omotes_celery", "KPI_GAS_PRICE": "40"}
        yield shared


@pytest.fixture
def orchestrator(platform):
    workflow = Workflow(type_name=platform.settings.kpi_task_type, parameters=DECLARED)
    with orchestrator_on(platform, workflow) as listening:
        yield listening
    platform.tap.released.set()


@pytest.fixture
def design(tmp_path):
    (tmp_path / "design.esdl").write_text(DESIGN)
    return tmp_path / "design.esdl"


def submit(platform, *arguments, **changed):
    done = omotes_kpi("submit", *arguments, **(platform.variables | changed))
    assert "Traceback" not in done.stderr
    return done


def test_it_shows_progress_and_saves_the_result(platform, orchestrator, design):
    design.write_bytes(DESIGN.replace('"Test"', '"Café"').split("?>")[-1].encode("utf-16"))
    flags = ["--system-lifetime", 10, "--reference", "north"]
    done = submit(platform, design, *flags, KPI_LEVEL="asset", LOG_LEVEL="critical")

    assert done.returncode == 0
    saved = design.with_name("design_with_kpis.esdl").read_text()
    assert system_kpis(saved)["Total Cost of Ownership [EUR]"] == {"TCO": approx(1000)}
    assert 'name="Café_north"' in saved
    sent = dict(orchestrator.submissions[0].params_dict)
    assert sent == {"system_lifetime": 10, "discount_rate": 3.3, "gas_price": 40}
    with pytest.raises(ChannelClosedByBroker, match="NOT_FOUND"):
        platform.queue_state(f"jobs.{orchestrator.submissions[0].uuid}.progress")
    assert done.stdout.split()[:2] == ["The", "KPIs"]
    for told in ("RUNNING", "Reading the ESDL", "[cost_basis_missing]", "KPI_LEVEL is not used"):
        assert told in done.stderr


def test_a_failed_job_gives_its_cause_and_no_file(platform, orchestrator, design, tmp_path):
    design.write_text(DESIGN.replace("esdl:Pipe", "esdl:Boiler"))
    done = submit(platform, design, "-o", tmp_path / "out.esdl")
    assert (done.returncode, done.stdout) == (1, "")
    assert "Boiler is too new" in done.stderr
    assert orchestrator.submissions[0].esdl == design.read_text()
    assert list(tmp_path.iterdir()) == [design]


def test_ctrl_c_cancels_the_job_even_if_the_first_request_is_missed(platform, orchestrator, design):
    design.write_text(platform.design_with_series())
    platform.hang_database()
    orchestrator.deletions_to_ignore = 1
    command, log = [sys.executable, "-m", "worker", "submit", design], design.with_name("log")
    with running(command, platform.variables, log, platform.tap.asked.is_set) as process:
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    assert set(orchestrator.deletions) == {orchestrator.submissions[0].uuid}
    assert log.read_text().endswith("The job is cancelled.\n")


def test_a_job_past_its_timeout_is_cancelled(platform, orchestrator, design):
    design.write_text(platform.design_with_series())
    platform.hang_database()
    done = submit(platform, design, "--timeout", 1)
    assert done.returncode == 1
    assert "Cancelling the job after 1 s" in done.stderr
    assert orchestrator.deletions[0] == orchestrator.submissions[0].uuid


def test_a_workflows_default_does_not_overrule_the_design_or_a_file(platform, orchestrator, design):
    stated = kpi_assumptions(system_lifetime=12.0, level="asset")
    design.write_text(DESIGN.replace("</instance>", f"</instance>{stated}"))
    (file := design.with_name("ours.toml")).write_text("discount_rate = 2")
    assert submit(platform, design, "--assumptions", file).returncode == 0
    sent = dict(orchestrator.submissions[0].params_dict)
    assert sent == {"system_lifetime": 12, "discount_rate": 2, "gas_price": 40}


REFUSALS = {
    "a parameter that would be dropped": (["--level", "asset"], {}, 2, "--parameter level"),
    "a price that would be zero": ([], {"KPI_GAS_PRICE": ""}, 1, "--gas-price"),
    "an unknown workflow": ([], {"KPI_TASK_TYPE": "other"}, 1, "workflow-config"),
    "a wrong password": ([], {"RABBITMQ_PASSWORD": "wrong"}, 1, "RABBITMQ_PASSWORD"),
    "a wrong virtual host": ([], {"RABBITMQ_VIRTUALHOST": ""}, 1, "RABBITMQ_VIRTUALHOST"),
    "no broker": ([], {"RABBITMQ_PORT": "1"}, 1, "RABBITMQ_PORT"),
    "nowhere to save": (["-o", "/no/such/folder/out.esdl"], {}, 1, "cannot be written"),
}


@pytest.mark.parametrize("refusal", REFUSALS)
def test_it_says_why_it_sends_no_job(platform, orchestrator, design, refusal):
    flags, variables, status, cause = REFUSALS[refusal]
    done = submit(platform, design, *flags, **variables)
    assert (done.returncode, orchestrator.submissions) == (status, [])
    assert cause in done.stderr


def test_a_file_too_large_for_the_broker_is_reported(platform, orchestrator, design):
    design.write_text(DESIGN + " " * 2_100_000)
    done = submit(platform, design)
    assert done.returncode == 1
    assert "message size" in done.stderr
