"""Starting a program, waiting until it is ready, and ending it again."""

import os
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

LOOPBACK = "127.0.0.1"

_START_TIME = 90.0


class StartError(Exception):
    """A program ended, or took too long, before it was ready."""


def free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        held = [stack.enter_context(socket.create_server((LOOPBACK, 0))) for _ in range(count)]
        return [listener.getsockname()[1] for listener in held]


def is_listening(port: int) -> bool:
    with suppress(OSError), socket.create_connection((LOOPBACK, port), timeout=1):
        return True
    return False


@contextmanager
def running(
    command: Sequence[str], variables: Mapping[str, str], log: Path, is_ready: Callable[[], bool]
) -> Iterator["subprocess.Popen[bytes]"]:
    """Run a program in the folder of its log, with no settings but `variables`."""
    inherited = {
        k: v for k, v in os.environ.items() if k in ("PATH", "PYTHONPATH", "LD_LIBRARY_PATH")
    }
    with log.open("ab") as output:
        process = subprocess.Popen(
            command,
            env={**inherited, "HOME": str(log.parent), "LANG": "C.UTF-8", **variables},
            cwd=log.parent,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        deadline = time.monotonic() + _START_TIME
        while not is_ready():
            if process.poll() is not None or time.monotonic() > deadline:
                last_words = log.read_text(errors="replace")[-600:]
                raise StartError(f"{Path(command[0]).name} did not start: {last_words}")
            time.sleep(0.1)
        yield process
    finally:
        # Its data is thrown away, so there is nothing to shut down in order.
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
