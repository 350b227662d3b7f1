"""The sources of the main product of energy: their merit order, and their flows as JSON."""

from datetime import UTC, datetime, timedelta

import numpy as np

from kpi_core.analysis.time_steps import TimeSteps, suppliers_in
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.merit import flow_results, marginal_supplier, merit_order
from kpi_core.kpis.supply.variable_cost import merit_figures
from kpi_core.model.arrays import (
    Json,
    first_known,
    json_number,
    json_numbers,
)
from kpi_core.units import HOUR, MWH

MOST_CELLS_AS_JSON = 2_000_000
"""Steps times suppliers. Each takes about 800 bytes while it is printed."""

_EPOCH = datetime.fromtimestamp(0, UTC)
# As a share of the peak supply. Solvers leave traces where a source is off.
_IDLE = 1e-4


def merit_order_json(kpis: Kpis) -> list[Json]:
    assets, chosen = kpis.system.assets, suppliers_in(kpis)
    cost, emission, own_share = merit_figures(kpis)[:, chosen]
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
