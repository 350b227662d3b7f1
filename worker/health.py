"""Whether the service is alive and ready, and the HTTP server that tells."""

import socket
import threading
import time
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer

from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from kpi_core.findings import SettingsError
from worker.metrics import Metrics
from worker.settings import ServiceSettings

# Longer than any one call to the broker may block, outside an alarm.
STUCK_AFTER = 180.0


class Health:
    def __init__(self) -> None:
        self.stopping = False
        self._hindrance: str | None = None
        self._last_beat: float | None = None
        self.alarm: str | None = None
        """The broker's, which holds up whatever publishes."""

    def beat(self, hindrance: str | None = None) -> None:
        """The main loop has gone round, connected to the broker."""
        self._last_beat, self._hindrance = time.monotonic(), hindrance

    def disconnected(self) -> None:
        self._last_beat = None

    def stop(self) -> None:
        self.stopping = True

    def why_not_alive(self) -> str | None:
        """Waiting for the broker counts as alive, since a restart would not help."""
        last_beat = self._last_beat
        stuck = last_beat is not None and time.monotonic() - last_beat > STUCK_AFTER
        return "the main loop is stuck" if stuck and not (self.stopping or self.alarm) else None

    def why_not_ready(self) -> str | None:
        if self.stopping:
            return "stopping"
        if self._last_beat is None:
            return "not connected to the broker"
        return self.why_not_alive() or self.alarm or self._hindrance


def serve_health(settings: ServiceSettings, health: Health, metrics: Metrics) -> None:
    """Answer in the background for as long as this process lives, if a port is set."""
    if settings.kpi_health_port is None:
        return
    metrics.watch("ready", "1 if /readyz says so.", lambda: health.why_not_ready() is None)
    host, port = settings.kpi_health_host, settings.kpi_health_port
    try:
        server = _Server((host, port), health, metrics)
    except OSError as error:
        raise SettingsError(
            "setting_invalid",
            f"KPI_HEALTH_HOST and KPI_HEALTH_PORT cannot be used: {host}:{port}: {error.strerror}.",
        ) from error
    threading.Thread(target=server.serve_forever, daemon=True).start()


class _Server(ThreadingTCPServer):
    allow_reuse_address = True
    daemon_threads = True

    def __init__(self, address: tuple[str, int], health: Health, metrics: Metrics) -> None:
        self.address_family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
        super().__init__(address, _Handler)
        self.checks = {"/healthz": health.why_not_alive, "/readyz": health.why_not_ready}
        self.registry = metrics.registry

    def handle_error(self, request: object, client_address: object) -> None:
        """A prober that hangs up is no news, and a traceback would break the JSON log."""


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = 10

    def do_GET(self) -> None:
        path = self.path.partition("?")[0]
        if path == "/metrics":
            self._reply(HTTPStatus.OK, generate_latest(self.server.registry), CONTENT_TYPE_LATEST)
        elif path not in self.server.checks:
            self._reply(HTTPStatus.NOT_FOUND, b"Try /healthz, /readyz or /metrics\n")
        elif problem := self.server.checks[path]():
            self._reply(HTTPStatus.SERVICE_UNAVAILABLE, f"{problem}\n".encode())
        else:
            self._reply(HTTPStatus.OK, b"ok\n")

    def _reply(self, status: HTTPStatus, body: bytes, content_type: str = "text/plain") -> None:
        self.send_response(status)
        self.send_header("Content-Type", content_type)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *arguments: object) -> None:
        """Probes would fill the log."""
