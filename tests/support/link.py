"""A loopback TCP link to a server, which counts connections and can break in several ways."""

import math
import select
import socket
import socketserver
import struct
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import Flag, auto


class Ends(Flag):
    """Those that learn of a break. Any other stays open, and hears nothing more."""

    NEITHER = 0
    CLIENT = auto()
    SERVER = auto()
    BOTH = CLIENT | SERVER


class Link(socketserver.ThreadingTCPServer):
    daemon_threads = True
    request_queue_size = 64

    def __init__(self, far_port: int | str) -> None:
        super().__init__(("127.0.0.1", 0), _Forward)
        self.far_port, self.port = int(far_port), self.server_address[1]
        self.connections = 0
        self.freeze_after = math.inf
        """Once a client has sent this many bytes, nothing more gets through."""
        self.up = threading.Event()
        self.up.set()
        self.breaks: list[Ends] = []

    def break_connections(self, ends: Ends) -> None:
        """Those that are open now. New ones work."""
        self.breaks.append(ends)


class _Forward(socketserver.BaseRequestHandler):
    server: Link

    def handle(self) -> None:
        link = self.server
        link.connections += 1
        earlier_breaks = len(link.breaks)
        with suppress(OSError), socket.create_connection(("127.0.0.1", link.far_port)) as far:
            for end in (self.request, far):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            if self._forward(far, earlier_breaks):
                self._break(far, link.breaks[earlier_breaks])

    def _forward(self, far: socket.socket, earlier_breaks: int) -> bool:
        """False if the connection ends before a break."""
        link, sent = self.server, 0
        other = {self.request: far, far: self.request}
        while link.up.is_set():
            readable = select.select(list(other), [], [], 0.05)[0]
            if len(link.breaks) > earlier_breaks:
                return True
            for ready in readable:
                if not (data := ready.recv(65536)) or not link.up.is_set():
                    return False
                sent += len(data) if ready is self.request else 0
                if sent < link.freeze_after:
                    other[ready].sendall(data)
        return False

    def _break(self, far: socket.socket, told: Ends) -> None:
        left_open = []
        for name, end in ((Ends.CLIENT, self.request), (Ends.SERVER, far)):
            if name in told:
                # Closing without lingering sends a reset.
                end.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
                end.close()
            else:
                left_open.append(end)
        while left_open and self.server.up.is_set():
            for ready in select.select(left_open, [], [], 0.05)[0]:
                with suppress(OSError):
                    if ready.recv(65536):
                        continue
                left_open.remove(ready)


@contextmanager
def link_to(port: int | str) -> Iterator[Link]:
    with Link(port) as link:
        threading.Thread(target=link.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield link
        finally:
            link.up.clear()
            link.shutdown()
