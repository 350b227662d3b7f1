"""What crosses the system's boundary, and what is paid for it. A carrier is paid once."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kpi_core.model.arrays import (
    ABSENT,
    Floats,
    Ints,
    Mask,
    first_known,
    is_among,
    look_up,
    marked,
    or_zero,
    ratio,
)
from kpi_core.model.asset.technologies import PricedOn
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import GIVEN, TAKEN, Flows, FlowType, YearlyFlows
from kpi_core.model.energy.supply import (
    bought_shares,
    from_outside,
    is_metered,
    is_open,
)
from kpi_core.model.prices import BY_ENERGY, Basis, CostType
from kpi_core.model.stated import Stated, figure_of_flows
from kpi_core.model.system import System
from kpi_core.parameters import Parameters


class Trade(NamedTuple):
    energy: Floats
    euros: Floats
    """0 if the energy has no price."""


@dataclass(frozen=True)
class Boundary:
    """A column for each flow. Energy is in J a year, and money in EUR a year."""

    energy: Floats
    """Also of the Imports and Exports that follow from their grid's balance."""
    from_balance: Mask
    from_outside: Mask
    """An Import, or a producer that stands for the public grid."""
    bought: Floats
    """The part of what is taken for which no supply on its grid is known."""
    transit: Floats
    """The part of what comes from outside, or of an Export's, that only passes through."""
    surplus: Floats
    """What its grid is given and nobody takes. That of heat is the network's loss."""
    price: Stated
    """EUR/J; for a price over time, its mean."""
    over_time: Mask
    market_value: Floats
    """All of its energy at its price, whoever pays for it."""
    in_variable_cost: Mask
    """The electricity of a well whose cost per unit of heat covers it."""
    purchases: Trade
    """What its asset pays for."""
    sales: Trade

    @property
    def bill(self) -> Floats:
        """What its asset pays, less what it earns."""
        return self.purchases.euros - self.sales.euros

    @property
    def priced_as(self) -> Ints:
        """The carrier that has its price, unless that is a parameter."""
        return np.where(self.price.by_carrier, self.price.position, ABSENT)


def system_boundary(system: System, yearly: YearlyFlows, parameters: Parameters) -> Boundary:
    """What comes in is paid by the Import or grid that measures it, and else by its users."""
    flows, known = system.flows, ~np.isnan(yearly.energy)
    prices = first_known(yearly.mean_price, system.carriers.price)
    price = figure_of_flows(system, "price", prices, parameters)
    carrier = np.where(price.by_carrier, price.position, ABSENT)
    over_time = ~np.isnan(look_up(yearly.mean_price, carrier))

    def valued(step_by_step: Floats, otherwise: Floats) -> Floats:
        return first_known(np.where(over_time, step_by_step, np.nan), otherwise)

    metered = is_metered(flows, known)
    bought = _bought(flows, yearly) * ~metered
    energy = _with_open_ends(flows, yearly.energy, bought)
    market_value = valued(yearly.value, price.value * energy)
    at_its_mean = first_known(
        market_value * ratio(bought * np.sign(energy), np.abs(energy)), price.value * bought
    )
    bought_cost = or_zero(valued(yearly.bought_value, at_its_mean)) * ~metered

    outside, own_price = from_outside(system, ~np.isnan(prices)), has_own_price(system)
    covered = _in_variable_cost(system) & parameters.geothermal_cost_per_heat
    # An Import's or Export's own variable cost replaces the carrier's price, for its part.
    open_imports = is_open(flows, known, FlowType.IMPORT)
    replaced = or_zero(ratio(flows.on_grid(own_price, open_imports), flows.on_grid(open_imports)))
    taken = flows.on_grid(energy, flows.of(*TAKEN))
    as_user = (1 - replaced) * ~covered
    as_meter = (1 - or_zero(ratio(flows.on_grid(energy, covered), taken))) * (
        outside & known & ~own_price
    )
    earns = flows.of(FlowType.EXPORT) & ~own_price
    supplied = flows.on_grid(yearly.energy, flows.of(*GIVEN)) + flows.on_grid(bought)
    return Boundary(
        energy=energy,
        from_balance=~known & ~np.isnan(energy),
        from_outside=outside,
        bought=bought,
        transit=_transit(flows, yearly, energy, outside),
        surplus=np.maximum(supplied - taken, 0),
        price=price,
        over_time=over_time,
        market_value=market_value,
        in_variable_cost=covered,
        purchases=Trade(
            or_zero(bought) * as_user + or_zero(energy) * as_meter,
            bought_cost * as_user + or_zero(market_value) * as_meter,
        ),
        sales=Trade(or_zero(energy) * earns, or_zero(market_value) * earns),
    )


def has_own_price(system: System) -> Mask:
    """The flows of the assets that have a variable cost on their energy."""
    return system.priced_on(*BY_ENERGY)[system.flows.asset]


def _in_variable_cost(system: System) -> Mask:
    flows, prices = system.flows, system.prices
    on_heat = (prices.basis == Basis.ENERGY) & (prices.cost_type == CostType.VARIABLE_OPERATIONAL)
    is_well = system.assets.where(
        lambda technology: technology.priced_on is PricedOn.OUTPUT_OVER_RATIO
    )
    is_well &= marked(len(is_well), prices.asset[on_heat & (prices.value > 0)])
    covered: Mask = (
        flows.of(FlowType.FUEL) & (flows.kind == Kind.ELECTRICITY) & is_well[flows.asset]
    )
    return covered


def _bought(flows: Flows, yearly: YearlyFlows) -> Floats:
    """What is taken beyond the supply that is known: step by step, or else by the year."""
    energy, is_export = yearly.energy, flows.of(FlowType.EXPORT)
    used = flows.on_grid(energy, flows.of(*TAKEN) & ~is_export)
    supplied = flows.on_grid(energy, flows.of(*GIVEN))
    of_use, of_export = bought_shares(used, flows.on_grid(energy, is_export), supplied)
    share = np.select([supplied == 0, is_export], [1.0, of_export], of_use)
    return np.where(flows.of(*TAKEN), first_known(yearly.bought, energy * share), np.nan)


def _transit(flows: Flows, yearly: YearlyFlows, energy: Floats, outside: Mask) -> Floats:
    """What is exported beyond the system's own supply: step by step, or else by the year."""
    energy, is_export = or_zero(energy), flows.of(FlowType.EXPORT)
    exported, brought = flows.on_grid(energy, is_export), flows.on_grid(energy, outside)
    beyond = np.maximum(exported - flows.on_grid(energy, flows.of(*GIVEN) & ~outside), 0)
    of_exports = first_known(yearly.transit, energy * ratio(beyond, exported), 0) * is_export
    wanted = flows.on_grid(of_exports)
    total = np.minimum(wanted, brought)
    return or_zero(
        np.where(outside, energy * ratio(total, brought), of_exports * ratio(total, wanted))
    )


def _with_open_ends(flows: Flows, energy: Floats, bought: Floats) -> Floats:
    """Imports without a series bring what is bought, and such Exports take what is left over."""
    known, shortfall = ~np.isnan(energy), flows.on_grid(bought)
    net = flows.on_grid(energy, flows.of(*GIVEN)) - flows.on_grid(energy, flows.of(*TAKEN))
    # What is left of heat includes the network's loss.
    surplus = np.where(is_among(flows.kind, THERMAL), np.nan, np.maximum(net + shortfall, 0))
    for flow_type, total, others in (
        (FlowType.IMPORT, shortfall, TAKEN),
        (FlowType.EXPORT, surplus, GIVEN),
    ):
        follows = is_open(flows, known, flow_type) & (flows.on_grid(known, flows.of(*others)) > 0)
        energy = np.where(follows, ratio(total, flows.on_grid(follows)), energy)
    return energy
