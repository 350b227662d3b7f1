"""Some flows' power on one axis. Only these series are read whole."""

from collections.abc import Iterator

import numpy as np

from kpi_core.energy.flow_power import ONE_YEAR, FlowPower
from kpi_core.model.arrays import Floats, Ints, or_zero
from kpi_core.model.energy.flows import YearlyFlows
from kpi_core.series.gather import SystemSeries
from kpi_core.series.power import Power, parts_of
from kpi_core.series.steps.axis import Axis


class Steps:
    """If they have only totals, there is one step of a year."""

    def __init__(self, series: SystemSeries, yearly: YearlyFlows, flows: Ints) -> None:
        assets = set(series.system.flows.asset[flows].tolist())
        picks = [pick for asset in assets for pick in series.choices.get(asset, {}).values()]
        summed = [part for pick in picks for part in parts_of(pick) if part in series.summaries]
        samples = {**series.samples, **(series.read_whole(summed) if series.read_whole else {})}
        self._power, self._flows = FlowPower(series, samples, yearly.measured), flows.tolist()
        self.timeless = all(power.timeless for power in self._power.series(self._flows))
        self.axis = Axis.through(map(self._dated, self._power.series(self._flows))) or ONE_YEAR

    def _dated(self, power: Power) -> Power:
        """Series without dates meet each other step by step, and one with dates at their mean."""
        return power._replace(timeless=False) if self.timeless and len(power.watts) > 1 else power

    def watts(self, energy: Floats) -> Iterator[Floats]:
        """For each flow, in the shape of its series and with its yearly `energy`."""
        level = np.ones(len(self.axis.starts))
        for flow in self._flows:
            parts = [
                factor * self.axis.watts(self._dated(power))
                for factor, power in self._power.parts(flow)
            ]
            shape = or_zero(np.sum(parts, axis=0)) if parts else level
            yield self.axis.shaped(float(or_zero(energy[flow])), shape)
