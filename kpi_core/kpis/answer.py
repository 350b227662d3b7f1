"""What a calculation adds for a planner: the label, each consumer's part, and what is left out."""

import numpy as np

from kpi_core.findings import Findings
from kpi_core.kpis.co2.label import heat_label
from kpi_core.kpis.energy import supply_of
from kpi_core.kpis.network.allocation import allocate
from kpi_core.kpis.network.omissions import (
    check_optimizer_costs,
    check_pipe_costs,
    check_simulated_loss,
)
from kpi_core.kpis.network.pipe_loss import estimated_pipe_loss
from kpi_core.model.carriers import Kind
from kpi_core.model.flows import TAKEN, Writer
from kpi_core.model.network import Pipes
from kpi_core.model.results import Answer, Kpis, OptimizerCosts
from kpi_core.model.technologies import Category
from kpi_core.parameters import Parameters


def whole_answer(
    kpis: Kpis, pipes: Pipes, of_optimizer: OptimizerCosts | None, findings: Findings
) -> Answer:
    loss, label = estimated_pipe_loss(pipes), heat_label(kpis, kpis.flows.pump_power, findings)
    check_pipe_costs(kpis, pipes, findings)
    if kpis.flows.writer is Writer.SIMULATOR and len(pipes.asset):
        check_simulated_loss(kpis, loss, findings)
    if of_optimizer:
        check_optimizer_costs(kpis, of_optimizer, kpis.flows.writer is Writer.OPTIMIZER, findings)
    return Answer(label, allocate(kpis), loss)


def assumptions_used(kpis: Kpis) -> list[str]:
    """The assumed parameters that have a bearing on this result."""
    system, flows = kpis.system, kpis.system.flows
    supplies_heat = np.nansum(supply_of(system, kpis.flows.energy, Kind.HEAT)) > 0
    is_metered = (kpis.energy.fuel > 0)[system.assets.category == Category.TRANSPORT].any()
    has_pump_power = not np.isnan(kpis.flows.pump_power)
    unused = {
        "pumping_share": not supplies_heat or is_metered or has_pump_power,
        "pump_efficiency": is_metered or not has_pump_power,
    }
    for kind, is_implied in (
        (Kind.ELECTRICITY, supplies_heat),
        (Kind.GAS, kpis.parameters.generic_source == "gas"),
    ):
        is_taken = (flows.of(*TAKEN) & (system.bought_as == kind) & (kpis.flows.energy > 0)).any()
        for figure in ("emission", "primary"):
            name = f"{kind.name.lower()}_{figure}_factor"
            unused[name] = not (kpis.emissions_are_whole and (is_taken or is_implied))
    return [
        name for name in Parameters.model_fields if name in kpis.assumed and not unused.get(name)
    ]
