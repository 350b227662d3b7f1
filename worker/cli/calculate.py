"""`omotes-kpi calculate`."""

import json
import logging
from collections.abc import Mapping, Sequence
from pathlib import Path

import typer

from kpi_core.evaluate import evaluate
from kpi_core.output import write_whole
from kpi_core.report.spreadsheet import as_csv
from kpi_core.report.tables import tables
from kpi_core.text import read_at_most
from worker.cli.flags import parameters_from
from worker.cli.terminal import print_findings, print_tables, tell
from worker.settings import CalculationSettings


def calculate_file(
    file: Path,
    output: Path | None,
    output_format: str,
    time_series: Sequence[Path],
    flags: Mapping[str, object],
) -> None:
    settings = CalculationSettings.from_environment()
    parameters = parameters_from(flags, settings.defaults, settings.limits)
    logging.getLogger("kpi_core").addHandler(_Remarks(logging.WARNING))

    # One byte past the limit is enough for the file to be refused.
    esdl = read_at_most(file, settings.limits.max_esdl_bytes + 1)
    evaluation = evaluate(
        esdl,
        parameters,
        databases=settings.databases,
        time_series=time_series,
        limits=settings.limits,
    )
    if output:
        write_whole(output, evaluation.to_esdl())

    result = evaluation.to_dict()
    if output_format == "json":
        typer.echo(json.dumps(result, indent=2, allow_nan=False))
    elif output_format == "csv":
        typer.echo(as_csv(result).encode(), nl=False)
    else:
        print_tables(tables(result))
        tell("")
    print_findings(evaluation.findings)
    if output:
        tell(f"Wrote {output}")


class _Remarks(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())
