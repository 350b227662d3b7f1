"""What each asset's fuel is worth, whoever pays for it. The merit order ranks by this."""

import numpy as np

from kpi_core.energy.boundary import Boundary, has_own_price
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import Floats, is_among, or_zero, ratio
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import GIVEN, Term
from kpi_core.model.prices import BY_ENERGY, VARIABLE_TYPES
from kpi_core.model.system import System


def variable_cost(kpis: Kpis, worth: Floats) -> Floats:
    """EUR a year for each asset, with its `fuel_worth`. NaN, not 0, for lack of a price."""
    flows, boundary, ledger = kpis.system.flows, kpis.boundary, kpis.ledger
    fuel, credit = (
        or_zero(flows.by_asset(worth, flows.of(Term.PRODUCTION) == is_made))
        for is_made in (False, True)
    )
    cost = ledger.by_asset(ledger.amount * ledger.entries.of_kind(*VARIABLE_TYPES)) + fuel
    is_bought = (flows.of(Term.FUEL) & (boundary.bought > 0)) | flows.of(Term.IMPORT)
    lacks_price = (
        is_bought & np.isnan(worth) & np.isnan(boundary.price.value) & (boundary.energy > 0)
    )
    return np.where((cost == 0) & flows.any_by_asset(lacks_price), np.nan, cost + credit)


def fuel_worth(kpis: Kpis) -> Floats:
    """EUR a year for each flow that drives an asset, and minus that for electricity made beside."""
    system, boundary, entries = kpis.system, kpis.boundary, kpis.ledger.entries
    on_energy = entries.of_kind(*VARIABLE_TYPES) & is_among(entries.basis, BY_ENERGY)
    stated_cost = kpis.ledger.by_asset(kpis.ledger.amount * on_energy)
    flows, worth = system.flows, _local_worth(system, boundary, stated_cost)
    # An Import without a series has no bill, since its users pay for what it brings.
    is_bought = (boundary.bill != 0) | (boundary.from_balance & ~has_own_price(system))
    drives = flows.of(Term.FUEL, Term.SOURCE_HEAT) | (boundary.from_outside & is_bought)
    drives |= flows.of(Term.LOSS) & ~is_among(flows.kind, THERMAL)
    is_made = flows.of(Term.PRODUCTION) & (flows.kind == Kind.ELECTRICITY) & ~boundary.from_outside
    credit: Floats | float = np.nan
    if kpis.headline is not Kind.ELECTRICITY and is_made.any():
        credit = np.where(is_made, _credit(system, boundary, stated_cost, worth), np.nan)
    return np.where(drives, worth * ~boundary.in_variable_cost, -credit)


def _local_worth(system: System, boundary: Boundary, stated_cost: Floats) -> Floats:
    """EUR a year for each flow, at its carrier's price or at that of its grid's Imports."""
    flows, own_price = system.flows, has_own_price(system)
    imports = flows.of(Term.IMPORT) & (boundary.energy > 0)
    paid = flows.on_grid(np.where(own_price, stated_cost[flows.asset], boundary.worth), imports)
    at_mean = ratio(paid, flows.on_grid(boundary.energy, imports)) * boundary.energy
    return np.where((flows.on_grid(own_price, imports) > 0) & ~imports, at_mean, boundary.worth)


def _credit(system: System, boundary: Boundary, stated_cost: Floats, worth: Floats) -> Floats:
    """EUR a year that the system's own supply saves or earns. A surplus does neither."""
    flows, energy = system.flows, boundary.energy
    own = flows.on_grid(energy, flows.of(*GIVEN) & ~boundary.from_outside)
    sold = (energy - boundary.transit) * flows.of(Term.EXPORT)
    used_share = np.clip(1 - ratio(boundary.surplus + flows.on_grid(sold), own), 0, 1)
    by_contract = flows.of(Term.EXPORT) & has_own_price(system)
    earned = flows.on_grid(-stated_cost[flows.asset] * ratio(sold, energy), by_contract)
    credit: Floats = (
        or_zero(worth) * used_share
        + or_zero(boundary.worth) * ratio(flows.on_grid(sold, ~by_contract), own)
        + earned * ratio(energy, own)
    )
    return credit
