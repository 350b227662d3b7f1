"""One server for all the processes of a test run."""

import fcntl
import json
from contextlib import ExitStack, contextmanager


@contextmanager
def shared_by_processes(folder, start):
    """The first to come enters `start()`, and stays until all have left. All get what it yields."""
    folder.mkdir(exist_ok=True)
    note = folder / "running.json"
    with (folder / "users").open("w") as users, ExitStack() as server:
        fcntl.flock(users, fcntl.LOCK_SH)
        with (folder / "starting").open("w") as starting:
            fcntl.flock(starting, fcntl.LOCK_EX)
            if not note.exists():
                note.write_text(json.dumps(server.enter_context(start())))
                server.callback(note.unlink)
                server.callback(fcntl.flock, users, fcntl.LOCK_EX)
        yield json.loads(note.read_text())
