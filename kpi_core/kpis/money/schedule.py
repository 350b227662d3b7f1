"""From each asset's costs and dates, and the connection ramp, to the schedule of payments."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kpi_core.kpis.split import HeadlineShares
from kpi_core.model.arrays import Floats, Ints, Mask, distinct, or_zero, ratio
from kpi_core.model.asset.technologies import Category
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import Term
from kpi_core.model.payments import Driver, Item, Payments, Schedule
from kpi_core.model.prices import FIXED_TYPES, PURCHASE_TYPES, VARIABLE_TYPES, CostType
from kpi_core.model.results import AssetEnergy, Balance, CostDrivers
from kpi_core.model.system import System
from kpi_core.parameters import Parameters
from kpi_core.units import MWH


class Periods(NamedTuple):
    """In each row, a share of an asset's amounts counts from `start` until `end`."""

    asset: Ints
    share: Floats
    start: Floats
    end: Floats
    on_ramp: Floats


class _Part(NamedTuple):
    amount: Floats
    """For each asset."""
    driver: Driver = Driver.NOTHING
    is_own_price: bool = False
    for_headline: Floats | None = None
    """Unless that is its asset's share of the amount."""


def payment_schedule(
    system: System,
    drivers: CostDrivers,
    energy: AssetEnergy,
    consumed: Floats,
    balance: Balance,
    headline: Kind,
    shares: HeadlineShares,
    parameters: Parameters,
) -> Schedule:
    """From each asset's costs, dates and energy to the payments of each item.

    `consumed` is J a year of the headline kind, for each asset.
    """
    added = np.diff(parameters.connection_ramp, prepend=0) / 100
    in_service = _in_service(system, added)

    def costs(*types: CostType) -> list[_Part]:
        amounts = drivers.own_costs[:, list(types)].sum(axis=1)
        return [_Part(amounts[driver], driver, is_own_price=True) for driver in Driver]

    def rows(*parts: _Part, periods: Periods = in_service) -> Payments:
        borne = [
            own.amount * shares.own_costs if own.for_headline is None else own.for_headline
            for own in parts
        ]
        amounts, for_headline = (
            np.array(own)[:, periods.asset] * periods.share
            for own in ([own.amount for own in parts], borne)
        )
        part, row = np.nonzero((amounts != 0) | (for_headline != 0))
        asset = periods.asset[row]
        is_own_price = np.array([own.is_own_price for own in parts])[part]
        return Payments(
            asset=asset,
            amount=amounts[part, row],
            for_headline=for_headline[part, row],
            start=periods.start[row],
            end=periods.end[row],
            life=drivers.lifetime[asset],
            on_ramp=periods.on_ramp[row],
            driver=np.array([own.driver for own in parts], dtype=np.int64)[part],
            price_age=system.dates.price_age[asset] * is_own_price,
        )

    purchases = _Part(drivers.purchases, Driver.ENERGY_PRICE, for_headline=shares.purchases)
    variable = [*costs(*VARIABLE_TYPES), purchases]
    output = _Part(or_zero(energy.production) / MWH)
    varies = np.any([part.amount for part in (*variable, output)], axis=0)
    loss = np.maximum(or_zero(balance.network_loss[0]), 0)
    by_kind = (
        _loaded(varies & serves, in_service, taken, float(loss[kind]), added)
        for kind, serves, taken in _customers(system, energy, consumed, headline)
    )
    loaded = Periods(*map(np.concatenate, zip(*by_kind, strict=True)))
    connected = connections(system, consumed, parameters) * (headline is Kind.HEAT)
    return {
        Item.PURCHASE: rows(*costs(*PURCHASE_TYPES)),
        Item.DEVELOPMENT: rows(*costs(CostType.DEVELOPMENT)),
        Item.DECOMMISSIONING: rows(*costs(CostType.DECOMMISSIONING)),
        Item.FIXED_COST: rows(*costs(*FIXED_TYPES)),
        Item.VARIABLE_COST: rows(*variable, periods=loaded),
        Item.OUTPUT: rows(output, periods=loaded),
        Item.CONSUMPTION: rows(_Part(consumed / MWH)),
        Item.STANDING_CHARGE: rows(_Part(connected * parameters.standing_charge)),
        Item.CONNECTION_FEE: rows(_Part(connected * parameters.connection_fee)),
    }


def connections(system: System, consumed: Floats, parameters: Parameters) -> Floats:
    """Each asset's connections. A number given for all is shared by the heat that each takes."""
    if parameters.connections is not None:
        return parameters.connections * or_zero(ratio(consumed, consumed.sum()))
    flows = system.flows
    takes_heat = flows.any_by_asset(flows.of(Term.CONSUMPTION) & (flows.kind == Kind.HEAT))
    return or_zero(system.assets.count) * takes_heat


def _in_service(system: System, added: Floats) -> Periods:
    """One period for an asset; for a consumer, one for each year in which a part is connected."""
    start, end = system.dates.start[:, np.newaxis], system.dates.end[:, np.newaxis]
    is_consumer = system.assets.where(
        lambda own: own.category is Category.CONSUMPTION and own.term in (Term.CONSUMPTION, None)
    )
    year = np.arange(len(added))
    share = np.where(is_consumer[:, np.newaxis], added, year == 0)
    # Only what is connected in the first year can have been there before it.
    begins = np.where(year > 0, np.maximum(start, year), start)
    asset, step = np.nonzero(share * ((begins < end) | (begins == start)))
    on_ramp = is_consumer[asset].astype(np.float64)
    return Periods(asset, share[asset, step], begins[asset, step], end[asset, 0], on_ramp)


def _customers(
    system: System, energy: AssetEnergy, consumed: Floats, headline: Kind
) -> Iterator[tuple[Kind, Mask, Floats]]:
    """For each kind: the assets whose load follows its customers, and what each customer takes.

    A source of fuel or electricity may well be there for the heat, so it follows the headline.
    """
    kinds, taken = system.assets.kind, or_zero(energy.consumption)
    follows = np.full(len(kinds), headline)
    for kind in map(Kind, distinct(kinds[(taken > 0) & (kinds != headline)])):
        follows[(kinds == kind) & ((kind in THERMAL) | (taken > 0))] = kind
        yield kind, follows == kind, taken * (kinds == kind)
    yield headline, follows == headline, consumed


def _loaded(
    selected: Mask, in_service: Periods, consumed: Floats, loss: float, added: Floats
) -> Periods:
    """For each selected asset, the same steps of (consumption + loss) / (all of it + loss)."""
    if (full := consumed[consumed != 0].sum()) > 0:
        taken = consumed[in_service.asset] * in_service.share
        taken, begins, ends = (own[taken != 0] for own in (taken, in_service.start, in_service.end))
    else:
        # Nothing is known of the consumers, so the ramp stands for them.
        taken, begins, ends = added, np.arange(float(len(added))), np.full(len(added), np.inf)
        full, loss = 1.0, 0.0
    edges = distinct(np.maximum(0, np.concatenate([[0, np.inf], begins, ends])))
    used = np.array([taken[(begins <= at) & (at < ends)].sum() for at in edges[:-1]])
    steps = (used + loss) / (full + loss), edges[:-1], edges[1:], or_zero(ratio(used, used + loss))
    assets = np.flatnonzero(selected)
    return Periods(assets.repeat(len(used)), *(np.tile(own, len(assets)) for own in steps))
