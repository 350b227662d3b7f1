"""The worker and the relay as an operator meets them."""

import re
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from pytest import approx

from tests.support.platform import eventually
from tests.support.reference import system_kpis
from worker.demo.example import ADDRESS

ALERTS = Path(__file__).parents[2] / "deploy/alerts.yml"


def test_all_that_the_alarms_watch_is_there_before_anything_goes_wrong(platform):
    samples = [item for name in ("worker", "relay") for item in platform.start(name).samples()]
    rules = ALERTS.read_text()
    assert set(re.findall(r"omotes_kpi_\w+", rules)) <= {sample.name for sample in samples}
    watched = "|".join(re.findall(r'(?:code|outcome)=~?"(.*?)"', rules)).split("|")
    assert set(watched) <= {value for sample in samples for value in sample.labels.values()}


@pytest.mark.parametrize("command", ["worker", "relay"])
def test_a_refused_login_is_logged_by_variable_and_tried_again_ever_less_often(platform, command):
    service = platform.start(command, until="/healthz", RABBITMQ_PASSWORD="not-this-one")

    def refusals():
        logged = [record for record in service.records() if "RABBITMQ_PASSWORD" in str(record)]
        return logged[4:] and [datetime.fromisoformat(record["timestamp"]) for record in logged]

    times = eventually(refusals)
    assert times[4] - times[3] >= timedelta(seconds=0.8)
    assert service.status("/readyz") == 503
    service.process.terminate()
    assert service.process.wait(60) == 0
    assert "not-this-one" not in service.log.read_text()


def test_the_trials_example_is_loaded_where_its_esdl_points(platform, influx):
    command = [sys.executable, "-m", "worker.demo.load"]
    esdl = subprocess.run(command, env=influx.variables, capture_output=True, check=True).stdout
    platform.start("worker", KPI_DB_HOST_MAP=f"{ADDRESS}={platform.tap.address}")
    kpis = system_kpis(platform.result_of(esdl.decode()).output_esdl)
    assert kpis["High level cost breakdown [EUR]"]["CAPEX (total)"] == approx(19_149_000)
    assert kpis["Energy breakdown [Wh]"]["Consumption"] > 0
