"""A loopback TCP link to a server, which counts connections and can be cut or frozen."""

import math
import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress


class Link(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, far_port):
        super().__init__(("127.0.0.1", 0), _Forward)
        self.far_port, self.port = int(far_port), self.server_address[1]
        self.connections = 0
        self.freeze_after = math.inf
        """Once a client has sent this many bytes, nothing more gets through."""
        self.up = threading.Event()
        self.up.set()


class _Forward(socketserver.BaseRequestHandler):
    def handle(self):
        link, sent = self.server, 0
        link.connections += 1
        with suppress(OSError), socket.create_connection(("127.0.0.1", link.far_port)) as far:
            other = {self.request: far, far: self.request}
            while link.up.is_set():
                for ready in select.select(list(other), [], [], 0.01)[0]:
                    if not (data := ready.recv(65536)) or not link.up.is_set():
                        return
                    sent += len(data) if ready is self.request else 0
                    if sent < link.freeze_after:
                        other[ready].sendall(data)


@contextmanager
def link_to(port):
    with Link(port) as link:
        threading.Thread(target=link.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield link
        finally:
            link.up.clear()
            link.shutdown()
