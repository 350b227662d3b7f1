"""`omotes-kpi dispatch`."""

import json
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import typer

from kpi_core.dispatch import export
from kpi_core.dispatch.analyses import side_by_side
from kpi_core.dispatch.read.sheets import find_scenarios, is_csv_scenario, visible_in
from kpi_core.dispatch.results import Results, solve
from kpi_core.dispatch.saved import SUFFIX, restore_results, save_results
from kpi_core.dispatch.scenario import read_scenario
from kpi_core.findings import Finding, Severity, listing
from kpi_core.model.arrays import Json
from kpi_core.output.csv_result import rows_as_csv
from kpi_core.parameters import Limits
from kpi_core.saving import check_writable, make_folder, write_whole
from worker.cli.commands.dispatch_tables import LOG_COLUMNS, log_rows, shown_tables
from worker.cli.options import EmissionUnit, Inflow
from worker.cli.outputs import warn_of_suffix
from worker.cli.parallel import by_short_name, in_parallel
from worker.cli.terminal import print_findings, print_tables, tell

_LOG, _KEY_VALUES_XLSX = "log.csv", "key_values.xlsx"


class Solved(NamedTuple):
    summary: Json
    findings: Sequence[Finding]


@dataclass(frozen=True)
class Job:
    emission_unit: str
    inflow: str
    limits: Limits
    as_xlsx: bool
    folders: Mapping[Path, Path]
    """Where each scenario's files go, if anywhere."""

    def __call__(self, path: Path) -> Solved:
        started = time.monotonic()
        results = self._results(path)
        if folder := self.folders.get(path):
            self._write(results, folder)
        seconds = round(time.monotonic() - started, 2)
        return Solved(export.summary(results) | {"seconds": seconds}, results.findings)

    def _results(self, path: Path) -> Results:
        if path.suffix == SUFFIX:
            return restore_results(path)
        unit, inflow = self.emission_unit, self.inflow
        return solve(read_scenario(path, emission_unit=unit, inflow=inflow, limits=self.limits))

    def _write(self, results: Results, folder: Path) -> None:
        from kpi_core.dispatch.chart import merit_order_svg

        make_folder(folder)
        save_results(results, folder / f"results{SUFFIX}")
        tables = export.tables(results)
        chart = merit_order_svg(tables["merit_order"], results.meta["name"])
        write_whole(folder / "merit_order.svg", chart)
        export.write_tables(tables, folder / "tables.xlsx" if self.as_xlsx else folder)


def dispatch_scenarios(
    paths: Sequence[Path],
    output: Path | None,
    output_format: str,
    emission_unit: str,
    inflow: str,
    limits: Limits,
    processes: int | None,
) -> bool:
    """False if any failed."""
    _check_output(output, output_format)
    scenarios = by_short_name(found for path in paths for found in _scenarios_in(path))
    is_default = (emission_unit, inflow) == (EmissionUnit.KG, Inflow.CHECKED)
    if not is_default and any(path.suffix == SUFFIX for path in scenarios.values()):
        tell("Saved results are not solved again, so they ignore --emission-unit and --inflow.")
    folders = _folders(scenarios, paths, output) if output else {}
    job = Job(emission_unit, inflow, limits, output_format == "xlsx", folders)
    outcomes = in_parallel(scenarios, job, processes)
    for name, path in scenarios.items():
        if isinstance(reason := outcomes[name], str) and path in folders and folders[path].exists():
            outcomes[name] = f"{reason} What is in {folders[path]} may be of an earlier run."
    summaries = {
        name: {"error": own} if isinstance(own, str) else own.summary
        for name, own in outcomes.items()
    }
    if output:
        _write_overview(summaries, output, job.as_xlsx)
    if any(isinstance(own, Solved) for own in outcomes.values()) or len(outcomes) > 1:
        _print(summaries, output_format)
    for name, own in outcomes.items():
        if len(outcomes) > 1 and (isinstance(own, str) or own.findings):
            tell(f"{name}:")
        print_findings([Finding(Severity.ERROR, "", own)] if isinstance(own, str) else own.findings)
    if output:
        tell(f"Wrote {output}")
    return all(isinstance(own, Solved) for own in outcomes.values())


def _check_output(output: Path | None, output_format: str) -> None:
    if output_format == "xlsx" and not output:
        raise typer.BadParameter("xlsx needs a folder; name one with -o", param_hint="--format")
    if output and output.suffix.lower() == ".xlsx" and not output.is_dir():
        fix = f"For workbooks in it, write -o {output.with_suffix('')} --format xlsx"
        raise typer.BadParameter(f"it names a folder. {fix}", param_hint="--output")


def _scenarios_in(path: Path) -> list[Path]:
    """Itself if it holds none, and reading it then says what it lacks."""
    found = find_scenarios(path) if path.is_dir() and not is_csv_scenario(path) else []
    scenarios = [own for own in found if own.name != _KEY_VALUES_XLSX]
    if scenarios and (others := [own.name for own in visible_in(path) if own not in scenarios]):
        tell(f"Not taken for scenarios in {path}, and left out: {listing(others, 20)}.")
    return scenarios or [path]


def _folders(
    scenarios: Mapping[str, Path], given: Sequence[Path], output: Path
) -> dict[Path, Path]:
    """A scenario's folder is named as it is, so two scenarios never share one."""
    folders = {path: output / f"{name}_results" for name, path in scenarios.items()}
    inputs, target = [path.resolve() for path in scenarios.values()], output.resolve()
    written = [target / _KEY_VALUES_XLSX, *(folder.resolve() for folder in folders.values())]
    among_inputs = target in map(Path.resolve, given) or any(map(target.is_relative_to, inputs))
    if among_inputs or any(path.is_relative_to(own) for path in inputs for own in written):
        raise typer.BadParameter("it would write among the inputs", param_hint="--output")
    warn_of_suffix(output, "a folder")
    make_folder(output)
    for name in (_LOG, _KEY_VALUES_XLSX, "key_values.csv"):
        check_writable(output / name)
    return folders


def _write_overview(summaries: Mapping[str, Json], output: Path, as_xlsx: bool) -> None:
    write_whole(output / _LOG, rows_as_csv(LOG_COLUMNS, log_rows(summaries)))
    solved = [own for own in summaries.values() if "error" not in own]
    table = side_by_side([(own["name"], pd.DataFrame(own["key_values"])) for own in solved])
    target = output / _KEY_VALUES_XLSX if as_xlsx else output
    export.write_tables({"key_values": table.rename_axis("step")}, target)


def _print(summaries: Mapping[str, Json], output_format: str) -> None:
    if output_format == "json":
        listed = [{"scenario": name} | own for name, own in summaries.items()]
        document = listed[0] if len(listed) == 1 else {"scenarios": listed}
        typer.echo(json.dumps(document, indent=2, allow_nan=False))
    elif output_format == "csv":
        typer.echo(rows_as_csv(LOG_COLUMNS, log_rows(summaries)).encode(), nl=False)
    else:
        print_tables(shown_tables(summaries))
        tell("")
