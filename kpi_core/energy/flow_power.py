"""Any flow as watts over time, measured or derived, and the peak of flows that add up."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from kpi_core.findings import Findings
from kpi_core.model.arrays import Floats, Mask, first_known
from kpi_core.model.energy.flows import FlowType, YearlyFlows
from kpi_core.model.profiles import Profile, Samples
from kpi_core.model.system import System
from kpi_core.series.power import Power, PowerReader
from kpi_core.series.steps.axis import Axis
from kpi_core.series.steps.integrate import counted
from kpi_core.series.steps.timing import Timing
from kpi_core.units import YEAR

if TYPE_CHECKING:
    from kpi_core.series.gather import SystemSeries


class FlowPower:
    """A series is converted again when it is used, so that they are never all held at once."""

    def __init__(
        self, series: "SystemSeries", samples: Mapping[Profile, Samples], measured: Mask
    ) -> None:
        self._system, self._picks, self._measured = series.system, series.by_flow, measured
        self._reader = PowerReader(samples, Findings())
        self._back_from = series.back_from
        self.derivation = series.system.ratios.derive_from(measured)

    def parts(self, flow: int) -> Iterator[tuple[float, Power]]:
        """The series that it is the sum of, each with its factor. None if it is unknown."""
        for source, factor in self.derivation.sources_of(flow).items():
            for sign, measured in (
                (1, source),
                *((-1, back) for back in self._back_from.get(source, ())),
            ):
                if self._measured[measured] and (power := self._one_way(measured, sign)):
                    yield factor, power

    def _one_way(self, flow: int, sign: int) -> Power | None:
        flows, subjects = self._system.flows, self._system.assets.subject
        power = self._reader.power(self._picks[flow], subjects[flows.asset[flow]])
        if power is None or flows.flow_type[flow] == FlowType.EXCHANGED:
            return power
        return power._replace(watts=np.maximum(sign * power.watts, 0))

    def series(self, flows: Iterable[int]) -> Iterator[Power]:
        return (power for flow in flows for _, power in self.parts(flow))

    def watts(self, flow: int, axis: Axis) -> Floats:
        parts = [factor * axis.watts(power) for factor, power in self.parts(flow)]
        return np.sum(parts, axis=0) if parts else np.full(len(axis.starts), np.nan)

    def total(self, flows: Iterable[int], axis: Axis) -> Floats:
        """Of those that have a value."""
        total = np.full(len(axis.starts), np.nan)
        for flow in flows:
            watts = self.watts(flow, axis)
            total = first_known(total + watts, total, watts)
        return total


ONE_YEAR = Axis(np.zeros(1), np.full(1, YEAR))


def sustained_peak(power: Power) -> float:
    """W without the highest two steps, unless those are a good part of a short series."""
    sizes = np.sort(np.abs(power.watts[counted(power.watts, power.timing)]))
    return float(sizes[-1 - min(2, len(sizes) // 4)])


def in_joint_peak(system: System, measured: Mask, known: Mask) -> Mask:
    """The flows that add up to their asset's peak, where no one series shows that."""
    flows = system.flows
    is_rated = system.has_peak & known & ~flows.of(FlowType.CHARGE, FlowType.DISCHARGE)
    has_several = np.bincount(flows.asset[is_rated], minlength=len(system.assets)) > 1
    joint: Mask = is_rated & (has_several | flows.any_by_asset(is_rated & ~measured))[flows.asset]
    return joint


def add_joint_peaks(system: System, power: FlowPower, yearly: YearlyFlows) -> None:
    """Fills in each such peak, on the first of its flows."""
    joint = np.flatnonzero(in_joint_peak(system, yearly.measured, ~np.isnan(yearly.energy)))
    for of_asset in np.split(joint, np.flatnonzero(np.diff(system.flows.asset[joint])) + 1):
        parts = [part for flow in of_asset.tolist() for part in power.parts(flow)]
        if len(parts) == 1:
            [(factor, only)] = parts
            total = only._replace(watts=factor * only.watts)
        else:
            axis = Axis.through(series for _, series in parts) or ONE_YEAR
            total = Power(
                power.total(of_asset.tolist(), axis), Timing(axis.starts, axis.seconds, 0.0), False
            )
        if (watts := total.watts[counted(total.watts, total.timing)]).size:
            yearly.peak[of_asset[0]] = np.abs(watts).max()
            yearly.sustained_peak[of_asset[0]] = sustained_peak(total)
