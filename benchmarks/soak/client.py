"""The orchestrator's part: sending jobs, and keeping count of all that comes back."""

import time
import uuid
from collections import Counter
from collections.abc import Callable, Collection
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

import pika
from omotes_sdk_protocol.internal.task_pb2 import TaskProgressUpdate, TaskResult
from pika.adapters.blocking_connection import BlockingChannel

from benchmarks.soak.cluster import RELAYED
from benchmarks.soak.jobs import WRONG, Judge, Kind
from worker.broker import BROKER_ERRORS, Publisher, connect, disconnect
from worker.demo.run import send_job
from worker.settings import WorkerSettings

_PATIENCE = 60.0


@dataclass
class Job:
    kind: Kind
    sent_at: float
    starts: int = 0
    seconds: float | None = None
    verdicts: list[str] = field(default_factory=list)


class Client:
    def __init__(
        self, settings: WorkerSettings, causes_since: Callable[[float], Collection[str]]
    ) -> None:
        self._settings, self._causes_since, self._judge = settings, causes_since, Judge()
        self._connection: pika.BlockingConnection | None = None
        self.jobs: dict[str, Job] = {}
        self.waiting: set[str] = set()

    def send(self, kind: Kind) -> None:
        job_id, settings = str(uuid.uuid4()), self._settings
        self.jobs[job_id] = Job(kind, time.monotonic())
        self.waiting.add(job_id)
        if kind.relayed:
            result = TaskResult(job_id=job_id, celery_task_type="simulator", output_esdl=kind.esdl)
            with closing(Publisher(settings)) as publisher:
                queue = settings.task_result_queue_name
                publisher.publish(queue, result.SerializeToString(), _PATIENCE)
        else:
            send_job(settings, [job_id, None, kind.esdl, {}])

    def receive(self) -> bool:
        """Takes what arrives within a moment. False if the broker is away."""
        try:
            self._connection = self._connection or self._subscribe()
            self._connection.process_data_events(0.05)
        except BROKER_ERRORS:
            self.close()
            time.sleep(0.2)
        return self._connection is not None

    def close(self) -> None:
        if self._connection is not None:
            disconnect(self._connection)
        self._connection = None

    def tally(self) -> Counter[str]:
        """The number of jobs with each verdict: that of the first result, unless any is wrong."""
        return Counter(
            WRONG if WRONG in job.verdicts else next(iter(job.verdicts), "lost")
            for job in self.jobs.values()
        )

    def _subscribe(self) -> pika.BlockingConnection:
        connection = connect(self._settings)
        channel = connection.channel()
        progress = self._settings.task_progress_queue_name
        for queue, take in ((progress, self._take_update), (RELAYED, self._take_result)):
            channel.queue_declare(queue, durable=True)
            channel.basic_consume(queue, take)
        return connection

    def _take_update(self, channel: BlockingChannel, method: Any, _: Any, body: bytes) -> None:
        update = TaskProgressUpdate.FromString(body)
        job = self.jobs[update.job_id]
        # A killed broker forgets acknowledgements, and then repeats what it has delivered.
        if update.HasField("status") and not (method.redelivered and job.starts):
            job.starts += 1
        channel.basic_ack(method.delivery_tag)

    def _take_result(self, channel: BlockingChannel, method: Any, _: Any, body: bytes) -> None:
        result = TaskResult.FromString(body)
        job = self.jobs[result.job_id]
        job.verdicts.append(self._judge.verdict(job.kind, result, self._causes_since(job.sent_at)))
        job.seconds = job.seconds or time.monotonic() - job.sent_at
        if job.verdicts[-1] == WRONG:
            print(f"Wrong: {job.kind.name}, {result.job_id}: {result.esdl_messages[:1]}")
        self.waiting.discard(result.job_id)
        channel.basic_ack(method.delivery_tag)
