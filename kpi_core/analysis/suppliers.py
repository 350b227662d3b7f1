"""The sources of the main product of energy: their merit order, and their flows as JSON."""

from datetime import UTC, datetime, timedelta

import numpy as np

from kpi_core.analysis.time_steps import TimeSteps, emitted, fuel_value, suppliers_in, variable_cost
from kpi_core.energy.balance import OUTPUTS
from kpi_core.findings import Findings
from kpi_core.kpis.calculate import calculate
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.merit import flow_results, marginal_supplier, merit_order
from kpi_core.model.arrays import (
    Floats,
    Json,
    first_known,
    json_number,
    json_numbers,
    or_zero,
    ratio,
)
from kpi_core.model.energy.flows import YearlyFlows
from kpi_core.units import HOUR, MWH

MOST_CELLS_AS_JSON = 2_000_000
"""Steps times suppliers. Each takes about 800 bytes while it is printed."""

_EPOCH = datetime.fromtimestamp(0, UTC)
# As a share of the peak supply. Solvers leave traces where a source is off.
_IDLE = 1e-4


def merit_order_json(kpis: Kpis) -> list[Json]:
    assets, chosen = kpis.system.assets, suppliers_in(kpis)
    figures = _per_mwh(kpis, 0.0)
    if (kpis.main_supply[chosen] == 0).any():
        as_stated = _per_mwh(
            _each_making_one_mwh(kpis), or_zero(variable_cost(kpis, fuel_value(kpis)))
        )
        figures = np.where(kpis.main_supply == 0, as_stated, figures)
    cost, emission, own_share = figures[:, chosen]
    # A heat pump's series may take more heat than they deliver.
    own_share = np.maximum(first_known(own_share, 1.0), 0)
    capacity = first_known(assets.power, kpis.assets["peak"])[chosen] * own_share
    order, cumulative = merit_order(cost, capacity)
    return [
        {
            "asset": assets.key[chosen[position]],
            "cost": json_number(cost[position]),
            "emission": json_number(emission[position]),
            "capacity": json_number(capacity[position]),
            "cumulative_capacity": json_number(total),
        }
        for position, total in zip(order, cumulative, strict=True)
    ]


def _per_mwh(kpis: Kpis, paid_anyway: Floats | float) -> Floats:
    """Rows of each asset's cost, its emission, and the share of its output that it adds."""
    supply, cost = kpis.main_supply, variable_cost(kpis, fuel_value(kpis)) - paid_anyway
    kilograms = kpis.system.flows.by_asset(emitted(kpis))
    per_mwh = (ratio(yearly, supply / MWH) for yearly in (cost, kilograms))
    return np.array([*per_mwh, ratio(supply, kpis.assets["production"])])


def _each_making_one_mwh(kpis: Kpis) -> Kpis:
    """The KPIs if each source made 1 MWh, which give a price to one that never runs."""
    system, flows = kpis.system, kpis.system.flows
    yearly = YearlyFlows.unknown(len(flows), len(system.carriers.kind))
    runs = flows.of(*OUTPUTS) & (flows.kind == kpis.main_product) & ~flows.optional
    yearly.energy[:] = system.ratios.derive_from(runs).apply(np.where(runs, MWH, np.nan))
    yearly.mean_price[:] = kpis.yearly.mean_price
    return calculate(system, yearly, kpis.parameters, Findings(), kpis.shipped)


def flows_json(steps: TimeSteps, kpis: Kpis) -> Json:
    keys, hours = kpis.system.assets.key, steps.seconds / HOUR
    to_mwh = steps.seconds[:, np.newaxis] / MWH
    peak = float(np.nansum(steps.supply, axis=1).max())
    flows = flow_results(steps.supply * to_mwh, steps.cost, steps.emission, _IDLE * peak * to_mwh)
    seconds = steps.seconds[:, np.newaxis]
    flows = flows._replace(
        absolute_cost=flows.absolute_cost + steps.standby_cost * seconds,
        absolute_emission=flows.absolute_emission + steps.standby_emission * seconds,
    )
    marginal = marginal_supplier(flows)
    return {
        "start": [(_EPOCH + timedelta(seconds=at)).isoformat() for at in steps.starts.tolist()],
        "hours": hours.tolist(),
        "consumption": json_numbers(steps.consumption * to_mwh[:, 0]),
        "storage_discharge": json_numbers(steps.from_storage * to_mwh[:, 0]),
        "peak_consumption": json_number(np.fmax.reduce(steps.consumption)),
        "peak_supply": peak,
        "suppliers": {
            keys[asset]: {
                name: json_numbers(table[:, n]) for name, table in flows._asdict().items()
            }
            for n, asset in enumerate(steps.suppliers)
        },
        "marginal": {
            "asset": [None if n < 0 else keys[steps.suppliers[n]] for n in marginal.supplier],
            "cost": json_numbers(marginal.cost),
            "emission": json_numbers(marginal.emission),
        },
    }
