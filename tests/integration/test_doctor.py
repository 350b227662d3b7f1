"""`omotes-kpi doctor`, on real servers."""

import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest
from omotes_sdk_protocol.workflow_pb2 import AvailableWorkflows, Workflow

from tests.support.build import points
from tests.support.command import omotes_kpi
from tests.support.link import link_to
from tests.support.orchestrator import EXCHANGE
from tests.support.platform import eventually
from tests.support.postgres import private_postgres
from worker.broker import connect, kept_alive
from worker.demo.processes import free_ports
from worker.demo.run import settings_from
from worker.orchestrator.job_queue import JOB_QUEUE_ARGUMENTS

NO_BROKER = {"RABBITMQ_HOSTNAME": "127.0.0.1", "RABBITMQ_PORT": "1"}
CLIENTS = {"RABBITMQ_VIRTUALHOST": "of_doctors_clients"}
AS_CLIENT = {f"SDK_{name}": value for name, value in CLIENTS.items()}
RESULTS = "CREATE TABLE {0}.datatable_metadata (); CREATE TABLE {0}.heat ();"


def doctor(variables, *flags):
    """The exit status, and by subject the verdict with its text."""
    done = omotes_kpi("doctor", "--wait", "0", *flags, **variables)
    assert done.stderr == ""
    lines = {}
    for line in done.stdout.splitlines():
        verdict, rest = line.split(maxsplit=1)
        subject, _, text = rest.partition(": ")
        assert subject not in lines
        lines[subject] = f"{verdict} {text}"
    for name, value in variables.items():
        assert not name.endswith("PASSWORD") or value not in done.stdout
    return done.returncode, lines


def faults(lines):
    return {subject: text for subject, text in lines.items() if text.startswith("FAULT")}


def about(engine, variables):
    [text] = (text for key, text in doctor(NO_BROKER | variables)[1].items() if engine in key)
    return text


@pytest.fixture
def variables(platform):
    return (
        platform.variables
        | AS_CLIENT
        | {"KPI_DB_HOST_MAP": "", "KPI_WAIT_FOR_ORCHESTRATOR": "true"}
    )


def read_as_orchestrator(channel, *queues):
    for queue in queues:
        channel.queue_declare(queue, durable=True)
        channel.basic_consume(queue, lambda *_: None)


@contextmanager
def offering(platform, name):
    """An orchestrator's answer to clients."""
    answer = AvailableWorkflows(workflows=[Workflow(type_name=name)]).SerializeToString()
    with closing(connect(settings_from(platform.variables | CLIENTS))) as connection:
        channel = connection.channel()
        channel.exchange_declare(EXCHANGE)
        queue = channel.queue_declare("", exclusive=True).method.queue
        channel.queue_bind(queue, EXCHANGE, "request_available_workflows")
        channel.basic_consume(
            queue, lambda *_: channel.basic_publish(EXCHANGE, "available_workflows", answer), True
        )
        with kept_alive(connection):
            yield


def test_a_sound_platform_passes_and_gets_no_message(platform, variables, postgres):
    services = [platform.start(name) for name in ("worker", "relay")]
    queues = [platform.settings.task_progress_queue_name, platform.target]
    eventually(lambda: platform.queue_state(platform.settings.kpi_task_type).consumer_count)
    with platform.channel() as channel, offering(platform, platform.settings.kpi_task_type):
        read_as_orchestrator(channel, *queues)
        status, lines = doctor(variables | postgres.variables)
    assert (status, len(lines)) == (0, 9)
    assert {text.split()[0] for text in lines.values()} == {"ok"}
    counted = [s.value for service in services for s in service.samples() if "jobs_total" in s.name]
    assert set(counted) == {0}
    assert [platform.queue_state(queue).message_count for queue in queues] == [0, 0]
    assert {statement.split()[0] for statement in platform.tap.statements()} == {"SHOW"}


def test_an_orchestrator_without_our_workflow_is_a_fault_and_a_silent_one_a_warning(
    platform, variables
):
    subject = f"Workflow {platform.settings.kpi_task_type}"
    with offering(platform, "simulator"):
        text = doctor(variables)[1][subject]
    assert text.startswith("FAULT")
    assert "only: simulator." in text
    assert doctor(variables)[1][subject].startswith("warning Not checked")


def test_services_that_are_still_starting_are_waited_for(platform, variables):
    with ThreadPoolExecutor() as meanwhile, platform.channel() as channel:
        checked = meanwhile.submit(doctor, variables, "--without-relay", "--wait", "90")
        platform.start("worker")
        time.sleep(2)
        read_as_orchestrator(channel, platform.source, platform.settings.task_progress_queue_name)
        assert faults(checked.result()[1]) == {}


def test_an_orchestrator_that_reads_past_the_relay_is_told_its_queue(platform, variables):
    with platform.channel() as channel:
        jobs = platform.settings.kpi_task_type
        channel.queue_declare(jobs, durable=True, arguments=JOB_QUEUE_ARGUMENTS)
        channel.basic_consume(jobs, lambda *_: None)
        channel.queue_declare(platform.target, durable=True)
        read_as_orchestrator(channel, platform.source, platform.settings.task_progress_queue_name)
        status, lines = doctor(variables)
        assert doctor(variables, "--without-relay")[0] == 0
    assert status == 1
    [text] = faults(lines).values()
    assert f"TASK_RESULT_QUEUE_NAME={platform.target}" in text


def test_queues_that_are_missing_or_different_are_named_and_left_so(platform, variables):
    jobs = platform.settings.kpi_task_type
    with platform.channel() as channel:
        channel.queue_declare(jobs, durable=True)
    for _ in range(2):
        found = faults(doctor(variables | {"KPI_RELAY_SOURCE_QUEUE": f"{jobs}_other"})[1])
        assert "KPI_RELAY_SOURCE_QUEUE" in found.pop("Settings")
        assert "x-max-priority" in found.pop(f"Queue {jobs}")
        assert ["does not exist" in text for text in found.values()] == [True] * 3


@pytest.mark.parametrize("variable", ["RABBITMQ_PASSWORD", "RABBITMQ_VIRTUALHOST"])
def test_a_refused_login_names_its_variable_and_the_databases_are_still_checked(
    variables, variable
):
    status, lines = doctor(variables | {variable: "not-this-one"})
    [text] = faults(lines).values()
    assert (status, variable in text) == (1, True)
    assert lines[f"InfluxDB at 127.0.0.1:{variables['INFLUXDB_PORT']}"].startswith("ok")


def test_bad_settings_are_named_together():
    bad = {"KPI_CONCURRENCY": "0", "KPI_RELAY_CONCURRENCY": "0", "KPI_DISCOUNT_RATE": "200"}
    status, lines = doctor(NO_BROKER | bad | {"LOG_LEVEL": "loud"})
    assert (status, list(lines)) == (2, ["Settings"])
    assert [lines["Settings"].count(name) for name in (*bad, "LOG_LEVEL")] == [1] * 4


def test_without_any_database_there_is_a_fault():
    lines = doctor(NO_BROKER)[1]
    assert lines["InfluxDB"].startswith("FAULT")
    assert lines["PostgreSQL"].startswith("warning")


def test_an_influxdb_account_must_read_new_runs_only_on_the_platforms_server(influx, load):
    user, database = f"u{uuid.uuid4().hex}", load(points("x", [1]))
    influx.execute(f"CREATE USER {user} WITH PASSWORD 'its-secret'")
    influx.execute(f'GRANT WRITE ON "{database}" TO {user}')
    login = {"INFLUXDB_USERNAME": user, "INFLUXDB_PASSWORD": "its-secret"}
    other = {f"KPI_DB_127_0_0_1_{influx.port}{key[8:]}": value for key, value in login.items()}
    assert "KPI_DB_ALLOWED_HOSTS" in about("KPI_DB_127", other)
    other["KPI_DB_ALLOWED_HOSTS"] = f"127.0.0.1:{influx.port}"
    assert about("InfluxDB", other).startswith("FAULT The login works, but")

    influx.execute(f'GRANT READ ON "{database}" TO {user}')
    assert about("InfluxDB", other).startswith("ok")
    assert "GRANT ALL PRIVILEGES" in about("InfluxDB", influx.variables | login)


def test_a_database_that_is_down_or_refuses_the_login_is_a_fault(influx, postgres):
    wrong = {"INFLUXDB_PASSWORD": "not-this-one", "DB_PASSWORD": "nor-this-one"}
    [port] = free_ports(1)
    down = {"KPI_DB_HOST_MAP": f"db.test=127.0.0.1:{port}"}
    found = faults(doctor(NO_BROKER | influx.variables | postgres.variables | wrong | down)[1])
    assert "INFLUXDB_PASSWORD" in found[f"InfluxDB at 127.0.0.1:{influx.port}"]
    assert "DB_PASSWORD" in found[f"PostgreSQL at 127.0.0.1:{postgres.port}"]
    assert "unreachable" in found[f"InfluxDB at 127.0.0.1:{port}"]


def test_a_mapped_host_is_checked_at_its_target_in_its_own_protocol(postgres):
    login = {f"KPI_DB_DB_TEST_5432{key[2:]}": value for key, value in postgres.variables.items()}
    with link_to(postgres.port) as link:
        mapped = login | {"KPI_DB_HOST_MAP": f"db.test:5432=127.0.0.1:{link.port}"}
        assert about(f"PostgreSQL at 127.0.0.1:{link.port}", mapped).startswith("ok")


def test_a_postgresql_account_must_read_the_runs_that_are_there_and_those_to_come():
    with private_postgres() as server:

        def verdict_on(user):
            login = {"DB_USERNAME": user, "DB_PASSWORD": "its-secret"}
            return about("PostgreSQL", server.variables | login)

        for user in ("by_grant", "by_role", "by_schema"):
            server.execute("postgres", f"CREATE USER {user} PASSWORD 'its-secret'")
        server.load("jobs", "CREATE TABLE not_a_result ()")
        server.load("old_run", RESULTS.format("public") + "GRANT SELECT ON heat TO by_grant")
        assert "ALTER DEFAULT PRIVILEGES" in verdict_on("by_grant")

        by_default = "ALTER DEFAULT PRIVILEGES GRANT {} TO {};"
        server.execute("template1", by_default.format("SELECT ON TABLES", "by_grant"))
        server.load("new_run", RESULTS.format("public"))
        assert "may not read 'old_run'." in verdict_on("by_grant")
        server.execute("old_run", "GRANT SELECT ON ALL TABLES IN SCHEMA public TO by_grant")
        assert verdict_on("by_grant").startswith("ok The account may read the 2 database(s)")

        server.execute("postgres", "GRANT pg_read_all_data TO by_role")
        assert verdict_on("by_role").startswith("ok")

        server.execute("postgres", "DROP DATABASE old_run; DROP DATABASE new_run")
        rights = [
            by_default.format(on, "by_schema") for on in ("SELECT ON TABLES", "USAGE ON SCHEMAS")
        ]
        server.load("runs", "".join(rights) + "CREATE SCHEMA run;" + RESULTS.format("run"))
        assert verdict_on("by_schema").startswith("ok The account may read the 1 database(s)")
