"""The `kpicalculator` command."""

import argparse
import json
import sys

from kpi_core.parameters.parse_numbers import typed_number
from kpicalculator.api import calculate_kpis
from kpicalculator.common.constants import DEFAULT_SYSTEM_LIFETIME_YEARS
from kpicalculator.exceptions import KpiCalculatorError


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="kpicalculator",
        description="Print an ESDL file's KPIs as JSON. `omotes-kpi calculate` can do more.",
    )
    parser.add_argument("esdl_file", help="The design.")
    parser.add_argument("--time-series", metavar="FILE", help="FEWS PI XML, CSV or xlsx.")
    parser.add_argument(
        "--system-lifetime",
        metavar="YEARS",
        type=typed_number,
        default=DEFAULT_SYSTEM_LIFETIME_YEARS,
        help="Default: %(default)g.",
    )
    given = parser.parse_args()
    try:
        results = calculate_kpis(
            given.esdl_file, given.time_series, system_lifetime=given.system_lifetime
        )
    except KpiCalculatorError as error:
        sys.exit(f"Error: {error}")
    sys.stdout.write(json.dumps(results, indent=2, allow_nan=False) + "\n")
