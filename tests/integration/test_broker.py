"""The publisher, with a link to the real broker that can be cut."""

import select
import socket
import socketserver
import threading
import uuid
from contextlib import closing, suppress

import pytest

from worker.broker import BrokerUnavailableError, Publisher, connect
from worker.demo.client import settings_from


class _Forward(socketserver.BaseRequestHandler):
    def handle(self):
        with suppress(OSError), socket.create_connection(self.server.broker) as broker:
            other = {self.request: broker, broker: self.request}
            while self.server.up.is_set():
                for ready in select.select(list(other), [], [], 0.01)[0]:
                    if not (data := ready.recv(65536)) or not self.server.up.is_set():
                        return
                    other[ready].sendall(data)


@pytest.fixture
def link(rabbitmq):
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Forward) as server:
        server.broker = ("127.0.0.1", int(rabbitmq["RABBITMQ_PORT"]))
        server.up = threading.Event()
        server.up.set()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.up.clear()
        server.shutdown()


def test_a_message_is_sent_over_a_new_connection_or_reported_as_not_sent(rabbitmq, link):
    queue = uuid.uuid4().hex
    through_link = settings_from(rabbitmq | {"RABBITMQ_PORT": str(link.server_address[1])})
    with closing(Publisher(through_link)) as publisher:
        publisher.publish(queue, b"before", patience=0)
        link.up.clear()
        with pytest.raises(BrokerUnavailableError):
            publisher.publish(queue, b"given up", patience=0.3)
        threading.Timer(0.5, link.up.set).start()
        publisher.publish(queue, b"after", patience=30)

    with closing(connect(settings_from(rabbitmq))) as connection:
        channel = connection.channel()
        bodies = [channel.basic_get(queue, auto_ack=True)[2] for _ in range(3)]
    assert bodies == [b"before", b"after", None]
