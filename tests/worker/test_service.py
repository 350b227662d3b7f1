"""What the worker and the relay do before they reach a broker."""

import socket
import time

import pytest

from tests.support.command import omotes_kpi
from worker import health as health_module
from worker.demo.processes import free_ports
from worker.health import Health, serve_health
from worker.metrics import Metrics
from worker.probe import problem_at
from worker.settings import ServiceSettings

NO_BROKER = {"RABBITMQ_PORT": "1"}


@pytest.mark.parametrize(
    ("command", "variable", "value"),
    [
        ("worker", "RABBITMQ_PORT", "0"),
        ("worker", "RABBITMQ_HOSTNAME", "127.0.0.1:1"),
        ("worker", "KPI_CONCURRENCY", "many"),
        ("worker", "KPI_MAX_JOB_SECONDS", "nan"),
        ("worker", "KPI_HEALTH_PORT", "70000"),
        ("relay", "KPI_DISCOUNT_RATE", "200"),
        ("relay", "KPI_RELAY_TARGET_QUEUE", "omotes_task_result_events"),
        ("relay", "KPI_RELAY_SOURCE_QUEUE", "omotes_task_result_events_kpi"),
    ],
)
def test_a_bad_setting_is_named_at_start(command, variable, value):
    done = omotes_kpi(command, **(NO_BROKER | {variable: value}))
    assert done.returncode == 2
    assert variable in done.stderr
    assert "Traceback" not in done.stderr


def test_a_health_port_that_is_taken_is_named_at_start():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = omotes_kpi("relay", **NO_BROKER, KPI_HEALTH_PORT=str(taken.getsockname()[1]))
    assert done.returncode == 2
    assert "KPI_HEALTH_PORT" in done.stderr


def test_the_probe_follows_the_services_health(monkeypatch):
    monkeypatch.setenv("KPI_HEALTH_PORT", str(free_ports(1)[0]))
    assert "no answer" in problem_at("/healthz")
    health = Health()
    serve_health(ServiceSettings(), health, Metrics([]))
    monkeypatch.setenv("KPI_HEALTH_HOST", "0.0.0.0")

    def problems():
        return problem_at("/healthz"), problem_at("/readyz")

    assert problems() == (None, "not connected to the broker")
    health.beat()
    assert problems() == (None, None)
    monkeypatch.setattr(health_module, "STUCK_AFTER", 0.01)
    time.sleep(0.02)
    assert problems() == ("the main loop is stuck",) * 2
    health.stop()
    assert problems() == (None, "stopping")
