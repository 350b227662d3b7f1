"""Any flow as watts over time, whether it is measured or derived."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from kpi_core.findings import Findings
from kpi_core.model.arrays import Floats, Mask, first_known
from kpi_core.model.energy.flows import Term
from kpi_core.model.profiles import Profile, Samples
from kpi_core.series.power import Power, PowerReader
from kpi_core.series.steps.axis import Axis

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
            for sign, own in (
                (1, source),
                *((-1, back) for back in self._back_from.get(source, ())),
            ):
                if self._measured[own] and (power := self._one_way(own, sign)):
                    yield factor, power

    def _one_way(self, flow: int, sign: int) -> Power | None:
        flows, subjects = self._system.flows, self._system.assets.subject
        power = self._reader.power(self._picks[flow], subjects[flows.asset[flow]])
        if power is None or flows.term[flow] == Term.EXCHANGED:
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
