"""Any flow as watts over time, whether it is measured or derived."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from kpi_core.findings import Findings
from kpi_core.model.arrays import Floats, Mask, first_known
from kpi_core.model.profiles import Profile, Samples
from kpi_core.model.system import System
from kpi_core.series.choice.choose import StoreFlow
from kpi_core.series.power import Power, PowerReader
from kpi_core.series.steps.axis import Axis


class FlowPower:
    """A series is converted again when it is used, so that they are never all held at once."""

    def __init__(
        self,
        system: System,
        picks: Mapping[int, Profile | StoreFlow],
        samples: Mapping[Profile, Samples],
        measured: Mask,
    ) -> None:
        self._system, self._picks, self._measured = system, picks, measured
        self._reader = PowerReader(samples, Findings())
        self.derivation = system.ratios.derive_from(measured)

    def parts(self, flow: int) -> Iterator[tuple[float, Power]]:
        """The series that it is the sum of, each with its factor. None if it is unknown."""
        subject = self._system.assets.subject[self._system.flows.asset[flow]]
        for source, factor in self.derivation.sources_of(flow).items():
            if self._measured[source] and (
                power := self._reader.power(self._picks[source], subject)
            ):
                yield factor, power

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
