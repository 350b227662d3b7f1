"""A worker and a relay on a broker that blocks them, has quorum queues, or takes messages back."""

import time
import uuid

import pytest
from omotes_sdk_protocol.internal.task_pb2 import TaskResult
from pytest import approx

from tests.support.command import omotes_kpi
from tests.support.platform import (
    DESIGN,
    assert_all_end_well,
    eventually,
    hang_a_job_and_a_result,
    platform_on,
    production,
    starts,
    task_result,
)
from worker.demo.servers import RabbitMq

CONSUMER_TIMEOUT = 6
# Longer than the minute after which a client usually gives up on a blocked connection.
LONG_ALARM = 65


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rabbitmq")
    broker = RabbitMq(folder)
    # By default it looks for overdue acknowledgements once a minute.
    (folder / "advanced.config").write_text("[{rabbit, [{channel_tick_interval, 500}]}].")
    with broker.running():
        yield broker


@pytest.fixture
def impatient(broker, influx, tmp_path):
    """Its connections get a short consumer_timeout."""
    setting = "application:set_env(rabbit, consumer_timeout, {})."
    broker.control("eval", setting.format(1000 * CONSUMER_TIMEOUT))
    with platform_on(broker.variables, influx, tmp_path) as platform:
        yield platform
    broker.control("eval", setting.format(1_800_000))


@pytest.fixture
def quorum(broker, influx, tmp_path):
    with platform_on(
        broker.add_virtual_host(uuid.uuid4().hex, "quorum"), influx, tmp_path
    ) as platform:
        yield platform


def test_a_worker_on_quorum_queues_takes_the_jobs_that_the_orchestrator_declares(broker, quorum):
    quorum.start("worker")
    assert production(quorum.result_of(quorum.design_with_series())) == approx(8760)
    listed = broker.control(
        "list_queues", "-p", quorum.settings.rabbitmq_virtualhost, "name", "type"
    )
    assert f"{quorum.settings.kpi_task_type}\tquorum" in listed.splitlines()


def test_a_job_queue_of_another_type_is_named_and_deleting_it_helps(quorum):
    jobs = quorum.settings.kpi_task_type
    with quorum.channel() as channel:
        channel.queue_declare(jobs, durable=True, arguments={"x-queue-type": "classic"})
        worker = quorum.start("worker", until="/healthz")
        worker.wait_for_record("Delete it when it is empty")
        channel.queue_delete(jobs)
    eventually(lambda: worker.status("/readyz") == 200)
    assert quorum.result_of(DESIGN).result_type == TaskResult.SUCCEEDED


def test_during_a_long_alarm_all_is_held_and_the_operator_is_told(broker, quorum):
    limits = {"KPI_RELAY_CONCURRENCY": "1", "KPI_RELAY_MAX_SECONDS": "40"}
    services = [quorum.start(name, **limits) for name in ("worker", "relay")]
    job_ids = hang_a_job_and_a_result(quorum)
    # This one waits for a process until the alarm has ended.
    job_ids.add(quorum.send_result(task_result(quorum.design_with_series())).job_id)
    eventually(lambda: services[1].metric("in_progress") == 2)
    with broker.memory_alarm():
        ends = time.monotonic() + LONG_ALARM
        for service in services:
            eventually(lambda: "low on memory" in service.get("/readyz").text, 20)  # noqa: B023
        quorum.tap.released.set()
        doctor = omotes_kpi("doctor", "--wait", "0", **quorum.variables | {"KPI_DB_HOST_MAP": ""})
        assert "FAULT   RabbitMQ" in doctor.stdout
        assert "check its alarms" in doctor.stdout
        time.sleep(ends - time.monotonic())
        assert [service.status("/healthz") for service in services] == [200, 200]
    assert_all_end_well(quorum, job_ids)
    eventually(lambda: [service.status("/readyz") for service in services] == [200, 200])
    assert [service.jobs("interrupted") for service in services] == [0, 0]
    assert services[1].jobs("with_kpis") == 2
    assert not any("trying again" in service.log.read_text() for service in services)


def test_jobs_outlast_an_orchestrator_that_stays_away_past_the_consumer_timeout(impatient):
    worker = impatient.start("worker", KPI_WAIT_FOR_ORCHESTRATOR="true", KPI_CONCURRENCY="4")
    with impatient.orchestrator() as before:
        begun, _ = impatient.send_job_that_hangs()
        eventually(lambda: before.receive().updates)
    impatient.tap.released.set()
    not_begun, _ = impatient.send(impatient.design_with_series())
    time.sleep(3 * CONSUMER_TIMEOUT)
    assert worker.metric("in_progress") == 0
    with impatient.orchestrator() as after:
        eventually(lambda: len(after.receive().results) == 2)
        assert (worker.jobs("succeeded"), worker.jobs("interrupted")) == (2, 0)
    assert {result.job_id for result in after.results} == {str(begun), str(not_begun)}
    assert list(map(production, after.results)) == approx([8760, 8760])
    assert [starts(side.updates) for side in (before, after)] == [1, 1]
