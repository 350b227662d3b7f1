"""Many design files: finding them, and working through them in parallel."""

import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import TypeVar

from rich.console import Console
from rich.progress import track

from kpi_core.findings import InputError, KpiError
from kpi_core.packing import is_hidden
from kpi_core.saving import shortage
from kpi_core.text import printable
from worker.cli.designs import SUFFIXES

T = TypeVar("T")


def by_short_name(paths: Iterable[Path]) -> dict[str, Path]:
    """Each once, by the shortest name that tells them apart."""
    files = dict.fromkeys(Path(os.path.abspath(path)) for path in paths)  # noqa: PTH100
    shared = os.path.commonpath([file.parent for file in files])
    return {_escaped(str(file.relative_to(shared))): file for file in files}


def _escaped(name: str) -> str:
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in name)


def in_parallel(
    files: Mapping[str, Path], work: Callable[[Path], T], processes: int | None
) -> dict[str, T | str]:
    """In the files' order: what `work` returns, or the reason why it failed."""
    outcomes = _outcomes(files, work, min(processes or os.cpu_count() or 1, len(files)))
    # Refreshing by itself takes a thread, whose locks a fork could copy.
    console = Console(stderr=True)
    done = dict(track(outcomes, "Calculating", len(files), auto_refresh=False, console=console))
    return {name: done[name] for name in files}


def _outcomes(
    files: Mapping[str, Path], work: Callable[[Path], T], processes: int
) -> Iterator[tuple[str, T | str]]:
    pool, interrupted = ProcessPoolExecutor(processes, initializer=_end_with_the_command), []
    try:
        names = {pool.submit(work, file): name for name, file in files.items()}
        for done in as_completed(names):
            if not isinstance(error := done.exception(), BrokenProcessPool):
                yield names[done], done.result() if error is None else _reason(error)
            elif len(files) == 1:
                yield names[done], "Its process died, most likely for lack of memory."
            else:
                interrupted.append(names[done])
    finally:
        pool.shutdown(cancel_futures=True)
    # A process that dies takes the whole pool along. One at a time, only its own file fails.
    for name in interrupted:
        yield from _outcomes({name: files[name]}, work, 1)


def _end_with_the_command() -> None:
    """Also if it is deep in a solver, where Python sees no Ctrl-C."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()


def _reason(error: BaseException) -> str:
    error = shortage(error) or error
    if isinstance(error, KpiError):
        return printable(f"{error} [{error.code}]")
    if not isinstance(error, Exception):
        raise error
    traceback.print_exception(error)
    return f"An unexpected {type(error).__name__} was raised. Please report it. [internal_error]"


def design_files(paths: Sequence[Path]) -> dict[str, Path]:
    """By the shortest name that tells them apart. A folder stands for the .esdl files under it."""
    files: list[Path] = []
    for path in paths:
        found = _designs_under(path) if path.is_dir() else [path]
        if not found:
            raise InputError("file_unreadable", f"There is no .esdl file in {path}.")
        files += found
    return by_short_name(files)


def _designs_under(folder: Path) -> list[Path]:
    named = (path for path in folder.rglob("*") if path.name.lower().endswith(SUFFIXES))
    return sorted(path for path in named if not is_hidden(path.relative_to(folder)))


def for_each(
    files: dict[str, Path], work: Callable[[Path], T], processes: int | None
) -> dict[str, T | str]:
    """As `in_parallel`, but it is an error if all fail."""
    outcomes = in_parallel(files, work, processes)
    if all(isinstance(outcome, str) for outcome in outcomes.values()):
        reasons = " ".join(f"{name}: {reason}" for name, reason in outcomes.items())
        raise InputError("no_design_usable", f"No design could be calculated. {reasons}")
    return outcomes
