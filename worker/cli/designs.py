"""Many design files at once: finding them, and working through them in parallel."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import typer

from kpi_core.evaluate import Evaluation, evaluate
from kpi_core.findings import InputError
from kpi_core.parameters import Parameters
from kpi_core.text import read_at_most
from worker.cli.parallel import by_short_name, in_parallel
from worker.settings import CalculationSettings

T = TypeVar("T")


@dataclass(frozen=True)
class Evaluator:
    parameters: Parameters
    settings: CalculationSettings
    time_series: Sequence[Path] = ()

    def __call__(self, file: Path) -> Evaluation:
        limits = self.settings.limits
        # One byte past the limit is enough for the file to be refused.
        return evaluate(
            read_at_most(file, limits.max_esdl_bytes + 1),
            self.parameters,
            defaults=self.settings.defaults,
            databases=self.settings.databases,
            time_series=series_files(self.time_series, file),
            limits=limits,
        )


def series_files(stated: Sequence[Path], design: Path) -> list[Path]:
    """In each, {} stands for the design's own path without its suffix."""
    return [Path(str(path).replace("{}", str(design.with_suffix("")))) for path in stated]


def design_files(paths: Sequence[Path]) -> dict[str, Path]:
    """By the shortest name that tells them apart. A folder stands for the .esdl files under it."""
    files: list[Path] = []
    for path in paths:
        found = sorted(path.rglob("*.[eE][sS][dD][lL]")) if path.is_dir() else [path]
        if not found:
            raise InputError("file_unreadable", f"There is no .esdl file in {path}.")
        files += found
    return by_short_name(files)


def refuse_to_overwrite(
    output: Path | None, designs: Collection[Path], time_series: Sequence[Path]
) -> None:
    inputs = [*designs, *(path for own in designs for path in series_files(time_series, own))]
    if output and output.resolve() in {path.resolve() for path in inputs}:
        raise typer.BadParameter("that is one of the inputs", param_hint="--output")


def for_each(
    files: dict[str, Path], work: Callable[[Path], T], processes: int | None
) -> dict[str, T | str]:
    """As `in_parallel`, but it is an error if all fail."""
    outcomes = in_parallel(files, work, processes)
    if all(isinstance(outcome, str) for outcome in outcomes.values()):
        reasons = " ".join(f"{name}: {reason}" for name, reason in outcomes.items())
        raise InputError("no_design_usable", f"No design could be calculated. {reasons}")
    return outcomes
