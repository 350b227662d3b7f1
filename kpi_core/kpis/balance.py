"""The energy balance of each kind, for the system and for every area and building in it."""

import numpy as np

from kpi_core.kpis.boundary import Boundary
from kpi_core.kpis.energy import added, passed_on
from kpi_core.model.arrays import Floats, Mask, ratio
from kpi_core.model.asset.technologies import Category
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import GIVEN, TAKEN, Term
from kpi_core.model.places import sums_by_place
from kpi_core.model.results import Balance
from kpi_core.model.system import System

_DUST = 1e-9
"""What rounding leaves of a balance, as a share of its supply."""


def energy_balance(system: System, energy: Floats, demand: Floats, unmet: Floats) -> Balance:
    """`energy` is by flow, and the other two are by asset."""
    assets, flows = system.assets, system.flows
    category = assets.category[flows.asset]

    def total(selected: Mask, column: Floats = energy) -> Floats:
        own = np.where(selected, column, np.nan)
        return sums_by_place(system.places, assets.place[flows.asset], own, flows.kind, len(Kind))

    def of_assets(column: Floats) -> Floats:
        return sums_by_place(system.places, assets.place, column, assets.kind, len(Kind))

    term = {own: total(flows.of(own)) for own in Term}
    supply = added(system, energy)
    conversion = total(category == Category.CONVERSION, supply)
    production = total(category != Category.CONVERSION, supply)
    consumption = term[Term.CONSUMPTION]
    # An electric store turns what it takes in into its own kind.
    stored = of_assets(flows.by_asset(energy, flows.of(Term.FUEL) & (category == Category.STORAGE)))
    given = production + conversion + term[Term.RECOVERED]
    used = total(flows.of(*TAKEN) & ~flows.of(Term.LOSS) & ~passed_on(system, energy))
    loss = given + term[Term.DISCHARGE] - used
    loss[np.abs(loss) < _DUST * np.abs(given)] = 0.0
    # Only the whole system has a closed balance: heat crosses the borders of an area unmeasured.
    closed = np.zeros_like(loss, dtype=np.bool_)
    closed[0, THERMAL] = True
    closed &= (given + stored > 0) & (consumption + term[Term.EXPORT] + term[Term.FUEL] > 0)
    # The cold that a heat network gives has no supply of its own.
    is_cooled = flows.of(Term.RECOVERED) & (assets.kind[flows.asset] == Kind.COLD)
    closed[0, Kind.COLD] &= not (is_cooled & (flows.kind != Kind.COLD)).any()
    # Where the balance does not give the loss, only a Losses asset can.
    stated_loss = np.full_like(loss, np.nan)
    stated_loss[0] = np.where(term[Term.LOSS][0] > 0, term[Term.LOSS][0], np.nan)
    has_demand = of_assets(np.isfinite(unmet).astype(np.float64)) > 0
    return Balance(
        consumption=consumption,
        demand=of_assets(demand),
        production=production,
        conversion=conversion,
        storage_charge=term[Term.CHARGE],
        storage_discharge=term[Term.DISCHARGE],
        network_loss=np.where(closed, loss, stated_loss),
        unmet_demand=np.where(has_demand, of_assets(unmet), np.nan),
        fuel=term[Term.FUEL],
        efficiency=ratio(consumption, given + stored),
        recovered=term[Term.RECOVERED],
        rejected=term[Term.REJECTED],
        export=term[Term.EXPORT],
    )


def is_complete(system: System, boundary: Boundary, kind: Kind) -> bool:
    """Whether every term of this kind's balance is known, other than from that balance."""
    flows = system.flows
    is_term = flows.of(*GIVEN, *TAKEN) & ~flows.of(Term.LOSS) & (flows.kind == kind)
    is_lacking = (np.isnan(boundary.energy) & ~flows.optional) | boundary.from_balance
    return not (is_term & is_lacking).any()


def headline_kind(system: System, balance: Balance) -> Kind:
    """Heat if it has customers, else the kind that is most consumed, supplied or drawn."""
    assets, flows = system.assets, system.flows
    consumed, supplied = balance.consumption[0], balance.production[0] + balance.conversion[0]
    has_customers = (flows.of(Term.CONSUMPTION) & (flows.kind == Kind.HEAT)).any()
    if consumed[Kind.HEAT] or (supplied[Kind.HEAT] and (has_customers or not consumed.any())):
        return Kind.HEAT
    if consumed.any() or supplied.any():
        return Kind(int(np.argmax(consumed if consumed.any() else supplied)))
    drawn = np.bincount(assets.kind[assets.category != Category.TRANSPORT], minlength=len(Kind))
    return Kind.HEAT if drawn[Kind.HEAT] else Kind(int(np.argmax(drawn)))
