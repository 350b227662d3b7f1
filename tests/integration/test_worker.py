"""The real worker, between a real broker and a real database, seen from the orchestrator's side."""

import json
import re
import signal
import time
import uuid
from contextlib import closing, contextmanager

import pytest
from lxml import etree
from omotes_sdk_protocol.internal.task_pb2 import TaskProgressUpdate, TaskResult
from omotes_sdk_protocol.job_pb2 import EsdlMessage
from pytest import approx

from tests.support.build import asset, costs, outlet, points, result_profile, system
from tests.support.pyesdl_judge import orchestrator_errors
from tests.support.reference import (
    ADDRESS,
    ReferenceRun,
    flattened,
    needs_reference_data,
    system_kpis,
    without_our_kpis,
)
from tests.support.tap import tap_on
from worker.broker import connect
from worker.celery_app import celery_app
from worker.demo.client import events, private_worker, send_job, settings_from
from worker.demo.processes import free_ports

DESIGN = system(asset("Pipe", costs(investment=(1, "EUR/m"), fixedOperational=(100, "EUR"))))


class Platform:
    """A worker on queues of its own."""

    def __init__(self, variables, process, log, tap):
        self.settings, self.process, self.log, self.tap = (
            settings_from(variables),
            process,
            log,
            tap,
        )

    def send(self, esdl, parameters=None):
        job_id = uuid.uuid4()
        return job_id, send_job(self.settings, [job_id, "ref", esdl, parameters or {}])

    def until_result(self):
        *updates, result = events(self.settings, timeout=60)
        assert isinstance(result, TaskResult)
        return updates, result

    def result_of(self, esdl, parameters=None):
        job_id, _ = self.send(esdl, parameters)
        _, result = self.until_result()
        assert result.job_id == str(job_id)
        return result

    def send_job_that_hangs(self, load):
        database = load(points("heat_supplied", [1, 1]))
        self.tap.asked.clear()
        self.tap.released.clear()
        self.tap.faults = [self.tap.hang]
        ids = self.send(reading(database, "db.test"))
        assert self.tap.asked.wait(30)
        return ids

    def records(self):
        return [json.loads(line) for line in self.log.read_text().splitlines()]

    def wait_for_record(self, text):
        deadline = time.monotonic() + 30
        while text not in self.log.read_text():
            assert time.monotonic() < deadline, f"The worker never logged {text!r}"
            time.sleep(0.05)


def reading(database, host):
    return system(
        asset("HeatProducer", outlet(result_profile("heat_supplied", database=database, host=host)))
    )


@contextmanager
def started(rabbitmq, influx, folder, **changed):
    name, log = uuid.uuid4().hex, folder / "worker.log"
    with tap_on(influx.port) as tap:
        variables = (
            rabbitmq
            | influx.variables
            | {
                "INFLUXDB_PORT": str(tap.server_port),
                "KPI_DB_HOST_MAP": f"db.test={tap.address},{ADDRESS}={tap.address},"
                f"down.test=127.0.0.1:{free_ports(1)[0]}",
                "KPI_DB_ATTEMPTS": "2",
                "KPI_TASK_TYPE": name,
                "TASK_RESULT_QUEUE_NAME": f"{name}_results",
                "TASK_PROGRESS_QUEUE_NAME": f"{name}_progress",
                "LOG_LEVEL": "debug",
            }
            | changed
        )
        with private_worker(variables, log) as process:
            yield Platform(variables, process, log, tap)


@pytest.fixture(scope="module")
def platform(rabbitmq, influx, tmp_path_factory):
    with started(rabbitmq, influx, tmp_path_factory.mktemp("worker")) as running:
        yield running


def test_a_job_gives_one_start_rising_progress_and_one_result(platform):
    job_id, task_id = platform.send(DESIGN, {"system_lifetime": 10.0})
    (start, *updates), result = platform.until_result()

    assert start.HasField("status")
    assert start.status == TaskProgressUpdate.START
    assert not any(update.HasField("status") for update in updates)
    fractions = [update.progress for update in updates]
    assert fractions == sorted(set(fractions))
    assert (len(fractions), fractions[-1]) == (5, 1)
    assert {
        (e.job_id, e.celery_task_id, e.celery_task_type) for e in (start, *updates, result)
    } == {(str(job_id), task_id, platform.settings.kpi_task_type)}
    assert result.result_type == TaskResult.SUCCEEDED
    assert system_kpis(result.output_esdl)["Total Cost of Ownership [EUR]"] == {"TCO": 1000}
    warning = result.esdl_messages[0]
    assert (warning.severity, warning.esdl_object_id) == (EsdlMessage.WARNING, "a")
    assert "no length" in warning.technical_message
    assert list(events(platform.settings, timeout=0.5)) == []


@needs_reference_data
@pytest.mark.parametrize("name", ["sim_after_opt", "opt_ates_geo_datatable"])
def test_a_real_run_comes_back_with_the_expected_kpis_also_the_second_time(platform, influx, name):
    run = ReferenceRun(name)
    run.load_into(influx)
    expected = run.json("expected.json")
    money, energy = expected["financials"], expected["energy"]

    output = platform.result_of(run.esdl).output_esdl

    found = flattened(system_kpis(output))
    by_label = {path.rpartition("/")[2]: amount for path, amount in reversed(found.items())}
    assert [
        by_label[label] for label in ("CAPEX (total)", "OPEX (yearly)", "NPV", "LCOE", "EAC", "TCO")
    ] == approx(
        [
            money["capex"]["All"],
            money["opex"]["All"],
            *(money[k] for k in ("npv", "lcoe", "eac", "tco")),
        ],
        rel=1e-6,
    )
    assert found["Energy breakdown [Wh]/Consumption"] * 3600 == approx(
        energy["consumption"], rel=1e-6
    )
    before, after = (etree.fromstring(text.encode()) for text in (run.esdl, output))
    assert after.get("id") != before.get("id")
    assert after.get("name") == before.get("name") + "_ref"
    # The one respelling, without which the orchestrator cannot load a DataTableProfile.
    by_path = 'configuration="//@energySystemInformation/@dataconfigurations/@configurations.0"'
    kept = re.sub('configuration="[^"]*"', by_path, run.esdl)
    assert without_our_kpis(output, identity=False) == without_our_kpis(kept, identity=False)
    assert orchestrator_errors([output]) == [None]
    assert system_kpis(platform.result_of(output).output_esdl) == system_kpis(output)


MANY_ASSETS = system(*(asset("Pipe", costs(investment=(1, None)), id=f"p{n}") for n in range(2000)))
FAILURES = {
    "bad XML": ("<esdl", {}, "not well-formed"),
    "a parameter out of range": (DESIGN, {"discount_rate": -1.0}, "discount_rate"),
    "an unreachable database": (reading("run", "down.test"), {}, "unreachable after 2 attempt"),
    "a host that is not allowed": (reading("run", "127.0.0.2"), {}, "KPI_DB_ALLOWED_HOSTS"),
    "a class that is too new": (system(asset("Boiler")), {}, "Boiler is too new"),
    "a result too large for the broker": (MANY_ASSETS, {"level": "asset"}, "max_message_size"),
    "no text for an ESDL": (42, {}, "arguments"),
    "half a character": (DESIGN, {"\ud800": 1.0, "strict": True}, "strict"),
}


@pytest.mark.parametrize("failure", FAILURES)
def test_a_failure_names_its_cause_and_leaves_no_trace_in_the_next_job(platform, failure):
    esdl, parameters, cause = FAILURES[failure]
    failed, following = platform.result_of(esdl, parameters), platform.result_of(DESIGN)

    assert (failed.result_type, failed.output_esdl) == (TaskResult.ERROR, "")
    assert failed.esdl_messages[0].severity == EsdlMessage.ERROR
    assert cause in failed.esdl_messages[0].technical_message
    assert cause in failed.logs
    assert following.result_type == TaskResult.SUCCEEDED
    assert following.job_id in following.logs
    assert failed.job_id not in following.logs
    assert "ERROR" not in following.logs + str(following.esdl_messages)


@pytest.mark.parametrize("esdl", [DESIGN, "<esdl"], ids=["success", "failure"])
def test_events_are_persistent_and_the_result_keeps_its_distance_from_start(platform, esdl):
    queues = platform.settings.task_progress_queue_name, platform.settings.task_result_queue_name
    arrivals, modes = {}, set()

    def receive(channel, method, properties, body):
        arrivals.setdefault(method.routing_key, time.monotonic())
        modes.add(properties.delivery_mode)

    with closing(connect(platform.settings)) as connection:
        channel = connection.channel()
        for queue in queues:
            channel.queue_declare(queue, durable=True)
            channel.basic_consume(queue, receive, auto_ack=True)
        platform.send(esdl)
        deadline = time.monotonic() + 30
        while len(arrivals) < 2 and time.monotonic() < deadline:
            connection.process_data_events(0.1)
    assert arrivals[queues[1]] - arrivals[queues[0]] >= 0.5
    assert modes == {2}


def test_a_result_is_not_lost_when_its_queue_is_missing(platform, load):
    job_id, _ = platform.send_job_that_hangs(load)
    with closing(connect(platform.settings)) as connection:
        connection.channel().queue_delete(platform.settings.task_result_queue_name)
    platform.tap.released.set()
    platform.wait_for_record(f'"Result sent", "job_id": "{job_id}"')
    assert platform.until_result()[1].job_id == str(job_id)


def test_a_job_id_that_is_no_uuid_gets_no_event(platform):
    send_job(platform.settings, ["job-1", None, DESIGN, {}])
    send_job(platform.settings, [])
    job_id, _ = platform.send(DESIGN)
    updates, result = platform.until_result()
    assert {event.job_id for event in (*updates, result)} == {str(job_id)}


def test_a_cancelled_job_stops_sends_no_result_and_does_not_come_back(platform, load):
    _, task_id = platform.send_job_that_hangs(load)
    with celery_app(platform.settings) as app:
        app.control.revoke(task_id, terminate=True, signal="SIGTERM")

    # The only process is free again, although the database still hangs.
    assert platform.result_of(DESIGN).result_type == TaskResult.SUCCEEDED
    platform.tap.released.set()
    assert list(events(platform.settings, timeout=1.5)) == []


def test_logs_are_json_with_the_job_id_and_without_secrets(platform, load, rabbitmq, influx):
    result = platform.result_of(reading(load(points("heat_supplied", [1, 1])), "db.test"))
    own = [record for record in platform.records() if record.get("job_id") == result.job_id]
    assert {"worker.events", "kpi_core.series.fetch"} <= {record["logger"] for record in own}
    assert "Reading 1 series" in result.logs
    for secret in (rabbitmq["RABBITMQ_PASSWORD"], influx.password):
        assert secret[:24] not in platform.log.read_text() + str(result)


def test_jobs_run_side_by_side_and_the_running_one_finishes_on_sigterm(
    rabbitmq, influx, tmp_path, load
):
    variables = {"KPI_CONCURRENCY": "2", "MAX_TASKS_BEFORE_RESTART": "1"}
    with started(rabbitmq, influx, tmp_path, **variables) as platform:
        job_id, _ = platform.send_job_that_hangs(load)
        for _ in range(2):
            assert platform.result_of(DESIGN).result_type == TaskResult.SUCCEEDED
        platform.process.send_signal(signal.SIGTERM)
        platform.tap.released.set()
        assert platform.until_result()[1].job_id == str(job_id)
        assert platform.process.wait(30) == 0


def test_a_worker_can_hold_its_events_while_the_orchestrator_is_away_or_behind(
    rabbitmq, influx, tmp_path
):
    with started(rabbitmq, influx, tmp_path, KPI_WAIT_FOR_ORCHESTRATOR="true") as platform:
        job_id, _ = platform.send(DESIGN)
        platform.wait_for_record("Waiting for the orchestrator")
        assert list(events(platform.settings, timeout=1)) == []
        with closing(connect(platform.settings)) as connection:
            channel, results = connection.channel(), []
            queue = platform.settings.task_result_queue_name
            channel.basic_consume(queue, lambda *message: results.append(message[3]), auto_ack=True)
            platform.wait_for_record("catch up on progress")
            connection.sleep(1)
            assert results == []
            channel.queue_purge(platform.settings.task_progress_queue_name)
            connection.process_data_events(30)
        assert TaskResult.FromString(results[0]).job_id == str(job_id)
