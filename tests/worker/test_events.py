from omotes_sdk_protocol.internal.task_pb2 import TaskProgressUpdate

from worker.broker import BrokerUnavailableError, QueueState
from worker.logs import JobLog
from worker.orchestrator.events import JobEvents
from worker.outcome import Outcome
from worker.settings import WorkerSettings


class BlockedBroker:
    """As under a memory alarm, which a real one takes a minute to show: a message that is given
    up on still arrives, when a patient one does."""

    has_failed = False

    def __init__(self):
        self.now, self.arrivals, self._held = 0.0, [], []

    def sleep(self, seconds):
        self.now += seconds

    def state_of(self, queue, patience):
        return QueueState(1, 0)

    def publish(self, queue, body, patience):
        self._held.append(body)
        self.now += 0 if self.arrivals else 60
        if patience < 60:
            raise BrokerUnavailableError("blocked")
        self.arrivals += [(self.now, held) for held in self._held]
        self._held = []


def test_the_result_keeps_its_distance_from_a_start_that_the_broker_held_up(monkeypatch):
    broker = BlockedBroker()
    monkeypatch.setattr("worker.orchestrator.events.time", broker)
    broker.monotonic = lambda: broker.now
    events = JobEvents(broker, WorkerSettings(), "job", "task")
    events.start(announce=True)
    events.finish(Outcome("<esdl/>", ()), JobLog())

    (started, start), *updates, (finished, _) = broker.arrivals
    assert TaskProgressUpdate.FromString(start).HasField("status")
    assert not any(TaskProgressUpdate.FromString(body).HasField("status") for _, body in updates)
    assert finished - started >= 0.5
