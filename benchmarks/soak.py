"""Many mixed jobs over two workers and a relay: does each get its result, and is memory flat?"""

import argparse
import random
import re
import sys
import tempfile
import time
import uuid
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from omotes_sdk_protocol.internal.task_pb2 import TaskResult

from worker.broker import Publisher, connect
from worker.demo import example
from worker.demo.client import private_worker, send_job, settings_from
from worker.demo.processes import LOOPBACK, running
from worker.demo.servers import RabbitMq, private_influxdb
from worker.settings import WorkerSettings

_IN_FLIGHT = 12
_SILENCE = 120.0
_CHECKPOINTS = 5
# Between the first checkpoint, by which each kind of job has run, and the last.
_MOST_GROWTH = 0.05
_RELAYED = "soak_relayed"


class Kind(NamedTuple):
    name: str
    share: int
    esdl: str
    has_kpis: bool
    relayed: bool = False


def kinds() -> list[Kind]:
    year = example.esdl()
    design = re.sub(r"<profile .*?</profile>", "", year, flags=re.DOTALL)
    pipes = "".join(f'<asset xsi:type="esdl:Pipe" id="p{n}" length="9"/>' for n in range(5000))
    large = design.replace("</area>", f"{pipes}</area>", 1)
    removed = year.replace('database="', 'database="removed-')
    return [
        Kind("job with a year of series", 35, year, True),
        Kind("job without series", 20, design, True),
        Kind("job with 5,000 pipes", 5, large, True),
        Kind("job with bad XML", 5, year[:-50], False),
        Kind("job whose database is gone", 5, removed, False),
        Kind("result with a year of series", 25, year, True, relayed=True),
        Kind("result whose database is gone", 5, removed, False, relayed=True),
    ]


def send(kind: Kind, settings: WorkerSettings, publisher: Publisher) -> str:
    job_id = str(uuid.uuid4())
    if kind.relayed:
        result = TaskResult(job_id=job_id, celery_task_type="simulator", output_esdl=kind.esdl)
        publisher.publish(settings.task_result_queue_name, result.SerializeToString(), _SILENCE)
    else:
        send_job(settings, [job_id, None, kind.esdl, {}])
    return job_id


def is_right(kind: Kind, result: TaskResult) -> bool:
    succeeded = result.result_type == TaskResult.SUCCEEDED
    has_kpis = "Net Present Value" in result.output_esdl
    return has_kpis == kind.has_kpis and succeeded == (kind.has_kpis or kind.relayed)


def verdicts(jobs: list[Kind], settings: WorkerSettings) -> Iterator[str]:
    """One for each result that arrives, and one for each that does not."""
    unsent, waiting = list(jobs), dict[str, Kind]()
    with closing(connect(settings)) as connection, closing(Publisher(settings)) as publisher:
        channel = connection.channel()
        for queue in (_RELAYED, settings.task_progress_queue_name):
            channel.queue_declare(queue, durable=True)
        channel.basic_consume(settings.task_progress_queue_name, lambda *_: None, auto_ack=True)
        arrivals = channel.consume(_RELAYED, auto_ack=True, inactivity_timeout=_SILENCE)
        while unsent or waiting:
            while unsent and len(waiting) < _IN_FLIGHT:
                kind = unsent.pop()
                waiting[send(kind, settings, publisher)] = kind
            if (body := next(arrivals)[2]) is None:
                break
            result = TaskResult.FromString(body)
            if result.job_id not in waiting:
                yield "twice"
            else:
                yield "right" if is_right(waiting.pop(result.job_id), result) else "wrong"
    yield from ["lost"] * (len(unsent) + len(waiting))


def footprint(pid: int, has_pool: bool) -> tuple[float, int]:
    """MB resident and open descriptors, of the processes that outlive a job."""
    main, megabytes, descriptors = psutil.Process(pid), 0.0, 0
    for process in (main, *(main.children() if has_pool else ())):
        with suppress(psutil.NoSuchProcess):
            megabytes += process.memory_info().rss / 1e6
            descriptors += process.num_fds()
    return megabytes, descriptors


def start_platform(stack: ExitStack) -> tuple[WorkerSettings, dict[str, int]]:
    """Returns the process id of each service."""
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="omotes-kpi-")))
    influx = stack.enter_context(private_influxdb(folder / "influxdb"))
    influx.load(*example.database())
    variables = stack.enter_context(RabbitMq(folder / "rabbitmq").running()) | influx.variables
    variables["KPI_DB_HOST_MAP"] = f"{example.ADDRESS}={LOOPBACK}:{influx.port}"
    variables |= {"KPI_CONCURRENCY": "2", "KPI_RELAY_TARGET_QUEUE": _RELAYED}
    services = {f"worker {n}": private_worker(variables, folder / f"worker{n}.log") for n in (1, 2)}
    relay = [sys.executable, "-m", "worker", "relay"]
    services["relay"] = running(relay, variables, folder / "relay.log", lambda: True)
    pids = {name: stack.enter_context(service).pid for name, service in services.items()}
    return settings_from(variables), pids


def soak(count: int) -> bool:
    mix = kinds()
    jobs = random.Random(1).choices(mix, [kind.share for kind in mix], k=count)
    for name, number in Counter(kind.name for kind in jobs).most_common():
        print(f"{number:6}  {name}")
    tally, memory = Counter[str](), []
    with ExitStack() as stack:
        settings, pids = start_platform(stack)
        began = time.monotonic()
        for verdict in verdicts(jobs, settings):
            tally[verdict] += 1
            if tally.total() % max(1, count // _CHECKPOINTS) == 0:
                now = {name: footprint(pid, name != "relay") for name, pid in pids.items()}
                memory.append([megabytes for megabytes, _ in now.values()])
                shown = (f"{name} {mb:.1f} MB, {files} files" for name, (mb, files) in now.items())
                print(f"After {tally.total():5}: {'; '.join(shown)}", flush=True)
        seconds = time.monotonic() - began
    growth = max(last / first - 1 for first, last in zip(memory[0], memory[-1], strict=True))
    outcomes = ", ".join(f"{tally[word]} {word}" for word in ("right", "wrong", "lost", "twice"))
    print(f"{outcomes}, in {seconds:.0f} s. Memory grew by at most {growth:.1%}.")
    return tally["right"] == count and growth <= _MOST_GROWTH


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1000)
    sys.exit(0 if soak(parser.parse_args().jobs) else 1)
