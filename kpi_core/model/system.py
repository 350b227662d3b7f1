"""The system as columns: one array a quantity, one position an asset.

Values are in SI units and EUR. NaN means unknown, never zero.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from kpi_core.findings import Subject
from kpi_core.model.arrays import Floats, Ints, Mask
from kpi_core.model.carriers import Carriers
from kpi_core.model.places import Places
from kpi_core.model.prices import Basis, Prices

DEFAULT_LIFETIME = 40.0
"""Years, for an asset without a technical lifetime."""


class Technology(IntEnum):
    """The technologies that have a rule of their own."""

    GENERIC = 0
    HEAT_PUMP = 1
    ELECTRIC_BOILER = 2
    GEOTHERMAL = 3
    HEAT_EXCHANGER = 4
    PUMP = 5
    ENCLOSURE = 6
    """A building or compound asset: its energy is that of the assets in it."""


class Role(IntEnum):
    """What a series says about its asset."""

    CONSUMPTION = 0
    """Taken from the network: by a consumer, by a store, or as a heat pump's source."""
    DEMAND = 1
    PRODUCTION = 2
    """SuppliedSeries to the network."""
    FUEL = 3
    """The fuel or electricity that drives the asset."""


@dataclass(frozen=True)
class Assets:
    key: Sequence[str]
    """Unique: the ESDL id, unless that is missing or repeated."""
    name: Sequence[str]
    subject: Sequence[Subject]
    place: Ints
    category: Ints
    technology: Ints
    kind: Ints
    """Of the energy that the asset delivers, stores or consumes."""
    count: Floats
    sized_per_unit: Mask
    """Its power, volume and capacity were stated for one of `count`, and are here the total."""
    power: Floats
    length: Floats
    volume: Floats
    capacity: Floats
    """J that a store holds."""
    full_charge: Floats
    """The same or, if that is not stated, what its volume of water holds."""
    route_length: Floats
    """Of a heat pipe that is no return line, and 0 for any other asset."""
    output_per_input: Floats
    """COP or efficiency."""
    lifetime: Floats
    """Years."""
    discount_rate: Floats
    """Fraction a year."""
    input_kind: Ints
    """Of what a consumer consumes, or of the fuel that drives any other asset."""
    input_carrier: Ints
    has_heat_source: Mask
    """It lifts heat from another network, as a four-port heat pump does."""
    source_carrier: Ints
    output_carrier: Ints
    own_emission_factor: Floats
    """kg/J, in place of the factor of the carrier that it emits by."""

    def __len__(self) -> int:
        return len(self.key)

    def subjects(self, selected: Mask) -> list[Subject]:
        return [self.subject[position] for position in np.flatnonzero(selected).tolist()]


@dataclass(frozen=True)
class System:
    assets: Assets
    prices: Prices
    carriers: Carriers
    places: Places

    def priced_on(self, *bases: Basis) -> Mask:
        """The assets that have a price on one of these bases."""
        priced = self.prices.asset[np.isin(self.prices.basis, bases)]
        return np.isin(np.arange(len(self.assets)), priced)


@dataclass(frozen=True)
class Flows:
    """The series, reduced. Each array has a row a role and a column an asset."""

    positive: Floats
    """J a year while the series is above zero."""
    negative: Floats
    """J a year while it is below zero, as a positive number."""
    peak: Floats
    """W, in either direction. It may be unknown for DEMAND and FUEL, where no KPI needs it."""

    @classmethod
    def unknown(cls, assets: int) -> "Flows":
        return cls(*np.full((3, len(Role), assets), np.nan))

    def net(self, role: Role) -> Floats:
        net: Floats = self.positive[role] - self.negative[role]
        return net


@dataclass(frozen=True)
class Bills:
    """The series, each charged step by step at one carrier's price over time."""

    carrier: Subject
    mean_price: float
    """EUR/J."""
    euros: Flows
    """EUR a year in place of J."""
    unpriced: Floats
    """For each asset, the share of its energy that falls at times without a price."""
    averaged: set[int] = field(default_factory=set)
    """The assets whose series has no dates, and is charged at the mean price."""
