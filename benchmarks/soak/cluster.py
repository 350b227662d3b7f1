"""Two workers, two relays and their servers, each of which can be killed and comes back."""

import sys
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, closing, suppress
from pathlib import Path
from typing import Any

import psutil

from tests.support.link import Link, link_to
from worker.broker import connect
from worker.demo import example
from worker.demo.processes import LOOPBACK, running
from worker.demo.run import settings_from
from worker.demo.servers import RabbitMq, private_influxdb
from worker.orchestrator.job_queue import declare_job_queue

RELAYED = "soak_relayed"


class Program:
    def __init__(self, run: Callable[[], AbstractContextManager[Any]]) -> None:
        self._run, self._stack = run, ExitStack()
        self._comeback: threading.Timer | None = None
        self.is_up = False
        self._start()

    def restart(self, after: float) -> None:
        """Kills it now, and does not wait for it to come back."""
        self.close()
        self._comeback = threading.Timer(after, self._start)
        self._comeback.start()

    def close(self) -> None:
        if self._comeback:
            self._comeback.cancel()
            self._comeback.join()
        self.is_up = False
        self._stack.close()

    def _start(self) -> None:
        self.handle = self._stack.enter_context(self._run())
        self.is_up = True


class Service(Program):
    def __init__(self, command: str, variables: dict[str, str], link: Link, log: Path) -> None:
        self.link, self.log, self._has_pool = link, log, command == "worker"
        through_link = variables | {"RABBITMQ_PORT": str(link.port)}
        program = [sys.executable, "-m", "worker", command]
        super().__init__(lambda: running(program, through_link, log, lambda: True))

    def lasting(self) -> list[psutil.Process]:
        """The processes that outlive a job."""
        main = psutil.Process(self.handle.pid)
        return [main, *(main.children() if self._has_pool else ())]

    def calculations(self) -> list[psutil.Process]:
        lasting = self.lasting()
        return [child for child in lasting[0].children(recursive=True) if child not in lasting]

    def footprint(self) -> tuple[float, int]:
        """MB resident, and open descriptors."""
        megabytes, descriptors = 0.0, 0
        for process in self.lasting():
            with suppress(psutil.NoSuchProcess):
                megabytes += process.memory_info().rss / 1e6
                descriptors += process.num_fds()
        return megabytes, descriptors


class Cluster:
    """The servers and services, set as in the compose overlay and connected through links."""

    def __init__(self, folder: Path, stack: ExitStack, queue_type: str) -> None:
        with private_influxdb(folder / "influxdb") as influx:
            influx.load(*example.database())
        self.rabbitmq = rabbitmq = RabbitMq(folder / "rabbitmq")
        self.database = stack.enter_context(
            closing(Program(lambda: private_influxdb(folder / "influxdb", again=influx)))
        )
        self.broker = stack.enter_context(closing(Program(rabbitmq.running)))
        self.database_link = stack.enter_context(link_to(influx.port))
        to_broker = rabbitmq.add_virtual_host("soak", queue_type)
        self.settings = settings_from(to_broker)
        # So that the first job finds its queue, as after a worker's first start.
        with closing(connect(self.settings)) as connection:
            declare_job_queue(connection, self.settings.kpi_task_type)
        variables = (to_broker | influx.variables) | {
            "INFLUXDB_PORT": str(self.database_link.port),
            "KPI_DB_HOST_MAP": f"{example.ADDRESS}={LOOPBACK}:{self.database_link.port}",
            "KPI_DB_ATTEMPTS": "7",
            "KPI_WAIT_FOR_ORCHESTRATOR": "true",
            "KPI_CONCURRENCY": "4",
            "KPI_RELAY_TARGET_QUEUE": RELAYED,
        }

        def service(command: str, name: str) -> Service:
            link = stack.enter_context(link_to(self.settings.rabbitmq_port))
            log = folder / f"{name}_{command}.log"
            return stack.enter_context(closing(Service(command, variables, link, log)))

        commands = ("worker", "relay")
        self.spared = {command: service(command, "spared") for command in commands}
        """Never killed, so that a leak has time to show. They suffer every other fault."""
        self.mortal = {command: service(command, "mortal") for command in commands}
        self.services = [*self.spared.values(), *self.mortal.values()]
