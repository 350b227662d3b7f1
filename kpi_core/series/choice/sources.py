"""Where each asset's series come from: the caller, else a run's results, else input profiles."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from kpi_core.findings import Findings, Severity, Subject, listing
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import MAIN, Flow, FlowType
from kpi_core.model.prices import Basis
from kpi_core.model.profiles import PriceProfile, Profile, Run, StatedProfiles
from kpi_core.model.system import System
from kpi_core.series.choice.choose import Choice, choose_series
from kpi_core.series.choice.names import is_other_quantity
from kpi_core.series.supplied import IsWanted, SuppliedSeries, any_name


def producing_run(
    profiles_by_asset: Sequence[Sequence[Profile]], system_id: str, findings: Findings
) -> Run | None:
    """The run named like the EnergySystem or, if that has a new id, the last one to write.

    Writers append to a port's profiles, so the later run is listed later.
    """
    assets_covered: Counter[Run] = Counter()
    superseded = set()
    for profiles in profiles_by_asset:
        assets_covered.update({profile.run for profile in profiles if profile.run is not None})
        for at_inlet in (True, False):
            runs = [p.run for p in profiles if p.at_inlet is at_inlet and p.run is not None]
            superseded.update(list(dict.fromkeys(runs))[:-1])
    if system_id and Run(system_id) in assets_covered:
        return Run(system_id)
    if len(assets_covered) <= 1:
        return next(iter(assets_covered), None)

    latest = sorted(assets_covered.keys() - superseded)
    chosen = max(latest or sorted(assets_covered), key=assets_covered.__getitem__)
    others = listing(sorted(assets_covered.keys() - {chosen}), most=3)
    report = findings.info if len(latest) == 1 else findings.warn
    report(
        "run_assumed",
        f"No results are named after this EnergySystem. Those of run '{chosen}' are used, and "
        f"not those of {others}. Remove the profiles of a run that should not count.",
    )
    return chosen


_PUMP_POWER = "Pump_power"


class Sources(NamedTuple):
    choices: dict[int, Choice]
    """For each asset, the profile for each flow that has one."""
    pumping: dict[Profile, Subject]
    """The optimizer's pump power."""
    stated: dict[int, list[Profile]]
    run: Run | None
    are_all_given: bool


def choose_sources(
    system: System, profiles: StatedProfiles, supplied: SuppliedSeries, findings: Findings
) -> Sources:
    assets = system.assets

    def choose(asset: int, among: list[Profile]) -> Choice:
        equipment, flows = assets.equipment[asset], assets.flows[asset]
        return choose_series(equipment, flows, among, assets.subject[asset], findings)

    needing = [asset for asset, flows in enumerate(assets.flows) if flows]
    given = {
        asset: supplied_profiles(system, asset, profiles, supplied, _may_count(assets.flows[asset]))
        for asset in needing
    }
    choices = {asset: choose(asset, given[asset]) for asset in needing}
    # An exchanger's heat only refines the allocation, and is not worth a database by itself.
    is_extra = system.flows.any_by_asset(system.flows.of(FlowType.EXCHANGED)) & ~system.priced_on(
        Basis.ENERGY
    )
    has_all = all(choices[asset] or is_extra[asset] for asset in needing)
    is_needless = has_all and not any(profiles.may_have(asset, _PUMP_POWER) for asset in needing)
    stated = {} if is_needless else {asset: profiles.of_asset(asset) for asset in needing}
    run = producing_run(list(stated.values()), profiles.system_id, findings)

    without_pumping, pumping = [], {}
    for asset in needing:
        of_run, main = [p for p in stated.get(asset, ()) if p.run == run], assets.flows[asset][0]
        if not of_run and main[:2] == (FlowType.CONSUMPTION, Kind.COLD):
            # The optimizer writes no series for a cooling demand.
            of_run = [profile for profile in stated.get(asset, ()) if profile.run is None]
        takes_own = not (choices[asset] or has_all)
        if pump := _pump_power(given[asset] + of_run * takes_own):
            pumping[pump] = assets.subject[asset]
        if takes_own:
            choices[asset] = choose(asset, of_run)
            if choices[asset] and supplied_profiles(system, asset, profiles, supplied, any_name):
                findings.warn(
                    "column_ignored",
                    "none of the series given for it is its power, so the ESDL's own is used. "
                    "Give that series a known name, or a unit such as kW.",
                    assets.subject[asset],
                )
        unmeasured_pump = not choices[asset] and main.flow_type is FlowType.FUEL
        if unmeasured_pump or any(p.name == _PUMP_POWER for p in (*given[asset], *of_run)):
            without_pumping.append(assets.subject[asset])
    findings.add_shared(
        Severity.INFO,
        "pumping_not_counted",
        "the electricity for pumping is only in the label's CO2 and primary energy, and in no "
        "cost. To count it everywhere, give a Pump asset an electricity_consumption series.",
        without_pumping,
    )
    _report_buildings(system, supplied, findings)
    return Sources(choices, pumping, stated, run, has_all and any(given.values()))


def _pump_power(profiles: list[Profile]) -> Profile | None:
    """A four-port asset has it twice. Only the label needs it, so a fault in it is no error."""
    found = next((profile for profile in profiles if profile.name == _PUMP_POWER), None)
    return found and replace(found, run=None)


def choose_prices(
    system: System, profiles: StatedProfiles, supplied: SuppliedSeries, findings: Findings
) -> dict[int, PriceProfile]:
    """The price over time of each carrier that has one. A file's goes before the ESDL's."""
    from_files = supplied.prices(system.carriers)
    for carrier, price in from_files.items():
        if carrier in system.flows.carrier:
            findings.info(
                "price_from_file", "its price is that in a file of series.", price.carrier
            )
        else:
            message = "the price that a file gives is not used, since no asset has this carrier."
            findings.warn("column_ignored", message, price.carrier)
    prices = {**profiles.prices, **from_files}
    for label in supplied.without_zone if prices else ():
        findings.warn(
            "times_taken_as_utc",
            f"{label}: its times state no zone, and meet the prices over time as UTC. Add the "
            "offset to each time, or head the column 'time (UTC+1)'.",
        )
    return prices


def _may_count(flows: Sequence[Flow]) -> IsWanted:
    """A store's power may follow from its mass flow and temperatures."""
    return any_name if flows[MAIN].flow_type is FlowType.CHARGE else _may_be_power


def _may_be_power(name: str) -> bool:
    return name == _PUMP_POWER or not is_other_quantity(name)


def supplied_profiles(
    system: System,
    asset: int,
    profiles: StatedProfiles,
    supplied: SuppliedSeries,
    is_wanted: IsWanted,
) -> list[Profile]:
    ports = system.assets.equipment[asset].ports
    at_ports = [(key, ports[at].is_inlet, at) for at, key in enumerate(profiles.port_ids[asset])]
    owners = [(system.assets.key[asset], None, None), *at_ports]
    return [profile for owner in owners for profile in supplied.profiles(*owner, is_wanted)]


def _report_buildings(system: System, supplied: SuppliedSeries, findings: Findings) -> None:
    areas = system.areas
    for key, name, is_area in zip(areas.key, areas.name, areas.is_area, strict=True):
        if not is_area and any(True for _ in supplied.columns(key)):
            message = "a building's own series is not used. Give it for an asset inside it."
            findings.warn("column_ignored", message, Subject(f"Building '{name}'", key))
