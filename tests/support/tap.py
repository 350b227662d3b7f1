"""A loopback HTTP server that records requests, and stands between the product and InfluxDB."""

import threading
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit


class Tap(ThreadingHTTPServer):
    """`faults` holds a function for each next request, which changes the real reply."""

    def __init__(self, influx_port):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.influx_port = influx_port
        self.address = f"127.0.0.1:{self.server_port}"
        self.requests = []
        self.faults = []
        self.asked = threading.Event()
        self.released = threading.Event()

    def statements(self):
        queries = [parse_qs(urlsplit(path).query)["q"][0] for path, _ in self.requests]
        return [statement for query in queries for statement in query.split(";")]

    def hang(self, status, body):
        self.released.wait(60)
        return status, {}, body


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        tap = self.server
        tap.requests.append((self.path, self.headers))
        fault = tap.faults.pop(0) if tap.faults else lambda status, body: (status, {}, body)
        tap.asked.set()
        upstream = HTTPConnection("127.0.0.1", tap.influx_port)
        upstream.request(
            "GET", self.path, headers={"Authorization": self.headers["Authorization"] or ""}
        )
        reply = upstream.getresponse()
        status, headers, body = fault(reply.status, reply.read())
        upstream.close()
        with suppress(OSError):
            self.send_response(status)
            for name, content in ({"Content-Length": str(len(body))} | headers).items():
                self.send_header(name, content)
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@contextmanager
def tap_on(influx_port, tls_context=None):
    with Tap(influx_port) as tap:
        if tls_context:
            tap.socket = tls_context.wrap_socket(tap.socket, server_side=True)
        threading.Thread(target=tap.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield tap
        finally:
            tap.released.set()
            tap.shutdown()
