"""Carriers, and the kinds of energy that they carry."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from kpi_core.findings import Subject
from kpi_core.model.arrays import ABSENT, Floats, Ints, Mask

DEFAULT_GAS_ENERGY_CONTENT = 34.47e6
"""J/m3, as the optimizer assumes."""


class Kind(IntEnum):
    """The kind of a carrier. Energy is never added across kinds."""

    HEAT = 0
    COLD = 1
    ELECTRICITY = 2
    GAS = 3
    OTHER = 4


THERMAL = (Kind.HEAT, Kind.COLD)
UTILITIES = (Kind.ELECTRICITY, Kind.GAS)
"""The kinds that a public grid is taken to supply."""


@dataclass(frozen=True)
class Carriers:
    subject: Sequence[Subject]
    name: Sequence[str]
    kind: Ints
    price: Floats
    """EUR/J. Unknown for a price over time."""
    emission_factor: Floats
    """kg/J."""
    energy_per_volume: Floats
    """J/m3."""
    supply_temperature: Floats
    """Degrees Celsius."""
    return_temperature: Floats
    is_renewable: Mask

    @classmethod
    def none(cls) -> "Carriers":
        nothing = np.empty(0)
        return cls(
            (),
            (),
            nothing.astype(np.int64),
            nothing,
            nothing,
            nothing,
            nothing,
            nothing,
            nothing > 0,
        )

    def only_one_of(self, kind: Kind) -> int:
        """The carrier of a fuel that no port names, if the file has exactly one of its kind."""
        candidates = np.flatnonzero(self.kind == kind)
        return int(candidates[0]) if kind in UTILITIES and len(candidates) == 1 else ABSENT
