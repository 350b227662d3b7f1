"""Findings on whether the network can work, each with what to change."""

import numpy as np

from kpi_core.checks.assets import lacks_in_the_year
from kpi_core.findings import Findings, Subject, listing
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.network.friction import density
from kpi_core.kpis.network.networks import Networks
from kpi_core.model.arrays import Mask, first_known, or_zero, ratio
from kpi_core.model.asset.technologies import Category
from kpi_core.model.energy.flows import FlowType
from kpi_core.model.pipe_sizes import DN
from kpi_core.units import BAR, MWH

ADVICE_LIMITS = (
    "The advice is for these flows, and does not know if a pipe is kept for a stand-by source or "
    "for growth."
)
UNDERSTATED = (
    "The series do not cover a year with steps of an hour at the peak. Speeds, pressure and peak "
    "load are then understated, and no size is advised. Simulate a year by the hour."
)

TOO_FAST = 1.01
_OVERSIZED = 0.05
"""The share of the pipes' investment that resizing must save."""
_HIGHER_PEAK = 1.05
_IDLE = 0.01
"""An idle asset has over this share of the CAPEX, and under this of the heat and of the year."""
_FEW_CYCLES, _HARDLY_ANY = 0.1, 1e-3


def check_network(kpis: Kpis, networks: Networks, findings: Findings) -> None:
    _check_speeds(kpis, networks, findings)
    _check_pressure(kpis, networks, findings)
    _check_unmet_hours(kpis, networks, findings)
    _check_sizes(kpis, networks, findings)
    _check_idle(kpis, findings)
    _report_unknown(kpis, networks, findings)
    _report_understated(kpis, networks, findings)


def _remedy(networks: Networks, pipe: int) -> str:
    flows = networks.flows
    if np.isnan(size := flows.needed_size[pipe]):
        is_known = not np.isnan(flows.figures["pressure_gradient"][pipe])
        return f"more than one DN{DN[-1]:.0f}" if is_known else "a larger size"
    return f"{'' if flows.is_real[pipe] else 'at least '}DN{size:.0f}"


def _check_speeds(kpis: Kpis, networks: Networks, findings: Findings) -> None:
    speed, limit = networks.flows.figures["peak_velocity"], kpis.parameters.max_velocity
    too_fast = np.flatnonzero(speed > TOO_FAST * limit)
    for pipe in too_fast[np.argsort(-speed[too_fast], kind="stable")].tolist():
        findings.warn(
            "pipe_too_fast",
            f"its water runs at {speed[pipe]:.3g} m/s, and max_velocity is {limit:g}. It needs "
            f"{_remedy(networks, pipe)}.",
            kpis.system.assets.subject[networks.pipes.asset[pipe]],
        )


def _check_pressure(kpis: Kpis, networks: Networks, findings: Findings) -> None:
    assets, limit, flows = kpis.system.assets, kpis.parameters.max_pressure_drop, networks.flows
    drop, gradient = flows.figures["pressure_drop"], flows.figures["pressure_gradient"]
    for network, route in networks.routes.items():
        if route.drop <= limit * BAR:
            continue
        worst = max(route.pipes, key=drop.item)
        is_narrow = gradient[worst] > kpis.parameters.design_gradient
        findings.warn(
            "pressure_too_high",
            f"the pressure drops by {route.drop / BAR:,.1f} bar from "
            f"'{assets.name[networks.source[network]]}' to it and back, and max_pressure_drop is "
            f"{limit:g}. The most, {drop[worst] / BAR:,.1f} bar, is in "
            f"'{assets.name[networks.pipes.asset[worst]]}'"
            + (
                f", which needs {_remedy(networks, worst)}."
                if is_narrow
                else ". Widen the route, or add a pump on the way."
            ),
            assets.subject[route.consumer],
        )


def _check_unmet_hours(kpis: Kpis, networks: Networks, findings: Findings) -> None:
    demand = networks.demand
    # A larger part of the year has its warning already.
    for asset in np.flatnonzero((demand.unmet_hours > 0) & ~lacks_in_the_year(kpis)).tolist():
        findings.warn(
            "unmet_demand",
            f"it gets too little for {demand.unmet_hours[asset]:,.4g} hour(s), by up to "
            f"{demand.largest_shortfall[asset] / 1e3:,.0f} kW. Check the sources' sizes, or add a "
            "peak source or a store.",
            kpis.system.assets.subject[asset],
        )


def _check_sizes(kpis: Kpis, networks: Networks, findings: Findings) -> None:
    figures, pipes, saving = (
        networks.flows.figures,
        networks.pipes.asset,
        -networks.of_system["resizing_cost"][0],
    )
    investment, costs = (
        kpis.assets["investment_cost"][pipes].sum(),
        or_zero(figures["resizing_cost"]),
    )
    if saving > _OVERSIZED * investment:
        changes = [
            f"'{kpis.system.assets.name[pipes[pipe]]}' from DN{figures['size'][pipe]:.0f} to "
            f"DN{figures['advised_size'][pipe]:.0f}"
            for pipe in np.argsort(costs, kind="stable")[: (costs < 0).sum()].tolist()
        ]
        findings.info(
            "pipes_oversized",
            f"The advised sizes would save {saving:,.0f} EUR, or {saving / investment:.0%} of the "
            f"pipes' investment: {listing(changes, most=3)}. {ADVICE_LIMITS}",
        )


def _check_idle(kpis: Kpis, findings: Findings) -> None:
    assets, figures, flows = kpis.system.assets, kpis.assets, kpis.system.flows
    is_store = assets.category == Category.STORAGE
    gives = np.where(is_store, figures["storage_discharge"], figures["production"])
    share = ratio(gives, kpis.balance["supply"][0][assets.kind])
    use = np.where(
        is_store, figures["storage_cycles"] / _FEW_CYCLES, figures["capacity_factor"] / _IDLE
    )
    is_idle = (share < _IDLE) & (first_known(use, share / _HARDLY_ANY) < 1)
    is_idle &= flows.any_by_asset(flows.of(FlowType.PRODUCTION, FlowType.DISCHARGE))
    of_supply = figures["capex"][assets.category != Category.CONSUMPTION].sum()
    for asset in np.flatnonzero(is_idle & (figures["capex"] > _IDLE * of_supply)).tolist():
        cycles = figures["storage_cycles"][asset]
        does = (
            f"gives {gives[asset] / MWH:,.1f} MWh"
            if np.isnan(cycles)
            else f"makes {cycles:.2g} cycles"
        )
        findings.info(
            "asset_idle",
            f"it costs {figures['capex'][asset]:,.0f} EUR and {does} a year. Leave it out or make "
            "it smaller, unless it is a back-up.",
            assets.subject[asset],
        )


def _report_unknown(kpis: Kpis, networks: Networks, findings: Findings) -> None:
    """One finding, with each pipe under its first reason."""
    pipes, flows = networks.pipes, networks.flows
    reasons: dict[str, Mask] = {
        "no bore: set diameter or innerDiameter": np.isnan(flows.bore),
        "no length": np.isnan(pipes.length),
        "a roughness, in m, that is more than the bore": flows.roughness >= flows.bore,
        "no temperature of liquid water on the carrier": np.isnan(density(pipes.water_temperature)),
        "no series, and not all sources on one side: simulate it": ~flows.has_one_way,
        "no series, and a consumer beyond without one": np.isnan(flows.load)
        & np.isnan(flows.volume_flow),
        "no series, and no supply and return temperature on its network": np.isnan(
            flows.volume_flow
        ),
    }
    names, left = kpis.system.assets.name, np.isnan(flows.figures["pressure_drop"])
    lacking, parts = pipes.asset[left], []
    for reason, applies in reasons.items():
        if listed := [f"'{names[pipe]}'" for pipe in pipes.asset[left & applies].tolist()]:
            parts.append(
                f"{listing(listed, most=3)} {'has' if len(listed) == 1 else 'have'} {reason}."
            )
        left = left & ~applies
    if parts:
        subject = Subject(
            f"{len(lacking):,} of {len(pipes.asset):,} pipes",
            kpis.system.assets.subject[lacking[0]].id,
        )
        findings.info(
            "pipes_not_checked", f"the pressure drop is unknown. {' '.join(parts)}", subject
        )


def _report_understated(kpis: Kpis, networks: Networks, findings: Findings) -> None:
    flows, assets = networks.flows, kpis.system.assets
    if flows.is_understated:
        findings.info("peaks_understated", UNDERSTATED)
        return
    stated, found = networks.peaks.of_input, kpis.assets["peak"]
    higher = np.flatnonzero(stated > _HIGHER_PEAK * found)
    if len(higher):
        peaks = [
            f"'{assets.name[asset]}' ({stated[asset] / 1e6:.3g} against {found[asset] / 1e6:.3g} "
            "MW)"
            for asset in higher[np.argsort((found - stated)[higher])].tolist()
        ]
        findings.info(
            "peaks_understated",
            "The optimizer has hours only on the system's peak day, and the input has a higher "
            f"peak for {listing(peaks, most=3)}. The pipes there may need more than is advised. "
            "Simulate a year by the hour.",
        )
