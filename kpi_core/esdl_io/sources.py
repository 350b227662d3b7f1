"""Where each asset's series come from: the caller, else results, else input profiles."""

from collections.abc import Sequence

import numpy as np

from kpi_core.esdl_io.assets import Design
from kpi_core.esdl_io.carriers import Port
from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import children, tag_of
from kpi_core.esdl_io.profiles import read_profile
from kpi_core.findings import Findings, Severity
from kpi_core.model import Technology
from kpi_core.series.flows import needs_series
from kpi_core.series.given import Given
from kpi_core.series.owners import Owners
from kpi_core.series.profile import Profile
from kpi_core.series.roles import Choice, choose_series
from kpi_core.series.runs import producing_run


def owners_of_series(document: Document) -> Owners:
    """All that a caller's series may name, also what is not counted."""
    return Owners(
        (element.get("id", ""), element.get("name", "") if tag_of(element) == "asset" else "")
        for element in document.top_area().iter("{*}asset", "{*}port")
    )


def choose_sources(
    document: Document, design: Design, given: Given, findings: Findings
) -> dict[int, Choice]:
    """For each asset that needs series, the profile for each role."""
    system, ports = design.system, design.ports
    assets = system.assets
    needing: list[int] = np.flatnonzero(needs_series(system)).tolist()
    stated = {asset: _stated(document, ports[asset]) for asset in needing}
    run = producing_run(list(stated.values()), document.root.get("id", ""), findings)

    choices, without_pumping = {}, []
    for asset in needing:
        supplied = _supplied(assets.key[asset], ports[asset], given)
        own = [profile for profile in stated[asset] if profile.run == run]
        choices[asset] = choose_series(assets, asset, supplied, findings)
        if not choices[asset]:
            choices[asset] = choose_series(assets, asset, own, findings)
        unmeasured_pump = assets.technology[asset] == Technology.PUMP and not choices[asset]
        if unmeasured_pump or any(profile.name == "Pump_power" for profile in (*supplied, *own)):
            without_pumping.append(assets.subject[asset])
    findings.add_shared(
        Severity.INFO,
        "pumping_not_counted",
        "the electricity for pumping is in no energy, cost or emission figure. To count it, give "
        "a Pump asset an electricity_consumption series.",
        without_pumping,
    )
    return choices


def _stated(document: Document, ports: Sequence[Port]) -> list[Profile]:
    return [
        read_profile(document, element, port.is_inlet, port.kind)
        for port in ports
        for element in children(port.element, "profile")
    ]


def _supplied(key: str, ports: Sequence[Port], given: Given) -> list[Profile]:
    owners = [(key, None, None), *((p.element.get("id", ""), p.is_inlet, p.kind) for p in ports)]
    return [profile for owner in owners for profile in given.profiles(*owner)]
