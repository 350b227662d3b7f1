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
from kpi_core.figures import number_text
from kpi_core.findings import Finding, Severity, listing
from kpi_core.model.arrays import Json
from kpi_core.output.csv_result import rows_as_csv
from kpi_core.output.tables import Table
from kpi_core.parameters import Limits
from kpi_core.saving import check_writable, make_folder, write_whole
from worker.cli.batch import by_short_name, in_parallel
from worker.cli.options import EmissionUnit, Inflow
from worker.cli.outputs import warn_of_suffix
from worker.cli.terminal import print_findings, print_tables, tell

_FIGURES = {
    "objective": ("objective_eur", "Objective, EUR", 0),
    "emissions": ("emissions_t", "CO2, t", 0),
    "shortage": ("shortage_mwh", "Shortage, MWh", 1),
    "excess": ("excess_mwh", "Excess, MWh", 1),
    "mean_mcp": ("mean_mcp_eur_per_mwh", "Mean MCP, EUR/MWh", 2),
}
_PLANTS_SHOWN = 15

LOG_COLUMNS = (
    "scenario",
    "status",
    *(figure[0] for figure in _FIGURES.values()),
    "seconds",
    "messages",
)


def log_rows(summaries: Mapping[str, Json]) -> list[list[object]]:
    return [
        [
            name,
            "failed" if "error" in summary else "solved",
            *map(summary.get, (*_FIGURES, "seconds")),
            summary.get("error") or " ".join(_warnings(summary)),
        ]
        for name, summary in summaries.items()
    ]


def _warnings(summary: Json) -> list[str]:
    return [
        finding["message"] for finding in summary["findings"] if finding["severity"] == "WARNING"
    ]


def shown_tables(summaries: Mapping[str, Json]) -> list[Table]:
    overview = Table(
        "Dispatch",
        ["Scenario", *(title for _, title, _ in _FIGURES.values())],
        [
            [
                f"{name} (failed)" if "error" in summary else name,
                *(
                    number_text(summary.get(key), decimals)
                    for key, (*_, decimals) in _FIGURES.items()
                ),
            ]
            for name, summary in summaries.items()
        ],
    )
    only, *others = summaries.values()
    return [overview] if others else [overview, _prices(only), _plants(only)]


def _prices(summary: Json) -> Table:
    rows = [[bus, number_text(price, 2)] for bus, price in summary["mean_prices"].items()]
    return Table("Prices by the linear program", ["Bus", "Mean, EUR/MWh"], rows)


def _plants(summary: Json) -> Table:
    plants = summary["merit_order"]
    shown = sorted(plants, key=lambda plant: -plant["production"])[:_PLANTS_SHOWN]
    rows = [
        [
            f"{plant['region']} {plant['subtag']}{' (CHP)' * (plant['tag'] == 'chp')}",
            number_text(plant["costs_total"], 2),
            *(number_text(plant[key]) for key in ("capacity", "production")),
        ]
        for plant in plants
        if plant in shown
    ]
    title = (
        f"Merit order, of the {len(shown)} that make most"
        if plants[len(shown) :]
        else "Merit order"
    )
    return Table(title, ["Plant", "EUR/MWh", "MW", "MWh"], rows)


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
        name: {"error": outcome} if isinstance(outcome, str) else outcome.summary
        for name, outcome in outcomes.items()
    }
    if output:
        _write_overview(summaries, output, job.as_xlsx)
    if any(isinstance(outcome, Solved) for outcome in outcomes.values()) or len(outcomes) > 1:
        _print(summaries, output_format)
    for name, outcome in outcomes.items():
        if len(outcomes) > 1 and (isinstance(outcome, str) or outcome.findings):
            tell(f"{name}:")
        print_findings(
            [Finding(Severity.ERROR, "", outcome)] if isinstance(outcome, str) else outcome.findings
        )
    if output:
        tell(f"Wrote {output}")
    return all(isinstance(outcome, Solved) for outcome in outcomes.values())


def _check_output(output: Path | None, output_format: str) -> None:
    if output_format == "xlsx" and not output:
        raise typer.BadParameter("xlsx needs a folder; name one with -o", param_hint="--format")
    if output and output.suffix.lower() == ".xlsx" and not output.is_dir():
        fix = f"For workbooks in it, write -o {output.with_suffix('')} --format xlsx"
        raise typer.BadParameter(f"it names a folder. {fix}", param_hint="--output")


def _scenarios_in(path: Path) -> list[Path]:
    """Itself if it holds none, and reading it then says what it lacks."""
    found = find_scenarios(path) if path.is_dir() and not is_csv_scenario(path) else []
    scenarios = [scenario for scenario in found if scenario.name != _KEY_VALUES_XLSX]
    if scenarios and (
        others := [inner.name for inner in visible_in(path) if inner not in scenarios]
    ):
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
    if among_inputs or any(
        path.is_relative_to(written_path) for path in inputs for written_path in written
    ):
        raise typer.BadParameter("it would write among the inputs", param_hint="--output")
    warn_of_suffix(output, "a folder")
    make_folder(output)
    for name in (_LOG, _KEY_VALUES_XLSX, "key_values.csv"):
        check_writable(output / name)
    return folders


def _write_overview(summaries: Mapping[str, Json], output: Path, as_xlsx: bool) -> None:
    write_whole(output / _LOG, rows_as_csv(LOG_COLUMNS, log_rows(summaries)))
    solved = [summary for summary in summaries.values() if "error" not in summary]
    table = side_by_side([(name["name"], pd.DataFrame(name["key_values"])) for name in solved])
    target = output / _KEY_VALUES_XLSX if as_xlsx else output
    export.write_tables({"key_values": table.rename_axis("step")}, target)


def _print(summaries: Mapping[str, Json], output_format: str) -> None:
    if output_format == "json":
        listed = [{"scenario": name} | summary for name, summary in summaries.items()]
        document = listed[0] if len(listed) == 1 else {"scenarios": listed}
        typer.echo(json.dumps(document, indent=2, allow_nan=False))
    elif output_format == "csv":
        typer.echo(rows_as_csv(LOG_COLUMNS, log_rows(summaries)).encode(), nl=False)
    else:
        print_tables(shown_tables(summaries))
        tell("")
