"""A carrier's price over time, as a step function."""

from collections.abc import Mapping

import numpy as np

from kpi_core.findings import Findings
from kpi_core.model.arrays import Floats
from kpi_core.model.profiles import PriceProfile, Profile, Samples
from kpi_core.series.fetch import report_unusable
from kpi_core.series.steps.integrate import running_total
from kpi_core.series.steps.timing import Timing, timing_of
from kpi_core.units import DAY, YEAR, Dimension

# A list of prices with steps this long is a tariff, whose last price holds on.
_TARIFF_STEP = 28 * DAY
_FOR_EVER = 10_000 * YEAR
_MONEY_PER_ENERGY = Dimension.MONEY, Dimension.ENERGY


class PriceCurve:
    """A step function of time, in EUR/J."""

    def __init__(self, starts: Floats, durations: Floats, prices: Floats, holds_on: bool) -> None:
        self.mean = float(np.average(prices, weights=durations))
        self.varies = bool(np.ptp(prices))
        if holds_on:
            durations = np.append(durations[:-1], _FOR_EVER)
        self._paid = running_total(prices, starts, durations)
        self._priced_time = running_total(np.ones_like(prices), starts, durations)

    def during(self, timing: Timing) -> tuple[Floats, Floats]:
        """Each interval's mean price, and the share of it for which `mean` had to stand in."""
        durations = np.fmax(timing.durations, 1.0)
        paid, priced_time = (
            total(timing.starts + durations) - total(timing.starts)
            for total in (self._paid, self._priced_time)
        )
        unpriced = np.clip(1 - priced_time / durations, 0, 1)
        return paid / durations + unpriced * self.mean, unpriced


def price_curves(
    profiles: Mapping[int, PriceProfile], samples: Mapping[Profile, Samples], findings: Findings
) -> dict[int, PriceCurve]:
    """By carrier, for each price that could be read."""
    curves = {carrier: _curve(price, samples, findings) for carrier, price in profiles.items()}
    return {carrier: curve for carrier, curve in curves.items() if curve}


def _curve(
    price: PriceProfile, samples: Mapping[Profile, Samples], findings: Findings
) -> PriceCurve | None:
    if (series := samples.get(price.profile)) is None:
        return None
    if not (known := np.isfinite(series.values)).any():
        report_unusable(*price, "series_unusable", "it has no values", findings)
        return None
    to_euro_a_joule = price.profile.multiplier
    if price.profile.awaits_unit:
        if not (unit := series.unit) or (unit.dimension, unit.per) != _MONEY_PER_ENERGY:
            reason = "neither it nor its database gives a unit such as EUR/MWh. Give it one"
            report_unusable(*price, "profile_unreadable", reason, findings)
            return None
        to_euro_a_joule *= unit.factor
    timing = timing_of(series)
    durations = np.nan_to_num(timing.durations, nan=_TARIFF_STEP)
    holds_on = series.holds and known[-1] and durations[-1] >= _TARIFF_STEP
    values = series.values[known] * to_euro_a_joule
    return PriceCurve(timing.starts[known], durations[known], values, holds_on)
