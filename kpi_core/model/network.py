"""The ports of the assets, and how they are connected."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kpi_core.model.arrays import ABSENT, Floats, Ints, Mask
from kpi_core.model.carriers import Kind


class Port(NamedTuple):
    is_inlet: bool
    carrier: int = ABSENT
    kind: Kind | None = None
    """None if nothing says what it carries."""
    solid_or_liquid: bool = False
    is_primary: bool = False
    """It is on the side where an exchanger or a heat pump takes its heat."""
    network: int = ABSENT
    """For heat and cold: all that is joined to it by supply and return lines."""
    grid: int = ABSENT
    """All that it can reach without conversion, so also through exchangers and transformers."""

    @property
    def kind_or_other(self) -> Kind:
        return Kind.OTHER if self.kind is None else self.kind


@dataclass(frozen=True)
class Ports:
    """The ports of all assets, as columns."""

    asset: Ints
    is_inlet: Mask
    carrier: Ints
    is_primary: Mask
    network: Ints
    first: Ints
    """For each asset, where its ports begin."""

    @classmethod
    def of(cls, by_asset: Sequence[Sequence[Port]]) -> "Ports":
        rows = [
            (asset, port.is_inlet, port.carrier, port.is_primary, port.network)
            for asset, of_asset in enumerate(by_asset)
            for port in of_asset
        ]
        asset, is_inlet, carrier, is_primary, network = np.array(rows, np.int64).reshape(-1, 5).T
        first = np.cumsum([0, *map(len, by_asset)])
        return cls(asset, is_inlet > 0, carrier, is_primary > 0, network, first)


@dataclass(frozen=True)
class Pipes:
    """A row for each pipe that carries heat."""

    asset: Ints
    related: Ints
    """The asset that shares its trench."""
    length: Floats
    temperature: Floats
    """Degrees Celsius."""
    layer_resistance: Floats
    """m K/W."""
    diameter: Floats
    """Over its last layer."""


@dataclass(frozen=True)
class Connections:
    """A row for each link between two ports of heat or cold, with a column for each end."""

    asset: Ints
    """A joint without costs is no asset, and has a position after the last of them."""
    port: Ints
    """Its position among that asset's ports."""

    @classmethod
    def none(cls) -> "Connections":
        return cls(*np.empty((2, 0, 2), dtype=np.int64))
