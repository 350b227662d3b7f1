"""From a design's profiles to the series of its flows. This is the part that reads databases."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from kpi_core.energy.flow_power import in_joint_peak
from kpi_core.energy.trade import needs_steps
from kpi_core.findings import Findings, Severity, Subject
from kpi_core.model.arrays import marked
from kpi_core.model.network import SeriesPeaks
from kpi_core.model.profiles import PriceProfile, Profile, Samples, StatedProfiles, StoredSeries
from kpi_core.model.system import OVERLOAD, System
from kpi_core.series.access import DatabaseAccess
from kpi_core.series.budget import SampleBudget
from kpi_core.series.choice.choose import Choice, StoreFlow
from kpi_core.series.choice.peaks import choose_pipe_series, inputs_of_optimizer
from kpi_core.series.choice.sources import choose_prices, choose_sources
from kpi_core.series.databases.reader import Need, Summary
from kpi_core.series.fetch import fetch, fetch_summed
from kpi_core.series.peaks import WantedPeaks, series_peaks
from kpi_core.series.power import PowerReader, parts_of
from kpi_core.series.supplied import SuppliedSeries


@dataclass(frozen=True)
class SystemSeries:
    """A system with its series: all that a calculation needs but its parameters."""

    system: System
    choices: Mapping[int, Choice]
    """By asset."""
    samples: Mapping[Profile, Samples]
    prices: Mapping[int, PriceProfile]
    """By carrier."""
    pump_power: Collection[Profile] = ()
    summaries: Mapping[Profile, Summary] = field(default_factory=dict)
    """In place of samples, where a database has added a series up."""
    read_whole: Callable[[Collection[Profile]], Mapping[Profile, Samples]] | None = field(
        default=None, repr=False
    )
    backflow: Mapping[int, int] = field(default_factory=dict)
    """For a flow with a series, the flow that its part below zero belongs to."""
    peaks: SeriesPeaks | None = None

    @cached_property
    def by_flow(self) -> dict[int, Profile | StoreFlow]:
        return _by_flow(self.system, self.choices)

    @cached_property
    def back_from(self) -> dict[int, list[int]]:
        """For a flow back, those whose series it is the part below zero of."""
        sources: dict[int, list[int]] = {}
        for flow, target in self.backflow.items():
            sources.setdefault(target, []).append(flow)
        return sources

    @cached_property
    def all_samples(self) -> Mapping[Profile, Samples]:
        """This reads the series that were only added up."""
        return {**self.samples, **(self.read_whole(self.summaries) if self.read_whole else {})}

    def with_steps_needed(self) -> "SystemSeries":
        """With the samples of the sums that a flow back must be set off against."""
        if not self.read_whole:
            return self
        will_do = _sums_that_do(self.system, self.by_flow, self.prices, self.backflow.values())
        whole = self.read_whole([profile for profile in self.summaries if profile not in will_do])
        sums = {profile: total for profile, total in self.summaries.items() if profile in will_do}
        return replace(self, samples={**self.samples, **whole}, summaries=sums)


def gather_series(
    system: System,
    profiles: StatedProfiles,
    supplied: SuppliedSeries,
    databases: DatabaseAccess | None,
    budget: SampleBudget,
    findings: Findings,
    on_progress: Callable[[float], None],
    *,
    with_sums: bool,
    with_pipes: bool,
) -> SystemSeries:
    """Without `databases`, the series in them are left out with a warning, results too."""
    sources = choose_sources(system, profiles, supplied, findings)
    choices, pumping = sources.choices, sources.pumping
    prices = choose_prices(system, profiles, supplied, findings)
    wanted = {
        profile: system.assets.subject[asset]
        for asset, choice in choices.items()
        for pick in choice.values()
        for profile in parts_of(pick)
    }
    wanted |= pumping | dict(prices.values())
    if databases is None:
        _leave_out_stored(wanted, findings)
    access = databases or DatabaseAccess()
    picks = _by_flow(system, choices)
    needs = _sums_that_do(system, picks, prices.keys()) if with_sums and access.adds_up else {}
    of_peaks = WantedPeaks({}, {})
    if with_pipes:
        of_pipes = choose_pipe_series(system, profiles, supplied, sources)
        of_peaks = WantedPeaks(of_pipes, inputs_of_optimizer(system, sources) if of_pipes else {})
    for profile, asset in of_peaks.owners().items():
        wanted[profile], needs[profile] = system.assets.subject[asset], Need.EXTREME
    samples, summaries, extremes = fetch(wanted, needs, access, budget, on_progress, findings)
    peaks = series_peaks(system.assets, of_peaks, extremes, findings) if with_pipes else None

    def read_whole(chosen: Collection[Profile]) -> dict[Profile, Samples]:
        return fetch_summed(
            {profile: (wanted[profile], summaries[profile]) for profile in chosen}, access, budget
        )

    # A sum cannot tell a spike from an asset that is too small.
    for profile, whole in read_whole(_overloaded(system, picks, summaries)).items():
        samples[profile] = whole
        del summaries[profile]
    # Without sums nothing holds on to the credentials.
    later = read_whole if summaries else None
    return SystemSeries(
        system, choices, samples, prices, list(pumping), summaries, later, peaks=peaks
    )


def _by_flow(system: System, choices: Mapping[int, Choice]) -> dict[int, Profile | StoreFlow]:
    first = system.flows.first.tolist()
    return {
        first[asset] + at: pick for asset, choice in choices.items() for at, pick in choice.items()
    }


def _leave_out_stored(wanted: dict[Profile, Subject], findings: Findings) -> None:
    stored = [profile for profile in wanted if isinstance(profile.location, StoredSeries)]
    findings.add_shared(
        Severity.WARNING,
        "databases_not_read",
        "the series are in a database, which this call does not read, so their energy, "
        "variable costs and emissions are left out. Set use_database_profiles.",
        list(dict.fromkeys(wanted.pop(profile) for profile in stored)),
    )


def _sums_that_do(
    system: System,
    picks: Mapping[int, Profile | StoreFlow],
    priced_over_time: Collection[int],
    backflows: Collection[int] = (),
) -> dict[Profile, Need]:
    """For the results that a database may add up.

    The optimizer's steps are uneven, and a store's power is a product of three series.
    """
    flows = system.flows
    is_measured = marked(len(flows), picks)
    is_known = ~np.isnan(
        system.ratios.derive_from(is_measured).apply(np.where(is_measured, 1, np.nan))
    )
    by_step = needs_steps(system, is_known | marked(len(flows), backflows), priced_over_time)
    needs_samples = flows.any_by_asset(by_step | in_joint_peak(system, is_measured, is_known))
    may_sum, with_peak = (~needs_samples[flows.asset]).tolist(), system.has_peak.tolist()
    # A series of demand may stand in for consumption too, which then decides.
    return {
        pick: Need.PEAK if with_peak[flow] else Need.MEAN
        for flow, pick in sorted(picks.items(), key=lambda pair: with_peak[pair[0]])
        if may_sum[flow] and isinstance(pick, Profile)
        if pick.run is not None and not pick.from_optimizer
    }


def _overloaded(
    system: System, picks: Mapping[int, Profile | StoreFlow], summaries: Mapping[Profile, Summary]
) -> list[Profile]:
    if not summaries:
        return []
    reader, nobody = PowerReader({}, Findings()), Subject("", None)
    limits = (OVERLOAD * system.assets.rating[system.flows.asset]).tolist()
    return [
        pick
        for flow, pick in picks.items()
        if isinstance(pick, Profile) and pick in summaries and system.has_peak[flow]
        if reader.integral_of(pick, summaries[pick], nobody).peak > limits[flow]
    ]
