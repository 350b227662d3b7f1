"""Carriers, and the kinds of energy that they carry."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from kpi_core.findings import Findings, Severity, Subject
from kpi_core.model.arrays import ABSENT, Floats, Ints

NATURAL_GAS_ENERGY_CONTENT = 34.47e6
"""J/m3, as the optimizer assumes."""
HYDROGEN_ENERGY_CONTENT = 10.8e6
"""J/m3 at 0 C and 1 atmosphere, by its lower heating value."""

HYDROGEN = re.compile(r"hydrogen|waterstof|(?<![a-z0-9])H[2₂](?![a-z0-9])", re.IGNORECASE)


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


class Fuel(IntEnum):
    """What a carrier's type or name says of it."""

    UNKNOWN = 0
    FOSSIL = 1
    """Also any gas of which nothing says otherwise."""
    RENEWABLE = 2
    OTHER_GAS = 3
    """Hydrogen or green gas by its name, which does not say how it was made."""


def assume_energy_content(name: str, fuel: Fuel, carrier: Subject, findings: Findings) -> float:
    """J/m3 of a gas that states none, with a warning unless it is natural gas."""
    joules = HYDROGEN_ENERGY_CONTENT if HYDROGEN.search(name) else NATURAL_GAS_ENERGY_CONTENT
    findings.add(
        Severity.INFO if fuel in (Fuel.UNKNOWN, Fuel.FOSSIL) else Severity.WARNING,
        "energy_content_assumed",
        f"it is taken to hold {joules / 1e6:g} MJ/m3. Use an EnergyCarrier with an "
        "energyContent for another figure.",
        carrier,
    )
    return joules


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
    fuel: Ints
    line: Sequence[int | None] = ()
    price_line: Sequence[int | None] = ()

    @classmethod
    def none(cls) -> "Carriers":
        floats, ints = np.empty(0), np.empty(0, dtype=np.int64)
        return cls((), (), ints, floats, floats, floats, floats, floats, ints)

    def only_one_of(self, kind: Kind) -> int:
        """The carrier of a fuel that no port names, if the file has exactly one of its kind."""
        candidates = np.flatnonzero(self.kind == kind)
        return int(candidates[0]) if kind in UTILITIES and len(candidates) == 1 else ABSENT
