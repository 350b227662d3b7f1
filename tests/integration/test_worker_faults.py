"""Whatever happens to the worker or its database, a job ends with a result."""

import signal

import pytest
from omotes_sdk_protocol.internal.task_pb2 import TaskResult
from pytest import approx

from tests.support.build import points, system
from tests.support.link import link_to
from tests.support.platform import DESIGN, eventually, has_ended, production, reading, starts
from worker.celery_app import celery_app
from worker.demo.run import events
from worker.demo.servers import private_influxdb


def cause_of(result):
    assert result.result_type == TaskResult.ERROR
    return result.esdl_messages[0].technical_message


def assert_ends_well(platform, job_id):
    """With one START, since the orchestrator fails a job on a second."""
    platform.tap.released.set()
    updates, result = platform.until_result()
    assert (result.job_id, starts(updates)) == (str(job_id), 1)
    assert production(result) == approx(8760)
    return result


def test_a_killed_calculation_is_tried_again_once(platform):
    worker = platform.start("worker")
    job_id, _ = platform.send_job_that_hangs()
    worker.calculation().kill()
    assert_ends_well(platform, job_id)

    platform.send_job_that_hangs(times=2)
    worker.calculation().kill()
    platform.wait_until_database_is_asked()
    worker.calculation().kill()
    assert "signal 9" in cause_of(platform.until_result()[1])


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM], ids=["KILL", "TERM"])
def test_a_job_survives_the_death_of_its_celery_process(platform, number):
    worker = platform.start("worker")
    job_id, task_id = platform.send_job_that_hangs()
    orphan = worker.calculation()
    job_process = orphan.parent()
    job_process.send_signal(number)
    eventually(lambda: has_ended(orphan))
    assert assert_ends_well(platform, job_id).celery_task_id == task_id
    assert (worker.jobs("interrupted"), worker.jobs("succeeded")) == (1, 1)
    assert any(str(job_process.pid) in record["event"] for record in worker.records())


def test_another_worker_takes_over_from_one_that_is_killed(platform):
    worker = platform.start("worker")
    job_id, _ = platform.send_job_that_hangs()
    orphans = worker.descendants()
    worker.process.kill()
    eventually(lambda: all(map(has_ended, orphans)))
    platform.start("worker")
    assert_ends_well(platform, job_id)


def test_a_job_that_keeps_killing_workers_ends_with_an_error(platform):
    workers = [platform.start("worker", until="/healthz") for _ in range(4)]
    platform.hang_database(times=4)
    platform.send(platform.design_with_series())
    for _ in range(3):
        platform.wait_until_database_is_asked()
        [busy] = [worker for worker in workers if len(worker.descendants()) == 2]
        busy.process.kill()
        workers.remove(busy)
    updates, result = platform.until_result()
    assert "[job_interrupted]" in cause_of(result)
    assert starts(updates) == 1


def test_a_job_past_its_time_or_memory_limit_fails_and_frees_the_worker(platform):
    worker = platform.start("worker", KPI_MAX_JOB_SECONDS="5", KPI_MAX_JOB_BYTES="30000000")
    platform.send_job_that_hangs()
    calculation = worker.calculation()
    _, late = platform.until_result()
    assert "limit of 5 s" in cause_of(late)
    assert "Reading 1 series" in late.logs
    assert has_ended(calculation)

    # Each of these elements takes over 100 bytes in the tree, and the database makes it wait.
    platform.hang_database()
    large = platform.design_with_series().replace("</area>", "<a/>" * 450_000 + "</area>")
    assert "KPI_MAX_JOB_BYTES" in cause_of(platform.result_of(large))
    assert platform.result_of(DESIGN).result_type == TaskResult.SUCCEEDED
    assert worker.metric("errors_total", code="time_limit_exceeded") == 1


def test_a_database_that_hangs_or_rejects_the_password_fails_the_job(platform):
    platform.start("worker", KPI_DB_TIMEOUT="1", INFLUXDB_PASSWORD="wrong")
    platform.send_job_that_hangs(times=2)
    assert "did not answer in time" in cause_of(platform.until_result()[1])
    assert "INFLUXDB_PASSWORD" in cause_of(platform.result_of(platform.design_with_series()))


def test_a_job_waits_for_a_database_that_comes_back(platform, tmp_path):
    with private_influxdb(tmp_path / "influxdb") as server:
        server.load("run", points("heat_supplied", [1, 1]).encode())
    settings = {"KPI_DB_HOST_MAP": f"db.test=127.0.0.1:{server.port}", "KPI_DB_ATTEMPTS": "8"}
    worker = platform.start("worker", **server.variables, **settings)
    job_id, _ = platform.send(reading("run"))
    worker.wait_for_record("failed on attempt 1")
    with private_influxdb(tmp_path / "influxdb", again=server):
        assert_ends_well(platform, job_id)


def test_on_sigterm_the_running_job_finishes_and_the_next_stays_queued(platform):
    worker = platform.start("worker")
    job_id, _ = platform.send_job_that_hangs()
    following, _ = platform.send(DESIGN)
    worker.process.terminate()
    eventually(lambda: worker.status("/readyz") == 503)
    assert worker.status("/healthz") == 200
    assert_ends_well(platform, job_id)
    assert worker.process.wait(30) == 0

    successor = platform.start("worker")
    updates, result = platform.until_result()
    assert (result.job_id, starts(updates)) == (str(following), 1)
    assert list(events(platform.settings, timeout=1)) == []
    assert successor.jobs("interrupted") == 0


def test_metrics_add_up_over_processes_that_come_and_go(platform):
    worker = platform.start("worker", KPI_CONCURRENCY="2", MAX_TASKS_BEFORE_RESTART="1")
    job_id, _ = platform.send_job_that_hangs()
    assert worker.metric("in_progress") == 1
    for esdl in (DESIGN, "<esdl", system(), DESIGN):
        platform.result_of(esdl)
    platform.tap.released.set()
    assert platform.until_result()[1].job_id == str(job_id)

    assert (worker.jobs("succeeded"), worker.jobs("failed")) == (4, 1)
    assert worker.metric("errors_total", code="invalid_xml") == 1
    assert worker.metric("job_seconds_count") == 5
    assert (worker.metric("ready"), worker.status("/other")) == (1, 404)


def test_a_worker_can_hold_its_events_while_the_orchestrator_is_away_or_behind(platform):
    worker = platform.start("worker", KPI_WAIT_FOR_ORCHESTRATOR="true")
    job_id, _ = platform.send(DESIGN)
    worker.wait_for_record("Waiting for the orchestrator")
    assert list(events(platform.settings, timeout=1)) == []
    progress, results = platform.settings.task_progress_queue_name, []
    with platform.channel() as channel:
        # It takes one update and no more, so it falls behind.
        channel.basic_qos(prefetch_count=1)
        behind = channel.basic_consume(progress, lambda *_: None)
        channel.basic_consume(platform.source, lambda *got: results.append(got[3]), auto_ack=True)
        worker.wait_for_record("catch up on progress")
        channel.connection.sleep(1)
        assert results == []
        channel.queue_purge(progress)
        eventually(lambda: channel.connection.sleep(0.05) or results)
        assert TaskResult.FromString(results[0]).job_id == str(job_id)

        # With only its progress consumer dead, results go on and no update is left for it.
        channel.basic_cancel(behind)
        platform.publish(progress, b"")
        platform.send(DESIGN)
        eventually(lambda: channel.connection.sleep(0.05) or results[1:])
        assert platform.queue_state(progress).message_count == 1
    assert worker.log.read_text().count("catch up on progress") == 1


def test_a_job_that_waits_for_the_orchestrator_holds_up_no_sigterm_and_keeps_its_start(platform):
    worker = platform.start("worker", KPI_WAIT_FOR_ORCHESTRATOR="true")
    job_id, _ = platform.send(platform.design_with_series())
    worker.wait_for_record("Waiting for the orchestrator")
    worker.process.terminate()
    assert worker.process.wait(30) == 0
    platform.start("worker")
    assert_ends_well(platform, job_id)


def test_a_job_can_still_be_cancelled_after_a_reconnect(platform):
    with link_to(platform.settings.rabbitmq_port) as link:
        worker = platform.start("worker", RABBITMQ_PORT=str(link.port), KPI_CONCURRENCY="2")
        _, task_id = platform.send_job_that_hangs(times=2)
        link.up.clear()
        eventually(lambda: worker.status("/readyz") == 503)
        link.up.set()
        eventually(lambda: worker.log.read_text().count(f"{task_id}] received") > 1)
        with celery_app(platform.settings) as app:
            app.control.revoke(task_id, terminate=True, signal="SIGTERM")
        eventually(lambda: worker.metric("in_progress") == 0, seconds=30)
        assert platform.result_of(DESIGN).result_type == TaskResult.SUCCEEDED
