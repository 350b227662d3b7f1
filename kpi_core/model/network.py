"""The ports of the assets, and how they are connected."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kpi_core.model.arrays import ABSENT, Floats, Ints, Mask
from kpi_core.model.carriers import Kind
from kpi_core.model.profiles import Profile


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
    """A row for each pipe that carries heat or cold."""

    asset: Ints
    carries_heat: Mask
    network: Ints
    related: Ints
    """The asset that shares its trench."""
    supply: Ints
    """For a return pipe, the row of its supply pipe."""
    length: Floats
    size: Floats
    """DN."""
    inner_diameter: Floats
    roughness: Floats
    temperature: Floats
    """Degrees Celsius of its line, for its loss."""
    water_temperature: Floats
    """Its carrier's supply temperature, or else its return temperature, for its friction."""
    layer_resistance: Floats
    """m K/W."""
    diameter: Floats
    """Over its last layer."""


class SeriesPeaks(NamedTuple):
    """By asset, from the series of which only the extremes are read."""

    velocity: Floats
    volume_flow: Floats
    is_real: Floats
    """1 if it is the real peak, 0 if it is understated, and unknown if a database gave it."""
    of_input: Floats
    """W in the profile that the optimizer was given."""
    profile: dict[int, Profile]

    @classmethod
    def none(cls, assets: int) -> "SeriesPeaks":
        velocity, volume_flow, is_real, of_input = np.full((4, assets), np.nan)
        return cls(velocity, volume_flow, is_real, of_input, {})


class Shortfall(NamedTuple):
    """A row for each step in which a consumer gets less than it asks for."""

    starts: Floats
    ends: Floats
    watts: Floats
    is_unmet: Mask


class Demand(NamedTuple):
    """By asset. Unknown without a series of its demand beside that of what it gets."""

    peak: Floats
    is_real: Floats
    """As for a pipe, but by the series of any asset's main flow."""
    unmet_hours: Floats
    largest_shortfall: Floats
    shortfalls: Mapping[int, Shortfall]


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
