"""Real workers and relays on queues of their own, seen from the platform's side."""

import json
import sys
import time
import uuid
from contextlib import ExitStack, closing, contextmanager, suppress

import pika
import psutil
import requests
from omotes_sdk_protocol.internal.task_pb2 import TaskProgressUpdate, TaskResult
from omotes_sdk_protocol.job_pb2 import EsdlMessage
from prometheus_client.parser import text_string_to_metric_families
from pytest import approx

from tests.support.build import asset, costs, outlet, points, result_profile, system
from tests.support.reference import ADDRESS, system_kpis
from tests.support.tap import tap_on
from worker.broker import connect
from worker.demo.processes import free_ports, running
from worker.demo.run import events, send_job, settings_from

DESIGN = system(asset("Pipe", costs(investment=(1, "EUR/m"), fixedOperational=(100, "EUR"))))
MANY_ASSETS = system(*(asset("Pipe", costs(investment=(1, None)), id=f"p{n}") for n in range(2000)))


def reading(database, host="db.test"):
    return system(
        asset("HeatProducer", outlet(result_profile("heat_supplied", database=database, host=host)))
    )


def eventually(check, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := check()):
        assert time.monotonic() < deadline, "It never came true"
        time.sleep(0.03)
    return found


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def task_result(esdl, task_type="simulator", **changed):
    """What another worker sends."""
    usual = {
        "job_id": str(uuid.uuid4()),
        "celery_task_id": str(uuid.uuid4()),
        "celery_task_type": task_type,
        "output_esdl": esdl,
        "logs": "Its own log",
        "esdl_messages": [EsdlMessage(technical_message="Its own message")],
    }
    return TaskResult(**(usual | changed))


class Service:
    """A running worker or relay."""

    def __init__(self, log, port):
        self.log, self.port, self.process = log, port, None

    def get(self, path):
        with requests.Session() as session:
            session.trust_env = False
            return session.get(f"http://127.0.0.1:{self.port}{path}", timeout=30)

    def status(self, path):
        with suppress(requests.ConnectionError):
            return self.get(path).status_code
        return None

    def samples(self):
        families = text_string_to_metric_families(self.get("/metrics").text)
        return [sample for family in families for sample in family.samples]

    def metric(self, name, **labels):
        wanted = (f"omotes_kpi_{name}", labels)
        [value] = [item.value for item in self.samples() if (item.name, item.labels) == wanted]
        return value

    def jobs(self, outcome):
        """Counted after the result is sent, so this waits until nothing is in hand."""
        eventually(lambda: self.metric("in_progress") == 0)
        return self.metric("jobs_total", outcome=outcome)

    def calculation(self):
        """The process of the one calculation that is running."""
        [youngest] = [p for p in self.descendants() if not p.children()]
        return youngest

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def records(self):
        return [json.loads(line) for line in self.log.read_text().splitlines()]

    def wait_for_record(self, text):
        eventually(lambda: text in self.log.read_text())


class Listener:
    """Consumes events, as the orchestrator does."""

    def __init__(self, channel, settings):
        self._channel, self.updates, self.results = channel, [], []
        self._consume(settings.task_progress_queue_name, TaskProgressUpdate, self.updates)
        self._consume(settings.task_result_queue_name, TaskResult, self.results)

    def _consume(self, queue, kind, received):
        self._channel.queue_declare(queue, durable=True)
        self._channel.basic_consume(
            queue, lambda *got: received.append(kind.FromString(got[3])), auto_ack=True
        )

    def receive(self):
        self._channel.connection.sleep(0.05)
        return self


class Platform:
    def __init__(self, rabbitmq, influx, folder, stack):
        self.influx, self.folder, self._stack = influx, folder, stack
        self.tap = tap = stack.enter_context(tap_on(influx.port))
        name = uuid.uuid4().hex
        self.source, self.target = f"{name}_results", f"{name}_relayed"
        self.variables = (
            rabbitmq
            | influx.variables
            | {
                "INFLUXDB_PORT": str(tap.server_port),
                "KPI_DB_HOST_MAP": f"db.test={tap.address},{ADDRESS}={tap.address},"
                "down.test=127.0.0.1:1",
                "KPI_DB_ATTEMPTS": "2",
                "KPI_TASK_TYPE": name,
                "TASK_RESULT_QUEUE_NAME": self.source,
                "TASK_PROGRESS_QUEUE_NAME": f"{name}_progress",
                "KPI_RELAY_SOURCE_QUEUE": self.source,
                "KPI_RELAY_TARGET_QUEUE": self.target,
                "LOG_LEVEL": "debug",
            }
        )
        self.settings = settings_from(self.variables)

    def start(self, command, until="/readyz", **changed):
        [port] = free_ports(1)
        service = Service(self.folder / f"{command}-{port}.log", port)
        service.process = self._stack.enter_context(
            running(
                [sys.executable, "-m", "worker", command],
                self.variables | {"KPI_HEALTH_PORT": str(port)} | changed,
                service.log,
                lambda: service.status(until) == 200,
            )
        )
        return service

    def design_with_series(self):
        """1 W for two hours, which is 8,760 Wh a year."""
        database = str(uuid.uuid4())
        self.influx.load(database, points("heat_supplied", [1, 1]).encode())
        return reading(database)

    def hang_database(self, times=1):
        self.tap.asked.clear()
        self.tap.released.clear()
        self.tap.faults = [self.tap.hang] * times

    def wait_until_database_is_asked(self):
        assert self.tap.asked.wait(60)
        self.tap.asked.clear()

    @contextmanager
    def channel(self):
        with closing(connect(self.settings)) as connection:
            yield connection.channel()

    @contextmanager
    def orchestrator(self):
        with self.channel() as channel:
            yield Listener(channel, self.settings)

    def publish(self, queue, body, **properties):
        with self.channel() as channel:
            channel.confirm_delivery()
            properties = pika.BasicProperties(delivery_mode=2, **properties)
            channel.basic_publish("", queue, body, properties, mandatory=True)

    def queue_state(self, queue):
        with self.channel() as channel:
            return channel.queue_declare(queue, passive=True).method

    def send(self, esdl, parameters=None):
        job_id = uuid.uuid4()
        return job_id, send_job(self.settings, [job_id, "ref", esdl, parameters or {}])

    def send_job_that_hangs(self, times=1):
        self.hang_database(times)
        ids = self.send(self.design_with_series())
        self.wait_until_database_is_asked()
        return ids

    def until_result(self):
        *updates, result = events(self.settings, timeout=90)
        assert isinstance(result, TaskResult)
        return updates, result

    def result_of(self, esdl, parameters=None):
        job_id, _ = self.send(esdl, parameters)
        _, result = self.until_result()
        assert result.job_id == str(job_id)
        return result

    def send_result(self, result):
        self.publish(self.source, result.SerializeToString())
        return result

    def send_result_that_hangs(self, times=1):
        self.hang_database(times)
        result = self.send_result(task_result(self.design_with_series()))
        self.wait_until_database_is_asked()
        return result

    def forwarded_bytes(self):
        with self.channel() as channel:

            def fetch():
                method, properties, body = channel.basic_get(self.target, auto_ack=True)
                return method and (properties.delivery_mode, body)

            mode, body = eventually(fetch)
        assert mode == 2
        return body

    def forwarded(self):
        return TaskResult.FromString(self.forwarded_bytes())

    def relayed(self, result):
        self.send_result(result)
        return self.forwarded()


@contextmanager
def platform_on(rabbitmq, influx, folder):
    with ExitStack() as stack:
        yield Platform(rabbitmq, influx, folder, stack)


def production(result):
    """In Wh a year, or None if the result has no KPIs."""
    return system_kpis(result.output_esdl).get("Energy breakdown [Wh]", {}).get("Production")


def starts(updates):
    return sum(update.HasField("status") for update in updates)


def hang_a_job_and_a_result(platform):
    """Returns their job ids."""
    design = platform.design_with_series()
    platform.hang_database(times=2)
    job_id, _ = platform.send(design)
    result = platform.send_result(task_result(design))
    eventually(lambda: not platform.tap.faults)
    return {str(job_id), result.job_id}


def assert_all_end_well(platform, job_ids, jobs=1):
    """A result may come twice, which the orchestrator ignores. START may not."""
    platform.tap.released.set()
    missing = set(job_ids)
    while missing:
        result = platform.forwarded()
        assert production(result) == approx(8760)
        missing.discard(result.job_id)
    with platform.channel() as channel:
        queue = platform.settings.task_progress_queue_name
        bodies = iter(lambda: channel.basic_get(queue, auto_ack=True)[2], None)
        assert starts(map(TaskProgressUpdate.FromString, bodies)) == jobs
