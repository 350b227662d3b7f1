"""Design files: reading and evaluating them, with the ranges that the command line gives."""

import sys
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import typer

from kpi_core.analysis.scenarios import FACTORS
from kpi_core.analysis.sensitivity import Ranges, check_ranges
from kpi_core.evaluate import evaluate, refuse_warnings_if_strict
from kpi_core.evaluation import Evaluation
from kpi_core.findings import Findings, InputError
from kpi_core.output.tables import RANGE_UNITS
from kpi_core.packing import is_packed
from kpi_core.parameters import Parameters
from kpi_core.parameters.parse_numbers import typed_amount
from kpi_core.parameters.plausible import warn_of_ranges
from kpi_core.text import read_at_most
from worker.cli.outputs import is_same_file
from worker.settings import CalculationSettings

SUFFIXES = (".esdl", ".esdl.gz", ".esdl.zip")


class Draws(NamedTuple):
    """The flags of a sensitivity analysis."""

    ranges: Sequence[str]
    scenarios: int
    seed: int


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
    suffix = next((end for end in SUFFIXES if design.name.lower().endswith(end)), design.suffix)
    return str(design)[: -len(suffix) or None]


def series_files(stated: Sequence[Path], design: Path) -> list[Path]:
    """In each, {} stands for the design's own path without its suffix."""
    return [Path(str(path).replace("{}", without_suffix(design))) for path in stated]


def inputs_of(designs: Collection[Path], time_series: Sequence[Path]) -> list[Path]:
    """The designs and their files of series."""
    return [*designs, *(path for design in designs for path in series_files(time_series, design))]


def inputs_to_keep(design: Path, time_series: Sequence[Path], output: Path | None) -> list[Path]:
    """A design may be annotated in place, unless that would replace the archive it is in."""
    in_place = output and is_same_file(output, design) and not is_packed(read_at_most(design, 4))
    return series_files(time_series, design) if in_place else inputs_of([design], time_series)


_EXAMPLE = "capex=0.8:1.2"


def parse_ranges(stated: Sequence[str]) -> Ranges:
    ranges = {}
    for text in stated:
        name, _, span = text.partition("=")
        name = name.strip().lower().replace("-", "_")
        ends = span.split(":")
        if len(ends) != 2:
            raise typer.BadParameter(f"'{text}' is not like {_EXAMPLE}", param_hint="--range")
        try:
            low, high = (typed_amount(end, RANGE_UNITS.get(name, "%")) for end in ends)
        except ValueError as error:
            problem = f"'{text}' is not like {_EXAMPLE}: {error}"
            raise typer.BadParameter(problem, param_hint="--range") from None
        # A factor may be typed as 80:120%.
        scale = 100 if name in FACTORS and span.rstrip().endswith("%") else 1
        ranges[name] = low / scale, high / scale
    try:
        check_ranges(ranges)
    except InputError as error:
        raise typer.BadParameter(str(error), param_hint="--range") from error
    return ranges
