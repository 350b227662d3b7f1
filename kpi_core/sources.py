"""Where each asset's series come from: the caller, else results, else input profiles."""

from collections.abc import Sequence

import numpy as np

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import children, tag_of
from kpi_core.esdl_io.read.carriers import Port
from kpi_core.esdl_io.read.design import Design
from kpi_core.esdl_io.read.profiles import field_of, read_profile
from kpi_core.findings import Findings, Severity, Subject
from kpi_core.model.profiles import Profile
from kpi_core.model.system import System, Technology
from kpi_core.parameters import Limits
from kpi_core.series.budget import SampleBudget
from kpi_core.series.choose import Choice, choose_series
from kpi_core.series.files.owners import Owners
from kpi_core.series.frames import FrameColumns
from kpi_core.series.runs import producing_run
from kpi_core.series.supplied import FilePath, SuppliedSeries
from kpi_core.series.yearly import needs_series

_PUMP_POWER = "Pump_power"


def owners_of_series(document: Document) -> Owners:
    """All that a caller's series may name, also what is not counted."""
    return Owners(
        (element.get("id", ""), element.get("name", "") if tag_of(element) == "asset" else "")
        for element in document.top_area().iter("{*}asset", "{*}port")
    )


def given_series(
    document: Document,
    frames: FrameColumns,
    files: FilePath | Sequence[FilePath],
    limits: Limits,
    budget: SampleBudget,
    findings: Findings,
) -> SuppliedSeries:
    given = SuppliedSeries()
    if frames or files:
        owners = owners_of_series(document)
        given.add_frames(frames, owners, findings)
        given.add_files(files, owners, limits.max_series_file_bytes, budget, findings)
    return given


def choose_sources(
    document: Document, design: Design, given: SuppliedSeries, findings: Findings
) -> dict[int, Choice]:
    """For each asset that needs series, the profile for each role."""
    system, ports = design.system, design.ports
    assets = system.assets
    needing: list[int] = np.flatnonzero(needs_series(system)).tolist()
    supplied = {asset: _supplied(assets.key[asset], ports[asset], given) for asset in needing}
    choices = {asset: choose_series(assets, asset, supplied[asset], findings) for asset in needing}
    # Reading the ESDL's profiles is slow, and needless if the caller has given all that counts.
    is_needless = all(choices.values()) and not any(_names_pump_power(ports[a]) for a in needing)
    stated = {} if is_needless else {asset: _stated(document, ports[asset]) for asset in needing}
    run = producing_run(list(stated.values()), document.root.get("id", ""), findings)

    without_pumping = []
    for asset in needing:
        own = [profile for profile in stated.get(asset, ()) if profile.run == run]
        if not choices[asset]:
            choices[asset] = choose_series(assets, asset, own, findings)
            if supplied[asset] and choices[asset]:
                findings.warn(
                    "column_ignored",
                    "none of the series given for it is its power, so the ESDL's own is used. "
                    "Give that series a known name, or a unit such as kW.",
                    assets.subject[asset],
                )
        unmeasured_pump = not choices[asset] and assets.technology[asset] == Technology.PUMP
        if unmeasured_pump or any(p.name == _PUMP_POWER for p in (*supplied[asset], *own)):
            without_pumping.append(assets.subject[asset])
    findings.add_shared(
        Severity.INFO,
        "pumping_not_counted",
        "the electricity for pumping is in no energy, cost or emission figure. To count it, give "
        "a Pump asset an electricity_consumption series.",
        without_pumping,
    )
    _report_given(system, given, bool(design.price_profiles), findings)
    return choices


def _report_given(
    system: System, given: SuppliedSeries, has_prices: bool, findings: Findings
) -> None:
    places = system.places
    for key, name, is_area in zip(places.key, places.name, places.is_area, strict=True):
        if not is_area and any(True for _ in given.columns(key)):
            message = "a building's own series is not used. Give it for an asset inside it."
            findings.warn("column_ignored", message, Subject(f"Building '{name}'", key))
    for label in given.without_zone if has_prices else ():
        findings.warn(
            "times_taken_as_utc",
            f"{label}: its times state no zone, and meet the prices over time as UTC. Add the "
            "offset to each time, or head the column 'time (UTC+1)'.",
        )


def _names_pump_power(ports: Sequence[Port]) -> bool:
    profiles = (element for port in ports for element in children(port.element, "profile"))
    return any((field_of(own) or own.get("name")) == _PUMP_POWER for own in profiles)


def _stated(document: Document, ports: Sequence[Port]) -> list[Profile]:
    return [
        read_profile(document, element, port.is_inlet, port.kind)
        for port in ports
        for element in children(port.element, "profile")
    ]


def _supplied(key: str, ports: Sequence[Port], given: SuppliedSeries) -> list[Profile]:
    owners = [(key, None, None), *((p.element.get("id", ""), p.is_inlet, p.kind) for p in ports)]
    return [profile for owner in owners for profile in given.profiles(*owner)]
