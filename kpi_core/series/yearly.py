"""From each asset's profiles to the table of yearly flows."""

from collections import defaultdict
from collections.abc import Collection, Container, Mapping

from kpi_core.findings import Findings, Severity, Subject
from kpi_core.model.arrays import Mask
from kpi_core.model.prices import Basis
from kpi_core.model.profiles import Profile, Samples
from kpi_core.model.system import Assets, Flows, Role, System, Technology
from kpi_core.series.choose import Choice
from kpi_core.series.coverage import in_balance, report_coverage, report_missing
from kpi_core.series.databases.summary import Need, Summary
from kpi_core.series.integrate import Integral, integrate
from kpi_core.series.power import PowerReader, parts_of
from kpi_core.series.pricing import Biller, may_pay

_ROLES_WITH_PEAK = (Role.CONSUMPTION, Role.PRODUCTION)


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


def lesser_needs(
    system: System, choices: Mapping[int, Choice], priced_over_time: Collection[int]
) -> dict[Profile, Need]:
    """For the results that a database may add up.

    The optimizer's steps are uneven, and a store's power is a product of three series.
    """
    return {
        pick: Need.PEAK if pick in map(choice.get, _ROLES_WITH_PEAK) else Need.MEAN
        for asset, choice in choices.items()
        if not any(may_pay(system, asset, carrier) for carrier in priced_over_time)
        for pick in choice.values()
        if isinstance(pick, Profile) and pick.run is not None and not pick.from_optimizer
    }


def yearly_flows(
    assets: Assets,
    choices: Mapping[int, Choice],
    samples: Mapping[Profile, Samples],
    summaries: Mapping[Profile, Summary],
    biller: Biller,
    findings: Findings,
) -> Flows:
    """Each series also goes to `biller`, which charges it at the prices over time."""
    flows, reader = Flows.unknown(len(assets)), PowerReader(samples, findings)
    integrals: dict[int, list[Integral]] = defaultdict(list)
    for asset, choice in choices.items():
        for role, pick in choice.items():
            subject = assets.subject[asset]
            if isinstance(pick, Profile) and pick in summaries:
                integral = reader.integral_of(pick, summaries[pick], subject)
            elif power := reader.power(pick, subject):
                integral = integrate(power.watts, power.timing)
                biller.charge(asset, role, power)
            else:
                continue
            flows.positive[role, asset] = integral.positive
            flows.negative[role, asset] = integral.negative
            flows.peak[role, asset] = integral.peak
            integrals[asset].append(integral)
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
