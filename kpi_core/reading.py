"""From the ESDL's tree and the caller's series to the input of a calculation."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.read.dates import read_dates
from kpi_core.esdl_io.read.design import read_design
from kpi_core.esdl_io.read.inventory import Inventory, take_inventory
from kpi_core.findings import Findings
from kpi_core.model.profiles import StatedProfiles
from kpi_core.parameters import Limits, Parameters
from kpi_core.series.access import DatabaseAccess
from kpi_core.series.budget import SampleBudget
from kpi_core.series.files.owners import Owners
from kpi_core.series.gather import SystemSeries, gather_series
from kpi_core.series.supplied import FilePath, FrameColumns, SuppliedSeries, carrier_names


class Input(NamedTuple):
    inventory: Inventory
    profiles: StatedProfiles
    supplied: SuppliedSeries
    series: SystemSeries


def read_input(
    document: Document,
    parameters: Parameters | None,
    frames: FrameColumns,
    files: FilePath | Sequence[FilePath],
    databases: DatabaseAccess | None,
    limits: Limits,
    findings: Findings,
    on_fetched: Callable[[float], None] = lambda share: None,
    *,
    with_sums: bool = True,
) -> Input:
    """From the tree to assets, flows and network, and from there to each flow's series.

    Without `parameters` no dates and no pipe's series are read, and only enabled assets count.
    """
    include_optional = bool(parameters and parameters.include_optional)
    inventory, dates = take_inventory(document, include_optional, limits.max_assets, findings), None
    if parameters:
        inventory, dates = read_dates(document, inventory, parameters, findings)
    system, profiles = read_design(document, inventory, dates, findings)
    on_fetched(0)
    budget, supplied = SampleBudget(limits.max_samples), SuppliedSeries()
    supplied.add_frames(frames, profiles, findings)
    if files:
        owners = Owners(profiles.ids_and_names(), carrier_names(system.carriers))
        supplied.add_files(files, owners, limits.max_series_file_bytes, budget, findings)
    series = gather_series(
        system,
        profiles,
        supplied,
        databases,
        budget,
        findings,
        on_fetched,
        with_sums=with_sums,
        with_pipes=bool(parameters and parameters.read_pipe_series),
    )
    return Input(inventory, profiles, supplied, series)
