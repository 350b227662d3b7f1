"""From each asset's profiles to the table of yearly flows."""

import math
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence

import numpy as np

from kpi_core.findings import Findings, Severity, Subject
from kpi_core.model import Assets, Basis, Category, Flows, Mask, Role, System, Technology
from kpi_core.series.fetch import report_unusable
from kpi_core.series.integrate import Integral, integrate, power_of, store_power
from kpi_core.series.profile import Profile, Samples
from kpi_core.series.roles import KNOWN_NAMES, Choice, StoreFlow, main_role
from kpi_core.series.timing import ending_intervals, starting_intervals
from kpi_core.units import DAY, HOUR

_NEARLY_A_YEAR = 360 * DAY


def needs_series(system: System) -> Mask:
    """The assets whose energy enters a KPI. That of a pipe never does."""
    assets = system.assets
    priced = system.priced_on(Basis.ENERGY)
    priced_exchanger = (assets.technology == Technology.HEAT_EXCHANGER) & priced
    needed: Mask = _in_balance(assets) | (assets.technology == Technology.PUMP) | priced_exchanger
    return needed


def _in_balance(assets: Assets) -> Mask:
    in_balance: Mask = (assets.category != Category.TRANSPORT) & (
        assets.technology != Technology.ENCLOSURE
    )
    return in_balance


def wanted_profiles(assets: Assets, choices: Mapping[int, Choice]) -> dict[Profile, Subject]:
    return {
        profile: assets.subject[asset]
        for asset, choice in choices.items()
        for pick in choice.values()
        for profile in _parts(pick)
    }


def _parts(pick: Profile | StoreFlow) -> Sequence[Profile]:
    return pick if isinstance(pick, StoreFlow) else (pick,)


def yearly_flows(
    assets: Assets,
    choices: Mapping[int, Choice],
    samples: Mapping[Profile, Samples],
    findings: Findings,
) -> Flows:
    flows = Flows.unknown(len(assets))
    integrator = _Integrator(samples, findings)
    integrals: dict[int, list[Integral]] = defaultdict(list)
    for asset, choice in choices.items():
        for role, pick in choice.items():
            if integral := integrator.integrate(pick, assets.subject[asset]):
                flows.positive[role, asset] = integral.positive
                flows.negative[role, asset] = integral.negative
                flows.peak[role, asset] = integral.peak
                integrals[asset].append(integral)
    _report_inputs(assets, choices, samples, findings)
    _report_coverage(assets, integrals, findings)
    _report_missing(assets, flows, findings)
    return flows


class _Integrator:
    def __init__(self, samples: Mapping[Profile, Samples], findings: Findings) -> None:
        self._samples = samples
        self._findings = findings
        axes = [series.times for profile, series in samples.items() if profile.from_optimizer]
        self._optimizer_times = max(axes, key=len, default=np.empty(0, dtype=np.int64))

    def integrate(self, pick: Profile | StoreFlow, subject: Subject) -> Integral | None:
        parts = _parts(pick)
        if not all(part in self._samples for part in parts):
            return None
        profile = parts[0]
        found = [self._samples[part] for part in parts]
        samples = store_power(*found) if isinstance(pick, StoreFlow) else found[0]
        if profile.from_optimizer and len(samples.times):
            timing = ending_intervals(samples, self._optimizer_times)
        else:
            timing = starting_intervals(samples, is_result=profile.run is not None)
        if timing.doubtful:
            self._findings.warn(
                "steps_uneven",
                "a series has uneven or very long steps. Each value is held until the next, "
                "which is wrong if rows are missing. Give it a regular step.",
                subject,
            )
        if isinstance(pick, StoreFlow):
            integral = integrate(samples.values, timing)
        else:
            self._report_assumed_unit(profile, subject)
            integral = integrate(power_of(profile, samples, timing), timing)
        if integral is None:
            reason = "it covers no time. Run the job again for a longer period"
            report_unusable(profile, subject, "series_unusable", reason, self._findings)
        return integral

    def _report_assumed_unit(self, profile: Profile, subject: Subject) -> None:
        # The writers and the library's callers use watts. An input profile may be in anything.
        is_watts = profile.name in KNOWN_NAMES and not profile.is_input
        if not profile.has_unit and not is_watts:
            self._findings.warn(
                "unit_assumed",
                f"its profile '{profile.name}' has no unit and is read as watts. Give it one.",
                subject,
            )


def _report_inputs(
    assets: Assets, choices: Mapping[int, Choice], fetched: Container[Profile], findings: Findings
) -> None:
    on_inputs = [
        assets.subject[asset]
        for asset, choice in choices.items()
        if any(p.is_input and p in fetched for pick in choice.values() for p in _parts(pick))
    ]
    findings.add_shared(
        Severity.INFO,
        "not_simulated",
        "the file has no results, so input profiles stand in for the real flows. Run the "
        "simulator or the optimizer for those.",
        on_inputs,
    )


def _report_coverage(
    assets: Assets, integrals: Mapping[int, Sequence[Integral]], findings: Findings
) -> None:
    by_period = defaultdict(list)
    for asset, own in integrals.items():
        covered = min(np.nan_to_num(integral.covered) for integral in own)
        if covered < _NEARLY_A_YEAR:
            by_period[_period(covered)].append(assets.subject[asset])
        if missing := max(integral.missing for integral in own):
            findings.warn(
                "series_gaps",
                f"a series has no values for {_period(missing)}. The rest is scaled to a year; "
                "fill the gaps, or run the job again.",
                assets.subject[asset],
            )
    for period, subjects in by_period.items():
        findings.add_shared(
            Severity.WARNING,
            "short_period",
            f"the series cover {period} and are scaled to a year, seasons aside. Simulate a "
            "whole year before relying on yearly energy, cost or emissions.",
            subjects,
        )


def _period(seconds: float) -> str:
    if not seconds:
        return "a single step"
    count, unit = (seconds / DAY, "day") if seconds >= DAY else (seconds / HOUR, "hour")
    return f"{count:.4g} {unit}{'' if math.isclose(count, 1) else 's'}"


def _report_missing(assets: Assets, flows: Flows, findings: Findings) -> None:
    unknown = np.isnan(flows.positive)
    main = np.array([main_role(assets, asset) for asset in range(len(assets))], dtype=np.int64)
    lacking = unknown[main, np.arange(len(assets))]
    lacking &= (assets.category != Category.STORAGE) | unknown[Role.PRODUCTION]
    findings.add_shared(
        Severity.WARNING,
        "series_missing",
        "no power series is found, so energy and emission totals leave this out. Run the "
        "simulator or the optimizer first.",
        assets.subjects(lacking & _in_balance(assets)),
    )
