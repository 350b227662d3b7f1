"""A worker and a relay whose connections to the real broker break in each way that they can."""

import pytest
from pytest import approx

from tests.support.link import Ends, link_to
from tests.support.platform import DESIGN, eventually, has_ended, production, task_result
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
    design = platform.design_with_series()
    platform.hang_database(times=2)
    missing = {str(platform.send(design)[0]), platform.send_result(task_result(design)).job_id}
    eventually(lambda: not platform.tap.faults)
    link.break_connections(Ends.NEITHER)
    platform.tap.released.set()
    while missing:
        result = platform.forwarded()
        assert production(result) == approx(8760)
        missing.discard(result.job_id)
