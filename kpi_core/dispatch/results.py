"""A scenario's cheapest dispatch."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from kpi_core.dispatch.network import SHORTAGE_PRICE, Fuel, Node, Plant, Unit, flow_name
from kpi_core.dispatch.program import solved
from kpi_core.dispatch.scenario import Scenario
from kpi_core.findings import Finding, Findings, InputError
from kpi_core.model.arrays import Floats

_PRICED = {("electricity", "all"): "electricity", ("heat", "district"): "district heat"}


@dataclass(frozen=True, eq=False)
class Results:
    """A solved scenario. Each frame has a row for each step."""

    meta: Mapping[str, str]
    findings: tuple[Finding, ...]
    objective: float
    """EUR."""
    flows: pd.DataFrame
    """MWh, with a column for each `origin -> target`."""
    prices: pd.DataFrame
    """EUR/MWh for one more MWh, with a column such as `electricity DE01`."""
    storages: pd.DataFrame
    """MWh in each at the end of the step."""
    co2_price: float
    suppliers: Sequence[Node]
    """All that feeds an electricity bus, except lines, sorted."""
    plants: Sequence[Plant]
    fuels: Sequence[Fuel]


def solve(scenario: Scenario) -> Results:
    units, steps = scenario.units, scenario.steps
    solution = solved(units, steps)
    amounts = list(zip(units, solution.amounts, strict=True))
    prices = {
        f"{_PRICED[bus[1:3]]} {bus.region}": price
        for bus, price in solution.prices.items()
        if bus.cat == "bus" and bus[1:3] in _PRICED
    }
    contents = {str(unit.node): amount for unit, amount in amounts if unit.keeps is not None}
    return Results(
        meta=dict(scenario.meta),
        findings=(*_shortages(amounts), *scenario.findings),
        objective=solution.objective,
        flows=_by_step(_flows(amounts), steps),
        prices=_by_step(prices, steps),
        storages=_by_step(contents, steps),
        co2_price=scenario.co2_price,
        suppliers=sorted({unit.node for unit in units if _supplies_electricity(unit)}),
        plants=scenario.plants,
        fuels=scenario.fuels,
    )


def _by_step(columns: Mapping[str, Floats], steps: int) -> pd.DataFrame:
    return pd.DataFrame(dict(sorted(columns.items())), pd.RangeIndex(steps, name="step"))


def _flows(amounts: Sequence[tuple[Unit, Floats]]) -> dict[str, Floats]:
    """MWh by each flow's name. Units with one name add up, as a line given both ways does."""
    flows: dict[tuple[Node, Node], Floats] = defaultdict(lambda: np.zeros(1))
    for unit, amount in amounts:
        for node, share in unit.gives.items():
            ends = (unit.node, node) if share > 0 else (node, unit.node)
            flows[ends] = flows[ends] + abs(share) * amount
    named = {flow_name(*ends): amount for ends, amount in flows.items()}
    if len(named) < len(flows):
        message = "Two names and regions read the same when joined by underscores. Rename one."
        raise InputError("scenario_invalid", message)
    return named


def _supplies_electricity(unit: Unit) -> bool:
    feeds = (share > 0 and bus[:2] == ("bus", "electricity") for bus, share in unit.gives.items())
    return unit.node.cat != "line" and any(feeds)


def _shortages(amounts: Sequence[tuple[Unit, Floats]]) -> tuple[Finding, ...]:
    findings = Findings()
    for unit, amount in amounts:
        if unit.node.cat == "shortage" and amount.any():
            _, sector, name, region = unit.node
            what = sector if name == "all" else f"{name} ({sector})"
            findings.warn(
                "shortage",
                f"{region} lacks {amount.sum():,.6g} MWh of {what}, in "
                f"{np.count_nonzero(amount):,} hour(s). That is in the objective at "
                f"{SHORTAGE_PRICE:g} EUR/MWh, and in neither "
                "the emissions nor the market clearing price. Add capacity, or raise a limit.",
            )
    return findings.summarised()
