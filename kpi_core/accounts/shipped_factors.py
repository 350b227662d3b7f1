"""Whether the shipped emission factors apply. They do not if a part would pass for the whole."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from kpi_core.accounts.emissions import FACTORS, co2_entries
from kpi_core.accounts.ledger import Entries
from kpi_core.accounts.origin import check_generic_source, emits_nothing, is_generic
from kpi_core.energy.balance import OUTPUTS, supply_of
from kpi_core.energy.boundary import Boundary
from kpi_core.findings import Findings
from kpi_core.model.arrays import Floats, Mask, is_among, marked, or_zero
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import FlowType
from kpi_core.model.system import System
from kpi_core.parameters import NO_SET, Parameters

_NEGLIGIBLE = 1e-3


class Emissions(NamedTuple):
    entries: Entries
    are_whole: bool
    """Nearly all the heat has a known origin or factor."""
    parameters: Parameters
    """Without the shipped factors, if those do not apply."""


def system_emissions(
    system: System,
    boundary: Boundary,
    parameters: Parameters,
    shipped: Collection[str],
    findings: Findings,
) -> Emissions:
    check_generic_source(system, parameters, findings)
    tried = Findings()
    entries = co2_entries(system, boundary, parameters, shipped, tried)
    heat = np.maximum(or_zero(supply_of(system, boundary.energy, Kind.HEAT)), 0)
    unknown = heat * ~_is_known(
        system, boundary, marked(len(system.flows), entries.flow), parameters
    )
    flows = system.flows
    # A source without a series has supplied what the others have not.
    is_silent = flows.of(*OUTPUTS) & ~flows.optional & np.isnan(boundary.energy)
    is_silent &= flows.kind == Kind.HEAT
    consumed = np.nansum(
        boundary.energy[flows.of(FlowType.CONSUMPTION) & (system.bought_as == Kind.HEAT)]
    )
    unseen = max(consumed - heat.sum(), 0) if is_silent.any() or not heat.any() else 0
    are_whole = bool(unknown.sum() + unseen <= _NEGLIGIBLE * (heat.sum() + unseen))
    if not are_whole and parameters.assumptions != NO_SET:
        _report_unknown(system, unknown / (heat.sum() + unseen), findings)
        left_out = dict.fromkeys(name for name in FACTORS if name in shipped)
        parameters = parameters.model_copy(update=left_out | {"assumptions": NO_SET})
        entries = co2_entries(system, boundary, parameters, shipped, tried := Findings())
    findings.include(tried)
    return Emissions(entries, are_whole, parameters)


def _is_known(system: System, boundary: Boundary, has_factor: Mask, parameters: Parameters) -> Mask:
    """The sources that state a factor or emit nothing, or all of whose fuels have a factor."""
    flows = system.flows
    is_burnt = flows.is_fuel & ~is_among(flows.kind, THERMAL) & (boundary.energy > 0)
    is_clean = emits_nothing(system, parameters)
    by_fuel = (flows.any_by_asset(flows.is_fuel) | is_clean) & ~flows.any_by_asset(
        is_burnt & ~has_factor
    )
    known: Mask = (
        flows.any_by_asset(flows.of(*OUTPUTS) & has_factor & ~is_clean[flows.asset]) | by_fuel
    )
    return known


def _report_unknown(system: System, shares: Floats, findings: Findings) -> None:
    assets, flows, generic = system.assets, system.flows, is_generic(system)
    has_fuel = flows.any_by_asset(flows.is_fuel)
    for asset in np.flatnonzero(shares > _NEGLIGIBLE * shares.sum()).tolist():
        fix = "Set emission on the carrier of its fuel"
        if generic[asset]:
            fix = (
                "Make it a ResidualHeatSource or a GasHeater, or set generic_source in the "
                f"design's KPI assumptions to {assets.name[asset]}=waste, =renewable or =gas"
            )
        elif not has_fuel[asset]:
            fix = "Give it an InPort with the carrier of its fuel"
        findings.info(
            "origin_unknown",
            f"it supplies {100 * shares[asset]:.3g} % of the heat, and what that emits is not "
            f"known. So the shipped emission factors are used for no source. {fix}.",
            assets.subject[asset],
        )
