"""`omotes-kpi submit`."""

import signal
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import typer
from omotes_sdk_protocol.job_pb2 import JobResult, JobStatusUpdate

from kpi_core.esdl_io.document import Document, unpacked_esdl
from kpi_core.esdl_io.read.stated_parameters import design_parameters
from kpi_core.findings import Findings, KpiError
from kpi_core.parameters import DEFAULT_SET
from kpi_core.parameters.resolve import DEFAULT, DESIGN, GIVEN, ResolvedParameters, resolve
from kpi_core.parameters.sets import load_set, set_named
from kpi_core.saving import write_whole
from kpi_core.text import as_utf8
from worker.cli.designs import inputs_to_keep, is_piped, read_design, without_suffix
from worker.cli.flags import parameters_from
from worker.cli.kpi_table import kpi_table
from worker.cli.outputs import check_output, settings_files
from worker.cli.terminal import print_findings, print_tables, tell
from worker.outcome import as_finding
from worker.sdk_client import orchestrator, remove_queues
from worker.settings import ClientSettings, default_parameters, limits, read
from worker.submission import Submission, Update, after, declared_values, workflow_named

_UNCONFIRMED = "The orchestrator did not confirm the cancellation, so the job may still run."


def submit_file(
    file: Path,
    output: Path | None,
    reference: str | None,
    timeout: float | None,
    flags: Mapping[str, object],
) -> None:
    settings, defaults, own_limits = read(ClientSettings), default_parameters(), limits()
    given = parameters_from(flags, defaults, own_limits)
    esdl, in_design = _read(file, own_limits.max_esdl_bytes)
    # A workflow's defaults are sent too, and would go before the design's own values.
    resolved = resolve(given, defaults, own_limits, Findings(), in_design)
    chosen = _to_send(resolved)
    stem = "design" if is_piped(file) else without_suffix(file)
    output = output or Path(f"{stem}_with_kpis.esdl")
    check_output(output, "ESDL", inputs_to_keep(file, (), output) + settings_files(given, defaults))

    with orchestrator(settings) as client, _caught_signals() as caught:
        workflow = workflow_named(client, settings.kpi_task_type)
        values = declared_values(workflow, chosen)
        _report_undeclared(sorted(chosen.keys() - values.keys()), resolved)
        submission = Submission(client, workflow, esdl, values, reference, timeout)
        tell(f"Job {submission.job.id} is submitted, and waits for a worker. Ctrl-C cancels it.")
        overdue = after(timeout)
        result = submission.result(_show, lambda: bool(caught) or overdue())
        if result is None:
            tell("Cancelling the job" if caught else f"Cancelling the job after {timeout:g} s")
            result = submission.cancel()
    remove_queues(settings, submission.job.id)
    if caught and (result is None or result.result_type == JobResult.CANCELLED):
        tell("The job is cancelled." if result else _UNCONFIRMED)
        raise typer.Exit(128 + caught[0])
    _save(result, output)


def _to_send(resolved: ResolvedParameters) -> dict[str, object]:
    """All that is not a default or in a shipped set. A file's values go in place of its path."""
    shipped = set_named(resolved.parameters.assumptions)
    known = load_set(shipped or DEFAULT_SET).values
    return {
        name: value
        for name, value in resolved.parameters
        if resolved.sources[name] != DEFAULT
        and not (name in resolved.assumed and known.get(name) == value)
        and (shipped or name != "assumptions")
    }


def _read(file: Path, max_bytes: int) -> tuple[str, list[tuple[str, str]]]:
    """Its text and its parameters. What is no ESDL is refused sooner here than on the platform."""
    data = unpacked_esdl(read_design(file, max_bytes), max_bytes)
    stated = list(design_parameters(Document.parse(data, max_bytes)))
    return as_utf8(data).utf8.decode(), stated


def _report_undeclared(names: Collection[str], resolved: ResolvedParameters) -> None:
    for name in names:
        source = resolved.sources["assumptions" if name in resolved.assumed else name]
        if source == DESIGN:
            continue  # the worker reads it there
        problem = (
            f"the orchestrator's workflow does not declare {name}, so it cannot be sent. Add it "
            f"with `omotes-kpi workflow-config --parameter {name}`"
        )
        if source == GIVEN:
            raise typer.BadParameter(problem)
        variable = "ASSUMPTIONS" if name in resolved.assumed else name.upper()
        tell(f"KPI_{variable} is not used: {problem}.")


@contextmanager
def _caught_signals() -> Iterator[list[int]]:
    """Notes the first Ctrl-C or SIGTERM, so that the job can be cancelled. A second one exits."""
    caught: list[int] = []

    def note(number: int, frame: object) -> None:
        caught.append(number)
        signal.signal(number, signal.SIG_DFL)

    before = {number: signal.signal(number, note) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield caught
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _show(update: Update) -> None:
    if isinstance(update, JobStatusUpdate):
        tell(JobStatusUpdate.JobStatus.Name(update.status))
    else:
        tell(f"{update.progress:4.0%}  {update.message}")


def _save(result: JobResult | None, output: Path) -> None:
    if result is None:
        raise KpiError("job_failed", _UNCONFIRMED)
    findings = [as_finding(message) for message in result.esdl_messages]
    if result.result_type != JobResult.SUCCEEDED:
        ending = JobResult.ResultType.Name(result.result_type)
        # The orchestrator's own failures have a log and no messages.
        last_words = "" if findings else result.logs[-1000:]
        raise KpiError(
            "job_failed", f"The job ended as {ending}. {last_words}".strip(), None, findings
        )
    write_whole(output, result.output_esdl)
    if (table := kpi_table(result.output_esdl)).rows:
        print_tables([table])
        tell("")
    print_findings(findings)
    tell(f"Wrote {output}")
