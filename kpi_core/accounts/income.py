"""The entries for what is sold and received, and the tariff at which they cover the costs."""

import numpy as np
from numpy.typing import ArrayLike

from kpi_core.accounts.ledger import Entries, EntryKind
from kpi_core.model.arrays import ABSENT, Floats, or_zero, ratio
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import FlowType
from kpi_core.model.prices import Basis
from kpi_core.model.stated import Stated
from kpi_core.model.system import System
from kpi_core.parameters import Parameters
from kpi_core.units import MWH


def income_entries(
    system: System, consumed: Floats, main_product: Kind, parameters: Parameters
) -> Entries:
    """`consumed` is J a year of the main product, for each asset."""
    is_heat, takes = main_product is Kind.HEAT, np.flatnonzero(consumed)
    tariff = Stated.parameter(parameters, "heat_tariff", MWH).where(is_heat)
    parts = [Entries.of(EntryKind.HEAT_SALES, takes, Basis.ENERGY, consumed[takes], tariff)]
    count = connections(system, consumed, parameters) * is_heat
    pays = np.flatnonzero(count)
    for kind, assets, quantity in (
        (EntryKind.STANDING_CHARGE, pays, count[pays]),
        (EntryKind.CONNECTION_FEE, pays, count[pays]),
        (EntryKind.SUBSIDY, np.array([ABSENT]), np.ones(1)),
    ):
        if (price := Stated.parameter(parameters, kind.name.lower())).value.any():
            parts.append(Entries.of(kind, assets, Basis.COUNT, quantity, price))
    return Entries.joined(*parts)


def connections(system: System, consumed: Floats, parameters: Parameters) -> Floats:
    """Each asset's connections. A number given for all is shared by the heat that each takes."""
    if parameters.connections is not None:
        return parameters.connections * or_zero(ratio(consumed, consumed.sum()))
    flows = system.flows
    takes_heat = flows.any_by_asset(flows.of(FlowType.CONSUMPTION) & (flows.kind == Kind.HEAT))
    return or_zero(system.assets.count) * takes_heat


def break_even_tariff(costs: ArrayLike, other_income: ArrayLike, mwh: ArrayLike) -> Floats:
    """EUR/MWh in year 0 at which the profit is 0, from present values. Unknown without sales."""
    return ratio(np.subtract(costs, other_income), mwh)
