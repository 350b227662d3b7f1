"""A worker and a relay whose connections to the real broker break in each way that they can."""

import threading

import pytest
from omotes_sdk_protocol.internal.task_pb2 import TaskProgressUpdate

from tests.support.link import Ends, link_to
from tests.support.platform import (
    DESIGN,
    assert_all_end_well,
    eventually,
    hang_a_job_and_a_result,
    has_ended,
    starts,
    task_result,
)
from worker.celery_app import celery_app

# Room for a busy machine, and far less than the three minutes of the broker's own heartbeats.
SOON = 45


@pytest.fixture
def link(platform):
    with link_to(platform.settings.rabbitmq_port) as breakable:
        yield breakable


def start_behind(link, platform, command, **changed):
    return platform.start(command, RABBITMQ_PORT=str(link.port), **changed)


def consumers(platform, queue):
    return platform.queue_state(queue).consumer_count


def test_a_worker_that_alone_sees_a_reset_is_back_before_the_broker_misses_it(platform, link):
    worker = start_behind(link, platform, "worker")
    queue = platform.settings.kpi_task_type
    eventually(lambda: consumers(platform, queue) == 1)
    link.break_connections(Ends.CLIENT)
    eventually(lambda: consumers(platform, queue) == 2, SOON)
    assert "RESOURCE_LOCKED" not in worker.log.read_text()

    # The broker hands one of these to the connection that is gone.
    sent = {str(platform.send(DESIGN)[0]) for _ in range(2)}
    eventually(lambda: consumers(platform, queue) == 1, SOON)
    assert {platform.until_result()[1].job_id for _ in sent} == sent

    _, task_id = platform.send_job_that_hangs()
    calculation = worker.calculation()
    with celery_app(platform.settings) as app:
        app.control.revoke(task_id, terminate=True, signal="SIGTERM")
    eventually(lambda: has_ended(calculation), SOON)


def test_a_job_and_a_result_in_hand_outlive_connections_that_fall_silent(platform, link):
    start_behind(link, platform, "worker")
    start_behind(link, platform, "relay")
    job_ids = hang_a_job_and_a_result(platform)
    link.break_connections(Ends.NEITHER)
    assert_all_end_well(platform, job_ids)


@pytest.mark.parametrize("away", ["gone", "silent"])
def test_sigterm_without_a_broker_ends_worker_and_relay_and_loses_nothing(platform, link, away):
    names = ("worker", "relay")
    services = [start_behind(link, platform, name, KPI_CONCURRENCY="2") for name in names]
    design = platform.design_with_series()
    platform.hang_database(times=3)
    # Of the worker's two jobs, one is still being calculated and one has a result to send.
    goes_on = threading.Event()
    platform.tap.faults[0] = lambda status, body: goes_on.wait(60) and (status, {}, body)
    missing = {str(platform.send(design)[0]) for _ in range(2)}
    eventually(lambda: len(platform.tap.faults) == 1)
    missing.add(platform.send_result(task_result(design)).job_id)
    eventually(lambda: not platform.tap.faults)
    offspring = [process for service in services for process in service.descendants()]

    if away == "gone":
        link.up.clear()
    else:
        link.freeze_after = 0
    goes_on.set()
    for service in services:
        service.process.terminate()
    assert [service.process.wait(SOON) for service in services] == [0, 0]
    eventually(lambda: all(map(has_ended, offspring)))

    for name in names:
        platform.start(name, until="/healthz")
    assert_all_end_well(platform, missing, jobs=2)


def test_a_job_whose_connection_broke_before_its_start_leaves_that_out(platform, link):
    worker = start_behind(link, platform, "worker", KPI_WAIT_FOR_ORCHESTRATOR="true")
    platform.send(DESIGN)
    worker.wait_for_record("returns to its queue")
    link.break_connections(Ends.BOTH)
    updates, results = [], []
    with platform.channel() as channel:
        progress = platform.settings.task_progress_queue_name
        channel.queue_declare(progress, durable=True)
        channel.basic_consume(progress, lambda *got: updates.append(got[3]), auto_ack=True)
        channel.basic_consume(platform.source, lambda *got: results.append(got[3]), auto_ack=True)
        eventually(lambda: channel.connection.sleep(0.05) or results)
    assert updates
    assert starts(map(TaskProgressUpdate.FromString, updates)) == 0
