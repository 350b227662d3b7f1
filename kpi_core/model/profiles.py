"""A reference to one series, and the series itself."""

from collections.abc import Callable, Container, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from enum import Enum
from typing import NamedTuple, NewType

import numpy as np

from kpi_core.findings import Subject
from kpi_core.model.arrays import Floats, Ints, Mask
from kpi_core.units import Dimension, Unit

MILLISECONDS = 1000

OPTIMIZER_FLOW = "Heat_flow"
"""The optimizer's name for an asset's power. Its times are the ends of their intervals."""

ESTIMATE = "estimated by estimate_supply"
"""The name of a series that `estimate_supply` has made."""

Run = NewType("Run", str)
"""The name of a run's database or schema, which is the id that the run gave its EnergySystem."""


@dataclass(frozen=True, eq=False)
class Samples:
    times: Ints
    """Milliseconds since 1970, strictly rising."""
    values: Floats
    """NaN where a value is empty."""
    asked: tuple[int | None, int | None] = (None, None)
    """The first and last time that the profile promises."""
    ends: Ints | None = None
    """Where each sample's interval ends, if the source says so."""
    holds: bool = False
    """The source says that a value without an end holds until the next."""
    timeless: bool = False
    """The source has no dates, so these times only give the length of each interval."""
    open_ended: Mask | bool = False
    """Which `ends` only follow from the next time, so that interpolation may move them."""
    unit: Unit | None = None
    """The one that its database states. It counts if the profile has none."""


class Column(NamedTuple):
    """A series that the caller gives for the asset or port with the id `owner`."""

    owner: str
    name: str
    unit: Unit | None
    samples: Samples


class Engine(Enum):
    INFLUXDB = "InfluxDB"
    POSTGRESQL = "PostgreSQL"


class StoredSeries(NamedTuple):
    """As the ESDL states it: untrusted text, all of it."""

    engine: Engine
    host: str
    port: str
    tls: bool
    database: str
    schema: str
    table: str
    field: str
    time_column: str
    filter: str
    start: str
    end: str


class Unreadable(NamedTuple):
    reason: str


@dataclass(frozen=True)
class InlineSeries:
    """Read only if it is wanted, and once for all profiles that refer to it."""

    identity: Hashable
    read: Callable[[], Samples | Unreadable] = field(compare=False)


@dataclass(frozen=True, eq=False, slots=True)
class Profile:
    name: str
    location: StoredSeries | InlineSeries | Samples | Unreadable
    """Samples if the caller gave them."""
    at_inlet: bool | None
    """None for a series that was given for the asset as a whole."""
    port: int | None = None
    """Its position among the asset's ports."""
    unit: Unit | None = None
    multiplier: float = 1.0
    run: Run | None = None
    """None for an input profile."""
    from_optimizer: bool = False
    interpolation: str = ""
    """Its interpolationMethod, if it has one."""

    @property
    def has_unit(self) -> bool:
        return self.unit is not None and self.unit.dimension is not Dimension.NONE

    @property
    def awaits_unit(self) -> bool:
        """It states none, and its database may."""
        engine = self.location.engine if isinstance(self.location, StoredSeries) else None
        return engine is Engine.POSTGRESQL and not self.has_unit

    def with_unit_of(self, samples: Samples) -> "Profile":
        return replace(self, unit=samples.unit) if samples.unit and self.awaits_unit else self

    @property
    def is_input(self) -> bool:
        """Neither a run's result nor given by the caller."""
        return self.run is None and not isinstance(self.location, Samples)


def parse_time(text: str) -> int:
    """An ESDL date as milliseconds since 1970. Without a zone it is UTC."""
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        raise ValueError(f"its date '{text:.40}' is not like 2019-01-01T00:00:00+0000") from None
    return round(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() * MILLISECONDS)


def years_later(time: int, years: int) -> int:
    """The same date and hour, in milliseconds since 1970.

    >>> years_later(parse_time("2020-01-05"), 1) == parse_time("2021-01-05")
    True
    """
    moment = np.datetime64(time, "ms")
    month = moment.astype("datetime64[M]")
    return int((month + 12 * years + (moment - month)).astype(np.int64))


class PriceProfile(NamedTuple):
    """Its profile's multiplier turns the values into EUR/J, unless the profile awaits its unit."""

    profile: Profile
    carrier: Subject


class StatedProfiles(NamedTuple):
    """The profiles in a document. Reading them is slow, so it is done on request."""

    system_id: str
    port_ids: Sequence[Sequence[str]]
    """By asset."""
    of_asset: Callable[[int], list[Profile]]
    named: Callable[[int, Container[str]], list[Profile]]
    """Those that stand in the file, and those in a database that have one of these names."""
    may_have: Callable[[int, str], bool]
    """Whether an asset may have a profile with this name, without reading them."""
    prices: Mapping[int, PriceProfile]
    """By carrier."""
    ids_and_names: Callable[[], Iterable[tuple[str, str]]]
