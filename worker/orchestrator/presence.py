"""Whether the orchestrator reads a queue, and has done so for long enough to be sent a result."""

import time

# It stops handling results if one reaches it while it is still starting.
START_UP_TIME = 5.0


class Presence:
    def __init__(self) -> None:
        self._since: float | None = None

    def note(self, consumers: int) -> None:
        self._since = (self._since or time.monotonic()) if consumers else None

    @property
    def is_listening(self) -> bool:
        return self._since is not None

    @property
    def has_started(self) -> bool:
        since = self._since
        return since is not None and time.monotonic() - since >= START_UP_TIME
