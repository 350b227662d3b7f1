"""`omotes-kpi explain`."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import typer

from kpi_core.findings import Severity
from worker.cli.designs import Evaluator
from worker.cli.flags import parameters_from
from worker.cli.terminal import print_findings
from worker.settings import CalculationSettings


def explain_figure(
    file: Path,
    figure: str | None,
    of: str | None,
    time_series: Sequence[Path],
    flags: Mapping[str, object],
    *,
    as_json: bool,
    whole: bool,
) -> None:
    settings = CalculationSettings.from_environment()
    parameters = parameters_from(flags, settings.defaults, settings.limits)
    evaluation = Evaluator(parameters, settings, time_series).reading([file])(file)
    explanation = evaluation.explain(figure, of)
    if as_json:
        typer.echo(json.dumps(explanation.to_dict(), indent=2, allow_nan=False))
    else:
        typer.echo(explanation.to_text(whole=whole))
    # The notes would fill the screen, and are wanted only where they say why there is no value.
    with_notes = whole or (explanation.figure is not None and explanation.head.value is None)
    print_findings(
        item for item in evaluation.findings if with_notes or item.severity is not Severity.INFO
    )
