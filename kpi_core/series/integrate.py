"""One series to yearly energy and peak power."""

from typing import NamedTuple

import numpy as np

from kpi_core.model import Floats
from kpi_core.series.profile import Profile, Samples
from kpi_core.series.roles import WRITTEN_NEGATIVE
from kpi_core.series.timing import Timing
from kpi_core.units import YEAR, Dimension

WATER_HEAT_CAPACITY = 4180.0
"""J/(kg K)."""


class Integral(NamedTuple):
    positive: float
    """J a year, as is `negative`."""
    negative: float
    peak: float
    """W."""
    covered: float
    """Seconds with a value. NaN for a lone sample."""
    missing: float


def power_of(profile: Profile, samples: Samples, timing: Timing) -> Floats:
    """W, from power, from energy per time or from energy per step. Without a unit: as it is."""
    values, unit = samples.values * profile.multiplier, profile.unit
    if unit:
        values = values * unit.factor
        if unit.dimension is Dimension.ENERGY:
            # A single energy value is that of a year.
            step = np.nan_to_num(timing.durations, nan=YEAR)
            values = values / (unit.period or np.where(step > 0, step, np.inf))
    return np.abs(values) if profile.name in WRITTEN_NEGATIVE else values


def store_power(mass_flow: Samples, inlet: Samples, outlet: Samples) -> Samples:
    """W, positive when charging: mass flow at the inlet x 4180 x (T in - T out)."""
    shared = np.intersect1d(mass_flow.times, np.intersect1d(inlet.times, outlet.times))
    flow, warm, cold = (
        series.values[np.searchsorted(series.times, shared)]
        for series in (mass_flow, inlet, outlet)
    )
    return Samples(shared, flow * WATER_HEAT_CAPACITY * (warm - cold), mass_flow.asked)


def integrate(power: Floats, timing: Timing) -> Integral | None:
    """Mean power over the covered period, times a year. None if nothing is covered."""
    weights = np.nan_to_num(timing.durations, nan=1.0)
    counted = np.isfinite(power) & (weights > 0)
    if not counted.any():
        return None
    power, shares = power[counted], weights[counted] / weights[counted].sum()
    return Integral(
        positive=float((np.maximum(power, 0) * shares).sum()) * YEAR,
        negative=float((np.maximum(-power, 0) * shares).sum()) * YEAR,
        peak=float(np.abs(power).max()),
        covered=float(timing.durations[counted].sum()),
        missing=timing.missing + float(weights[~counted].sum()),
    )
