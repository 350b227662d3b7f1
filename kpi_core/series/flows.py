"""From each asset's profiles to the table of yearly flows."""

from collections import defaultdict
from collections.abc import Container, Mapping

from kpi_core.findings import Findings, Severity, Subject
from kpi_core.model import Assets, Basis, Flows, Mask, System, Technology
from kpi_core.series.coverage import in_balance, report_coverage, report_missing
from kpi_core.series.integrate import Integral, integrate
from kpi_core.series.power import PowerReader, parts_of
from kpi_core.series.pricing import Biller
from kpi_core.series.profile import Profile, Samples
from kpi_core.series.roles import Choice


def needs_series(system: System) -> Mask:
    """The assets whose energy enters a KPI. That of a pipe never does."""
    assets = system.assets
    priced = system.priced_on(Basis.ENERGY)
    priced_exchanger = (assets.technology == Technology.HEAT_EXCHANGER) & priced
    needed: Mask = in_balance(assets) | (assets.technology == Technology.PUMP) | priced_exchanger
    return needed


def wanted_profiles(assets: Assets, choices: Mapping[int, Choice]) -> dict[Profile, Subject]:
    return {
        profile: assets.subject[asset]
        for asset, choice in choices.items()
        for pick in choice.values()
        for profile in parts_of(pick)
    }


def yearly_flows(
    assets: Assets,
    choices: Mapping[int, Choice],
    samples: Mapping[Profile, Samples],
    biller: Biller,
    findings: Findings,
) -> Flows:
    """Each series also goes to `biller`, which charges it at the prices over time."""
    flows, reader = Flows.unknown(len(assets)), PowerReader(samples, findings)
    integrals: dict[int, list[Integral]] = defaultdict(list)
    for asset, choice in choices.items():
        for role, pick in choice.items():
            if (power := reader.power(pick, assets.subject[asset])) is None:
                continue
            integral = integrate(power.watts, power.timing)
            flows.positive[role, asset] = integral.positive
            flows.negative[role, asset] = integral.negative
            flows.peak[role, asset] = integral.peak
            integrals[asset].append(integral)
            biller.charge(asset, role, power)
    _report_inputs(assets, choices, samples, findings)
    report_coverage(assets, integrals, findings)
    report_missing(assets, flows, findings)
    return flows


def _report_inputs(
    assets: Assets, choices: Mapping[int, Choice], fetched: Container[Profile], findings: Findings
) -> None:
    on_inputs = [
        assets.subject[asset]
        for asset, choice in choices.items()
        if any(p.is_input and p in fetched for pick in choice.values() for p in parts_of(pick))
    ]
    findings.add_shared(
        Severity.INFO,
        "not_simulated",
        "the file has no results, so input profiles stand in for the real flows. Run the "
        "simulator or the optimizer for those.",
        on_inputs,
    )
