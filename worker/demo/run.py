"""The example as a job: in this process, or through servers with us as the orchestrator."""

import logging
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, closing
from pathlib import Path

from omotes_sdk_protocol.internal.task_pb2 import TaskProgressUpdate, TaskResult

from kpi_core.findings import KpiError
from kpi_core.parameters import Limits, Parameters
from kpi_core.series.access import DatabaseAccess
from worker.broker import connect
from worker.celery_app import celery_app
from worker.demo import example
from worker.demo.processes import LOOPBACK, running
from worker.demo.servers import RabbitMq, private_influxdb
from worker.job import run_job
from worker.logs import configure_structlog
from worker.orchestrator.job_queue import JOB_QUEUE_ARGUMENTS
from worker.outcome import Outcome, as_finding
from worker.settings import CalculationSettings, WorkerSettings


def settings_from(variables: Mapping[str, str]) -> WorkerSettings:
    """What a worker with just these variables would use, whatever this process has set."""
    defaults = {name: field.default for name, field in WorkerSettings.model_fields.items()}
    given = {name.lower(): value for name, value in variables.items()}
    return WorkerSettings.model_validate(defaults | given)


def private_worker(
    variables: Mapping[str, str], log: Path
) -> AbstractContextManager["subprocess.Popen[bytes]"]:
    settings = settings_from(variables)

    def is_consuming() -> bool:
        with closing(connect(settings)) as connection:
            declared = connection.channel().queue_declare(
                settings.kpi_task_type, durable=True, arguments=JOB_QUEUE_ARGUMENTS
            )
            return bool(declared.method.consumer_count)

    return running([sys.executable, "-m", "worker", "worker"], variables, log, is_consuming)


def send_job(settings: WorkerSettings, arguments: Sequence[object]) -> str:
    """Queues a job with these arguments, and returns its Celery task id."""
    name = settings.kpi_task_type
    with celery_app(settings) as app:
        return app.send_task(name, args=tuple(arguments), queue=name).id


def events(settings: WorkerSettings, timeout: float) -> Iterator[TaskProgressUpdate | TaskResult]:
    """Events up to and including the next result."""
    deadline = time.monotonic() + timeout
    updates, results = settings.task_progress_queue_name, settings.task_result_queue_name
    with closing(connect(settings)) as connection:
        channel = connection.channel()
        for queue in (updates, results):
            channel.queue_declare(queue, durable=True)
        while time.monotonic() < deadline:
            # The result is fetched first, so that no update from before it is left behind.
            result = channel.basic_get(results, auto_ack=True)[2]
            while update := channel.basic_get(updates, auto_ack=True)[2]:
                yield TaskProgressUpdate.FromString(update)
            if result:
                yield TaskResult.FromString(result)
                return
            connection.sleep(0.02)


Show = Callable[[str], None]

_TIMEOUT = 120


def _arguments() -> list[object]:
    return ["demo", example.esdl(), {"system_lifetime": 30.0, "discount_rate": 5.0}]


def run_through_broker(show: Show) -> Outcome:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="omotes-kpi-")))
        influx = stack.enter_context(private_influxdb(folder / "influxdb"))
        influx.load(*example.database())
        show("InfluxDB holds a year of hourly results")
        variables = stack.enter_context(RabbitMq(folder / "rabbitmq").running()) | influx.variables
        show("RabbitMQ is up")
        variables["KPI_DB_HOST_MAP"] = f"{example.ADDRESS}={LOOPBACK}:{influx.port}"
        stack.enter_context(private_worker(variables, folder / "worker.log"))
        show("The worker is up; sending the job")

        settings = settings_from(variables)
        send_job(settings, [uuid.uuid4(), *_arguments()])
        outcome = None
        for event in events(settings, _TIMEOUT):
            if isinstance(event, TaskProgressUpdate):
                started = event.HasField("status")
                show("START" if started else _progress(event.progress, event.message))
            else:
                show(TaskResult.ResultType.Name(event.result_type))
                outcome = Outcome(
                    event.output_esdl or None, tuple(map(as_finding, event.esdl_messages))
                )
    if outcome is None:
        raise KpiError("demo_failed", f"No result came in {_TIMEOUT} s. Try --in-process.")
    return outcome


def run_in_process(show: Show) -> Outcome:
    configure_structlog()
    logging.getLogger().addHandler(logging.NullHandler())
    show("START")
    outcome = run_job(
        _arguments(),
        settings_from({}),
        CalculationSettings(Parameters(), Limits(), DatabaseAccess()),
        lambda fraction, stage: show(_progress(fraction, stage)),
        example.frames(),
    )
    show("ERROR" if outcome.esdl is None else "SUCCEEDED")
    return outcome


def _progress(fraction: float, stage: str) -> str:
    return f"{fraction:4.0%}  {stage}"
