"""A series below zero is a flow the other way. This says which flow that is."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from kpi_core.findings import Findings, Severity
from kpi_core.model.arrays import Floats, Mask
from kpi_core.model.energy.flows import GIVEN, TAKEN, FlowType
from kpi_core.model.energy.supply import from_outside, is_open
from kpi_core.model.system import System
from kpi_core.series.gather import SystemSeries
from kpi_core.units import MWH, YEAR

_TRACE = 1e-6
"""As a share of the series' energy. Solvers leave that much below zero where an asset is off."""
_LEAST_WATTS = 1e-3


def with_backflow(
    series: SystemSeries, forward: Floats, backward: Floats, findings: Findings
) -> SystemSeries:
    """The same series, with a flow for the part of each that is below zero.

    `forward` and `backward` are J a year above and below zero, and unknown without a series.
    """
    system, flows, measured = series.system, series.system.flows, ~np.isnan(forward)
    reverses = backward > np.fmax(_TRACE * forward, _LEAST_WATTS * YEAR)
    reverses &= flows.of(*GIVEN, *TAKEN) & ~flows.of(FlowType.CHARGE, FlowType.DISCHARGE)
    # A store's discharge stands just after its charge.
    pairs = {
        flow: flow + 1 for flow in np.flatnonzero(flows.of(FlowType.CHARGE) & measured).tolist()
    }
    pairs |= {n: n - 1 for n in np.flatnonzero(flows.of(FlowType.DISCHARGE) & measured).tolist()}
    if not reverses.any():
        return replace(series, backflow=pairs)

    outside = from_outside(system)
    for meters, flow_type in (
        (outside, FlowType.EXPORT),
        (flows.of(FlowType.EXPORT), FlowType.IMPORT),
    ):
        for meter in np.flatnonzero(meters & reverses).tolist():
            partners = is_open(flows, measured, flow_type) & (flows.grid == flows.grid[meter])
            # Otherwise what flows back follows from the grid's balance.
            if partners.sum() == 1:
                pairs[meter] = int(partners.argmax())
    is_inside = reverses & ~outside & ~flows.of(FlowType.EXPORT)
    _report(system, reverses, is_inside & (backward > forward), forward - backward, findings)

    two_way = _two_way(system, is_inside)
    # The new flows come last among their asset's, and move those of later assets up.
    moved = np.arange(len(flows)) + (two_way.flows.first - flows.first)[flows.asset]
    added = np.setdiff1d(np.arange(len(two_way.flows)), moved)
    backflow = {moved.item(flow): moved.item(target) for flow, target in pairs.items()}
    backflow |= dict(zip(moved[is_inside].tolist(), added.tolist(), strict=True))
    return replace(series, system=two_way, backflow=backflow)


def _two_way(system: System, reverses: Mask) -> System:
    flows, positions = system.flows, defaultdict(list)
    for flow in np.flatnonzero(reverses).tolist():
        positions[flows.asset.item(flow)].append(flow - flows.first.item(flows.asset[flow]))
    equipment = list(system.assets.equipment)
    for asset, two_way in positions.items():
        equipment[asset] = equipment[asset]._replace(two_way=tuple(two_way))
    return replace(system, assets=replace(system.assets, equipment=equipment))


def _report(system: System, reverses: Mask, mostly: Mask, net: Floats, findings: Findings) -> None:
    for flow in np.flatnonzero(mostly).tolist():
        findings.warn(
            "negative_energy",
            f"a series adds up to {net[flow] / MWH:,.1f} MWh a year. Its part below zero counts "
            "as a flow the other way. Check its sign.",
            system.assets.subject[system.flows.asset[flow]],
        )
    findings.add_shared(
        Severity.INFO,
        "series_split",
        "a series also goes below zero. That part counts as a flow the other way, and gives no "
        "fuel, cost or CO2 back.",
        system.subjects_of(reverses & ~mostly),
    )
