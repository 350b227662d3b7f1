"""Design files: finding and reading them, and working through many in parallel."""

import sys
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from kpi_core.analysis.sensitivity import Ranges
from kpi_core.evaluate import evaluate, refuse_warnings_if_strict
from kpi_core.evaluation import Evaluation
from kpi_core.findings import Findings, InputError
from kpi_core.packing import is_hidden, is_packed
from kpi_core.parameters import Parameters
from kpi_core.plausible import warn_of_ranges
from kpi_core.text import read_at_most
from worker.cli.outputs import is_same_file
from worker.cli.parallel import by_short_name, in_parallel
from worker.settings import CalculationSettings

T = TypeVar("T")

_SUFFIXES = (".esdl", ".esdl.gz", ".esdl.zip")


@dataclass(frozen=True)
class Evaluator:
    parameters: Parameters
    settings: CalculationSettings
    time_series: Sequence[Path] = ()
    ranges: Ranges = field(default_factory=dict)
    piped: bytes = b""
    """Standard input, which another process cannot read."""

    def reading(self, files: Collection[Path]) -> "Evaluator":
        """One that holds standard input, if that is among the files."""
        most = self.settings.limits.max_esdl_bytes
        return next((replace(self, piped=read_design(f, most)) for f in files if is_piped(f)), self)

    def __call__(self, file: Path) -> Evaluation:
        limits = self.settings.limits
        evaluation = evaluate(
            self.piped if is_piped(file) else read_design(file, limits.max_esdl_bytes),
            self.parameters,
            defaults=self.settings.defaults,
            databases=self.settings.databases,
            time_series=series_files(self.time_series, file),
            limits=limits,
        )
        warn_of_ranges(self.ranges, of_ranges := Findings())
        findings = (*of_ranges.summarised(), *evaluation.findings)
        refuse_warnings_if_strict(evaluation.parameters, findings)
        return replace(evaluation, findings=findings)


def is_piped(file: Path) -> bool:
    return file.absolute() == Path("-").absolute()


def read_design(file: Path, max_bytes: int) -> bytes:
    """One byte past the limit is enough for the file to be refused."""
    if not is_piped(file):
        return read_at_most(file, max_bytes + 1)
    if sys.stdin is None or not (content := sys.stdin.buffer.read(max_bytes + 1)):
        raise InputError("file_unreadable", "Standard input is empty. Pipe an ESDL into it.")
    return content


def without_suffix(design: Path) -> str:
    """Its path without .esdl, also if it is packed."""
    own = next((end for end in _SUFFIXES if design.name.lower().endswith(end)), design.suffix)
    return str(design)[: -len(own) or None]


def series_files(stated: Sequence[Path], design: Path) -> list[Path]:
    """In each, {} stands for the design's own path without its suffix."""
    return [Path(str(path).replace("{}", without_suffix(design))) for path in stated]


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
    named = (path for path in folder.rglob("*") if path.name.lower().endswith(_SUFFIXES))
    return sorted(path for path in named if not is_hidden(path.relative_to(folder)))


def inputs_of(designs: Collection[Path], time_series: Sequence[Path]) -> list[Path]:
    """The designs and their files of series."""
    return [*designs, *(path for own in designs for path in series_files(time_series, own))]


def inputs_to_keep(design: Path, time_series: Sequence[Path], output: Path | None) -> list[Path]:
    """A design may be annotated in place, unless that would replace the archive it is in."""
    in_place = output and is_same_file(output, design) and not is_packed(read_at_most(design, 4))
    return series_files(time_series, design) if in_place else inputs_of([design], time_series)


def for_each(
    files: dict[str, Path], work: Callable[[Path], T], processes: int | None
) -> dict[str, T | str]:
    """As `in_parallel`, but it is an error if all fail."""
    outcomes = in_parallel(files, work, processes)
    if all(isinstance(outcome, str) for outcome in outcomes.values()):
        reasons = " ".join(f"{name}: {reason}" for name, reason in outcomes.items())
        raise InputError("no_design_usable", f"No design could be calculated. {reasons}")
    return outcomes
