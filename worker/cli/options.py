"""The arguments that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Format(StrEnum):
    TABLE = "table"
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
        help="Vary discount_rate, inflation or connection_share (%), system_lifetime (years), or "
        "technical_lifetime, capex or energy_price (factors), as in capex=0.8:1.2. "
        "May be repeated.",
    ),
]
Processes = Annotated[
    int | None, typer.Option(min=1, help="Files to calculate at once. Default: one for each core.")
]
