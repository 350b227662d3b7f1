"""Many design files: finding them, and working through them in parallel."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from kpi_core.findings import InputError
from kpi_core.packing import is_hidden
from worker.cli.designs import SUFFIXES
from worker.cli.parallel import by_short_name, in_parallel

T = TypeVar("T")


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
