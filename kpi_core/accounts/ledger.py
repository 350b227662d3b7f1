"""The ledger: each entry is a quantity at a price, with a rule for when it falls due.

Payments stay rules, and are listed only on request, since a scenario moves their dates.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kpi_core.accounts.discounting import ROUNDING_MARGIN
from kpi_core.accounts.payment_dates import Escalation, PaymentType, dues, present_value_factor
from kpi_core.findings import InputError
from kpi_core.model.arrays import ABSENT, Floats, Ints, Mask, is_among, or_zero
from kpi_core.model.prices import Basis
from kpi_core.model.stated import Stated
from kpi_core.units import MWH

CELLS_AT_ONCE = 20_000
"""Of a table of years or scenarios by payments. So few stay in the cache, and in one thread."""
_MOST_PAYMENTS = 2_000_000


class EntryKind(IntEnum):
    """The first eight are the types of cost that an asset can state."""

    INVESTMENT = 0
    INSTALLATION = 1
    FIXED_OPERATIONAL = 2
    FIXED_MAINTENANCE = 3
    VARIABLE_OPERATIONAL = 4
    VARIABLE_MAINTENANCE = 5
    DEVELOPMENT = 6
    DECOMMISSIONING = 7
    FUEL = 8
    """Any carrier that is bought."""
    EXPORT = 9
    """What an Export earns, as a negative cost."""
    HEAT_SALES = 10
    """All consumption of the main product. Only heat has a price, and only with a tariff."""
    STANDING_CHARGE = 11
    CONNECTION_FEE = 12
    SUBSIDY = 13
    OUTPUT = 14
    """What a source makes, which its own cost is levelised by."""
    CO2 = 15
    """Its price is in t/MWh."""


KINDS_BY_TYPE = {
    PaymentType.PURCHASE: (EntryKind.INVESTMENT, EntryKind.INSTALLATION),
    PaymentType.DEVELOPMENT: (EntryKind.DEVELOPMENT,),
    PaymentType.DECOMMISSIONING: (EntryKind.DECOMMISSIONING,),
    PaymentType.FIXED_COST: (EntryKind.FIXED_OPERATIONAL, EntryKind.FIXED_MAINTENANCE),
    PaymentType.VARIABLE_COST: (
        *(EntryKind.VARIABLE_OPERATIONAL, EntryKind.VARIABLE_MAINTENANCE),
        *(EntryKind.FUEL, EntryKind.EXPORT),
    ),
    PaymentType.CONSUMPTION: (EntryKind.HEAT_SALES,),
    PaymentType.STANDING_CHARGE: (EntryKind.STANDING_CHARGE,),
    PaymentType.CONNECTION_FEE: (EntryKind.CONNECTION_FEE,),
    PaymentType.SUBSIDY: (EntryKind.SUBSIDY,),
    PaymentType.OUTPUT: (EntryKind.OUTPUT,),
}

UNITS = {
    Basis.COUNT: ("unit", 1.0),
    Basis.POWER: ("kW", 1e3),
    Basis.LENGTH: ("m", 1.0),
    Basis.VOLUME: ("m3", 1.0),
    Basis.CAPACITY: ("MWh", MWH),
    Basis.ENERGY: ("MWh", MWH),
    Basis.FUEL_VOLUME: ("m3", 1.0),
    Basis.CAPEX: ("EUR", 1.0),
    Basis.SURFACE: ("m2", 1.0),
}
"""That of an entry's quantity, and its size in SI."""
_SIZES = np.array([UNITS[basis][1] for basis in Basis])


class Driver(IntEnum):
    """What an amount is proportional to, for asking what it would be otherwise."""

    NOTHING = 0
    CAPEX = 1
    ENERGY_PRICE = 2


class Entries(NamedTuple):
    """A row for each: once, or for a whole year with all connected, at the prices of year 0."""

    kind: Ints
    asset: Ints
    flow: Ints
    basis: Ints
    quantity: Floats
    price: Floats
    stated_in: Ints
    position: Ints
    """These two say where the price is stated."""
    driver: Ints
    price_age: Floats
    """The years of inflation that are in the price already."""

    @classmethod
    def of(
        cls,
        kind: ArrayLike,
        asset: Ints,
        basis: ArrayLike,
        quantity: ArrayLike,
        price: Stated,
        *,
        flow: ArrayLike = ABSENT,
        driver: ArrayLike = Driver.NOTHING,
        price_age: ArrayLike = 0.0,
    ) -> "Entries":
        """From a quantity and a price in SI units."""
        size = _SIZES[np.asarray(basis)]
        amounts = np.divide(quantity, size), *price.scaled(size)
        return cls(*np.broadcast_arrays(kind, asset, flow, basis, *amounts, driver, price_age))

    @classmethod
    def joined(cls, *parts: "Entries") -> "Entries":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def amount(self) -> Floats:
        """Unknown if the quantity or the price is."""
        return self.quantity * self.price

    @property
    def stated(self) -> Stated:
        return Stated(self.price, self.stated_in, self.position)

    def of_kind(self, *kinds: int) -> Mask:
        return is_among(self.kind, kinds)

    def of_type(self, *types: PaymentType) -> Mask:
        return self.of_kind(
            *(kind for payment_type in types for kind in KINDS_BY_TYPE[payment_type])
        )


class Payments(NamedTuple):
    """In each row, a share of an entry counts from `start` until `end`, in whole years."""

    entry: Ints
    share: Floats
    start: Floats
    end: Floats
    on_ramp: Floats
    """The part of it that is proportional to the connection ramp."""

    def only(self, rows: Mask) -> "Payments":
        return Payments._make(column[rows] for column in self)


class Listed(NamedTuple):
    """A row for each time that an entry falls due."""

    entry: Ints
    time: Floats
    """Years from year 0."""
    share: Floats
    """Of the entry's quantity."""
    growth: Floats
    """What its price is multiplied by."""

    @property
    def year(self) -> Ints:
        """Of the cash flow."""
        return np.ceil(self.time * (1 - ROUNDING_MARGIN)).astype(np.int64)


@dataclass(frozen=True)
class Ledger:
    entries: Entries
    payments: Mapping[PaymentType, Payments]
    life: Floats
    rate: Floats
    """For each entry, as is `life`: its asset's discount rate for a cost, else the system's."""
    main_share: Floats
    """For each entry, the part that is for the main product's customers."""
    assets: int

    @cached_property
    def amount(self) -> Floats:
        """For adding up. An entry that is unknown has had a finding."""
        return or_zero(self.entries.amount)

    def by_asset(self, column: Floats) -> Floats:
        """The sum of a column with a value for each entry."""
        sums = np.bincount(self.entries.asset + 1, column, self.assets + 1)
        return sums[1:].astype(np.float64)

    def present_factors(
        self, types: Iterable[PaymentType], escalation: Escalation, rate: float | None = None
    ) -> Floats:
        """For each entry of these items, what 1 of it is worth today. For any other, 0."""
        factors = np.zeros(len(self.rate))
        for payment_type in types:
            entry, share, start, end, _ = self.payments[payment_type]
            if entry.size:
                rates = self.rate[entry] if rate is None else rate
                each = present_value_factor(
                    payment_type, start, end, self.life[entry], rates, escalation
                )
                np.add.at(factors, entry, share * each)
        return factors

    def by_year(
        self,
        types: Iterable[PaymentType],
        amounts: Floats,
        escalation: Escalation,
        *,
        discounted: bool = False,
    ) -> Floats:
        """In each year, the sum of these items: as paid, or each discounted from its moment."""
        years = np.arange(math.ceil(escalation.horizon) + 1.0)[:, np.newaxis]
        sums, size = np.zeros(len(years)), max(1, CELLS_AT_ONCE // len(years))
        for payment_type in types:
            entry, share, start, end, _ = self.payments[payment_type]
            columns = np.array([start, end, self.life[entry], self.rate[entry] * discounted])
            paid = amounts[entry] * share
            for first in range(0, len(entry), size):
                start, end, life, rate = columns[:, first : first + size]
                so_far = present_value_factor(
                    payment_type, start, end, life, rate, escalation, until=years
                )
                sums += np.diff(so_far, axis=0, prepend=0) @ paid[first : first + size]
        return sums

    def listed(self, selected: Mask, escalation: Escalation) -> Listed:
        """Each payment of the selected entries, by entry and time."""
        parts, room = [np.empty((4, 0))], _MOST_PAYMENTS
        for payment_type, payments in self.payments.items():
            entry, share, start, end, _ = payments.only(selected[payments.entry])
            for due in dues(payment_type, start, end, self.life[entry], escalation):
                first, every, number = np.broadcast_arrays(*due)
                # Payments that are not spread over time are one, of their whole number.
                count = np.where(every > 0, np.ceil(number), number > 0)
                if (room := room - count.sum()) < 0:
                    raise InputError(
                        "limit_exceeded",
                        f"There are over {_MOST_PAYMENTS:,} payments, too many to list. Check "
                        "system_lifetime and each technicalLifetime.",
                    )
                row = np.repeat(np.arange(len(count)), count.astype(np.int64))
                earlier = np.arange(len(row)) - np.searchsorted(row, row)
                time = first[row] + earlier * every[row]
                part = np.where(every[row] > 0, np.minimum(number[row] - earlier, 1), number[row])
                growth = (1 + escalation.growth(payment_type)) ** time
                parts.append(np.array([entry[row], time, share[row] * part, growth]))
        entry, time, share, growth = np.hstack(parts)
        keys = np.array([entry, time.round(9)])
        _, kept, row = np.unique(keys, axis=1, return_index=True, return_inverse=True)
        shares = np.bincount(row.ravel(), share, len(kept)).astype(np.float64)
        return Listed(entry[kept].astype(np.int64), time[kept], shares, growth[kept])
