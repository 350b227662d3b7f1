"""From the series of some flows to the yearly energy of all that follow from them."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace

import numpy as np

from kpi_core.energy.backflow import with_backflow
from kpi_core.energy.flow_power import FlowPower, add_joint_peaks, sustained_peak
from kpi_core.energy.trade import net_by_step, value_flows
from kpi_core.findings import Findings, Severity, Subject
from kpi_core.model.arrays import Floats, or_zero
from kpi_core.model.energy.flows import FlowType, LaterPrices, Writer, YearlyFlows
from kpi_core.model.profiles import ESTIMATE, Profile
from kpi_core.model.system import OVERLOAD, Assets
from kpi_core.series.choice.names import SIMULATOR_NAMES
from kpi_core.series.gather import SystemSeries
from kpi_core.series.power import PowerReader, parts_of
from kpi_core.series.pricing import PriceCurve, curves_by_year, price_curves
from kpi_core.series.steps.integrate import Integral, integrate
from kpi_core.series.steps.timing import NEARLY_A_YEAR
from kpi_core.units import DAY, HOUR


def report_coverage(
    assets: Assets, integrals: Mapping[int, Sequence[Integral]], findings: Findings
) -> None:
    by_period = defaultdict(list)
    for asset, of_asset in integrals.items():
        covered = min(0.0 if math.isnan(each.covered) else each.covered for each in of_asset)
        if covered < NEARLY_A_YEAR:
            by_period[_period(covered)].append(assets.subject[asset])
        if missing := max(integral.missing for integral in of_asset):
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


_DUST = 1e-12
"""What is left of a difference of equal flows, as a share of the asset's largest."""


def yearly_flows(series: SystemSeries, findings: Findings) -> tuple[SystemSeries, YearlyFlows]:
    """Also the series with the flows that their parts below zero have added to the system."""
    years = curves_by_year(
        price_curves(series.prices, series.samples, findings), series.system.dates
    )
    yearly, forward, backward = _measure(series, findings)
    series = with_backflow(series, forward, backward, findings)
    system, flows = series.system, series.system.flows
    if len(flows) > len(forward):
        series = series.with_steps_needed()
        yearly, forward, backward = _measure(series, Findings())

    power = FlowPower(series, series.samples, yearly.measured)
    energy = power.derivation.apply(_directed(series, forward, backward))
    is_dust = np.abs(energy) < _DUST * flows.by_asset(np.abs(energy))[flows.asset]
    yearly.energy[:] = np.where(is_dust & ~yearly.measured, 0.0, energy)
    yearly.guess[:] = power.derivation.guess
    add_joint_peaks(system, power, yearly)

    def priced(curves: Mapping[int, PriceCurve], flows: YearlyFlows) -> LaterPrices:
        value_flows(system, curves, power, flows)
        net_by_step(system, curves, power, flows)
        return LaterPrices(flows.value, flows.bought_value, flows.mean_price)

    priced(next(years), yearly)
    later = tuple(priced(curves, deepcopy(yearly)) for curves in years)
    _report_inputs(series, findings)
    return series, replace(
        yearly,
        pump_power=_pump_power(series),
        writer=_writer(series),
        is_estimate=any(profile.name == ESTIMATE for profile in series.samples),
        later_prices=later,
    )


def _pump_power(series: SystemSeries) -> float:
    reader = PowerReader(series.samples, Findings())
    powers = [reader.power(profile, Subject("", None)) for profile in series.pump_power]
    if not powers or None in powers:
        return np.nan
    return sum(integrate(power.watts, power.timing).positive for power in powers if power)


def _writer(series: SystemSeries) -> Writer:
    profiles = [pick for pick in series.by_flow.values() if isinstance(pick, Profile)]
    if any(profile.from_optimizer for profile in profiles):
        return Writer.OPTIMIZER
    is_simulated = any(
        profile.name in SIMULATOR_NAMES and not profile.is_input for profile in profiles
    )
    return Writer.SIMULATOR if is_simulated else Writer.OTHER


def _measure(series: SystemSeries, findings: Findings) -> tuple[YearlyFlows, Floats, Floats]:
    """The peaks, and the energy while each series is above zero and while it is below."""
    assets, owners = series.system.assets, series.system.flows.asset.tolist()
    yearly = YearlyFlows.unknown(len(owners), len(series.system.carriers.kind))
    energy, reader = np.full((2, len(owners)), np.nan), PowerReader(series.samples, findings)
    limits = (OVERLOAD * assets.rating).tolist()
    integrals: dict[int, list[Integral]] = defaultdict(list)
    for flow, pick in series.by_flow.items():
        asset = owners[flow]
        if isinstance(pick, Profile) and pick in series.summaries:
            integral = reader.integral_of(pick, series.summaries[pick], assets.subject[asset])
        elif power := reader.power(pick, assets.subject[asset]):
            integral = integrate(power.watts, power.timing)
            yearly.is_total[flow] = len(power.watts) == 1
            if integral.peak > limits[asset]:
                yearly.sustained_peak[flow] = sustained_peak(power)
        else:
            continue
        energy[:, flow], yearly.peak[flow] = (integral.positive, integral.negative), integral.peak
        integrals[asset].append(integral)
    report_coverage(assets, integrals, findings)
    yearly.measured[:] = ~np.isnan(energy[0])
    return yearly, energy[0], energy[1]


def _directed(series: SystemSeries, forward: Floats, backward: Floats) -> Floats:
    """What is below zero goes to the flow back. An exchanger has none, and is netted."""
    energy = np.where(series.system.flows.of(FlowType.EXCHANGED), forward - backward, forward)
    flow, target = np.array([*series.backflow.items()], dtype=np.int64).reshape(-1, 2).T
    energy[target] = or_zero(energy[target])
    np.add.at(energy, target, backward[flow])
    return energy


def _report_inputs(series: SystemSeries, findings: Findings) -> None:
    on_inputs = [
        series.system.assets.subject[asset]
        for asset, choice in series.choices.items()
        if any(
            part.is_input and part in series.samples
            for pick in choice.values()
            for part in parts_of(pick)
        )
    ]
    findings.add_shared(
        Severity.INFO,
        "not_simulated",
        "there are no results for it, so its input profile stands in for the real flow. The "
        "simulator and the optimizer give results, but none for cooling.",
        on_inputs,
    )
