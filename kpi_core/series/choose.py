"""Which of an asset's profiles measures which of its flows. Only these are fetched."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kpi_core.findings import Findings, Subject
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.equipment import Equipment
from kpi_core.model.flows import GIVEN, TAKEN, Flow, Term
from kpi_core.model.profiles import Profile, Unreadable
from kpi_core.series.names import (
    CONSUMPTION_NAMES,
    DEMAND_NAMES,
    ELECTRICITY_NAMES,
    KNOWN_NAMES,
    PRODUCTION_NAMES,
    may_be_energy,
)

# The writers put their own fields on any port, but these names leave it to the port.
_GENERAL_NAMES = {"Consumption": TAKEN, "Production": GIVEN, "Energy": (*TAKEN, *GIVEN)}
_ON_ANY_PORT = ("Heat_flow", "heat_power_primary", "heat_power_secondary")


class StoreFlow(NamedTuple):
    """What a store's power is derived from, as the simulator writes none."""

    mass_flow: Profile
    inlet_temperature: Profile
    outlet_temperature: Profile


Choice = dict[int, Profile | StoreFlow]
"""By the position of a flow among its asset's."""


def choose_series(
    equipment: Equipment,
    flows: Sequence[Flow],
    profiles: Sequence[Profile],
    subject: Subject,
    findings: Findings,
) -> Choice:
    is_store = flows[0].term is Term.CHARGE
    usable = [profile for profile in profiles if may_be_energy(profile, is_store)]
    named = [profile for profile in usable if profile.name in KNOWN_NAMES]
    if is_store and not named and (store_flow := _store_flow(profiles)):
        return {0: store_flow}

    chosen: dict[int, Profile] = {}
    by_name = [(profile, _flow_by_name(profile, flows)) for profile in named]
    for profile, at in sorted(by_name, key=lambda pair: _rank(pair[0], pair[1], flows)):
        first = profile if at is None else chosen.setdefault(at, profile)
        # The simulator gives a heat exchanger a heat pump's fields, which mean nothing there.
        has_no_flow = at is None and flows[0].term not in (Term.EXCHANGED, Term.FUEL)
        if has_no_flow or _is_second_series(profile, first):
            _report_ignored(profile, subject, findings)
    unnamed = [profile for profile in usable if profile.name not in KNOWN_NAMES]
    _fill_by_port(equipment, flows, unnamed, chosen, subject, findings)

    demand = next((at for at in chosen if flows[at].term is Term.DEMAND), None)
    if demand is not None and 0 not in chosen:
        chosen[0] = chosen[demand]
        findings.info(
            "demand_assumed_met",
            "it has a series for demand and none for consumption, so its demand is taken as met.",
            subject,
        )
    return {**chosen}


def _fill_by_port(
    equipment: Equipment,
    flows: Sequence[Flow],
    unnamed: Sequence[Profile],
    chosen: dict[int, Profile],
    subject: Subject,
    findings: Findings,
) -> None:
    # Beside a series with a known name, only a stated unit makes another one count.
    needs_unit = 0 in chosen
    for profile in sorted(unnamed, key=lambda item: isinstance(item.location, Unreadable)):
        at = _flow_by_port(profile, equipment, flows)
        if needs_unit and not profile.has_unit:
            findings.warn(
                "profile_ignored",
                f"the profile '{profile.name}' is not used: it has no known name and no unit "
                "that could be read. Give it either.",
                subject,
            )
        elif at is None or chosen.setdefault(at, profile) is not profile:
            _report_ignored(profile, subject, findings)


def _flow_by_name(profile: Profile, flows: Sequence[Flow]) -> int | None:
    at_port = _at_port(profile, flows)
    for at in at_port:
        flow = flows[at]
        is_return_line = flow.term is Term.SOURCE_HEAT and flow.optional
        fits = flow.term in _GENERAL_NAMES.get(profile.name, ()) and not is_return_line
        if fits or (flow.term is Term.FUEL and profile.name in _GENERAL_NAMES):
            return at
    candidates = list(_flows_called(profile.name, flows))
    on_own_port = [at for at in candidates if at in at_port and profile.name not in _ON_ANY_PORT]
    return next(iter(on_own_port + candidates), None)


def _flows_called(name: str, flows: Sequence[Flow]) -> Iterator[int]:
    """Those that a series of this name can be, the likeliest first."""

    def where(terms: Sequence[Term], kinds: Sequence[Kind] = tuple(Kind)) -> list[int]:
        return [at for at, flow in enumerate(flows) if flow.term in terms and flow.kind in kinds]

    main = flows[0].term
    delivers = main in (*GIVEN, Term.EXCHANGED)
    if name in DEMAND_NAMES:
        yield from where([Term.DEMAND]) or where([Term.EXPORT, Term.LOSS])
    elif name in ELECTRICITY_NAMES:
        yield from where(TAKEN, [Kind.ELECTRICITY])
    elif main is Term.REJECTED:
        yield 0
    elif delivers and name in PRODUCTION_NAMES:
        yield from [] if name in _GENERAL_NAMES else where([main], THERMAL)
        yield 0
    elif delivers and main is not Term.EXCHANGED:
        taken = [
            at for at in where([Term.SOURCE_HEAT, Term.FUEL], THERMAL) if not flows[at].optional
        ]
        yield from taken
        if name == "Consumption":
            yield from (at for at in where([Term.FUEL]) if not flows[at].optional)
        yield from where([main], [Kind.COLD]) if flows[0].kind is Kind.HEAT else []
        yield from where([Term.SOURCE_HEAT])
    elif name in CONSUMPTION_NAMES and main not in (Term.EXCHANGED, Term.FUEL):
        yield from where([main], [flows[0].kind])
    elif name in PRODUCTION_NAMES:
        yield from where([Term.DISCHARGE, Term.RECOVERED])


def _flow_by_port(profile: Profile, equipment: Equipment, flows: Sequence[Flow]) -> int | None:
    at_port = _at_port(profile, flows)
    if at_port and not (
        flows[at_port[0]].term is Term.RECOVERED and not flows[at_port[0]].optional
    ):
        return at_port[0]
    if flows[0].term is Term.CHARGE:
        return 1 if profile.at_inlet is False else 0
    port = None if profile.port is None else equipment.ports[profile.port]
    if port and port.is_primary and flows[0].term is not Term.EXCHANGED:
        return next(_flows_called("heat_power_primary", flows), None)
    is_own_kind = not port or port.kind in (None, Kind.OTHER, flows[0].kind, *THERMAL)
    return 0 if is_own_kind else None


def _at_port(profile: Profile, flows: Sequence[Flow]) -> list[int]:
    return [at for at, flow in enumerate(flows) if flow.port == profile.port]


def _rank(profile: Profile, at: int | None, flows: Sequence[Flow]) -> int:
    is_output = at is not None and flows[at].term in (*GIVEN, Term.EXCHANGED)
    usual = PRODUCTION_NAMES if is_output else CONSUMPTION_NAMES
    names = (*ELECTRICITY_NAMES, *DEMAND_NAMES, *usual, profile.name)
    return names.index(profile.name)


def _is_second_series(profile: Profile, first: Profile) -> bool:
    """The optimizer writes a four-port heat pump's one flow twice, once for each carrier."""
    repeated = profile.name == first.name and profile.location != first.location
    return repeated and not profile.from_optimizer


def _report_ignored(profile: Profile, subject: Subject, findings: Findings) -> None:
    findings.warn(
        "profile_ignored",
        f"the profile '{profile.name}' is not used: it fits no flow that lacks a series. Put it "
        "on a port of its own that has a carrier, or add the profiles up.",
        subject,
    )


def _store_flow(profiles: Sequence[Profile]) -> StoreFlow | None:
    by_port = {(profile.name, profile.at_inlet): profile for profile in reversed(profiles)}
    needed = [("mass_flow", True), ("temperature", True), ("temperature", False)]
    if not all(key in by_port for key in needed):
        return None
    flow = StoreFlow(*(by_port[key] for key in needed))
    # With both ports on one carrier, the simulator stores only the inlet's temperature.
    return None if flow.inlet_temperature.location == flow.outlet_temperature.location else flow
