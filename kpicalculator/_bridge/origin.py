"""What a loaded system came from, which is more than the common model has room for."""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.read.inventory import Inventory, take_inventory
from kpi_core.findings import Finding, Findings
from kpi_core.model.arrays import Floats, Mask, first_known, look_up, or_zero
from kpi_core.model.asset.technologies import Category
from kpi_core.model.energy.flows import GIVEN, FlowType
from kpi_core.model.prices import PriceRow
from kpi_core.parameters import Limits
from kpi_core.reading import read_input
from kpi_core.series.access import DatabaseAccess
from kpi_core.series.gather import SystemSeries
from kpi_core.series.power import PowerReader
from kpi_core.series.supplied import FilePath, FrameColumns, SuppliedSeries
from kpicalculator._bridge.errors import LOADING, BadInputError, log, translated

V = TypeVar("V")

LIMITS = Limits()

# Writing KPIs nearly always follows a load of the same text. Only one tree is kept, as it is large.
_last_loaded: deque[tuple[str | bytes, Document, Inventory]] = deque(maxlen=1)


@dataclass(frozen=True, eq=False)
class Origin:
    esdl: str | bytes
    name: str
    series: SystemSeries
    supplied: SuppliedSeries
    port_ids: Sequence[Sequence[str]]
    findings: Sequence[Finding]

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def detached(self) -> Self:
        """With copies of its series, for a caller that may go on changing its frames."""
        samples = self.series.samples.items()
        copies = {profile: replace(found, values=found.values.copy()) for profile, found in samples}
        return replace(self, series=replace(self.series, samples=copies))

    @cached_property
    def positions(self) -> dict[str, int]:
        return {key: position for position, key in enumerate(self.series.system.assets.key)}

    @cached_property
    def power_reader(self) -> PowerReader:
        return PowerReader(self.series.samples, Findings())

    @cached_property
    def emits_on_output(self) -> Mask:
        """Whose factor is that of its output: a producer's, unless only its fuel has one."""
        output, fuel = self._factors
        is_producer = self.series.system.assets.category == Category.PRODUCTION
        on_output: Mask = is_producer & ~(np.isnan(output) & ~np.isnan(fuel))
        return on_output

    @cached_property
    def emission_factors(self) -> Floats:
        """kg/J of the carrier that each asset emits by; 0 without one."""
        output, fuel = self._factors
        return or_zero(np.where(self.emits_on_output, output, fuel))

    @cached_property
    def _factors(self) -> Floats:
        """Rows of the factor of each asset's first output, and of its first input."""
        system, flows = self.series.system, self.series.system.flows
        stated = look_up(system.carriers.emission_factor, flows.carrier)
        stated = first_known(
            flows.own_emission_factor, np.where(flows.carrier_assumed, np.nan, stated)
        )
        factors = np.full((2, len(system.assets)), np.nan)
        for row, terms in zip(factors, (GIVEN, (FlowType.CONSUMPTION, FlowType.FUEL)), strict=True):
            last_first = np.flatnonzero(flows.of(*terms) & ~np.isnan(stated))[::-1]
            row[flows.asset[last_first]] = stated[last_first]
        return factors

    @cached_property
    def price_rows(self) -> list[list[PriceRow]]:
        """By asset."""
        prices = self.series.system.prices
        rows: list[list[PriceRow]] = [[] for _ in self.positions]
        columns = (prices.asset, prices.cost_type, prices.basis, prices.value)
        for row in zip(*(c.tolist() for c in columns), prices.label, prices.stated, strict=True):
            rows[row[0]].append(PriceRow(*row))
        return rows


class Traced:
    """A field's value that remembers its origin, so that a copy with that value has it too."""

    origin: Origin | None = None
    position: int | None = None

    def leading_to(self, origin: Origin | None, position: int | None = None) -> Self:
        self.origin, self.position = origin, position
        return self


class TracedName(Traced, str):
    pass


class TracedDict(Traced, dict[str, V]):
    def copy(self) -> "TracedDict[V]":
        return TracedDict(self).leading_to(self.origin, self.position)


def parsed(esdl: str | bytes, findings: Findings | None = None) -> Document:
    if not isinstance(esdl, str | bytes) or not esdl or esdl.isspace():
        raise BadInputError("The ESDL is empty, or is not text.")
    with translated():
        return Document.parse(esdl, LIMITS.max_esdl_bytes, findings)


def parsed_with_assets(esdl: str | bytes) -> tuple[Document, Inventory]:
    """A tree that the caller may change. The last load's is handed over, if it is of this text."""
    with suppress(IndexError):
        text, document, inventory = _last_loaded.pop()
        if text == esdl:
            return document, inventory
    document = parsed(esdl)
    with translated():
        return document, take_inventory(document, False, LIMITS.max_assets, Findings())


def load(
    esdl: str | bytes, frames: FrameColumns, file: FilePath | None, databases: DatabaseAccess | None
) -> Origin:
    findings = Findings()
    _last_loaded.clear()
    document = parsed(esdl, findings)
    with translated():
        read = read_input(
            document, None, frames, file or (), databases, LIMITS, findings, with_sums=False
        )
    _last_loaded.append((esdl, document, read.inventory))
    log(findings.summarised(), LOADING, [LOADING])
    name, port_ids = document.root.get("name", ""), read.profiles.port_ids
    return Origin(esdl, name, read.series, read.supplied, port_ids, findings.summarised())
