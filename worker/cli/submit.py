"""`omotes-kpi submit`."""

import os
import signal
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import typer
from omotes_sdk_protocol.job_pb2 import JobResult, JobStatusUpdate

from kpi_core.esdl_io.document import Document
from kpi_core.findings import InputError, KpiError
from kpi_core.output import write_whole
from kpi_core.text import as_utf8, read_at_most
from worker.cli.flags import parameters_from
from worker.cli.kpi_table import kpi_table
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
    flagged = {name for name, value in flags.items() if value is not None}
    parameters = parameters_from(flags, defaults, own_limits)
    chosen = parameters.model_dump(include=flagged | defaults.model_fields_set)
    esdl = _text_of(file, own_limits.max_esdl_bytes)
    output = output or file.with_name(f"{file.stem}_with_kpis.esdl")
    _check_writable(output)

    with orchestrator(settings) as client, _caught_signals() as caught:
        workflow = workflow_named(client, settings.kpi_task_type)
        values = declared_values(workflow, chosen)
        _report_undeclared(sorted(chosen.keys() - values.keys()), flagged)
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


def _text_of(file: Path, max_bytes: int) -> str:
    """A file that is no ESDL is refused here, which is quicker than through the platform."""
    data = read_at_most(file, max_bytes + 1)
    Document.parse(data, max_bytes)
    return as_utf8(data).utf8.decode()


def _check_writable(output: Path) -> None:
    is_device = output.exists() and not output.is_file()
    if output.is_dir() or not os.access(output if is_device else output.resolve().parent, os.W_OK):
        raise InputError("file_unwritable", f"{output} cannot be written. Name another with -o.")


def _report_undeclared(names: Collection[str], flagged: Collection[str]) -> None:
    for name in names:
        problem = (
            f"the orchestrator's workflow does not declare {name}, so it cannot be sent. Add it "
            f"with `omotes-kpi workflow-config --parameter {name}`"
        )
        if name in flagged:
            raise typer.BadParameter(problem)
        tell(f"KPI_{name.upper()} is not used: {problem}.")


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
