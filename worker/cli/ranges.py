"""The ranges of a sensitivity analysis, from the command line."""

from collections.abc import Sequence

import typer

from kpi_core.analysis.sensitivity import FACTORS, Ranges, check_ranges
from kpi_core.findings import InputError
from kpi_core.parameters.parse_numbers import typed_number

_EXAMPLE = "capex=0.8:1.2"


def parse_ranges(stated: Sequence[str]) -> Ranges:
    ranges = {}
    for text in stated:
        name, _, span = text.partition("=")
        name = name.strip().lower().replace("-", "_")
        ends = span.split(":")
        if len(ends) != 2:
            raise typer.BadParameter(f"'{text}' is not like {_EXAMPLE}", param_hint="--range")
        try:
            low, high = (
                typed_number(end, "years" if name == "system_lifetime" else "%") for end in ends
            )
        except ValueError as error:
            problem = f"'{text}' is not like {_EXAMPLE}: {error}"
            raise typer.BadParameter(problem, param_hint="--range") from None
        # A factor may be typed as 80:120%.
        scale = 100 if name in FACTORS and span.rstrip().endswith("%") else 1
        ranges[name] = low / scale, high / scale
    try:
        check_ranges(ranges)
    except InputError as error:
        raise typer.BadParameter(str(error), param_hint="--range") from error
    return ranges
