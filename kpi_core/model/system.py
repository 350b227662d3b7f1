"""The design as tables: its assets, and all that belongs to them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kpi_core.findings import Subject
from kpi_core.model.arrays import Floats, Ints, Mask, first_known, is_among, look_up, or_zero
from kpi_core.model.asset.equipment import Equipment, flows_of, main_kind
from kpi_core.model.asset.ratios import ratios_of
from kpi_core.model.asset.technologies import Category, Origin, Process, Technology
from kpi_core.model.carriers import THERMAL, UTILITIES, Carriers, Fuel, Kind
from kpi_core.model.energy.derivation import Ratios
from kpi_core.model.energy.flows import MAIN, Flow, Flows, FlowType
from kpi_core.model.energy.placement import Placement
from kpi_core.model.network import Connections, Ports
from kpi_core.model.prices import Basis, Prices


class Dates(NamedTuple):
    """A column for each asset."""

    start_year: int | None
    """The calendar year of year 0."""
    start: Floats
    """Below 0 for one that is already there and paid for."""
    end: Floats
    """Infinite for one that is never retired."""
    price_age: Floats
    """From the referenceYear of its prices to year 0."""
    is_assumed: bool = False
    """Nothing but the assumptions says which year that is."""

    @classmethod
    def none(cls, assets: int, start_year: int | None = None) -> "Dates":
        return cls(start_year, np.zeros(assets), np.full(assets, np.inf), np.zeros(assets))


@dataclass(frozen=True)
class Areas:
    """Areas and buildings. The top area is first, and each follows its parent."""

    key: Sequence[str]
    name: Sequence[str]
    is_area: Mask
    parent: Ints
    depth: Ints


def sums_by_area(
    areas: Areas, area: Ints, column: Floats, group: Ints | int = 0, groups: int = 1
) -> Floats:
    """A row an area or building, with all that lies in it, and a column a group."""
    sums = np.zeros((len(areas.key), groups))
    np.add.at(sums, (area, np.asarray(group)), or_zero(column))
    for depth in range(areas.depth.max(), 0, -1):
        nested = areas.depth == depth
        np.add.at(sums, areas.parent[nested], sums[nested])
    return sums


DEFAULT_LIFETIME = 40.0
"""Years, for an asset without a technical lifetime."""

OVERLOAD = 1.1
"""An asset that runs at more than this times its rating is too small."""

METERING_ERROR = 0.01
"""The share by which series that should balance may differ."""

SOLVER_ERROR = 1e-3
"""Likewise for a run's results. The simulator leaves imbalances of a few parts in a million."""


@dataclass(frozen=True)
class Assets:
    key: Sequence[str]
    """Unique: the ESDL id, unless that is missing or repeated."""
    name: Sequence[str]
    subject: Sequence[Subject]
    equipment: Sequence[Equipment]
    area: Ints
    origin: Ints
    """Of its heat, by its class or else its prodType."""
    count: Floats
    sized_per_unit: Mask
    """Its power, volume and capacity were stated for one of `count`, and are here the total."""
    power: Floats
    length: Floats
    surface: Floats
    volume: Floats
    capacity: Floats
    """J that a store holds."""
    full_charge: Floats
    """The same or, if that is not stated, what its volume of water holds."""
    route_length: Floats
    """Of a heat pipe that is no return line, and 0 for any other asset."""
    lifetime: Floats
    """Years."""
    discount_rate: Floats
    """Fraction a year."""

    def __len__(self) -> int:
        return len(self.key)

    def subjects(self, selected: Mask) -> list[Subject]:
        return [self.subject[position] for position in np.flatnonzero(selected).tolist()]

    def where(self, test: Callable[[Technology], bool]) -> Mask:
        """The assets whose technology passes the test."""
        rows, positions = self._technologies
        return np.array([test(row) for row in rows], dtype=np.bool_)[positions]

    @cached_property
    def _technologies(self) -> tuple[list[Technology], Ints]:
        """Those that occur, and the position of each asset's among them."""
        rows: dict[Technology, int] = {}
        positions = [rows.setdefault(asset.technology, len(rows)) for asset in self.equipment]
        return list(rows), np.array(positions, dtype=np.int64)

    @cached_property
    def category(self) -> Ints:
        rows, positions = self._technologies
        return np.array([row.category for row in rows], dtype=np.int64)[positions]

    @cached_property
    def is_passed_through(self) -> Mask:
        """Pipes, joints and pumps, but no exchangers."""
        return self.where(lambda row: row.category is Category.TRANSPORT and not row.two_sided)

    @cached_property
    def is_thermal_pipe(self) -> Mask:
        return self.where(lambda row: row.name == "Pipe") & is_among(self.kind, THERMAL)

    @cached_property
    def ratio(self) -> Floats:
        """COP or efficiency."""
        return np.array([equipment.ratio for equipment in self.equipment], dtype=np.float64)

    @cached_property
    def highest_efficiency(self) -> Floats:
        """Of those that it states, such as a CHP's for heat and for electricity."""
        highest = np.full(len(self), np.nan)
        for asset, equipment in enumerate(self.equipment):
            for name, stated in zip(equipment.technology.ratios, equipment.ratios, strict=True):
                if name.endswith("fficiency"):
                    highest[asset] = np.fmax(highest[asset], stated)
        return highest

    @cached_property
    def burner_efficiency(self) -> Floats:
        """Of a hybrid heat pump; 1 for any other asset, and if it is not stated."""
        stated = [
            equipment.ratios[1] if equipment.technology.process is Process.HYBRID else 1.0
            for equipment in self.equipment
        ]
        return first_known(stated, 1.0)

    @cached_property
    def rating(self) -> Floats:
        """The highest power that all its units together are made for."""
        # A store may charge faster than it discharges.
        sizes = [[size for size in equipment.sizes if size > 0] for equipment in self.equipment]
        spread = np.array([max(of_asset) / of_asset[0] if of_asset else 1.0 for of_asset in sizes])
        spread[self.where(lambda technology: technology.sizes_add_up)] = 1.0
        rating: Floats = self.power * spread * np.where(self.sized_per_unit, 1.0, self.count)
        return rating

    @cached_property
    def flows(self) -> list[list[Flow]]:
        # A network has thousands of assets, and few that differ in their flows.
        shapes = [equipment.shape for equipment in self.equipment]
        alike = dict(zip(shapes, self.equipment, strict=True))
        flows = {shape: flows_of(equipment) for shape, equipment in alike.items()}
        return [flows[shape] for shape in shapes]

    @cached_property
    def kind(self) -> Ints:
        """Of the energy that the asset delivers, stores, carries or consumes."""
        kinds = (
            flows[MAIN].kind
            if _is_of_own_kind(flows)
            else main_kind(
                equipment.technology, sorted(equipment.ports, key=lambda port: port.is_inlet)
            )
            for equipment, flows in zip(self.equipment, self.flows, strict=True)
        )
        return np.fromiter(kinds, dtype=np.int64)


@dataclass(frozen=True)
class System:
    assets: Assets
    prices: Prices
    carriers: Carriers
    areas: Areas
    connections: Connections
    dates: Dates
    left_out: Sequence[tuple[Technology, Subject]] = ()
    """The assets that do not count for their state."""

    def missing_sources(self, kind: Kind) -> list[Subject]:
        """The sources of heat or cold that are left out, if none of that kind counts."""
        outputs = self.flows.of(FlowType.PRODUCTION, FlowType.IMPORT) & (self.flows.kind == kind)
        if kind not in THERMAL or outputs.any():
            return []
        return [
            subject
            for technology, subject in self.left_out
            if technology.flow_type in (FlowType.PRODUCTION, FlowType.IMPORT)
            and technology.product in (None, *THERMAL)
        ]

    def priced_on(self, *bases: Basis) -> Mask:
        """The assets that have a price on one of these bases."""
        priced = self.prices.asset[is_among(self.prices.basis, bases)]
        return np.bincount(priced, minlength=len(self.assets)) > 0

    @cached_property
    def flows(self) -> Flows:
        return self._placement.table(self.assets.flows)

    @cached_property
    def ports(self) -> Ports:
        return Ports.of([equipment.ports for equipment in self.assets.equipment])

    @cached_property
    def ratios(self) -> Ratios:
        pairs = zip(self.assets.equipment, self.assets.flows, strict=True)
        return Ratios.of(
            (asset, self.flows.first.item(asset), ratio)
            for asset, (equipment, flows) in enumerate(pairs)
            for ratio in (ratios_of(equipment, flows) if flows else ())
        )

    @cached_property
    def bought_as(self) -> Ints:
        """For each flow, the kind that is paid for. A HeatingDemand may take in gas."""
        carried = look_up(self.carriers.kind.astype(np.float64), self.flows.carrier)
        is_fuel = is_among(carried, UTILITIES)
        return np.where(is_fuel, carried, self.flows.kind).astype(np.int64)

    @cached_property
    def fuel(self) -> Ints:
        """For each flow, the `Fuel` of its carrier or, failing that, of its kind or its asset."""
        flows = self.flows
        fuel = np.append(self.carriers.fuel, Fuel.UNKNOWN)[flows.carrier]
        # That the file has one gas, and that this is green, does not make every boiler's gas so.
        fuel[flows.carrier_assumed & (fuel == Fuel.RENEWABLE)] = Fuel.UNKNOWN
        fuel[(fuel == Fuel.UNKNOWN) & (self.bought_as == Kind.GAS)] = Fuel.FOSSIL
        burns_biomass = (self.assets.origin == Origin.RENEWABLE)[flows.asset] & flows.of(
            FlowType.FUEL
        )
        burns_biomass &= (self.assets.category == Category.CONVERSION)[flows.asset]
        burns_biomass &= (fuel != Fuel.FOSSIL) & ~is_among(flows.kind, (*THERMAL, Kind.ELECTRICITY))
        return np.where(burns_biomass, Fuel.RENEWABLE, fuel)

    @cached_property
    def has_peak(self) -> Mask:
        """The flows that an asset's power is rated for: those of its main type and kind."""
        flows = self.flows
        main = flows.first[flows.asset]
        is_alike = (flows.flow_type == flows.flow_type[main]) & (flows.kind == flows.kind[main])
        has_peak: Mask = (is_alike & (flows.flow_type != FlowType.FUEL)) | (
            flows.flow_type == FlowType.DISCHARGE
        )
        return has_peak

    @cached_property
    def grid(self) -> Ints:
        """For each asset, the grid that it delivers to, takes from or carries."""
        assets, flows, kinds = self.assets, self.flows, list(Kind)
        grids = (
            flows.grid[flows.first[asset]]
            if _is_of_own_kind(assets.flows[asset])
            else self._placement.carrying_grid(asset, kinds[kind])
            for asset, kind in enumerate(assets.kind.tolist())
        )
        return np.fromiter(grids, dtype=np.int64)

    def by_area(self, column: Floats) -> Floats:
        """For each area and building, the sum of what is known of all the assets in it."""
        return sums_by_area(self.areas, self.assets.area, column)[:, 0]

    def subjects_of(self, flows: Mask) -> list[Subject]:
        """The assets that have any of these flows."""
        return self.assets.subjects(self.flows.any_by_asset(flows))

    @cached_property
    def _placement(self) -> Placement:
        return Placement(self.assets.equipment, self.carriers)


def _is_of_own_kind(flows: Sequence[Flow]) -> bool:
    """Whether the main flow is of the asset's own kind. A pipe has none, and a pump only fuel."""
    return bool(flows) and flows[MAIN].flow_type is not FlowType.FUEL
