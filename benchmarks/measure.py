"""Taking measurements in turn, and printing them against their targets."""

import json
import math
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

_ONE_JOB = Path(__file__).with_name("one_job.py")


class Run(NamedTuple):
    seconds: float
    peak_mb: float = math.nan
    added_mb: float = math.nan
    """Above what the process held before the job."""
    results: Any = None


def timed(work: Callable[[], object]) -> Run:
    started = time.perf_counter()
    results = work()
    return Run(time.perf_counter() - started, results=results)


def one_job(
    source: str, folder: Path, variables: Mapping[str, str], python: str = sys.executable
) -> Run:
    command = [python, "-I", str(_ONE_JOB), source, str(folder)]
    printed = subprocess.run(command, env=variables, stdout=subprocess.PIPE, check=True).stdout
    return Run(**json.loads(printed))


def in_turn(sides: Sequence[Callable[[], Run]], repeats: int) -> list[Run]:
    """Each side's medians. Taking turns spreads a busy spell of the machine over all."""
    rounds = [[side() for side in sides] for _ in range(repeats)]
    return [_median(runs) for runs in zip(*rounds, strict=True)]


def median_of(side: Callable[[], Run], times: int) -> Run:
    """For a side so short that one busy moment of the machine would decide it."""
    return _median([side() for _ in range(times)])


def _median(runs: Sequence[Run]) -> Run:
    seconds, peak, added = (statistics.median(run[at] for run in runs) for at in range(3))
    return Run(seconds, peak, added, runs[-1].results)


def require_equal(what: str, found: float, expected: float, tolerance: float = 1e-9) -> None:
    if not (expected and math.isclose(found, expected, rel_tol=tolerance)):
        sys.exit(f"{what} is {found}, and should be {expected}.")


def show(what: str, figures: str) -> None:
    print(f"  {what:<46}{figures}", flush=True)


def show_target(what: str, value: float, at_least: float = 0, at_most: float = math.inf) -> None:
    target = f"at least {at_least:g}" if at_least else f"at most {at_most:g}"
    verdict = "met" if at_least <= value <= at_most else "MISSED"
    show(what, f"{value:,.{0 if value >= 20 else 2}f}  ({target}: {verdict})")
