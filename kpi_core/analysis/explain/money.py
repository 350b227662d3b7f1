"""What the figures of the cash flow, its financing and a household follow from."""

from collections.abc import Iterator

import numpy as np

from kpi_core.accounts.income import connections
from kpi_core.accounts.payment_dates import Escalation
from kpi_core.analysis.explain.explanation import Line, input_line
from kpi_core.energy.balance import consumption_of
from kpi_core.kpis.business_case import cash_flow
from kpi_core.kpis.results import Results
from kpi_core.model.arrays import Floats
from kpi_core.model.carriers import Kind


def running_total(flow: Floats, what: str) -> Iterator[Line]:
    for year in sorted({round(step * (len(flow) - 1) / 10) for step in range(11)}):
        how = "" if year else f"{what}, which calculate --ledger lists"
        yield input_line(f"until year {year}", flow[: year + 1].sum(), "EUR", how)


def money_inputs(results: Results, name: str) -> Iterator[Line]:
    """`name` stands under `from` in the catalogue."""
    kpis, financed = results.kpis, results.financed_flow
    if name == "connection_count" and not kpis.parameters.household_demand:
        consumed = consumption_of(kpis.system, kpis.boundary.energy, Kind.HEAT)
        count = connections(kpis.system, consumed, kpis.parameters)[consumed > 0].sum()
        yield input_line("connections", count, "", "the parameter, or each aggregationCount")
    if financed is None:
        return
    flow = cash_flow(kpis.ledger, Escalation.of(kpis.parameters).when_due()) | financed
    if name == "to_equity":
        yield from running_total(flow[name], "the net flow and loans, less debt service and tax")
    elif name == "taxed":
        for row in ("revenue", "operating_subsidy", "opex", "interest", "depreciation"):
            yield input_line(row, flow[row].sum(), "EUR", "over the years")
    elif name == "debt_service" and not np.isnan(flow["dscr"]).all():
        year = np.nanargmin(flow["dscr"])
        for row in ("revenue", "operating_subsidy", "opex", "interest", "repayment"):
            yield input_line(row, flow[row][year], "EUR", f"in year {year}")
