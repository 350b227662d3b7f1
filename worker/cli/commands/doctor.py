"""`omotes-kpi doctor`."""

from itertools import chain

import typer

from kpi_core.findings import SettingsError
from kpi_core.text import printable
from worker.doctor.broker import check_broker
from worker.doctor.check import SUBJECT, Check, Verdict, check_settings, read_settings
from worker.doctor.databases import check_databases

_COLOURS = {Verdict.OK: "green", Verdict.WARNING: "yellow", Verdict.FAULT: "red"}


def show_checks(has_relay: bool, wait: float) -> int:
    """Prints a line as each check ends, and returns the exit status."""
    try:
        settings = read_settings()
    except SettingsError as error:
        _show(Check(Verdict.FAULT, SUBJECT, f"{error} Nothing else was checked."))
        return 2
    status = 0
    for check in chain(
        [check_settings(settings, has_relay)],
        check_broker(settings, has_relay, wait),
        check_databases(settings.calculation.databases),
    ):
        _show(check)
        status |= check.verdict is Verdict.FAULT
    return status


def _show(check: Check) -> None:
    verdict = typer.style(f"{check.verdict:8}", fg=_COLOURS[check.verdict], bold=True)
    typer.echo(verdict + printable(f"{check.subject}: {check.text}"))
