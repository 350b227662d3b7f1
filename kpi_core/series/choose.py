"""Which of an asset's profiles plays which role. Only these are fetched.

Columns are read with `item`, since comparing numpy's own numbers with an enum is slow.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from kpi_core.findings import Findings, Subject
from kpi_core.model.arrays import ABSENT
from kpi_core.model.carriers import Kind
from kpi_core.model.profiles import Profile, Unreadable
from kpi_core.model.system import Assets, Role, Technology
from kpi_core.model.technologies import Category
from kpi_core.series.names import (
    CONSUMPTION_NAMES,
    DEMAND_NAMES,
    ELECTRICITY_NAMES,
    KNOWN_NAMES,
    PRODUCTION_NAMES,
    may_be_energy,
)

_GENERAL_NAMES = ("Consumption", "Production", "Energy")

_OUTPUT_NAMES = {Role.PRODUCTION: PRODUCTION_NAMES, Role.FUEL: ELECTRICITY_NAMES}
_NAMES = {
    Category.CONSUMPTION: {Role.CONSUMPTION: CONSUMPTION_NAMES, Role.DEMAND: DEMAND_NAMES},
    Category.PRODUCTION: _OUTPUT_NAMES,
    Category.CONVERSION: _OUTPUT_NAMES
    | {Role.CONSUMPTION: tuple(name for name in CONSUMPTION_NAMES if name not in PRODUCTION_NAMES)},
    Category.STORAGE: {
        Role.CONSUMPTION: CONSUMPTION_NAMES,
        Role.PRODUCTION: tuple(name for name in PRODUCTION_NAMES if name not in CONSUMPTION_NAMES),
    },
}


class StoreFlow(NamedTuple):
    """What a store's power is derived from, as the simulator writes none."""

    mass_flow: Profile
    inlet_temperature: Profile
    outlet_temperature: Profile


Choice = dict[Role, Profile | StoreFlow]


def choose_series(
    assets: Assets, asset: int, profiles: Sequence[Profile], findings: Findings
) -> Choice:
    names, subject = _names(assets, asset), assets.subject[asset]
    usable = [profile for profile in profiles if may_be_energy(profile)]
    named = [profile for profile in usable if profile.name in KNOWN_NAMES]
    is_store = assets.category.item(asset) == Category.STORAGE
    if is_store and not named and (flow := _store_flow(profiles)):
        return {Role.CONSUMPTION: flow}

    chosen: dict[Role, Profile] = {}
    by_name = [(profile, _role_by_name(assets, asset, profile, names)) for profile in named]
    for profile, role in sorted(by_name, key=lambda pair: _rank(pair[0], pair[1], names)):
        first = profile if role is None else chosen.setdefault(role, profile)
        # The simulator gives a heat exchanger a heat pump's fields, which mean nothing there.
        has_no_role = role is None and assets.category.item(asset) != Category.TRANSPORT
        if has_no_role or _is_second_flow(profile, first):
            _report_ignored(profile, subject, findings)

    unnamed = [profile for profile in usable if profile.name not in KNOWN_NAMES]
    _fill_by_port(assets, asset, unnamed, chosen, findings)

    if Role.DEMAND in chosen and Role.CONSUMPTION not in chosen:
        chosen[Role.CONSUMPTION] = chosen[Role.DEMAND]
        findings.info(
            "demand_assumed_met",
            "it has a series for demand and none for consumption, so its demand is taken as met.",
            subject,
        )
    return {**chosen}


def _fill_by_port(
    assets: Assets,
    asset: int,
    unnamed: Sequence[Profile],
    chosen: dict[Role, Profile],
    findings: Findings,
) -> None:
    # Beside a series with a known name, only a stated unit makes another one count.
    subject, needs_unit = assets.subject[asset], main_role(assets, asset) in chosen
    for profile in sorted(unnamed, key=lambda item: isinstance(item.location, Unreadable)):
        role = _role_by_port(assets, asset, profile)
        if needs_unit and not profile.has_unit:
            findings.warn(
                "profile_ignored",
                f"the profile '{profile.name}' is not used: it has no known name and no unit "
                "that could be read. Give it either.",
                subject,
            )
        elif role is None or chosen.setdefault(role, profile) is not profile:
            _report_ignored(profile, subject, findings)


def _rank(profile: Profile, role: Role | None, names: Mapping[Role, Sequence[str]]) -> int:
    own = () if role is None else names.get(role, ())
    return own.index(profile.name) if profile.name in own else len(KNOWN_NAMES)


def _is_second_flow(profile: Profile, first: Profile) -> bool:
    """The optimizer writes a four-port heat pump's one flow twice, once for each carrier."""
    repeated = profile.name == first.name and profile.location != first.location
    return repeated and not profile.from_optimizer


def _report_ignored(profile: Profile, subject: Subject, findings: Findings) -> None:
    findings.warn(
        "profile_ignored",
        f"the profile '{profile.name}' is not used: an asset has one main flow and one input. "
        "Add up its profiles, or split the asset.",
        subject,
    )


def _role_by_name(
    assets: Assets, asset: int, profile: Profile, names: Mapping[Role, Sequence[str]]
) -> Role | None:
    # The writers put their own fields on any port, but these names leave it to the port.
    if profile.name in _GENERAL_NAMES and profile.at_inlet is not None:
        by_port = _role_by_port(assets, asset, profile)
        is_store = assets.category.item(asset) == Category.STORAGE
        if by_port in (None, Role.FUEL) or (is_store and profile.name == "Energy"):
            return by_port
    return next((role for role, own in names.items() if profile.name in own), None)


def main_role(assets: Assets, asset: int) -> Role:
    if assets.category.item(asset) in (Category.CONSUMPTION, Category.STORAGE):
        return Role.CONSUMPTION
    return Role.FUEL if assets.technology.item(asset) == Technology.PUMP else Role.PRODUCTION


def _names(assets: Assets, asset: int) -> dict[Role, tuple[str, ...]]:
    category = Category(assets.category.item(asset))
    if category is Category.TRANSPORT:
        role = main_role(assets, asset)
        return {role: _OUTPUT_NAMES[role]}
    names = dict(_NAMES[category])
    if category is Category.CONSUMPTION and assets.kind.item(asset) == Kind.ELECTRICITY:
        names[Role.CONSUMPTION] = ELECTRICITY_NAMES + CONSUMPTION_NAMES
    if assets.input_kind.item(asset) not in (ABSENT, Kind.ELECTRICITY):
        names.pop(Role.FUEL, None)
    return names


def _role_by_port(assets: Assets, asset: int, profile: Profile) -> Role | None:
    category = assets.category.item(asset)
    if category == Category.STORAGE:
        return Role.PRODUCTION if profile.at_inlet is False else Role.CONSUMPTION
    # A port without a carrier on the inlet of a conversion asset can only be its input.
    unstated_input = (
        profile.port_kind is None
        and category == Category.CONVERSION
        and not assets.has_heat_source.item(asset)
    )
    on_fuel_port = (
        profile.port_kind == assets.input_kind.item(asset) or profile.port_kind is Kind.OTHER
    )
    if profile.at_inlet and category != Category.CONSUMPTION and (on_fuel_port or unstated_input):
        return Role.FUEL
    if profile.at_inlet and category == Category.CONVERSION:
        return Role.CONSUMPTION
    own_kinds = (None, Kind.OTHER, Kind.HEAT, assets.kind.item(asset))
    by_product = not profile.at_inlet and profile.port_kind not in own_kinds
    return None if by_product else main_role(assets, asset)


def _store_flow(profiles: Sequence[Profile]) -> StoreFlow | None:
    by_port = {(profile.name, profile.at_inlet): profile for profile in reversed(profiles)}
    needed = [("mass_flow", True), ("temperature", True), ("temperature", False)]
    if not all(key in by_port for key in needed):
        return None
    flow = StoreFlow(*(by_port[key] for key in needed))
    # With both ports on one carrier, the simulator stores only the inlet's temperature.
    return None if flow.inlet_temperature.location == flow.outlet_temperature.location else flow
