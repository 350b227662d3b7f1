"""Printing. Text from an ESDL is never read as markup or as a terminal's control code."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import TYPE_CHECKING
from unicodedata import combining, east_asian_width

import typer

from kpi_core.findings import Finding, Severity
from kpi_core.text import printable

if TYPE_CHECKING:
    from kpi_core.output.tables import Table

_WIDTH, _GAP = 100, "   "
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
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
    rule = "─" if (sys.stdout.encoding or "").lower().startswith("utf") else "-"
    for table in tables:
        header, *rows = ([*map(printable, row)] for row in (table.header, *table.rows))
        widths = _column_widths([header, *rows], room)
        typer.secho("\n".join([f"\n{printable(table.title)}", *_lines(header, widths)]), bold=True)
        typer.echo(rule * (sum(widths) + len(_GAP) * (len(widths) - 1)))
        if rows:
            typer.echo("\n".join(line for row in rows for line in _lines(row, widths)))


def _column_widths(rows: list[list[str]], room: int) -> list[int]:
    """The widest give way. No word is broken, since part of a number reads as another number."""
    columns = list(zip_longest(*rows, fillvalue=""))
    widths = [max(map(_width, column)) for column in columns]
    if (excess := sum(widths) + len(_GAP) * (len(widths) - 1) - room) > 0:
        least = [max(map(_width, " ".join(column).split()), default=1) for column in columns]
        for _ in range(min(excess, sum(widths) - sum(least))):
            widths[max(range(len(widths)), key=lambda n: widths[n] - least[n])] -= 1
    return widths


def _lines(row: list[str], widths: list[int]) -> Iterator[str]:
    folded = (
        [cell] if _width(cell) <= width else textwrap.wrap(cell, width, break_on_hyphens=False)
        for cell, width in zip(row, widths, strict=False)
    )
    for name, *values in zip_longest(*folded, fillvalue=""):
        padded = (
            " " * (w - _width(text)) + text for text, w in zip(values, widths[1:], strict=False)
        )
        yield _GAP.join([name + " " * (widths[0] - _width(name)), *padded]).rstrip()


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text)


def print_sentences(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        typer.echo(
            textwrap.fill(
                printable(sentence), _WIDTH, subsequent_indent="  ", break_on_hyphens=False
            )
        )
