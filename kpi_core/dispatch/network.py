"""A scenario as buses, and the units that feed and draw from them. MW, MWh, EUR and kg."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from kpi_core.model.arrays import Floats
from kpi_core.units import TONNE

SHORTAGE_PRICE = 900.0
"""EUR/MWh for what a bus lacks, as in deflex."""


class Node(NamedTuple):
    """deflex's label."""

    cat: str
    tag: str
    subtag: str
    region: str

    def __str__(self) -> str:
        return "_".join(self)


def electricity_bus(region: str) -> Node:
    return Node("bus", "electricity", "all", region)


def flow_name(origin: Node, target: Node) -> str:
    return f"{origin} -> {target}"


def feed_in_name(supplier: Node) -> str:
    """The name of its flow into its region's electricity bus."""
    return flow_name(supplier, electricity_bus(supplier.region))


@dataclass(frozen=True)
class Unit:
    """One amount in each step. The mappings hold what goes with each MWh of it."""

    node: Node
    gives: Mapping[Node, float] = field(default_factory=dict)
    """To each balance, and negative if it takes from that."""
    cost: float = 0.0
    most: float = math.inf
    """In a step."""
    limit: float = math.inf
    """In all steps together."""
    fixed: Floats | None = None
    """The amounts, if they are no choice."""
    stores: float = 0.0
    """To the balance of its own node, which is then a storage."""
    keeps: float | None = None
    """To that balance in the next step. It is then the storage's content."""


class Fuel(NamedTuple):
    region: str
    name: str
    costs: float
    emission: float

    @property
    def bus(self) -> Node:
        return Node("bus", "commodity", self.name, self.region)

    @property
    def source(self) -> Node:
        return self.bus._replace(cat="source")

    @property
    def purchase_name(self) -> str:
        """The name of the flow in which it is bought."""
        return flow_name(self.source, self.bus)

    def price(self, co2_price: float) -> float:
        return self.costs + self.emission / TONNE * co2_price


class Plant(NamedTuple):
    """A unit that burns fuel and feeds an electricity bus. All figures are of its electricity."""

    node: Node
    name: str
    fuel: Fuel
    efficiency: float
    capacity: float
    downtime: float
    variable_costs: float

    def cost(self, co2_price: float) -> float:
        """A CHP plant gets no credit for its heat."""
        return self.variable_costs + self.fuel.price(co2_price) / self.efficiency

    @property
    def emission(self) -> float:
        return self.fuel.emission / self.efficiency

    @property
    def available(self) -> float:
        return self.capacity * (1 - self.downtime) if self.downtime < 1 else 0.0
