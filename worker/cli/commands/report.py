"""`omotes-kpi report`."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import typer

from kpi_core.findings import Severity
from kpi_core.output.html.page import DesignReport, design_report, html_report
from kpi_core.output.workbook.sheets import plan_workbook
from kpi_core.saving import write_whole
from worker.cli.batch import design_files, for_each
from worker.cli.designs import Evaluator, inputs_of, parse_ranges
from worker.cli.flags import parameters_from
from worker.cli.outputs import check_output, settings_files
from worker.cli.terminal import print_findings, tell
from worker.settings import CalculationSettings


def report_files(
    paths: Sequence[Path],
    output: Path,
    time_series: Sequence[Path],
    ranges: Sequence[str],
    map_kpi: str,
    title: str,
    processes: int | None,
    flags: Mapping[str, object],
) -> None:
    settings, files = CalculationSettings.from_environment(needs_samples=True), design_files(paths)
    parameters = parameters_from(flags, settings.defaults, settings.limits)
    inputs = inputs_of(files.values(), time_series) + settings_files(parameters, settings.defaults)
    is_workbook = output.suffix.lower() == ".xlsx"
    check_output(output, "xlsx" if is_workbook else "HTML", inputs)
    evaluator = Evaluator(parameters, settings, time_series, parse_ranges(ranges))
    evaluator = evaluator.reading(files.values())
    if is_workbook:
        _write_workbook(evaluator, list(files.values()), output, title)
        return
    work = partial(_report, evaluator, map_kpi)
    designs: Mapping[str, DesignReport | str]
    if len(files) == 1:
        [(name, file)] = files.items()
        designs = {name: (only := work(file))}
        print_findings(item for item in only.findings if item.severity is Severity.WARNING)
    else:
        designs = for_each(files, work, processes)
        for name, outcome in designs.items():
            if isinstance(outcome, str):
                tell(f"{name}: {outcome}")
    write_whole(output, html_report(designs, evaluator.ranges, title))
    tell(f"Wrote {output}")


def _write_workbook(evaluator: Evaluator, files: Sequence[Path], output: Path, title: str) -> None:
    if len(files) > 1:
        message = "a workbook is for one design. For several, use omotes-kpi compare"
        raise typer.BadParameter(message, param_hint="--output")
    evaluation = evaluator(files[0])
    print_findings(item for item in evaluation.findings if item.severity is Severity.WARNING)
    write_whole(output, plan_workbook(evaluation, title))
    tell(f"Wrote {output}")


def _report(evaluator: Evaluator, map_kpi: str, file: Path) -> DesignReport:
    return design_report(evaluator(file), evaluator.ranges, map_kpi)
