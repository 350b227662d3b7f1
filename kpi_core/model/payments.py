"""The one schedule behind every figure over the years: what is paid or sold, and when."""

from collections.abc import Mapping
from enum import Enum, IntEnum, auto
from typing import NamedTuple

from kpi_core.model.arrays import Floats, Ints


class Item(Enum):
    """It decides when an amount falls due, and how it grows."""

    PURCHASE = auto()
    """At the start, and again whenever a life ends."""
    DEVELOPMENT = auto()
    DECOMMISSIONING = auto()
    FIXED_COST = auto()
    VARIABLE_COST = auto()
    OUTPUT = auto()
    """MWh that a source makes."""
    CONSUMPTION = auto()
    """MWh of the headline kind."""
    STANDING_CHARGE = auto()
    CONNECTION_FEE = auto()


CAPITAL = (Item.PURCHASE, Item.DEVELOPMENT, Item.DECOMMISSIONING)
RUNNING = (Item.FIXED_COST, Item.VARIABLE_COST)
COSTS = (*CAPITAL, *RUNNING)
CHARGES = (Item.STANDING_CHARGE, Item.CONNECTION_FEE)


class Driver(IntEnum):
    """What an amount is proportional to, for asking what it would be otherwise."""

    NOTHING = 0
    CAPEX = 1
    ENERGY_PRICE = 2


class Payments(NamedTuple):
    """A row for each part of an asset's amount that has dates of its own."""

    asset: Ints
    amount: Floats
    """Each time that it falls due, at the prices of year 0."""
    for_headline: Floats
    """The part of a cost's amount that the headline kind's customers bear."""
    start: Floats
    """Whole years from year 0, as is `end`."""
    end: Floats
    life: Floats
    on_ramp: Floats
    """The share of the amount that is proportional to the connection ramp."""
    driver: Ints
    price_age: Floats
    """The years of inflation that are in the amount already."""


Schedule = Mapping[Item, Payments]
