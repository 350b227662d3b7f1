"""One file, or one sheet of it, while it is being read."""

from dataclasses import dataclass

from kpi_core.findings import InputError
from kpi_core.series.budget import SampleBudget
from kpi_core.series.files.owners import Owners
from kpi_core.tables.cells import InputFile


@dataclass(frozen=True)
class Source(InputFile):
    """A file of series for an ESDL's assets."""

    owners: Owners
    budget: SampleBudget
    without_zone: list[str]
    """Collects the labels of those whose times are taken as UTC."""

    def no_series(self, found: str) -> InputError:
        """`found` says what it holds instead."""
        return self.unusable(
            f"no series in it is for an asset or port of this ESDL. {found}. Name each series "
            f"with an id or a name and a unit, as in 'Boiler [kW]'. The ESDL has "
            f"{self.owners.examples()}"
        )
