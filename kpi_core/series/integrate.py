"""One series to yearly energy and peak power."""

from typing import NamedTuple

import numpy as np

from kpi_core.model import Floats, Mask
from kpi_core.series.timing import Timing
from kpi_core.units import YEAR


class Integral(NamedTuple):
    positive: float
    """J a year, as is `negative`."""
    negative: float
    peak: float
    """W."""
    covered: float
    """Seconds with a value. NaN for a lone sample."""
    missing: float


def counted(values: Floats, timing: Timing) -> Mask:
    """The samples that have a value and last for some time."""
    mask: Mask = np.isfinite(values) & (timing.durations != 0)
    return mask


def integrate(power: Floats, timing: Timing) -> Integral:
    """Mean power over the covered period, times a year. Some sample must count."""
    weights, used = np.nan_to_num(timing.durations, nan=1.0), counted(power, timing)
    power, shares = power[used], weights[used] / weights[used].sum()
    return Integral(
        positive=float((np.maximum(power, 0) * shares).sum()) * YEAR,
        negative=float((np.maximum(-power, 0) * shares).sum()) * YEAR,
        peak=float(np.abs(power).max()),
        covered=float(timing.durations[used].sum()),
        missing=timing.missing + float(weights[~used].sum()),
    )
