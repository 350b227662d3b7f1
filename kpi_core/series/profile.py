"""A reference to one series, and the series itself."""

from dataclasses import dataclass
from typing import NamedTuple, NewType

from kpi_core.model import Floats, Ints, Kind
from kpi_core.units import Dimension, Unit

MILLISECONDS = 1000

Run = NewType("Run", str)
"""The name of a run's database, which is the id that the run gave its EnergySystem."""


@dataclass(frozen=True, eq=False)
class Samples:
    times: Ints
    """Milliseconds since 1970, strictly rising."""
    values: Floats
    """NaN where a value is empty."""
    asked: tuple[int | None, int | None] = (None, None)
    """The first and last time that the profile promises."""


class InfluxSeries(NamedTuple):
    """As the ESDL states it: untrusted text, all of it."""

    host: str
    port: str
    tls: bool
    database: str
    measurement: str
    field: str
    filter: str
    start: str
    end: str


class Unreadable(NamedTuple):
    reason: str


@dataclass(frozen=True, eq=False)
class Profile:
    name: str
    location: InfluxSeries | Samples | Unreadable
    at_inlet: bool | None
    """None for a series that was given for the asset as a whole."""
    port_kind: Kind | None = None
    unit: Unit | None = None
    multiplier: float = 1.0
    run: Run | None = None
    """None for an input profile."""
    from_optimizer: bool = False

    @property
    def has_unit(self) -> bool:
        return self.unit is not None and self.unit.dimension is not Dimension.NONE

    @property
    def is_input(self) -> bool:
        """Neither a run's result nor given by the caller."""
        return self.run is None and not isinstance(self.location, Samples)
