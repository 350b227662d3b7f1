"""The example as a job: through the servers, or in this process."""

import logging
import tempfile
import uuid
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from omotes_sdk_protocol.internal.task_pb2 import TaskProgressUpdate, TaskResult

from kpi_core.findings import KpiError
from kpi_core.parameters import Limits, Parameters
from kpi_core.series.access import DatabaseAccess
from worker.demo import example
from worker.demo.client import events, private_worker, send_job, settings_from
from worker.demo.processes import LOOPBACK
from worker.demo.servers import RabbitMq, private_influxdb
from worker.job import run_job
from worker.logs import configure_structlog
from worker.outcome import Outcome, as_finding
from worker.settings import CalculationSettings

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
