"""The arguments that several commands share."""

from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from kpi_core.parameters.parse_numbers import typed_number

_MOST_SECONDS = 10**7

choice = partial(typer.Option, case_sensitive=False)


class TextFormat(StrEnum):
    TABLE = "table"
    JSON = "json"


class Format(StrEnum):
    TABLE = "table"
    VERDICT = "verdict"
    JSON = "json"
    CSV = "csv"


class TableFormat(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    XLSX = "xlsx"


class EmissionUnit(StrEnum):
    KG = "kg"
    T = "t"


class Inflow(StrEnum):
    CHECKED = "checked"
    ALL = "all"
    NONE = "none"


def seconds(text: str) -> float:
    try:
        value = typed_number(text, "s")
    except ValueError as problem:
        raise typer.BadParameter(str(problem)) from None
    if not 0 <= value <= _MOST_SECONDS:
        raise typer.BadParameter(f"it must be from 0 to {_MOST_SECONDS:,}")
    return value


Design = Annotated[
    Path, typer.Argument(metavar="FILE", help="The ESDL file, which may be zipped. - is stdin.")
]
Designs = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="ESDL files, or folders of them.")
]
TimeSeriesFiles = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        help="Series as CSV, xlsx or FEWS PI XML, which go before the ESDL's. May be repeated. "
        "In {}.csv, {} is each design's path without .esdl.",
    ),
]
SensitivityRanges = Annotated[
    list[str] | None,
    typer.Option(
        "--range",
        metavar="INPUT=LOW:HIGH",
        help="Vary discount_rate, inflation or connection_share (%), system_lifetime (years), "
        "heat_tariff (EUR/MWh), or by a factor technical_lifetime, energy_price, heat_demand, "
        "capex or that of a category, such as capex_transport. As in capex=0.8:1.2. May be "
        "repeated.",
    ),
]
ScenarioCount = Annotated[int, typer.Option(min=1, max=10**6, help="Draws within the ranges.")]
Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same draws.")]
Processes = Annotated[
    int | None, typer.Option(min=1, help="Files to calculate at once. Default: one for each core.")
]
