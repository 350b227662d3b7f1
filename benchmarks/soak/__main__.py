"""Many mixed jobs under random faults: does each get its result, and is memory flat?"""

import argparse
import random
import re
import signal
import statistics
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import pairwise
from pathlib import Path

from benchmarks.soak.client import Client
from benchmarks.soak.cluster import Cluster
from benchmarks.soak.faults import Faults
from benchmarks.soak.jobs import RIGHT, WRONG, Kind, kinds

_IN_FLIGHT = 40
_SILENCE = 180.0
_CHECKPOINTS = 5
# Between the first checkpoint, by which each kind of job has run, and the last.
_MOST_GROWTH = 0.05


def ended(client: Client, jobs: Sequence[Kind], meanwhile: Callable[[], None]) -> Iterator[int]:
    """Sends the jobs, and counts those with a result until all have one or none comes any more."""
    sent, done, last_result = 0, 0, time.monotonic()
    while done < len(jobs) and time.monotonic() - last_result < _SILENCE:
        # Never during a send, since a job that is sent again would rightly get a second START.
        meanwhile()
        if client.receive() and sent < len(jobs) and len(client.waiting) < _IN_FLIGHT:
            client.send(jobs[sent])
            sent += 1
        while done < sent - len(client.waiting):
            done, last_result = done + 1, time.monotonic()
            yield done


def second_starts(client: Client, cluster: Cluster) -> int:
    """The jobs that started twice, by their events or, for a seeming repeat, the workers' logs."""
    logs = "".join(service.log.read_text() for service in cluster.services)
    begun = Counter(re.findall(r'"Job (\S+) started"', logs))
    return sum(max(job.starts, begun[job_id]) > 1 for job_id, job in client.jobs.items())


def show_counts(counts: Counter[str]) -> None:
    for name, number in counts.most_common():
        print(f"{number:6}  {name}", flush=True)


def soak(count: int, seed: int, queue_type: str, folder: Path) -> bool:
    mix = kinds()
    jobs = random.Random(seed).choices(mix, [kind.share for kind in mix], k=count - len(mix))
    show_counts(Counter(kind.name for kind in (*mix, *jobs)))
    memory = []
    with ExitStack() as stack:
        cluster = Cluster(folder, stack, queue_type)
        faults = stack.enter_context(closing(Faults(cluster, seed)))
        client = stack.enter_context(closing(Client(cluster.settings, faults.causes_since)))
        # One of each kind before any fault, for the KPIs that the others must match.
        if len([*ended(client, mix, lambda: None)]) != client.tally()[RIGHT] or client.waiting:
            sys.exit("Not all jobs are right even without faults.")
        began = time.monotonic()
        for done, _ in enumerate(ended(client, jobs, faults.strike_if_due), len(mix) + 1):
            if done % max(1, count // _CHECKPOINTS) == 0:
                now = {name: service.footprint() for name, service in cluster.spared.items()}
                memory.append([megabytes for megabytes, _ in now.values()])
                shown = (f"{name} {mb:.1f} MB, {files} files" for name, (mb, files) in now.items())
                print(f"After {done:5}: {'; '.join(shown)}", flush=True)
        moments = [began, *(at for at, _ in faults.struck), time.monotonic()]
        exits = sum(s.is_up and s.handle.poll() is not None for s in cluster.services)

    longest_calm = max(later - earlier for earlier, later in pairwise(moments))
    seconds = moments[-1] - began
    print(f"{len(faults.struck)} faults in {seconds:.0f} s, at most {longest_calm:.0f} s apart:")
    show_counts(Counter(fault.name for _, fault in faults.struck))
    tally, twice = client.tally(), second_starts(client, cluster)
    print("Jobs, by their first result:")
    show_counts(Counter({RIGHT: 0, WRONG: 0, "lost": 0, **tally}))
    repeated = sum(len(job.verdicts) > 1 for job in client.jobs.values())
    print(f"{twice} got a second START, and {repeated} their result more than once.")
    waits = [job.seconds for job in client.jobs.values() if job.seconds] or [0.0]
    print(f"A result took {statistics.median(waits):.1f} s (median), at most {max(waits):.0f} s.")
    if len(client.jobs) < count or tally[WRONG] or tally["lost"] or twice or exits:
        print(f"FAILED. {count - len(client.jobs)} jobs were not sent; {exits} services exited.")
        return False
    growth = max(last / first - 1 for first, last in zip(memory[0], memory[-1], strict=True))
    print(f"Memory grew by at most {growth:.1%}.")
    return growth <= _MOST_GROWTH


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1, help="for the jobs and the faults")
    parser.add_argument("--queues", choices=("classic", "quorum"), default="classic")
    parser.add_argument("--keep", type=Path, help="a new folder in which the logs stay")
    given = parser.parse_args()
    # Unwind, or the servers would stay behind.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    with tempfile.TemporaryDirectory(prefix="omotes-kpi-") as temporary:
        folder = (given.keep or Path(temporary)).resolve()
        sys.exit(0 if soak(given.jobs, given.seed, given.queues, folder) else 1)
