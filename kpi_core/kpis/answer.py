"""What a calculation adds for a planner: the label, each consumer's part, and what is left out."""

from collections.abc import Collection

import numpy as np

from kpi_core.findings import Findings
from kpi_core.kpis.co2.emissions import FACTORS
from kpi_core.kpis.co2.label import heat_label
from kpi_core.kpis.co2.origin import burns_gas
from kpi_core.kpis.energy import supply_of
from kpi_core.kpis.money.alternatives import HEATERS, alternatives
from kpi_core.kpis.network.allocation import allocate
from kpi_core.kpis.network.omissions import (
    check_optimizer_costs,
    check_pipe_costs,
    check_simulated_loss,
)
from kpi_core.kpis.network.pipe_loss import estimated_pipe_loss
from kpi_core.model.arrays import look_up
from kpi_core.model.asset.technologies import Category
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import TAKEN, Writer
from kpi_core.model.network import Pipes
from kpi_core.model.results import Answer, Kpis, OptimizerCosts
from kpi_core.parameters import Parameters


def whole_answer(
    kpis: Kpis,
    parameters: Parameters,
    pipes: Pipes,
    of_optimizer: OptimizerCosts | None,
    findings: Findings,
) -> Answer:
    loss, label = estimated_pipe_loss(pipes), heat_label(kpis, kpis.flows.pump_power, findings)
    check_pipe_costs(kpis, pipes, findings)
    if kpis.flows.writer is Writer.SIMULATOR and len(pipes.asset):
        check_simulated_loss(kpis, loss, findings)
    if of_optimizer:
        check_optimizer_costs(kpis, of_optimizer, kpis.flows.writer is Writer.OPTIMIZER, findings)
    allocation = allocate(kpis)
    return Answer(label, allocation, alternatives(kpis, allocation, parameters, findings), loss)


def parameters_used(kpis: Kpis, answer: Answer, parameters: Parameters) -> Parameters:
    """Without the shipped factors that were left out, unless an alternative has used them."""
    kept = {own.emission_factor for name, own in HEATERS.items() if answer.alternatives[name]}
    discarded = {name: getattr(kpis.parameters, name) for name in FACTORS if name not in kept}
    return parameters.model_copy(update=discarded)


def assumptions_used(kpis: Kpis, answer: Answer, assumed: Collection[str]) -> list[str]:
    """The assumed parameters that have a bearing on this result."""
    system, flows = kpis.system, kpis.system.flows
    supplies_heat = np.nansum(supply_of(system, kpis.flows.energy, Kind.HEAT)) > 0
    is_metered = (kpis.energy.fuel > 0)[system.assets.category == Category.TRANSPORT].any()
    has_pump_power = not np.isnan(kpis.flows.pump_power)
    unused = {
        # A finding of its own names year 0, where that matters.
        "assumptions_year": True,
        "pumping_share": not supplies_heat or is_metered or has_pump_power,
        "pump_efficiency": is_metered or not has_pump_power,
    }
    left_out = {name for name, value in kpis.parameters if value is None}
    is_stated = ~np.isnan(look_up(system.carriers.emission_factor, flows.carrier))
    only_grid = np.array(system.carriers.only_one_of(Kind.ELECTRICITY))
    for kind, is_implied, has_factor in (
        (Kind.ELECTRICITY, supplies_heat, look_up(system.carriers.emission_factor, only_grid) >= 0),
        (Kind.GAS, burns_gas(system, kpis.parameters).any(), False),
    ):
        taken = flows.of(*TAKEN) & (system.bought_as == kind) & (kpis.flows.energy > 0)
        needs_factor = (taken & ~is_stated).any() or (is_implied and not has_factor)
        emission, primary = (f"{kind.name.lower()}_{own}_factor" for own in ("emission", "primary"))
        unused[emission] = emission in left_out or not needs_factor
        unused[primary] = not (kpis.emissions_are_whole and (taken.any() or is_implied))
    for name, heater in HEATERS.items():
        is_unused = answer.alternatives[name] is None
        unused |= dict.fromkeys(heater.figures, is_unused)
        unused[heater.emission_factor] &= is_unused
    return [name for name in Parameters.model_fields if name in assumed and not unused.get(name)]
