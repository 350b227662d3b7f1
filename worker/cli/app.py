"""The commands and their arguments."""

import atexit
import gc
import json
import os
import sys
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from kpi_core.findings import Findings, KpiError, SettingsError
from kpi_core.parameters import Parameters
from kpi_core.parameters.resolve import resolve
from kpi_core.saving import shortage
from worker.cli.flags import GroupedHelp, with_parameter_flags
from worker.cli.loading import loading
from worker.cli.options import (
    Design,
    Designs,
    EmissionUnit,
    Format,
    Inflow,
    Processes,
    ScenarioCount,
    Seed,
    SensitivityRanges,
    TableFormat,
    TextFormat,
    TimeSeriesFiles,
    choice,
    seconds,
)
from worker.cli.terminal import print_findings
from worker.orchestrator.workflow import DECLARED_BY_DEFAULT, workflow_entry

MAP_KPIS = {
    **{name: name for name in ("eac", "capex", "opex", "npv", "emissions", "lcoe", "peak")},
    **dict.fromkeys(("speed", "velocity"), "peak_velocity"),
    "gradient": "pressure_gradient",
}
"""The figures that can colour the report's map."""

app = typer.Typer(
    help="Cost, energy and emission KPIs for OMOTES district heating designs.",
    no_args_is_help=True,
    add_completion=False,
    # The boxed help cuts long flag names short.
    rich_markup_mode=None,
    # Its tracebacks show local variables, and with them passwords.
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        typer.echo(f"omotes-kpi {version('omotes-kpi-worker')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Only declares the flags that stand before a command."""


@app.command(cls=GroupedHelp)
@with_parameter_flags
def calculate(
    file: Design,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the ESDL with its KPIs here.")
    ] = None,
    output_format: Annotated[
        Format, choice("--format", help="How to print the result.")
    ] = Format.TABLE,
    time_series: TimeSeriesFiles = None,
    flows: Annotated[
        bool, typer.Option("--flows", help="Add each supplier's flows step by step to the JSON.")
    ] = False,
    ledger: Annotated[
        bool,
        typer.Option("--ledger", help="Add each payment to the JSON, or write only those as CSV."),
    ] = False,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Add a tornado, and P10, P50 and P90.")
    ] = False,
    ranges: SensitivityRanges = None,
    scenarios: ScenarioCount = 10_000,
    seed: Seed = 0,
    **flags: object,
) -> None:
    """Calculate the KPIs of one ESDL file."""
    with loading():
        from worker.cli.commands.calculate import Analyses, calculate_file

    analyses = Analyses(flows, ledger, sensitivity, ranges or [], scenarios, seed)
    calculate_file(file, output, output_format.value, time_series or [], analyses, flags)


@app.command(cls=GroupedHelp)
@with_parameter_flags
def explain(
    file: Design,
    figure: Annotated[
        str | None, typer.Argument(metavar="[FIGURE]", help="Such as lcoe. Without one, list them.")
    ] = None,
    of: Annotated[
        str | None, typer.Option(metavar="NAME", help="An area or an asset, by name or id.")
    ] = None,
    whole: Annotated[bool, typer.Option("--all", help="Show every term and finding.")] = False,
    output_format: Annotated[
        TextFormat, choice("--format", help="How to print.")
    ] = TextFormat.TABLE,
    time_series: TimeSeriesFiles = None,
    **flags: object,
) -> None:
    """Say where a figure comes from, down to the lines of the design."""
    with loading():
        from worker.cli.commands.explain import explain_figure

    as_json = output_format is TextFormat.JSON
    explain_figure(file, figure, of, time_series or [], flags, as_json=as_json, whole=whole)


@app.command(cls=GroupedHelp)
@with_parameter_flags
def compare(
    files: Designs,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write a .csv, .xlsx or .json file.")
    ] = None,
    output_format: Annotated[
        TableFormat | None, choice("--format", help="Default: by the file, else table.")
    ] = None,
    time_series: TimeSeriesFiles = None,
    ranges: SensitivityRanges = None,
    scenarios: ScenarioCount = 10_000,
    seed: Seed = 0,
    processes: Processes = None,
    **flags: object,
) -> None:
    """Name the cheapest of several designs, and say why and how sure that is."""
    with loading():
        from worker.cli.commands.compare import compare_files
        from worker.cli.designs import Draws

    asked_format = output_format and output_format.value
    draws = Draws(ranges or [], scenarios, seed)
    compare_files(files, output, asked_format, time_series or [], draws, processes, flags)


@app.command(cls=GroupedHelp)
@with_parameter_flags
def report(
    files: Designs,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The HTML file, or an .xlsx workbook.")
    ] = Path("report.html"),
    time_series: TimeSeriesFiles = None,
    ranges: SensitivityRanges = None,
    map_kpi: Annotated[
        str, typer.Option("--map", metavar="|".join(MAP_KPIS), help="What colours the assets.")
    ] = "eac",
    title: Annotated[
        str, typer.Option(help="The report's heading. Default: the design's name.")
    ] = "",
    processes: Processes = None,
    **flags: object,
) -> None:
    """Write a report on one design or several, as one HTML file; or one's business case as xlsx."""
    map_kpi = MAP_KPIS.get(map_kpi.lower(), map_kpi.lower())
    if map_kpi not in MAP_KPIS.values():
        raise typer.BadParameter(f"choose from {', '.join(MAP_KPIS)}", param_hint="--map")
    with loading():
        from worker.cli.commands.report import report_files

    report_files(files, output, time_series or [], ranges or [], map_kpi, title, processes, flags)


@app.command(cls=GroupedHelp)
@with_parameter_flags
def assumptions(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="An ESDL whose parameters also count.")
    ] = None,
    **flags: object,
) -> None:
    """Print the values in force with their sources, as a file to edit."""
    from worker.cli.commands.assumptions import print_assumptions

    print_assumptions(file, flags)


@app.command()
def worker() -> None:
    """Take KPI jobs from the OMOTES orchestrator."""
    from worker.celery_app import run_worker
    from worker.settings import CalculationSettings, WorkerSettings, read

    raise typer.Exit(run_worker(read(WorkerSettings), CalculationSettings.from_environment()))


@app.command()
def relay() -> None:
    """Add KPIs to simulator and optimizer results on their way to the orchestrator."""
    from worker.relay.run import run_relay
    from worker.settings import CalculationSettings, RelaySettings, read

    run_relay(read(RelaySettings), CalculationSettings.from_environment())


@app.command()
def doctor(
    without_relay: Annotated[
        bool, typer.Option("--without-relay", help="The orchestrator reads the workers' queue.")
    ] = False,
    wait: Annotated[
        int, typer.Option(min=0, help="Seconds that services get to start reading their queues.")
    ] = 20,
) -> None:
    """Check the settings, the broker and the databases. It sends no job and changes nothing."""
    from worker.cli.commands.doctor import show_checks

    raise typer.Exit(show_checks(has_relay=not without_relay, wait=wait))


@app.command(cls=GroupedHelp)
@with_parameter_flags
def submit(
    file: Design,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="Write the result here. Default: <FILE>_with_kpis.esdl."
        ),
    ] = None,
    reference: Annotated[
        str | None, typer.Option(help="The job's reference, which is added to the design's name.")
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option(parser=seconds, metavar="SECONDS", help="Cancel the job if it takes longer."),
    ] = None,
    **flags: object,
) -> None:
    """Send a file through the orchestrator and save the result. Ctrl-C cancels the job."""
    from worker.cli.commands.submit import submit_file

    submit_file(file, output, reference, timeout, flags)


@app.command()
def workflow_config(
    parameter: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Also declare this parameter. May be repeated."),
    ] = None,
) -> None:
    """Print the entry for the orchestrator's workflow file."""
    from worker.settings import WorkerSettings, default_parameters, limits, read

    names = list(dict.fromkeys([*DECLARED_BY_DEFAULT, *map(str.lower, parameter or [])]))
    if unknown := [name for name in names if name not in Parameters.model_fields]:
        known = ", ".join(Parameters.model_fields)
        raise typer.BadParameter(f"{unknown[0]} is none of {known}", param_hint="--parameter")
    entry = workflow_entry(
        read(WorkerSettings).kpi_task_type,
        resolve(None, default_parameters(), limits(), Findings()).parameters,
        limits().max_system_lifetime,
        names,
    )
    typer.echo(json.dumps(entry, indent=2))


@app.command()
def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", help="Write the ESDL with its KPIs here.")
    ] = Path("riverside_with_kpis.esdl"),
    in_process: Annotated[
        bool, typer.Option("--in-process", help="Use no servers, even if they are installed.")
    ] = False,
) -> None:
    """Run one whole job on the bundled example."""
    from worker.cli.commands.demo import show_demo

    show_demo(output, in_process)


@app.command()
def dispatch(
    scenarios: Annotated[
        list[Path],
        typer.Argument(
            metavar="SCENARIO...",
            help="Folders of CSV tables, xlsx workbooks, folders of either, or saved results.",
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write results, tables, charts and a log into it."),
    ] = None,
    output_format: Annotated[
        TableFormat,
        choice("--format", help="How to print. With xlsx, the tables are written as that."),
    ] = TableFormat.TABLE,
    emission_unit: Annotated[
        EmissionUnit, choice(help="Of the fuels' emission, per MWh.")
    ] = EmissionUnit.KG,
    inflow: Annotated[
        Inflow, choice(help="Which energy inflow of storages counts. deflex reads none.")
    ] = Inflow.CHECKED,
    processes: Processes = None,
) -> None:
    """Solve and analyse deflex scenarios. It needs the extra 'dispatch'."""
    from worker.cli.commands.dispatch import dispatch_scenarios
    from worker.settings import limits

    reading = emission_unit.value, inflow.value, limits()
    if not dispatch_scenarios(scenarios, output, output_format.value, *reading, processes):
        raise typer.Exit(1)


def main() -> None:
    # Or Python takes every module apart as it exits, only to free memory.
    atexit.register(gc.freeze)
    try:
        app(prog_name="omotes-kpi")
    except KpiError as error:
        _fail(error)
    except (OSError, MemoryError) as error:
        # Its frames hold the memory that the message needs.
        traceback.clear_frames(error.__traceback__)
        if (fault := shortage(error)) is None:
            raise
        # Or Python tries what is left of the output again as it exits, and complains.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        _fail(fault)


def _fail(error: KpiError) -> None:
    with suppress(OSError):
        print_findings(error.findings)
    sys.exit(2 if isinstance(error, SettingsError) else 1)
