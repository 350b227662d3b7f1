"""The peak of an asset whose output is derived, or is spread over several ports."""

import numpy as np

from kpi_core.model.arrays import Mask
from kpi_core.model.energy.flows import Term, YearlyFlows
from kpi_core.model.system import System
from kpi_core.series.flow_power import FlowPower
from kpi_core.series.power import Power
from kpi_core.series.steps.axis import Axis
from kpi_core.series.steps.integrate import counted
from kpi_core.series.steps.timing import Timing
from kpi_core.units import YEAR

_ONE_YEAR = Axis(np.zeros(1), np.full(1, YEAR))


def sustained_peak(power: Power) -> float:
    """W without the highest two steps, unless those are a good part of a short series."""
    sizes = np.sort(np.abs(power.watts[counted(power.watts, power.timing)]))
    return float(sizes[-1 - min(2, len(sizes) // 4)])


def in_joint_peak(system: System, measured: Mask, known: Mask) -> Mask:
    """The flows that add up to their asset's peak, where no one series shows that."""
    flows = system.flows
    is_rated = system.has_peak & known & ~flows.of(Term.CHARGE, Term.DISCHARGE)
    has_several = np.bincount(flows.asset[is_rated], minlength=len(system.assets)) > 1
    joint: Mask = is_rated & (has_several | flows.any_by_asset(is_rated & ~measured))[flows.asset]
    return joint


def add_joint_peaks(system: System, power: FlowPower, yearly: YearlyFlows) -> None:
    """Fills in each such peak, on the first of its flows."""
    joint = np.flatnonzero(in_joint_peak(system, yearly.measured, ~np.isnan(yearly.energy)))
    for own in np.split(joint, np.flatnonzero(np.diff(system.flows.asset[joint])) + 1):
        parts = [part for flow in own.tolist() for part in power.parts(flow)]
        if len(parts) == 1:
            [(factor, only)] = parts
            total = only._replace(watts=factor * only.watts)
        else:
            axis = Axis.through(series for _, series in parts) or _ONE_YEAR
            total = Power(
                power.total(own.tolist(), axis), Timing(axis.starts, axis.seconds, 0.0), False
            )
        if (watts := total.watts[counted(total.watts, total.timing)]).size:
            yearly.peak[own[0]] = np.abs(watts).max()
            yearly.sustained_peak[own[0]] = sustained_peak(total)
