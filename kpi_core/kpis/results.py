"""All results of a calculation: its KPIs, the label, each consumer's part and the alternatives."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kpi_core.accounts.emissions import FACTORS
from kpi_core.checks.network import check_network
from kpi_core.checks.omissions import (
    check_optimizer_costs,
    check_pipe_costs,
    check_simulated_loss,
)
from kpi_core.checks.years import check_financing
from kpi_core.energy.pipe_loss import estimated_pipe_loss
from kpi_core.findings import Findings
from kpi_core.kpis.allocation.consumers import Allocation, allocate
from kpi_core.kpis.alternatives import HEATERS, alternatives
from kpi_core.kpis.business_case import business_case, financed_flow, financing, has_business_case
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.financing import is_financed
from kpi_core.kpis.household import household
from kpi_core.kpis.label import Label, heat_label
from kpi_core.kpis.network.networks import Networks
from kpi_core.model.arrays import Figures, Floats
from kpi_core.model.energy.flows import Writer
from kpi_core.model.prices import OptimizerCosts
from kpi_core.parameters import Parameters

_NEEDED_ONLY_AT_TIMES = (
    "_price",
    "_factor",
    "pump_efficiency",
    "pumping_share",
    "assumptions_year",
)
_DUST = 1e-9
"""MWh that rounding leaves of a balance."""


@dataclass(frozen=True)
class Results:
    kpis: Kpis
    parameters: Parameters
    """In the first year, with the shipped emission factors, which the alternatives always use."""
    label: Label
    allocation: Allocation
    alternatives: Mapping[str, Figures]
    """For each kind of heater that has a retail price, a row an area or building."""
    pipe_loss: Floats
    """J a year for each asset. Unknown for a pipe that cannot be estimated, and 0 for no pipe."""
    networks: Networks

    @cached_property
    def business_case(self) -> Figures | None:
        return business_case(self.kpis)

    @cached_property
    def financed_flow(self) -> Figures | None:
        """The rows of the cash flow that a debt or a tax adds."""
        applies = is_financed(self.parameters) and has_business_case(self.kpis)
        return financed_flow(self.kpis.ledger, self.parameters) if applies else None

    @cached_property
    def financing(self) -> Figures | None:
        return self.financed_flow and financing(self.financed_flow)

    @cached_property
    def household(self) -> Figures | None:
        return household(self.kpis, self.alternatives)

    @cached_property
    def unused_parameters(self) -> set[str]:
        """Of those that only some designs need, the ones that have no bearing on any figure."""
        entries = self.kpis.ledger.entries
        used = entries.stated.parameters_among(np.abs(entries.quantity) > _DUST) | self.label.used
        used.update(*(HEATERS[name].parameters for name in self.alternatives))
        at_times = {
            name for name in Parameters.model_fields if name.endswith(_NEEDED_ONLY_AT_TIMES)
        }
        return at_times.union(*(heater.figures for heater in HEATERS.values())) - used

    @property
    def listed_parameters(self) -> Parameters:
        """Without the shipped factors that were left out, unless an alternative has used them."""
        left_out = self.unused_parameters.intersection(FACTORS, self.kpis.shipped)
        return self.kpis.stated.model_copy(
            update={name: getattr(self.kpis.parameters, name) for name in left_out}
        )


def results_of(
    kpis: Kpis,
    networks: Networks,
    of_optimizer: OptimizerCosts | None,
    findings: Findings,
) -> Results:
    pipes, parameters = networks.pipes, kpis.stated.in_year(kpis.system.dates.start_year)
    loss, label = estimated_pipe_loss(pipes, len(kpis.system.assets)), heat_label(kpis, findings)
    check_pipe_costs(kpis, pipes, findings)
    if kpis.yearly.writer is Writer.SIMULATOR and pipes.carries_heat.any():
        check_simulated_loss(kpis, loss.sum(), findings)
    if of_optimizer:
        check_optimizer_costs(kpis, of_optimizer, kpis.yearly.writer is Writer.OPTIMIZER, findings)
    check_network(kpis, networks, findings)
    allocation = allocate(kpis)
    heaters = alternatives(kpis, allocation, parameters, findings)
    results = Results(kpis, parameters, label, allocation, heaters, loss, networks)
    check_financing(kpis, results.financed_flow, findings)
    return results
