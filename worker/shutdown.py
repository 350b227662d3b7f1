"""Ending a stopped service that waits for a broker which is away."""

import math
import os
import threading
import time
from typing import NoReturn

import structlog

from worker.broker import Publisher
from worker.health import Health
from worker.settings import BrokerSettings

logger = structlog.stdlib.get_logger(__name__)

_GRACE = 8.0
_LOOK_INTERVAL = 0.5


def leave_without_broker(settings: BrokerSettings, health: Health) -> None:
    """Once the service is stopping, exit as soon as the broker has not answered for a while.

    Nothing in hand has been acknowledged, so the broker will deliver it again. This takes a thread
    and a connection of its own, since a silent broker can hold up any of the others.
    """

    def watch() -> None:
        while not health.stopping:
            time.sleep(_LOOK_INTERVAL)
        publisher = Publisher(settings)
        while True:
            timer = threading.Timer(_GRACE, _leave)
            timer.start()
            publisher.ping(patience=math.inf)
            timer.cancel()
            time.sleep(_LOOK_INTERVAL)

    # A timer takes this flag from the thread that starts it.
    threading.Thread(target=watch, daemon=True).start()


def _leave() -> NoReturn:
    logger.warning("Stopping without the broker. It will deliver the work in hand again")
    # Celery's processes and the calculations end with their parents.
    os._exit(0)
