"""`omotes-kpi compare`."""

import json
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import typer

from kpi_core.model.arrays import Json
from kpi_core.output.comparison import (
    COLUMNS,
    Contender,
    compare,
    comparison_notes,
    comparison_tables,
    contender,
)
from kpi_core.output.csv_result import rows_as_csv
from kpi_core.output.verdict.choice import advice
from kpi_core.saving import write_whole
from worker.cli.batch import design_files, for_each
from worker.cli.designs import Draws, Evaluator, inputs_of, parse_ranges
from worker.cli.flags import parameters_from
from worker.cli.outputs import check_output, settings_files
from worker.cli.terminal import print_sentences, print_tables, tell
from worker.settings import CalculationSettings

_FILE_FORMATS = ("csv", "xlsx", "json")


def compare_files(
    paths: Sequence[Path],
    output: Path | None,
    asked_format: str | None,
    time_series: Sequence[Path],
    draws: Draws,
    processes: int | None,
    flags: Mapping[str, object],
) -> None:
    output_format = asked_format or (output.suffix[1:].lower() if output else "table")
    if output and output_format not in _FILE_FORMATS:
        raise typer.BadParameter("a file is csv, xlsx or json", param_hint="--output")
    if output_format == "xlsx" and not output:
        raise typer.BadParameter("xlsx needs a file; name one with -o", param_hint="--format")
    settings = CalculationSettings.from_environment()
    files, ranges = design_files(paths), parse_ranges(draws.ranges)
    parameters = parameters_from(flags, settings.defaults, settings.limits)
    inputs = inputs_of(files.values(), time_series) + settings_files(parameters, settings.defaults)
    check_output(output, output_format, inputs)
    evaluator = Evaluator(parameters, settings, time_series, ranges).reading(files.values())
    comparison = compare(for_each(files, partial(_contender, evaluator, draws), processes), ranges)

    if output:
        write_whole(output, _encoded(comparison, output_format))
    if output or output_format == "table":
        print_sentences(advice(comparison))
        print_tables(comparison_tables(comparison["designs"]))
        tell("")
    else:
        typer.echo(_encoded(comparison, output_format), nl=False)
    for note in comparison_notes(comparison):
        tell(note)
    if output:
        tell(f"Wrote {output}")


def _contender(evaluator: Evaluator, draws: Draws, file: Path) -> Contender:
    return contender(evaluator(file), evaluator.ranges, draws.scenarios, draws.seed)


def _encoded(comparison: Json, output_format: str) -> bytes:
    if output_format == "json":
        whole = comparison | {"advice": advice(comparison)}
        return f"{json.dumps(whole, indent=2, allow_nan=False)}\n".encode()
    cells = [list(row.values()) for row in comparison["designs"]]
    if output_format == "csv":
        return rows_as_csv(COLUMNS, cells).encode()
    from kpi_core.output.xlsx import sheets_as_xlsx

    return sheets_as_xlsx({"Designs": [COLUMNS, *cells]}, "#,##0.00")
