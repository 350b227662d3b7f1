"""The publisher, with a link to the real broker that can be cut."""

import threading
import uuid
from contextlib import closing

import pytest

from tests.support.link import link_to
from worker.broker import BrokerUnavailableError, Publisher, connect
from worker.demo.run import settings_from


@pytest.fixture
def link(rabbitmq):
    with link_to(rabbitmq["RABBITMQ_PORT"]) as cuttable:
        yield cuttable


def test_a_message_is_sent_over_a_new_connection_or_reported_as_not_sent(rabbitmq, link):
    queue = uuid.uuid4().hex
    through_link = settings_from(rabbitmq | {"RABBITMQ_PORT": str(link.port)})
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
