"""The ledger: each entry is a quantity at a price, with a rule for when it falls due.

Payments stay rules, and are listed only on request, since a scenario moves their dates.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kpi_core.accounts.discounting import ROUNDING_MARGIN
from kpi_core.accounts.payment_dates import (
    BY_LIFE,
    COSTS,
    Escalation,
    PaymentType,
    dues,
    present_value_factor,
)
from kpi_core.findings import InputError
from kpi_core.model.arrays import (
    ABSENT,
    Floats,
    Ints,
    Mask,
    distinct_columns,
    first_known,
    is_among,
    look_up,
    or_zero,
    repeated,
)
from kpi_core.model.prices import Basis
from kpi_core.model.stated import Stated
from kpi_core.model.system import DEFAULT_LIFETIME
from kpi_core.units import MWH, TONNE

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
    CO2_PRICE = 16
    INVESTMENT_SUBSIDY = 17
    OPERATING_SUBSIDY = 18
    RESIDUAL_VALUE = 19


KINDS_BY_TYPE = {
    PaymentType.PURCHASE: (EntryKind.INVESTMENT, EntryKind.INSTALLATION),
    PaymentType.DEVELOPMENT: (EntryKind.DEVELOPMENT,),
    PaymentType.DECOMMISSIONING: (EntryKind.DECOMMISSIONING,),
    PaymentType.FIXED_COST: (EntryKind.FIXED_OPERATIONAL, EntryKind.FIXED_MAINTENANCE),
    PaymentType.VARIABLE_COST: (
        *(EntryKind.VARIABLE_OPERATIONAL, EntryKind.VARIABLE_MAINTENANCE),
        *(EntryKind.FUEL, EntryKind.EXPORT, EntryKind.CO2_PRICE),
    ),
    PaymentType.CONSUMPTION: (EntryKind.HEAT_SALES,),
    PaymentType.STANDING_CHARGE: (EntryKind.STANDING_CHARGE,),
    PaymentType.CONNECTION_FEE: (EntryKind.CONNECTION_FEE,),
    PaymentType.SUBSIDY: (EntryKind.SUBSIDY,),
    PaymentType.GRANT: (EntryKind.INVESTMENT_SUBSIDY,),
    PaymentType.OPERATING_SUBSIDY: (EntryKind.OPERATING_SUBSIDY,),
    PaymentType.RESIDUAL_VALUE: (EntryKind.RESIDUAL_VALUE,),
    PaymentType.OUTPUT: (EntryKind.OUTPUT,),
    PaymentType.EMISSION: (EntryKind.CO2,),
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
    Basis.MASS: ("t", TONNE),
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
    is_yearly: Mask
    """It counts in the yearly figures, unlike one that is only for the years without a source."""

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
        is_yearly: ArrayLike = True,
    ) -> "Entries":
        """From a quantity and a price in SI units."""
        size = _SIZES[np.asarray(basis)]
        amounts = np.divide(quantity, size), *price.scaled(size)
        return cls(
            *np.broadcast_arrays(kind, asset, flow, basis, *amounts, driver, price_age, is_yearly)
        )

    @classmethod
    def joined(cls, *parts: "Entries") -> "Entries":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def only(self, rows: Mask) -> "Entries":
        return Entries._make(column[rows] for column in self)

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
    price: Floats
    """In the money of year 0, if it is not the entry's own."""

    @classmethod
    def at_own_price(cls, entry: Ints, *columns: Floats) -> "Payments":
        return cls._make((entry, *columns, np.full(len(entry), np.nan)))

    @classmethod
    def joined(cls, *parts: "Payments") -> "Payments":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def only(self, rows: Mask | Ints) -> "Payments":
        return Payments._make(column[rows] for column in self)

    def of(self, entries: Ints) -> "Payments":
        """The rows of each of these, which may repeat, numbered by its position among them."""
        order = np.argsort(self.entry, kind="stable")
        first, last = (
            np.searchsorted(self.entry[order], entries, side) for side in ("left", "right")
        )
        position, nth = repeated(last - first)
        return self.only(order[first[position] + nth])._replace(entry=position)

    def cut_at(self, years: Floats) -> tuple["Payments", Ints]:
        """With no row across one of these rising years; and how many of them each row is past."""
        first = np.searchsorted(years, self.start, "right")
        row, nth = repeated(np.maximum(np.searchsorted(years, self.end), first) - first + 1)
        edges, period, rows = (
            np.concatenate([[-np.inf], years, [np.inf]]),
            first[row] + nth,
            self.only(row),
        )
        start, end = np.maximum(rows.start, edges[period]), np.minimum(rows.end, edges[period + 1])
        return rows._replace(start=start, end=end), period


class Listed(NamedTuple):
    """A row for each time that an entry falls due."""

    entry: Ints
    time: Floats
    """Years from year 0."""
    share: Floats
    """Of the entry's quantity."""
    price: Floats
    """As paid. Unknown if the entry's is."""

    @property
    def year(self) -> Ints:
        """Of the cash flow."""
        return np.ceil(self.time * (1 - ROUNDING_MARGIN)).astype(np.int64)


@dataclass(frozen=True)
class Ledger:
    entries: Entries
    payments: Mapping[PaymentType, Payments]
    main_share: Floats
    """For each entry, the part that is for the main product's customers."""
    lifetime: Floats
    """For each asset."""
    own_rate: Floats
    system_rate: float

    @cached_property
    def life(self) -> Floats:
        return first_known(look_up(self.lifetime, self.entries.asset), DEFAULT_LIFETIME)

    @cached_property
    def rate(self) -> Floats:
        """For each entry: its asset's discount rate for a cost, else the system's."""
        has_assets_rate = self.entries.of_type(*COSTS, PaymentType.OUTPUT)
        own = np.where(has_assets_rate, look_up(self.own_rate, self.entries.asset), np.nan)
        return first_known(own, self.system_rate)

    @cached_property
    def amount(self) -> Floats:
        """For the yearly figures. An entry that is unknown has had a finding."""
        return or_zero(self.entries.amount) * self.entries.is_yearly

    def by_asset(self, column: Floats) -> Floats:
        """The sum of a column with a value for each entry."""
        sums = np.bincount(self.entries.asset + 1, column, len(self.lifetime) + 1)
        return sums[1:].astype(np.float64)

    def with_payments(self, payments: Mapping[PaymentType, Payments]) -> "Ledger":
        return replace(self, payments={**self.payments, **payments})

    def extended(
        self, entries: Entries, payments: Mapping[PaymentType, Payments], main_share: Floats
    ) -> "Ledger":
        """With more entries, which their payments count from 0."""
        joined = {
            payment_type: Payments.joined(
                self.payments[payment_type], more._replace(entry=more.entry + len(self.main_share))
            )
            for payment_type, more in payments.items()
        }
        return replace(
            self.with_payments(joined),
            entries=Entries.joined(self.entries, entries),
            main_share=np.append(self.main_share, main_share),
        )

    def priced_by_year(self, selected: Mask, prices: Floats) -> "Ledger":
        """`prices` has a row for each selected entry, and a column a year. The last one holds."""
        changes = np.flatnonzero(np.diff(prices).any(axis=0)) + 1
        row, first_year, changed = np.cumsum(selected) - 1, np.append(0, changes), {}
        for payment_type, payments in self.payments.items():
            if (is_selected := selected[payments.entry]).any() and len(changes):
                cut, period = payments.only(is_selected).cut_at(changes.astype(np.float64))
                cut = cut._replace(price=prices[row[cut.entry], first_year[period]])
                changed[payment_type] = Payments.joined(payments.only(~is_selected), cut)
        return self.with_payments(changed)

    def at_a_price_of_one(self) -> "Ledger":
        """For sums of the quantities."""
        payments = {
            payment_type: rows._replace(price=np.ones(len(rows.entry)))
            for payment_type, rows in self.payments.items()
        }
        return self.with_payments(payments)

    def paid(self, payments: Payments) -> Floats:
        """EUR each time that a row falls due, in the money of year 0."""
        quantity, price = self.entries.quantity[payments.entry], self.entries.price[payments.entry]
        return or_zero(quantity * payments.share * first_known(payments.price, price))

    def euros(self, listed: Listed) -> Floats:
        return or_zero(self.entries.quantity[listed.entry] * listed.share * listed.price)

    def present_values(
        self, types: Iterable[PaymentType], escalation: Escalation, rate: float | None = None
    ) -> Floats:
        """For each entry of these types, what its payments are worth today. For any other, 0."""
        values = np.zeros(len(self.main_share))
        for payment_type in types:
            entry, _, start, end, *_ = payments = self.payments[payment_type]
            if entry.size:
                rates = self.rate[entry] if rate is None else rate
                each = present_value_factor(
                    payment_type, start, end, self.life[entry], rates, escalation
                )
                values += np.bincount(entry, self.paid(payments) * each, len(values))
        return values

    def by_year(
        self, types: Iterable[PaymentType], escalation: Escalation, *, discounted: bool = False
    ) -> Floats:
        """In each year, the sum of these types: as paid, or each discounted from its moment."""
        years = np.arange(math.ceil(escalation.horizon) + 1.0)[:, np.newaxis]
        sums, size = np.zeros(len(years)), max(1, CELLS_AT_ONCE // len(years))
        for payment_type in types:
            entry, _, start, end, *_ = payments = self.payments[payment_type]
            life = self.life[entry] if payment_type in BY_LIFE else np.ones(len(entry))
            columns, row = distinct_columns(
                np.array([start, end, life, self.rate[entry] * discounted])
            )
            paid = np.bincount(row, self.paid(payments), columns.shape[1])
            for first in range(0, len(paid), size):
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
            entry, share, start, end, _, price = payments.only(selected[payments.entry])
            price = first_known(price, self.entries.price[entry])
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
                row, earlier = repeated(count.astype(np.int64))
                time = first[row] + earlier * every[row]
                part = np.where(every[row] > 0, np.minimum(number[row] - earlier, 1), number[row])
                growth = (1 + escalation.growth(payment_type)) ** time
                parts.append(np.array([entry[row], time, share[row] * part, price[row] * growth]))
        entry, time, share, price = np.hstack(parts)
        keys = np.array([entry, time.round(9)])
        _, kept, row = np.unique(keys, axis=1, return_index=True, return_inverse=True)
        shares = np.bincount(row.ravel(), share, len(kept)).astype(np.float64)
        return Listed(entry[kept].astype(np.int64), time[kept], shares, price[kept])
