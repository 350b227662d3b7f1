"""The limit on the samples that one calculation reads."""

from kpi_core.findings import InputError


class SampleBudget:
    """The samples that one calculation may still read."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._taken = 0

    def renewed(self) -> "SampleBudget":
        return SampleBudget(self._most)

    def check_room_for(self, samples: int) -> None:
        if self._taken + samples > self._most:
            raise InputError(
                "limit_exceeded",
                f"The series hold more than the limit of {self._most:,} samples. Simulate "
                "a shorter period or with a longer step, or raise KPI_MAX_SAMPLES.",
            )

    def take(self, samples: int) -> None:
        self.check_room_for(samples)
        self._taken += samples
