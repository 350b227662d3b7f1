"""Checking what `-o` names before any work is done, so that no input is lost."""

import os
from collections.abc import Iterable
from pathlib import Path

import typer

from kpi_core.findings import Finding, Severity
from kpi_core.parameters import Parameters
from kpi_core.saving import check_writable
from worker.cli.terminal import print_findings

_PROMISES = {
    "ESDL": (".esdl", ".xml"),
    "CSV": (".csv", ".tsv"),
    "JSON": (".json",),
    "HTML": (".html", ".htm"),
    "xlsx": (".xlsx",),
    "another kind of workbook": (".xls", ".xlsm", ".ods"),
    "a document": (".pdf", ".doc", ".docx", ".odt", ".md"),
    "an image": (".png", ".jpg", ".svg"),
    "an archive": (".zip", ".gz"),
}


def check_output(output: Path | None, content: str, inputs: Iterable[Path] = ()) -> None:
    """Refuse a file that is an input or cannot be written. `content` is a format, as in 'CSV'."""
    if output is None:
        return
    if str(output) == "-":
        raise typer.BadParameter("name a file, or /dev/stdout", param_hint="--output")
    if any(is_same_file(output, path) for path in inputs):
        raise typer.BadParameter("that is one of the inputs", param_hint="--output")
    check_writable(output)
    warn_of_suffix(output, content)


def settings_files(*parameters: Parameters) -> list[Path]:
    """The files of assumptions and of credentials that a calculation reads."""
    named = [given.assumptions for given in parameters]
    return [Path(path) for path in (*named, os.environ.get("KPI_DB_CREDENTIALS_FILE")) if path]


def is_same_file(one: Path, other: Path) -> bool:
    """Also through a link, or in another letter case where the disk ignores that."""
    try:
        return one.samefile(other) and one.is_file()
    except OSError:
        return False


def warn_of_suffix(output: Path, content: str) -> None:
    for promised, suffixes in _PROMISES.items():
        if output.suffix.lower() in suffixes and promised.lower() != content.lower():
            message = f"{output} will be {content}, though its suffix promises {promised}."
            print_findings([Finding(Severity.WARNING, "suffix_misleading", message)])
