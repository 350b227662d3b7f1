"""`omotes-kpi assumptions`."""

from collections.abc import Mapping
from pathlib import Path

import typer

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.read.stated_parameters import design_parameters
from kpi_core.findings import Findings
from kpi_core.parameters.plausible import warn_of_other_units
from kpi_core.parameters.resolve import as_toml, resolve
from worker.cli.designs import read_design
from worker.cli.flags import parameters_from
from worker.cli.terminal import print_findings
from worker.settings import default_parameters, limits


def print_assumptions(design: Path | None, flags: Mapping[str, object]) -> None:
    variables, own_limits, findings = default_parameters(), limits(), Findings()
    given, most = parameters_from(flags, variables, own_limits), own_limits.max_esdl_bytes
    stated = design_parameters(Document.parse(read_design(design, most), most)) if design else ()
    resolved = resolve(given, variables, own_limits, findings, stated)
    warn_of_other_units(resolved.parameters, findings)
    # As bytes, since TOML is UTF-8 whatever the terminal is.
    typer.echo(as_toml(resolved).encode(), nl=False)
    print_findings(findings.summarised())
