"""Waiting for a job's result."""

import signal
import threading
import time
from types import SimpleNamespace

from omotes_sdk_protocol.job_pb2 import JobResult

from worker.submission import Submission


def test_a_signal_that_is_handled_slowly_still_ends_the_wait():
    callbacks, caught = {}, []
    client = SimpleNamespace(submit_job=lambda *arguments, **named: callbacks.update(named))
    submission = Submission(client, None, "", {}, None, None)

    def note_as_on_a_busy_machine(number, frame):
        time.sleep(0.3)
        caught.append(number)

    interrupt = threading.Timer(0.05, signal.pthread_kill, [threading.get_ident(), signal.SIGINT])
    job_ends = threading.Timer(20, callbacks["callback_on_finished"], [None, JobResult()])
    before = signal.signal(signal.SIGINT, note_as_on_a_busy_machine)
    try:
        job_ends.start()
        interrupt.start()
        assert submission.result(print, lambda: bool(caught)) is None
    finally:
        job_ends.cancel()
        interrupt.join()
        signal.signal(signal.SIGINT, before)
