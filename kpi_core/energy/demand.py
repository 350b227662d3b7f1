"""What the series say about each consumer's peak, and about the hours in which it lacks heat."""

from collections.abc import Iterator

import numpy as np

from kpi_core.findings import Findings
from kpi_core.model.arrays import Floats, is_among
from kpi_core.model.carriers import THERMAL
from kpi_core.model.energy.flows import MAIN, FlowType, YearlyFlows
from kpi_core.model.network import Demand, Shortfall
from kpi_core.model.profiles import Profile
from kpi_core.model.system import SOLVER_ERROR
from kpi_core.series.gather import SystemSeries
from kpi_core.series.power import PowerReader, parts_of
from kpi_core.series.steps.axis import Axis
from kpi_core.series.steps.timing import NEARLY_A_YEAR, Timing, has_real_peak
from kpi_core.units import HOUR

_ENOUGH = 0.95
"""The share of its demand under which a consumer's hour is unmet."""
_SHOWS_IN_TOTALS = 1e-5
"""As a share of demand. The simulator misses a demand that it meets by a few parts in a million."""


def demand_of(series: SystemSeries, yearly: YearlyFlows) -> Demand:
    assets = len(series.system.assets)
    peak, hours, largest = np.full((3, assets), np.nan)
    shortfalls: dict[int, Shortfall] = {}
    for asset, asked, got, timing in _asked_and_got(series, yearly):
        hours[asset] = largest[asset] = 0.0
        if not len(asked):
            continue
        peak[asset] = np.fmax.reduce(asked)
        if (is_short := got < (1 - SOLVER_ERROR) * asked).any():
            steps = np.flatnonzero(is_short & (timing.durations > 0))
            lacking, is_unmet = (asked - got)[steps], got[steps] < _ENOUGH * asked[steps]
            starts, seconds = timing.starts[steps], timing.durations[steps]
            shortfalls[asset] = Shortfall(starts, starts + seconds, lacking, is_unmet)
            hours[asset], largest[asset] = seconds[is_unmet].sum() / HOUR, lacking.max(initial=0)
    return Demand(peak, _real_peaks(series), hours, largest, shortfalls)


def _asked_and_got(
    series: SystemSeries, yearly: YearlyFlows
) -> Iterator[tuple[int, Floats, Floats, Timing]]:
    """W at each step, for the consumers that have both series. No steps if the sums will do."""
    flows, picks, energy = series.system.flows, series.by_flow, yearly.energy
    has_steps = yearly.measured & ~yearly.is_total
    asks = flows.of(FlowType.DEMAND) & is_among(flows.kind, THERMAL) & has_steps
    pairs, to_read = [], []
    for ask in np.flatnonzero(asks & has_steps[flows.first[flows.asset]]).tolist():
        get = flows.first.item(asset := flows.asset.item(ask))
        if picks[ask] is not picks[get]:
            pairs.append((asset, picks[ask], picks[get]))
            parts = (*parts_of(picks[ask]), *parts_of(picks[get]))
            if abs(energy[get] - energy[ask]) > _SHOWS_IN_TOTALS * energy[ask]:
                to_read += [part for part in parts if part in series.summaries]
    samples = {**series.samples, **(series.read_whole(to_read) if series.read_whole else {})}
    reader, no_steps = PowerReader(samples, Findings()), np.empty(0)
    for asset, *both in pairs:
        asked, got = (reader.power(pick, series.system.assets.subject[asset]) for pick in both)
        if not (asked and got):
            yield asset, no_steps, no_steps, Timing(no_steps, no_steps, 0.0)
        elif asked.timing is got.timing:
            yield asset, asked.watts, got.watts, asked.timing
        elif asked.timeless == got.timeless:
            dated = [power._replace(timeless=False) for power in (asked, got)]
            if axis := Axis.through(dated):
                yield (
                    asset,
                    axis.watts(dated[0]),
                    axis.watts(dated[1]),
                    Timing(axis.starts, axis.seconds, 0.0),
                )


def _real_peaks(series: SystemSeries) -> Floats:
    """For each asset with a series of its main flow: 1 if that shows its real peak, and else 0."""
    is_real = np.full(len(series.system.assets), np.nan)
    for asset, choice in series.choices.items():
        pick = choice.get(MAIN) or next(iter(choice.values()), None)
        if not isinstance(pick, Profile):
            continue
        if pick in series.samples:
            is_real[asset] = has_real_peak(series.samples[pick], pick.from_optimizer)
        elif summary := series.summaries.get(pick):
            is_real[asset] = (
                summary.step <= HOUR and summary.samples * summary.step >= NEARLY_A_YEAR
            )
    return is_real
