"""The ports of the assets, and how they are connected."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kpi_core.model.arrays import ABSENT, Ints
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


@dataclass(frozen=True)
class Connections:
    """A row for each link between two ports of heat or cold, with a column for each end."""

    asset: Ints
    port: Ints
    """Its position among that asset's ports."""

    @classmethod
    def none(cls) -> "Connections":
        return cls(*np.empty((2, 0, 2), dtype=np.int64))
