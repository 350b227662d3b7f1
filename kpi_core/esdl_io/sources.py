"""Where each asset's series come from: the caller's frames, else results, else input profiles."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from kpi_core.esdl_io.carriers import Port
from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.profiles import port_profiles
from kpi_core.findings import Findings, Severity, listing
from kpi_core.model import System, Technology
from kpi_core.series.flows import needs_series
from kpi_core.series.frames import frame_profiles
from kpi_core.series.profile import Profile
from kpi_core.series.roles import Choice, choose_series
from kpi_core.series.runs import producing_run

if TYPE_CHECKING:
    from pandas import DataFrame


def choose_sources(
    document: Document,
    system: System,
    ports: Sequence[Sequence[Port]],
    frames: Mapping[str, "DataFrame"],
    findings: Findings,
) -> dict[int, Choice]:
    """For each asset that needs series, the profile for each role."""
    assets = system.assets
    needing: list[int] = np.flatnonzero(needs_series(system)).tolist()
    stated = {asset: list(port_profiles(document, ports[asset])) for asset in needing}
    run = producing_run(list(stated.values()), document.root.get("id", ""), findings)
    _report_unknown_frames(document, frames, findings)

    choices, without_pumping = {}, []
    for asset in needing:
        given = _given(assets.key[asset], ports[asset], frames)
        own = [profile for profile in stated[asset] if profile.run == run]
        choices[asset] = choose_series(assets, asset, given, findings)
        if not choices[asset]:
            choices[asset] = choose_series(assets, asset, own, findings)
        unmeasured_pump = assets.technology[asset] == Technology.PUMP and not choices[asset]
        if unmeasured_pump or any(profile.name == "Pump_power" for profile in (*given, *own)):
            without_pumping.append(assets.subject[asset])
    findings.add_shared(
        Severity.INFO,
        "pumping_not_counted",
        "the electricity for pumping is in no energy, cost or emission figure. To count it, give "
        "a Pump asset an electricity_consumption series.",
        without_pumping,
    )
    return choices


def _given(key: str, ports: Sequence[Port], frames: Mapping[str, "DataFrame"]) -> list[Profile]:
    owners = [(key, None, None), *((p.element.get("id", ""), p.is_inlet, p.kind) for p in ports)]
    return [
        profile
        for owner, at_inlet, kind in owners
        if owner in frames
        for profile in frame_profiles(owner, frames[owner], at_inlet, kind)
    ]


def _report_unknown_frames(
    document: Document, frames: Mapping[str, "DataFrame"], findings: Findings
) -> None:
    if not frames:
        return
    known = {element.get("id") for element in document.top_area().iter("{*}asset", "{*}port")}
    if unknown := [str(key) for key in frames if key not in known]:
        findings.warn(
            "frame_ignored",
            f"No asset or port has the id {listing(unknown, most=10)}, so those frames are not "
            "used. Key each frame by an id in the ESDL.",
        )
