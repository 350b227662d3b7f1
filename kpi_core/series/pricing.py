"""A carrier's price over time, as a step function."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from kpi_core.findings import Findings
from kpi_core.model.arrays import Floats, Ints
from kpi_core.model.profiles import PriceProfile, Profile, Samples
from kpi_core.model.system import Dates
from kpi_core.parameters.paths import LAST_YEAR
from kpi_core.series.fetch import report_unusable
from kpi_core.series.steps.integrate import running_total
from kpi_core.series.steps.timing import Timing, timing_of
from kpi_core.units import DAY, YEAR, Dimension

# A list of prices with steps this long is a tariff, whose last price holds on.
_TARIFF_STEP = 28 * DAY
_SLACK = 5 * DAY
"""By which a year of prices may begin late or end early."""
_FOR_EVER = 10_000 * YEAR
_MONEY_PER_ENERGY = Dimension.MONEY, Dimension.ENERGY


class PriceCurve:
    """A step function of time, in EUR/J."""

    is_level = False
    """It has the same price at all times."""

    def __init__(self, starts: Floats, durations: Floats, prices: Floats, holds_on: bool) -> None:
        self.mean = float(np.average(prices, weights=durations))
        self.varies = bool(np.ptp(prices))
        self.years = _whole_years(starts[0], starts[-1], starts[-1] + durations[-1], holds_on)
        if holds_on:
            durations = np.append(durations[:-1], _FOR_EVER)
        self._steps = starts, starts + durations, prices
        self._paid = running_total(prices, starts, durations)
        self._priced_time = running_total(np.ones_like(prices), starts, durations)

    def during(self, timing: Timing) -> tuple[Floats, Floats]:
        """Each interval's mean price, and the share of it for which `mean` had to stand in."""
        durations = np.fmax(timing.durations, 1.0)
        paid, priced_time = (
            self._total(total, timing.starts, durations)
            for total in (self._paid, self._priced_time)
        )
        unpriced = np.clip(1 - priced_time / durations, 0, 1)
        return paid / durations + unpriced * self.mean, unpriced

    def _total(
        self, so_far: Callable[[Floats], Floats], starts: Floats, durations: Floats
    ) -> Floats:
        return so_far(starts + durations) - so_far(starts)

    def in_year(self, year: int) -> "PriceCurve":
        """With the prices of that year, or of the nearest one that has any, in every year."""
        starts, ends, prices = self._steps
        year = min(max(year, self.years[0]), self.years[-1])
        while not (steps := _within(starts, ends, year)).size:
            year += 1 if ends[0] > _new_year(year) else -1
        return _Repeating(year, starts[steps], ends[steps], prices[steps])


class _Repeating(PriceCurve):
    def __init__(self, year: int, starts: Floats, ends: Floats, prices: Floats) -> None:
        self._year = np.array([_new_year(year), _new_year(year + 1)])
        starts, ends = np.clip([starts, ends], *self._year)
        super().__init__(starts, ends - starts, prices, holds_on=False)
        self.is_level = not self.varies

    def _total(
        self, so_far: Callable[[Floats], Floats], starts: Floats, durations: Floats
    ) -> Floats:
        (begins, ends), whole = self._year, np.diff(so_far(self._year))
        since = np.array([starts, starts + durations]) - _new_year(_year_of(starts[0] + _SLACK))
        years, within = np.divmod(since, ends - begins)
        total: Floats = np.diff(years * whole + so_far(begins + within), axis=0)[0]
        return total


def _whole_years(start: float, last_step: float, end: float, holds_on: bool) -> range:
    """The calendar years that prices cover, until the first that lies wholly in their last step."""
    first, last = (_year_of(at - _SLACK) + 1 for at in (start, last_step))
    # Prices by the month that end with a year are that year's, and its last month does not hold.
    is_within_a_year = _year_of(end - _SLACK) == _year_of(end + _SLACK)
    if holds_on and is_within_a_year and last_step - start > YEAR - _SLACK:
        return range(first, last + 1)
    return range(first, min(_year_of(end + _SLACK), max(last, first + 1) + 1))


def _within(starts: Floats, ends: Floats, year: int) -> Ints:
    return np.arange(
        np.searchsorted(ends, _new_year(year), "right"),
        np.searchsorted(starts, _new_year(year + 1)),
    )


def _year_of(seconds: float) -> int:
    return 1970 + int(np.datetime64(int(seconds), "s").astype("datetime64[Y]").astype(np.int64))


def _new_year(year: int) -> float:
    return float(np.datetime64(year - 1970, "Y").astype("datetime64[s]").astype(np.int64))


def curves_by_year(
    curves: Mapping[int, PriceCurve], dates: Dates
) -> Iterator[dict[int, PriceCurve]]:
    """For each year of the cash flow, until the prices hold.

    Prices that end before an assumed year 0 are those of the simulated time, and stay with it.
    """
    start = dates.start_year or 0
    paths = {
        carrier: curve
        for carrier, curve in curves.items()
        if start and len(curve.years) > 1 and not (dates.is_assumed and curve.years[-1] < start)
    }
    last = max((curve.years[-1] for curve in paths.values()), default=start)
    for year in range(start, min(max(last, start), LAST_YEAR) + 1):
        yield {**curves, **{carrier: curve.in_year(year) for carrier, curve in paths.items()}}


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
