"""Printing. Text from an ESDL is never read as markup or as a terminal's control code."""

import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING

import typer

from kpi_core.findings import Finding, Severity
from kpi_core.text import printable

if TYPE_CHECKING:
    from kpi_core.output.tables import Table

_WIDTH, _UNFOLDED_WIDTH = 100, 1000
_COLOURS = {Severity.INFO: "blue", Severity.WARNING: "yellow", Severity.ERROR: "red"}


def tell(text: str) -> None:
    """Progress and remarks, which go to standard error."""
    typer.echo(printable(text), err=True)


def print_findings(findings: Iterable[Finding]) -> None:
    for finding in findings:
        severity = typer.style(finding.severity.value, fg=_COLOURS[finding.severity], bold=True)
        code = f" [{finding.code}]" if finding.code else ""
        typer.echo(f"{severity} {printable(finding.message)}{code}", err=True)


def print_tables(tables: Iterable["Table"]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable

    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = _UNFOLDED_WIDTH
    for table in tables:
        shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for position, heading in enumerate(table.header):
            # Folded, because a number that is cut short reads as another number.
            shown.add_column(heading, justify="right" if position else "left", overflow="fold")
        for row in table.rows:
            shown.add_row(*map(printable, row))
        console.print(f"\n{printable(table.title)}", style="bold")
        console.print(shown)


def print_sentences(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        typer.echo(
            textwrap.fill(
                printable(sentence), _WIDTH, subsequent_indent="  ", break_on_hyphens=False
            )
        )
