"""Carriers, and the kinds of energy that they carry."""

from dataclasses import dataclass
from enum import IntEnum

from kpi_core.model.arrays import Floats, Ints

DEFAULT_GAS_ENERGY_CONTENT = 34.47e6
"""J/m3, as the optimizer assumes."""


class Kind(IntEnum):
    """The kind of a carrier. Energy is never added across kinds."""

    HEAT = 0
    COLD = 1
    ELECTRICITY = 2
    GAS = 3
    OTHER = 4


@dataclass(frozen=True)
class Carriers:
    kind: Ints
    price: Floats
    """EUR/J."""
    emission_factor: Floats
    """kg/J."""
    energy_per_volume: Floats
    """J/m3."""
