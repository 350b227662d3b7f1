"""The ranges of a sensitivity analysis, from the command line."""

from collections.abc import Sequence

import typer

from kpi_core.analysis.sensitivity import Ranges, check_ranges
from kpi_core.findings import InputError


def parse_ranges(stated: Sequence[str]) -> Ranges:
    ranges = {}
    for text in stated:
        name, _, span = text.partition("=")
        try:
            low, high = map(float, span.split(":"))
        except ValueError:
            problem = f"'{text}' is not like capex=0.8:1.2"
            raise typer.BadParameter(problem, param_hint="--range") from None
        ranges[name.strip().replace("-", "_")] = low, high
    try:
        check_ranges(ranges)
    except InputError as error:
        raise typer.BadParameter(str(error), param_hint="--range") from error
    return ranges
