"""`omotes-kpi calculate`."""

import json
import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import typer

from kpi_core.model.arrays import Json
from kpi_core.output.csv_result import as_csv, ledger_as_csv
from kpi_core.output.tables import tables
from kpi_core.output.verdict.design import verdict
from kpi_core.saving import write_whole
from worker.cli.designs import Evaluator, inputs_to_keep, parse_ranges
from worker.cli.flags import parameters_from
from worker.cli.outputs import check_output, settings_files
from worker.cli.terminal import print_findings, print_sentences, print_tables, tell
from worker.settings import CalculationSettings


class Analyses(NamedTuple):
    flows: bool
    ledger: bool
    sensitivity: bool
    ranges: Sequence[str]
    scenarios: int
    seed: int


def calculate_file(
    file: Path,
    output: Path | None,
    output_format: str,
    time_series: Sequence[Path],
    analyses: Analyses,
    flags: Mapping[str, object],
) -> None:
    settings = CalculationSettings.from_environment(needs_samples=analyses.flows)
    ranges = parse_ranges(analyses.ranges)
    with_sensitivity = analyses.sensitivity or bool(ranges)
    for flag, is_asked, formats in (
        ("--flows", analyses.flows, ["json"]),
        ("--ledger", analyses.ledger, ["json", "csv"]),
        ("--sensitivity", with_sensitivity, ["table", "json"]),
    ):
        if is_asked and output_format not in formats:
            raise typer.BadParameter(f"it needs --format {' or '.join(formats)}", param_hint=flag)
    parameters = parameters_from(flags, settings.defaults, settings.limits)
    inputs = inputs_to_keep(file, time_series, output)
    check_output(output, "ESDL", inputs + settings_files(parameters, settings.defaults))
    logging.getLogger("kpi_core").addHandler(_Remarks(logging.WARNING))

    evaluation = Evaluator(parameters, settings, time_series, ranges).reading([file])(file)
    result = evaluation.to_dict()
    if analyses.flows:
        result["flows"] = evaluation.flows()
    if analyses.ledger:
        result["ledger"] = evaluation.ledger()
    if with_sensitivity:
        result["sensitivity"] = evaluation.sensitivity(ranges, analyses.scenarios, analyses.seed)
    if output:
        write_whole(output, evaluation.to_esdl())

    _print(result, output_format)
    print_findings(evaluation.findings)
    if output:
        tell(f"Wrote {output}")


def _print(result: Json, output_format: str) -> None:
    if output_format == "json":
        typer.echo(json.dumps(result, indent=2, allow_nan=False))
    elif output_format == "csv":
        typer.echo((ledger_as_csv if "ledger" in result else as_csv)(result).encode(), nl=False)
    elif output_format == "verdict":
        print_sentences(f"{question} {text}" for question, text in verdict(result))
        tell("")
    else:
        print_tables(tables(result))
        tell("")


class _Remarks(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())
