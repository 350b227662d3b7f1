"""The table of flows. A flow is energy of one kind, on one carrier, into or out of one asset."""

from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import NamedTuple

import numpy as np

from kpi_core.model.arrays import ABSENT, Floats, Ints, Mask, is_among
from kpi_core.model.carriers import Kind


class FlowType(IntEnum):
    """Where a flow stands in the energy balance. This also gives its direction."""

    PRODUCTION = 0
    IMPORT = 1
    DISCHARGE = 2
    RECOVERED = 3
    """What a consumer gives off, as a cooled building does to a heat network."""
    CONSUMPTION = 4
    FUEL = 5
    SOURCE_HEAT = 6
    CHARGE = 7
    EXPORT = 8
    LOSS = 9
    REJECTED = 10
    """Heat that a dry cooler takes out of the network."""
    EXCHANGED = 11
    """From one network to another, so it is in no balance."""
    DEMAND = 12
    """Only asked for, so it is in no balance."""
    AMBIENT = 13
    """What a heat pump takes from the air or the ground, so it is in no balance."""


GIVEN = (FlowType.PRODUCTION, FlowType.IMPORT, FlowType.DISCHARGE, FlowType.RECOVERED)
TAKEN = (
    *(FlowType.CONSUMPTION, FlowType.FUEL, FlowType.SOURCE_HEAT, FlowType.CHARGE),
    *(FlowType.EXPORT, FlowType.LOSS, FlowType.REJECTED),
)


class Writer(Enum):
    """What a run's series came from."""

    SIMULATOR = auto()
    OPTIMIZER = auto()
    OTHER = auto()


class Flow(NamedTuple):
    """One row of `Flows`, as its asset sees it."""

    flow_type: FlowType
    kind: Kind
    port: int = ABSENT
    """Its position among the asset's ports."""
    optional: bool = False
    """It counts if it is known, and nothing is missing if it is not."""


MAIN = 0
"""The position of an asset's main flow among its own."""


@dataclass(frozen=True)
class Flows:
    """An asset's flows stand together, with its main one first."""

    asset: Ints
    flow_type: Ints
    kind: Ints
    carrier: Ints
    carrier_assumed: Mask
    """No port names the carrier, so it is the file's only one of its kind."""
    grid: Ints
    """Flows on one grid can reach each other without conversion, and so are set off."""
    network: Ints
    """For heat and cold: the part of the grid between its exchangers."""
    optional: Mask
    own_emission_factor: Floats
    """kg/J that the asset states for itself."""
    first: Ints
    """For each asset, and once more at the end: where its flows begin."""

    def __len__(self) -> int:
        return len(self.asset)

    def of(self, *terms: FlowType) -> Mask:
        return is_among(self.flow_type, terms)

    @property
    def is_fuel(self) -> Mask:
        """Those that their asset cannot run without."""
        return self.of(FlowType.FUEL) & ~self.optional

    def by_asset(self, column: Floats, selected: Mask | bool = True) -> Floats:
        """For each asset, the sum of its selected flows; unknown if none of them is known."""
        counts = ~np.isnan(column) & selected
        sums = np.bincount(self.asset[counts], column[counts], len(self.first) - 1)
        return np.where(self.any_by_asset(counts), sums, np.nan)

    def any_by_asset(self, selected: Mask) -> Mask:
        return np.bincount(self.asset[selected], minlength=len(self.first) - 1) > 0

    def on_grid(self, column: Floats | Mask, selected: Mask | bool = True) -> Floats:
        """For each flow, the sum of what is known and selected on its grid."""
        weights = np.where(~np.isnan(column) & selected, column, 0.0)
        return np.bincount(self.grid, weights).astype(np.float64)[self.grid]


class LaterPrices(NamedTuple):
    """The fields of `YearlyFlows` that differ with another year's prices."""

    value: Floats
    bought_value: Floats
    mean_price: Floats


@dataclass(frozen=True)
class YearlyFlows:
    """What the series say about each flow. Energy is in J a year, and money in EUR a year."""

    energy: Floats
    measured: Mask
    guess: Ints
    """What had to be guessed to derive it, as a `Guess`."""
    peak: Floats
    """W, in either direction. It may be unknown where no KPI needs it."""
    is_total: Mask
    """Its series is a single value, so its peak is only its mean."""
    sustained_peak: Floats
    """The same without a spike of a step or two, where that is above the asset's rating."""
    bought: Floats
    """The part that the system's own supply does not cover, if that is known step by step."""
    transit: Floats
    """Likewise, the part of an Export's that the system's own supply does not cover."""
    value: Floats
    """Its energy at its carrier's price over time, if there is one."""
    bought_value: Floats
    unpriced: Floats
    """The share of its energy that falls at times without a price."""
    undated: Mask
    """It has no dates, and so meets a changing price at its mean."""
    mean_price: Floats
    """EUR/J, for each carrier with a price over time."""
    pump_power: float = np.nan
    """What the optimizer's pumps put into the water, all together."""
    writer: Writer = Writer.OTHER
    is_estimate: bool = False
    """Some source's series comes from `estimate_supply`."""
    later_prices: tuple[LaterPrices, ...] = ()
    """From the second year on, if a price spans several. The last holds."""

    @classmethod
    def unknown(cls, flows: int, carriers: int) -> "YearlyFlows":
        energy, peak, sustained, bought, transit, value, bought_value = np.full((7, flows), np.nan)
        measured, undated = np.zeros((2, flows), dtype=np.bool_)
        return cls(
            energy=energy,
            measured=measured,
            guess=np.full(flows, ABSENT),
            peak=peak,
            is_total=np.zeros(flows, dtype=np.bool_),
            sustained_peak=sustained,
            bought=bought,
            transit=transit,
            value=value,
            bought_value=bought_value,
            unpriced=np.zeros(flows),
            undated=undated,
            mean_price=np.full(carriers, np.nan),
        )
