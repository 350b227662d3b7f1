"""A stand-in for the orchestrator's side towards clients. Its jobs go to a real worker."""

import threading
import uuid
from contextlib import contextmanager

from google.protobuf.json_format import MessageToDict
from omotes_sdk_protocol.internal.task_pb2 import TaskProgressUpdate, TaskResult
from omotes_sdk_protocol.job_pb2 import (
    JobDelete,
    JobProgressUpdate,
    JobResult,
    JobStatusUpdate,
    JobSubmission,
)
from omotes_sdk_protocol.workflow_pb2 import AvailableWorkflows

from worker.demo.run import send_job

EXCHANGE = "omotes_exchange"


class Orchestrator:
    def __init__(self, platform, workflow):
        self.submissions, self.deletions = [], []
        self.deletions_to_ignore = 0
        self._settings, self._workflow = platform.settings, workflow

    def listen(self, channel):
        self._channel = channel
        channel.exchange_declare(EXCHANGE)
        for queue, handle in {
            "request_available_workflows": self._offer,
            "job_submissions": self._submit,
            "job_deletions": self._delete,
            self._settings.task_progress_queue_name: self._progress,
            self._settings.task_result_queue_name: self._finish,
        }.items():
            channel.queue_declare(queue, durable=True)
            channel.queue_bind(queue, EXCHANGE)
            channel.basic_consume(queue, lambda *got, handle=handle: handle(got[3]), auto_ack=True)

    def _send(self, key, message):
        self._channel.basic_publish(EXCHANGE, key, message.SerializeToString())

    def _offer(self, body):
        self._send("available_workflows", AvailableWorkflows(workflows=[self._workflow]))

    def _submit(self, body):
        job = JobSubmission.FromString(body)
        self.submissions.append(job)
        reference = job.job_reference if job.HasField("job_reference") else None
        parameters = MessageToDict(job.params_dict)
        send_job(self._settings, [uuid.UUID(job.uuid), reference, job.esdl, parameters])

    def _delete(self, body):
        job_id = JobDelete.FromString(body).uuid
        self.deletions.append(job_id)
        if len(self.deletions) > self.deletions_to_ignore:
            self._send(f"jobs.{job_id}.result", JobResult(result_type=JobResult.CANCELLED))

    def _progress(self, body):
        update = TaskProgressUpdate.FromString(body)
        if update.HasField("status"):
            running = JobStatusUpdate(status=JobStatusUpdate.RUNNING)
            self._send(f"jobs.{update.job_id}.status", running)
        else:
            progress = JobProgressUpdate(progress=update.progress, message=update.message)
            self._send(f"jobs.{update.job_id}.progress", progress)

    def _finish(self, body):
        result = TaskResult.FromString(body)
        for_client = JobResult(
            result_type=TaskResult.ResultType.Name(result.result_type),
            output_esdl=result.output_esdl,
            esdl_messages=result.esdl_messages,
        )
        self._send(f"jobs.{result.job_id}.result", for_client)


@contextmanager
def orchestrator_on(platform, workflow):
    orchestrator, done = Orchestrator(platform, workflow), threading.Event()
    with platform.channel() as channel:
        orchestrator.listen(channel)

        def serve():
            while not done.is_set():
                channel.connection.process_data_events(0.05)

        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield orchestrator
        finally:
            done.set()
            thread.join()
