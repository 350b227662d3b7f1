"""The energy balance of each kind, for the system and for every area and building in it."""

import numpy as np

from kpi_core.kpis.boundary import Boundary
from kpi_core.kpis.energy import flow_terms, passed_on
from kpi_core.model.arrays import Figures, Floats, ratio
from kpi_core.model.asset.technologies import Category
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import GIVEN, TAKEN, Term
from kpi_core.model.places import sums_by_place
from kpi_core.model.system import System

_DUST = 1e-9
"""What rounding leaves of a balance, as a share of its supply."""


def energy_balance(system: System, energy: Floats, of_assets: Figures) -> Figures:
    """`energy` is by flow."""
    assets, flows = system.assets, system.flows

    def of_flows(column: Floats) -> Floats:
        return sums_by_place(
            system.places, assets.place[flows.asset], column, flows.kind, len(Kind)
        )

    def by_own_kind(column: Floats) -> Floats:
        return sums_by_place(system.places, assets.place, column, assets.kind, len(Kind))

    sums = {key: of_flows(column) for key, column in flow_terms(system, energy).items()}
    # An electric store turns what it takes in into its own kind.
    stored = by_own_kind(of_assets["fuel"] * (assets.category == Category.STORAGE))
    given = sums["supply"] + sums["recovered"]
    used = of_flows(energy * (flows.of(*TAKEN) & ~flows.of(Term.LOSS) & ~passed_on(system, energy)))
    loss = given + sums["storage_discharge"] - used
    loss[np.abs(loss) < _DUST * np.abs(given)] = 0.0
    # Only the whole system has a closed balance: heat crosses the borders of an area unmeasured.
    closed = np.zeros_like(loss, dtype=np.bool_)
    closed[0, THERMAL] = True
    closed &= (given + stored > 0) & (sums["consumption"] + sums["export"] + sums["fuel"] > 0)
    # The cold that a heat network gives has no supply of its own.
    is_cooled = flows.of(Term.RECOVERED) & (assets.kind[flows.asset] == Kind.COLD)
    closed[0, Kind.COLD] &= not (is_cooled & (flows.kind != Kind.COLD)).any()
    # Where the balance does not give the loss, only a Losses asset can.
    stated_loss, lost = np.full_like(loss, np.nan), of_flows(energy * flows.of(Term.LOSS))[0]
    stated_loss[0] = np.where(lost > 0, lost, np.nan)
    unmet = of_assets["unmet_demand"]
    has_demand = by_own_kind(np.isfinite(unmet).astype(np.float64)) > 0
    return sums | {
        "demand": by_own_kind(of_assets["demand"]),
        "network_loss": np.where(closed, loss, stated_loss),
        "unmet_demand": np.where(has_demand, by_own_kind(unmet), np.nan),
        "efficiency": ratio(sums["consumption"], given + stored),
    }


def is_complete(system: System, boundary: Boundary, kind: Kind) -> bool:
    """Whether every term of this kind's balance is known, other than from that balance."""
    flows = system.flows
    is_term = flows.of(*GIVEN, *TAKEN) & ~flows.of(Term.LOSS) & (flows.kind == kind)
    is_lacking = (np.isnan(boundary.energy) & ~flows.optional) | boundary.from_balance
    return not (is_term & is_lacking).any()


def headline_kind(system: System, balance: Figures) -> Kind:
    """Heat if it has customers, else the kind that is most consumed, supplied or drawn."""
    assets, flows = system.assets, system.flows
    consumed, supplied = balance["consumption"][0], balance["supply"][0]
    has_customers = (flows.of(Term.CONSUMPTION) & (flows.kind == Kind.HEAT)).any()
    if consumed[Kind.HEAT] or (supplied[Kind.HEAT] and (has_customers or not consumed.any())):
        return Kind.HEAT
    if consumed.any() or supplied.any():
        return Kind(int(np.argmax(consumed if consumed.any() else supplied)))
    drawn = np.bincount(assets.kind[assets.category != Category.TRANSPORT], minlength=len(Kind))
    return Kind.HEAT if drawn[Kind.HEAT] else Kind(int(np.argmax(drawn)))
