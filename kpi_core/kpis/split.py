"""The part of each asset's cost and CO2 that the headline kind's customers bear.

An asset's part is that of its products, by their energy. A grid's part is that of its users, by
theirs. So a turbine counts for heat as far as a heat pump runs on it, and a chiller not at all.
"""

import numpy as np

from kpi_core.kpis.boundary import Boundary
from kpi_core.kpis.energy import OUTPUTS
from kpi_core.model.arrays import Floats, Mask, first_known, or_zero, ratio
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.flows import GIVEN, TAKEN, Term
from kpi_core.model.results import AssetFinance, Borne
from kpi_core.model.system import System

_TRACE = 1e-6
"""J a year for a flow that is idle or unknown, so that it still shows what its asset is for."""
_MOST_ROUNDS = 200


def borne_parts(
    system: System, boundary: Boundary, finance: AssetFinance, emissions: Floats, headline: Kind
) -> Borne:
    """`emissions` is by flow. For cost, what is sold at a price is not split off: it earns that."""
    flows = system.flows
    earns = (boundary.bill < 0) | (finance.opex < 0)[flows.asset]
    sold = flows.of(Term.EXPORT) & earns
    for_co2 = _parts(system, boundary, np.zeros_like(sold), headline)
    for_cost = _parts(system, boundary, sold, headline) if sold.any() else for_co2

    def by_flow(parts: Floats) -> Floats:
        """What a consumer takes in is borne by that kind alone."""
        return np.where(flows.of(Term.CONSUMPTION), flows.kind == headline, parts[flows.asset])

    shifted = or_zero(flows.by_asset(boundary.bill * (by_flow(for_cost) - for_cost[flows.asset])))
    return Borne(
        cost_share=for_cost + or_zero(ratio(shifted, finance.eac)),
        flow_share=by_flow(for_co2),
        emissions=flows.by_asset(emissions * by_flow(for_co2)),
    )


def _parts(system: System, boundary: Boundary, sold: Mask, headline: Kind) -> Floats:
    flows = system.flows
    grids = max(flows.grid.max(initial=0), system.grid.max(initial=0)) + 1

    def by_grid(column: Floats | Mask) -> Floats:
        return np.bincount(flows.grid, column, grids).astype(np.float64)

    def mean(values: Floats | Mask, weights: Floats) -> Floats:
        return ratio(flows.by_asset(values * weights), flows.by_asset(weights))

    energy = np.maximum(or_zero(boundary.energy), _TRACE * ~flows.optional)
    is_final = flows.of(Term.CONSUMPTION, Term.EXPORT) & ~sold
    use = energy * (is_final | flows.of(Term.FUEL, Term.SOURCE_HEAT))
    # What is left over of heat is lost on the way to its users. Of another kind it serves nobody.
    is_spilled = ~np.isin(flows.kind, (*THERMAL, headline))
    net = by_grid(
        or_zero(boundary.energy) * is_spilled * (1.0 * flows.of(*GIVEN) - flows.of(*TAKEN))
    )
    shared_by = by_grid(use) + np.maximum(net, 0)
    unsold = first_known(ratio(shared_by, shared_by + by_grid(energy * sold)), 1.0)
    output = energy * flows.of(*OUTPUTS)
    without_users = (by_grid(output) == 0) | (by_grid(output * (flows.kind == headline)) > 0)
    is_customer = flows.of(Term.CONSUMPTION) & (flows.kind == headline)
    as_consumer = mean(is_customer, energy * is_final)
    # A dry cooler is there for the cooling, if there is any.
    cools = (flows.of(Term.CONSUMPTION) & (flows.kind == Kind.COLD)).any()
    as_consumer[flows.any_by_asset(flows.of(Term.REJECTED) & cools)] = headline is Kind.COLD

    parts = np.ones(len(system.assets))
    for _ in range(_MOST_ROUNDS):
        of_use = np.where(is_final, is_customer, parts[flows.asset])
        of_grid = first_known(ratio(by_grid(use * of_use), shared_by), without_users)
        as_source = mean(of_grid[flows.grid], output * unsold[flows.grid])
        before, parts = parts, first_known(as_consumer, as_source, of_grid[system.grid])
        if np.allclose(before, parts, rtol=0, atol=1e-14):
            break
    # The revenue goes to those that bear the cost of what is sold.
    of_suppliers = ratio(by_grid(output * parts[flows.asset]), by_grid(output))
    parts = np.where(flows.any_by_asset(sold), first_known(of_suppliers[system.grid], parts), parts)
    return parts.round(12)
