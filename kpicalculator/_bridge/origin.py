"""What a loaded system came from, which is more than the common model has room for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.read.inventory import take_inventory
from kpi_core.findings import Finding, Findings
from kpi_core.kpis.intake import emits_on_output
from kpi_core.model.arrays import Floats, look_up, or_zero
from kpi_core.model.prices import PriceRow
from kpi_core.parameters import Limits
from kpi_core.series.access import DatabaseAccess
from kpi_core.series.budget import SampleBudget
from kpi_core.series.frames import FrameColumns
from kpi_core.series.power import PowerReader
from kpi_core.series.supplied import FilePath, SuppliedSeries
from kpi_core.sources import given_series
from kpi_core.stages import Inputs, gather
from kpicalculator._bridge.errors import LOADING, BadInputError, log, translated

V = TypeVar("V")

LIMITS = Limits()


@dataclass(frozen=True, eq=False)
class Origin:
    esdl: str | bytes
    name: str
    inputs: Inputs
    given: SuppliedSeries
    findings: Sequence[Finding]
    pipes: frozenset[int]

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def detached(self) -> Self:
        """With copies of its series, for a caller that may go on changing its frames."""
        samples = self.inputs.samples.items()
        copies = {profile: replace(own, values=own.values.copy()) for profile, own in samples}
        return replace(self, inputs=replace(self.inputs, samples=copies))

    @cached_property
    def positions(self) -> dict[str, int]:
        return {key: position for position, key in enumerate(self.inputs.system.assets.key)}

    @cached_property
    def power_reader(self) -> PowerReader:
        return PowerReader(self.inputs.samples, Findings())

    @cached_property
    def emission_factors(self) -> Floats:
        """kg/J of the carrier that each asset emits by; 0 without one."""
        system = self.inputs.system
        assets = system.assets
        carriers = np.where(emits_on_output(system), assets.output_carrier, assets.input_carrier)
        return or_zero(look_up(system.carriers.emission_factor, carriers))

    @cached_property
    def price_rows(self) -> list[list[PriceRow]]:
        """By asset."""
        prices = self.inputs.system.prices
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


def load(
    esdl: str | bytes, frames: FrameColumns, file: FilePath | None, databases: DatabaseAccess | None
) -> Origin:
    findings, budget = Findings(), SampleBudget(LIMITS.max_samples)
    document = parsed(esdl, findings)
    with translated():
        inventory = take_inventory(document, False, LIMITS.max_assets, findings)
        given = given_series(document, frames, file or (), LIMITS, budget, findings)
        inputs = gather(document, inventory, given, databases, budget, findings, with_sums=False)
    log(findings.summarised(), LOADING, [LOADING])
    pipes = frozenset(n for n, node in enumerate(inventory.assets) if "Pipe" in node.lineage)
    return Origin(esdl, document.root.get("name", ""), inputs, given, findings.summarised(), pipes)
