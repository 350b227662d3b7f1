"""Faults in a seeded random order."""

import random
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import partial
from typing import NamedTuple

import psutil

from benchmarks.soak.cluster import Cluster, Program
from tests.support.link import Ends

_SECONDS_BETWEEN = 8.0, 16.0
_SECONDS_DOWN = 0.0, 4.0
_SECONDS_OF_ALARM = 5.0, 90.0
# A connection that falls silent is noticed late, and so can still harm a job that is sent after.
_AFTERMATH = 30.0

_DIED, _INTERRUPTED = ("calculation_died",), ("job_interrupted",)
_NO_DATABASE = ("database_unavailable", "time_limit_exceeded")
_BREAKS = {
    Ends.BOTH: "cut",
    Ends.CLIENT: "reset our side of",
    Ends.SERVER: "reset the far side of",
    Ends.NEITHER: "silence",
}


class Fault(NamedTuple):
    name: str
    strike: Callable[[], bool]
    """False if there is nothing to hit now."""
    may_cause: tuple[str, ...]


class Faults:
    def __init__(self, cluster: Cluster, seed: int) -> None:
        self._cluster, self._random = cluster, random.Random(seed)
        self._faults = self._all()
        self._round: list[Fault] = []
        self._due = time.monotonic()
        self._alarm = threading.Thread()
        self.struck: list[tuple[float, Fault]] = []

    def strike_if_due(self) -> None:
        """Each fault comes once before any comes again. One that finds no target is passed over."""
        if (now := time.monotonic()) < self._due or self._alarm.is_alive():
            return
        self._round = self._round or self._random.sample(self._faults, len(self._faults))
        if (fault := self._round.pop()).strike():
            self.struck.append((now, fault))
            self._due = now + self._random.uniform(*_SECONDS_BETWEEN)

    def close(self) -> None:
        if self._alarm.is_alive():
            self._alarm.join()

    def causes_since(self, moment: float) -> set[str]:
        """The error codes that are true of a job which was sent then."""
        recent = (fault for at, fault in self.struck if at > moment - _AFTERMATH)
        return {code for fault in recent for code in fault.may_cause}

    def _all(self) -> list[Fault]:
        cluster = self._cluster
        programs = {f"a {name}": service for name, service in cluster.mortal.items()}
        return [
            Fault("kill the calculations", self._kill_calculations, _DIED),
            Fault("kill a job's process", self._kill_job_process, _INTERRUPTED),
            *(
                Fault(f"kill {name}", partial(self._restart, program), _INTERRUPTED)
                for name, program in (programs | {"RabbitMQ": cluster.broker}).items()
            ),
            Fault("kill InfluxDB", partial(self._restart, cluster.database), _NO_DATABASE),
            *(
                Fault(f"{how} a service's connections", partial(self._break, ends), _INTERRUPTED)
                for ends, how in _BREAKS.items()
            ),
            Fault("cut InfluxDB's connections", self._cut_database, _NO_DATABASE),
            Fault("a memory alarm", partial(self._raise_alarm, cluster.rabbitmq.memory_alarm), ()),
            Fault("a disk alarm", partial(self._raise_alarm, cluster.rabbitmq.disk_alarm), ()),
        ]

    def _restart(self, program: Program) -> bool:
        if was_up := program.is_up:
            program.restart(after=self._random.uniform(*_SECONDS_DOWN))
        return was_up

    def _raise_alarm(self, alarm: Callable[[], AbstractContextManager[None]]) -> bool:
        """In a thread, since it holds up the client too. No other fault strikes meanwhile."""

        def last(seconds: float) -> None:
            with alarm():
                time.sleep(seconds)

        if was_up := self._cluster.broker.is_up:
            self._alarm = threading.Thread(
                target=last, args=[self._random.uniform(*_SECONDS_OF_ALARM)]
            )
            self._alarm.start()
        return was_up

    def _kill_calculations(self) -> bool:
        running = (service for service in self._cluster.services if service.is_up)
        return _kill([process for service in running for process in service.calculations()])

    def _kill_job_process(self) -> bool:
        worker = self._cluster.mortal["worker"]
        # A busy one, since Celery exits if a process dies while the pool starts.
        for calculation in worker.calculations() if worker.is_up else ():
            with suppress(psutil.NoSuchProcess):
                return _kill([psutil.Process(calculation.ppid())])
        return False

    def _break(self, ends: Ends) -> bool:
        self._random.choice(self._cluster.services).link.break_connections(ends)
        return self._cluster.broker.is_up

    def _cut_database(self) -> bool:
        self._cluster.database_link.break_connections(Ends.BOTH)
        return self._cluster.database.is_up


def _kill(processes: list[psutil.Process]) -> bool:
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    return bool(processes)
