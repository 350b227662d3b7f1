"""The real worker, between a real broker and a real database, seen from the orchestrator's side."""

import re
import time
from contextlib import closing

import pytest
from lxml import etree
from omotes_sdk_protocol.internal.task_pb2 import TaskProgressUpdate, TaskResult
from omotes_sdk_protocol.job_pb2 import EsdlMessage
from pytest import approx

from tests.support.build import asset, points, system
from tests.support.platform import DESIGN, MANY_ASSETS, eventually, has_ended, platform_on, reading
from tests.support.pyesdl_judge import orchestrator_errors
from tests.support.reference import (
    ReferenceRun,
    flattened,
    needs_reference_data,
    system_kpis,
    without_our_kpis,
)
from worker.broker import connect
from worker.celery_app import JOB_QUEUE_ARGUMENTS, celery_app
from worker.demo.run import events, send_job


@pytest.fixture(scope="module")
def platform(rabbitmq, influx, tmp_path_factory):
    with platform_on(rabbitmq, influx, tmp_path_factory.mktemp("worker")) as shared:
        shared.worker = shared.start("worker")
        yield shared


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


def test_a_result_is_not_lost_when_its_queue_is_missing(platform):
    job_id, _ = platform.send_job_that_hangs()
    with closing(connect(platform.settings)) as connection:
        connection.channel().queue_delete(platform.settings.task_result_queue_name)
    platform.tap.released.set()
    platform.worker.wait_for_record(f'"Result sent", "job_id": "{job_id}"')
    assert platform.until_result()[1].job_id == str(job_id)


def test_a_job_queue_that_is_deleted_as_the_worker_subscribes_is_consumed_again(platform):
    queue = platform.settings.kpi_task_type
    with platform.channel() as channel:

        def consumers():
            declared = channel.queue_declare(queue, durable=True, arguments=JOB_QUEUE_ARGUMENTS)
            return declared.method.consumer_count

        for _ in range(4):
            channel.queue_delete(queue)
            eventually(consumers)
    assert platform.result_of(DESIGN).result_type == TaskResult.SUCCEEDED


def test_a_job_id_that_is_no_uuid_gets_no_event(platform):
    send_job(platform.settings, ["job-1", None, DESIGN, {}])
    send_job(platform.settings, [])
    job_id, _ = platform.send(DESIGN)
    updates, result = platform.until_result()
    assert {event.job_id for event in (*updates, result)} == {str(job_id)}


def test_a_cancelled_job_stops_sends_no_result_and_does_not_come_back(platform):
    _, task_id = platform.send_job_that_hangs()
    calculation = platform.worker.calculation()
    with celery_app(platform.settings) as app:
        app.control.revoke(task_id, terminate=True, signal="SIGTERM")

    # The only process is free again, although the database still hangs.
    assert platform.result_of(DESIGN).result_type == TaskResult.SUCCEEDED
    assert has_ended(calculation)
    platform.tap.released.set()
    assert list(events(platform.settings, timeout=1.5)) == []
    assert platform.worker.jobs("cancelled") == 1


def test_logs_are_json_with_the_job_id_and_without_secrets(platform, load, rabbitmq, influx):
    result = platform.result_of(reading(load(points("heat_supplied", [1, 1])), "db.test"))
    logged = [
        record for record in platform.worker.records() if record.get("job_id") == result.job_id
    ]
    assert {"worker.orchestrator.events", "kpi_core.series.databases.database"} <= {
        record["logger"] for record in logged
    }
    assert "Reading 1 series" in result.logs
    for secret in (rabbitmq["RABBITMQ_PASSWORD"], influx.password):
        assert secret[:24] not in platform.worker.log.read_text() + str(result)


GARBAGE = {
    "bytes": ({}, b"\xff\x00"),
    "no task": ({}, b'{"a": 1}'),
    "a list for a task": ({}, b'{"task": []}'),
    "an unknown task without an id": ({"task": "other"}, b"[]"),
    "no id": ({"task": None}, b"[[], {}, {}]"),
    "no JSON": ({"task": None, "id": "1"}, b"{"),
    "no arguments": ({"task": None, "id": "1"}, b"[]"),
    "a number": ({"task": None, "id": "1"}, b"7"),
    "a number for arguments": ({"task": None, "id": "1"}, b"[7, 7, 7]"),
    "a bad time limit": ({"task": None, "id": "1", "timelimit": 7}, b"[[], {}, {}]"),
    "a bad count": ({"task": None, "id": "1", "retries": "x"}, b"[[], {}, {}]"),
    "a bad date": ({"task": None, "id": "1", "eta": "soon"}, b"[[], {}, {}]"),
}


@pytest.mark.parametrize("kind", GARBAGE)
def test_garbage_is_dropped_and_the_next_job_gets_its_result(platform, kind):
    queue, (headers, body) = platform.settings.kpi_task_type, GARBAGE[kind]
    headers = {name: queue if value is None else value for name, value in headers.items()}
    dropped = platform.worker.jobs("dropped")
    properties = {"content_type": "application/json", "content_encoding": "utf-8"}
    platform.publish(queue, body, headers=headers, **properties)

    assert platform.result_of(DESIGN).result_type == TaskResult.SUCCEEDED
    assert platform.worker.jobs("dropped") == dropped + 1
