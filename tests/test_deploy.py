"""The files in deploy/, as docker-compose reads them."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest
import yaml

from kpi_core.parameters import Limits, Parameters
from kpi_core.parameters.sets import load_set
from tests.support.command import omotes_kpi
from worker.demo.example import ADDRESS
from worker.settings import CalculationSettings, RelaySettings, WorkerSettings, read

DEPLOY = Path(__file__).parents[1] / "deploy"
SETTINGS = DEPLOY.parent / "docs/settings.md"
DEPLOYMENT = DEPLOY.parent / "docs/deployment.md"
# As much of omotes-system as the overlay leans on.
PLATFORM = {
    "networks": {"omotes": {}},
    "services": {name: {"image": name} for name in ("rabbitmq", "orchestrator")},
}
PLATFORM_VARIABLES = """
RABBITMQ_CELERY_USER_NAME=celery
RABBITMQ_CELERY_USER_PASSWORD=secret
INFLUXDB_PORT=8096
INFLUXDB_FRONTEND_ADMIN_USER=reader
INFLUXDB_FRONTEND_ADMIN_USER_PASSWORD=secret
"""


def services(folder, *files):
    flags = [part for file in files for part in ("-f", file)]
    done = subprocess.run(
        ["docker-compose", *flags, "config"],
        cwd=folder,
        env={"PATH": os.environ["PATH"]},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return yaml.safe_load(done.stdout)["services"]


@pytest.fixture
def omotes_system(tmp_path):
    """Laid out as the docs say, with every example line switched on."""
    (tmp_path / "omotes-kpi-worker").symlink_to(DEPLOY.parent)
    folder = tmp_path / "omotes-system"
    folder.mkdir()
    (folder / "docker-compose.yml").write_text(yaml.safe_dump(PLATFORM))
    example = (DEPLOY / ".env.example").read_text().replace("#KPI_", "KPI_")
    (folder / ".env").write_text(PLATFORM_VARIABLES + example)
    (folder / "config").mkdir()
    (folder / "config/assumptions.toml").write_text("gas_price = 40")
    return folder


def on_the_host(service, path):
    mounts = (volume.split(":") for volume in service.get("volumes", []))
    return next((outside for outside, inside, *_ in mounts if inside == path), path)


@pytest.fixture
def settings_of(monkeypatch):
    def checked(service, kind):
        with monkeypatch.context() as patch:
            for name, value in service["environment"].items():
                patch.setenv(name, on_the_host(service, value))
            CalculationSettings.from_environment()
            return read(kind)

    return checked


def orchestrators_queue(found):
    return found["orchestrator"]["environment"]["TASK_RESULT_QUEUE_NAME"]


@pytest.mark.parametrize("trial", [False, True], ids=["overlay", "trial"])
def test_results_lead_from_the_worker_through_the_relay_to_the_orchestrator(
    omotes_system, settings_of, trial
):
    found = services(DEPLOY if trial else omotes_system)
    worker = settings_of(found["kpi_worker"], WorkerSettings)
    relay = settings_of(found["kpi_relay"], RelaySettings)
    assert worker.task_result_queue_name == relay.kpi_relay_source_queue
    assert relay.kpi_relay_target_queue == orchestrators_queue(found)
    assert worker.kpi_wait_for_orchestrator
    assert relay.kpi_wait_for_orchestrator
    assert (
        "{INFLUXDB_HOSTNAME}:{INFLUXDB_PORT}".format(**found["kpi_relay"]["environment"]) == ADDRESS
    )


def test_switched_off_the_relay_empties_the_former_queue(omotes_system, settings_of):
    overlays = [DEPLOY / f"docker-compose.{name}.yml" for name in ("omotes", "relay-off")]
    on, off = services(omotes_system), services(omotes_system, "docker-compose.yml", *overlays)
    worker = settings_of(off["kpi_worker"], WorkerSettings)
    relay = settings_of(off["kpi_relay"], RelaySettings)
    assert worker.task_result_queue_name == relay.kpi_relay_target_queue == orchestrators_queue(off)
    assert relay.kpi_relay_source_queue == orchestrators_queue(on)
    assert off["orchestrator"]["depends_on"]["kpi_relay"] == {"condition": "service_started"}


def test_every_example_variable_reaches_the_services(omotes_system):
    passed = set(services(omotes_system)["kpi_relay"]["environment"])
    in_example = set(re.findall(r"^#?(KPI_\w+)=", (DEPLOY / ".env.example").read_text(), re.M))
    for_compose = {"IMAGE", "WORKER_REPLICAS", "RELAY_REPLICAS", "ASSUMPTIONS_FILE"}
    assert in_example - passed == {f"KPI_{name}" for name in for_compose}


def test_the_logins_of_other_databases_come_from_a_file(omotes_system):
    (omotes_system / "config/kpi_databases.env").write_text("KPI_DB_DB_TEST_443_USERNAME=reader")
    overlays = [DEPLOY / f"docker-compose.{name}.yml" for name in ("omotes", "databases")]
    found = services(omotes_system, "docker-compose.yml", *overlays)
    for name in ("kpi_worker", "kpi_relay"):
        assert found[name]["environment"]["KPI_DB_DB_TEST_443_USERNAME"] == "reader"


@pytest.mark.parametrize("name", ["kpi_worker", "kpi_relay"])
def test_every_setting_reaches_each_service_and_no_other_password_does(omotes_system, name):
    settings = {f"KPI_{field}".upper() for field in Parameters.model_fields | Limits.model_fields}
    settings |= set(map(str.upper, WorkerSettings.model_fields | RelaySettings.model_fields))
    settings |= set(re.findall(r"`((?:KPI_DB|DB|REQUESTS)_[A-Z_]*[A-Z])`", SETTINGS.read_text()))
    # These follow from the platform, whose RABBITMQ_PORT is the one outside its network.
    settings = {
        item for item in settings if not re.match(r"RABBITMQ_|.*(RESULT|RELAY_.*)_QUEUE", item)
    }
    stated = {item: f"my {item}" for item in (*settings, "POSTGRES_ROOT_PASSWORD")}
    with (omotes_system / ".env").open("a") as file:
        file.writelines(f"{item}={value}\n" for item, value in stated.items())
    passed = services(omotes_system)[name]["environment"]
    assert {item for item in stated if passed.get(item) != stated[item]} == {
        "POSTGRES_ROOT_PASSWORD"
    }
    assert {"KPI_DEBT_SHARE", "KPI_MAX_ASSETS", "KPI_DB_TIMEOUT"} < settings


@pytest.mark.parametrize("name", ["kpi_worker", "kpi_relay"])
def test_a_file_of_assumptions_reaches_each_service_and_is_optional(omotes_system, name):
    def assumed():
        service = services(omotes_system)[name]
        return load_set(on_the_host(service, service["environment"]["KPI_ASSUMPTIONS"]))

    assert assumed().values["gas_price"] == 40
    (omotes_system / ".env").write_text(PLATFORM_VARIABLES + (DEPLOY / ".env.example").read_text())
    assert assumed().name == "nl-2026"


def test_the_workflow_file_holds_the_commands_entry():
    entry = json.loads(omotes_kpi("workflow-config").stdout)
    assert json.loads((DEPLOY / "workflow_config.json").read_text()) == [entry]


def test_the_manuals_command_adds_our_workflow_to_the_platforms(tmp_path):
    command = re.search(r"\| (jq .*?) > config", DEPLOYMENT.read_text().replace("\\\n", ""))[1]
    (tmp_path / "config").mkdir()
    (tmp_path / "config/workflow_config_nwn_no_gurobi.json").write_text('[{"theirs": [[1]]}]')
    entry = omotes_kpi("workflow-config").stdout
    merged = subprocess.check_output(command.split(), input=entry, text=True, cwd=tmp_path)
    assert json.loads(merged) == [{"theirs": [[1]]}, json.loads(entry)]


def test_every_alarm_is_explained():
    alarms = re.findall(r"alert: (\w+)", (DEPLOY / "alerts.yml").read_text())
    page = DEPLOYMENT.read_text()
    assert re.findall(r"^\| `(Kpi\w+)`", page, re.M) == alarms
