"""A worker and a relay on a broker of their own, which comes late, blocks, and is killed."""

import time

from tests.support.platform import (
    DESIGN,
    assert_all_end_well,
    eventually,
    hang_a_job_and_a_result,
    platform_on,
    task_result,
)
from worker.demo.servers import RabbitMq

HEARTBEAT = 2


def both(services, path):
    return {service.status(path) for service in services}


def test_nothing_is_lost_to_a_broker_that_is_late_idle_or_killed(influx, tmp_path):
    broker = RabbitMq(tmp_path / "rabbitmq", f"heartbeat = {HEARTBEAT}")
    with platform_on(broker.variables, influx, tmp_path) as platform:
        services = [platform.start(name, until="/healthz") for name in ("worker", "relay")]
        services[0].wait_for_record("Cannot connect")
        services[1].wait_for_record("RABBITMQ_HOSTNAME")
        assert both(services, "/readyz") == {503}

        with broker.running():
            eventually(lambda: both(services, "/readyz") == {200})
            job_ids = hang_a_job_and_a_result(platform)
            time.sleep(4 * HEARTBEAT)
            # Short of memory, it holds up the relay's forward for longer than heartbeats allow.
            with broker.memory_alarm():
                platform.tap.released.set()
                time.sleep(4 * HEARTBEAT)
            assert_all_end_well(platform, job_ids)
            assert [service.jobs("interrupted") for service in services] == [0, 0]
            assert "trying again" not in services[0].log.read_text()
            queues = broker.control("list_queues", "-p", "omotes_celery", "durable", "exclusive")
            # RabbitMQ 4 refuses a queue that is neither.
            assert set(queues.splitlines()) == {"true\tfalse", "false\ttrue"}

            job_ids = hang_a_job_and_a_result(platform)

        eventually(lambda: both(services, "/readyz") == {503})
        assert both(services, "/healthz") == {200}
        platform.tap.released.set()
        with broker.running():
            assert_all_end_well(platform, job_ids)
            eventually(lambda: both(services, "/readyz") == {200})
            job_id, _ = platform.send(DESIGN)
            eventually(lambda: platform.forwarded().job_id == str(job_id))

        eventually(lambda: both(services, "/readyz") == {503})
        for service in services:
            service.process.terminate()
        assert [service.process.wait(60) for service in services] == [0, 0]


def test_the_relay_takes_a_result_as_large_as_the_broker_does(influx, tmp_path):
    with (
        RabbitMq(tmp_path / "rabbitmq", "max_message_size = 100000000").running() as variables,
        platform_on(variables, influx, tmp_path) as platform,
    ):
        relay = platform.start("relay")
        large = platform.send_result(task_result(DESIGN, "other", logs="x" * 70_000_000))
        eventually(lambda: relay.jobs("passed"))
        assert platform.forwarded_bytes() == large.SerializeToString()
