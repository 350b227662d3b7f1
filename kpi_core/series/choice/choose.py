"""Which of an asset's profiles measures which of its flows. Only these are fetched."""

from collections.abc import Sequence
from typing import NamedTuple

from kpi_core.findings import Findings, Subject
from kpi_core.model.asset.equipment import Equipment
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import GIVEN, MAIN, TAKEN, Flow, FlowType
from kpi_core.model.profiles import OPTIMIZER_FLOW, Profile, Unreadable
from kpi_core.series.choice.names import (
    CONSUMPTION_NAMES,
    DEMAND_NAMES,
    ELECTRICITY_NAMES,
    KNOWN_NAMES,
    PRODUCTION_NAMES,
    may_be_energy,
)
from kpi_core.series.files.words import flow_by_words, senses_in

# The writers put their own fields on any port, but these names leave it to the port.
_GENERAL_NAMES = {"Consumption": TAKEN, "Production": GIVEN, "Energy": (*TAKEN, *GIVEN)}
_ON_ANY_PORT = (OPTIMIZER_FLOW, "heat_power_primary", "heat_power_secondary")
_DELIVERED = (*GIVEN, FlowType.EXCHANGED)
_AT_THE_BOUNDARY = (FlowType.IMPORT, FlowType.EXPORT, FlowType.LOSS, FlowType.REJECTED)

_NAMELESS = "it has no known name and no unit that could be read. Give it either"
_LEFT_OVER = (
    "it fits no flow that lacks a series. Put it on a port of its own that has a carrier, or add "
    "the profiles up"
)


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
    """A known name says what a series is. Any other series goes by the port that it is on."""
    is_store = flows[MAIN].flow_type is FlowType.CHARGE
    usable = [profile for profile in profiles if may_be_energy(profile, is_store)]
    named = [profile for profile in usable if profile.name in KNOWN_NAMES]
    if is_store and not named and (store_flow := _store_flow(profiles)):
        return {MAIN: store_flow}

    chooser = _Chooser(equipment, flows, subject, findings)
    chooser.by_name(named)
    chooser.by_port([profile for profile in usable if profile.name not in KNOWN_NAMES])
    chosen = chooser.chosen
    demand = next((at for at in chosen if flows[at].flow_type is FlowType.DEMAND), None)
    if demand is not None and MAIN not in chosen:
        chosen[MAIN] = chosen[demand]
        findings.info(
            "demand_assumed_met",
            "it has a series for demand and none for consumption, so its demand is taken as met.",
            subject,
        )
    return {**chosen}


class _Chooser:
    """Gives each of one asset's profiles a flow, and warns of those that are left over."""

    def __init__(
        self, equipment: Equipment, flows: Sequence[Flow], subject: Subject, findings: Findings
    ) -> None:
        self._ports, self._flows, self._main = equipment.ports, flows, flows[MAIN]
        self._subject, self._findings = subject, findings
        self.chosen: dict[int, Profile] = {}

    def by_name(self, profiles: Sequence[Profile]) -> None:
        matches = [(profile, self._flow_by_name(profile)) for profile in profiles]
        for profile, at in sorted(matches, key=lambda match: self._rank(*match)):
            if at is not None and _is_second_series(profile, self.chosen.setdefault(at, profile)):
                self._ignore(profile, _LEFT_OVER)
        flow_type = self._main.flow_type
        for profile in (profile for profile, at in matches if at is None):
            # What crosses the boundary is consumed or produced, depending on who names it.
            if flow_type in _AT_THE_BOUNDARY and MAIN not in self.chosen:
                self.chosen[MAIN] = profile
            # The simulator gives a heat exchanger a heat pump's fields, which mean nothing there.
            elif flow_type not in (FlowType.EXCHANGED, FlowType.FUEL):
                self._ignore(profile, _LEFT_OVER)

    def by_port(self, profiles: Sequence[Profile]) -> None:
        # Beside a series with a known name, only a stated unit makes another one count.
        needs_unit = MAIN in self.chosen
        for profile in sorted(profiles, key=lambda item: isinstance(item.location, Unreadable)):
            at = self._flow_by_port(profile)
            if needs_unit and not profile.has_unit:
                self._ignore(profile, _NAMELESS)
            elif at is None or self.chosen.setdefault(at, profile) is not profile:
                self._ignore(profile, _LEFT_OVER)

    def _flow_by_name(self, profile: Profile) -> int | None:
        at_port = self._at_port(profile)
        for at in at_port if profile.name in _GENERAL_NAMES else ():
            flow = self._flows[at]
            is_return_line = flow.flow_type is FlowType.SOURCE_HEAT and flow.optional
            if (
                flow.flow_type in (FlowType.FUEL, *_GENERAL_NAMES[profile.name])
                and not is_return_line
            ):
                return at
        called = self._flows_called(profile.name)
        on_own_port = [at for at in called if at in at_port and profile.name not in _ON_ANY_PORT]
        return next(iter(on_own_port + called), None)

    def _flows_called(self, name: str) -> list[int]:
        """Those that a series of this name can be, the likeliest first."""
        flow_type = self._main.flow_type
        if name in DEMAND_NAMES:
            return self._where([FlowType.DEMAND]) or self._where([FlowType.EXPORT, FlowType.LOSS])
        if name in ELECTRICITY_NAMES:
            return self._where(TAKEN, [Kind.ELECTRICITY])
        if name in PRODUCTION_NAMES and flow_type in _DELIVERED:
            return [*([] if name in _GENERAL_NAMES else self._where([flow_type], THERMAL)), MAIN]
        if flow_type in GIVEN:
            return self._intakes(with_fuel=name == "Consumption")
        if name in CONSUMPTION_NAMES and flow_type not in (FlowType.EXCHANGED, FlowType.FUEL):
            return self._where([flow_type], [self._main.kind])
        return (
            self._where([FlowType.DISCHARGE, FlowType.RECOVERED])
            if name in PRODUCTION_NAMES
            else []
        )

    def _intakes(self, with_fuel: bool) -> list[int]:
        """What a source may be said to consume. The cold that it gives is heat that it takes."""
        taken = self._where([FlowType.SOURCE_HEAT, FlowType.FUEL], THERMAL)
        taken += self._where([FlowType.FUEL]) if with_fuel else []
        cold = (
            self._where([self._main.flow_type], [Kind.COLD]) if self._main.kind is Kind.HEAT else []
        )
        expected = [at for at in taken if not self._flows[at].optional]
        return [*expected, *cold, *self._where([FlowType.SOURCE_HEAT])]

    def _flow_by_port(self, profile: Profile) -> int | None:
        if profile.port is None and (senses := senses_in(profile.name)):
            return flow_by_words(senses, self._flows)
        for at in self._at_port(profile)[:1]:
            # A cooled building's series is its cold, from which the heat that it gives follows.
            if self._flows[at].flow_type is not FlowType.RECOVERED or self._flows[at].optional:
                return at
        if self._main.flow_type is FlowType.CHARGE:
            return self._where(
                [FlowType.DISCHARGE if profile.at_inlet is False else FlowType.CHARGE]
            )[0]
        port = None if profile.port is None else self._ports[profile.port]
        if port and port.is_primary and self._main.flow_type is not FlowType.EXCHANGED:
            return next(iter(self._flows_called("heat_power_primary")), None)
        is_own_kind = not port or port.kind in (None, Kind.OTHER, self._main.kind, *THERMAL)
        return MAIN if is_own_kind else None

    def _where(self, terms: Sequence[FlowType], kinds: Sequence[Kind] = tuple(Kind)) -> list[int]:
        flows = enumerate(self._flows)
        return [at for at, flow in flows if flow.flow_type in terms and flow.kind in kinds]

    def _at_port(self, profile: Profile) -> list[int]:
        return [at for at, flow in enumerate(self._flows) if flow.port == profile.port]

    def _rank(self, profile: Profile, at: int | None) -> int:
        """Of several names for one flow, the first in its list counts."""
        is_output = at is not None and self._flows[at].flow_type in _DELIVERED
        usual = PRODUCTION_NAMES if is_output else CONSUMPTION_NAMES
        return (*ELECTRICITY_NAMES, *DEMAND_NAMES, *usual, profile.name).index(profile.name)

    def _ignore(self, profile: Profile, reason: str) -> None:
        message = f"the profile '{profile.name}' is not used: {reason}."
        self._findings.warn("profile_ignored", message, self._subject)


def _is_second_series(profile: Profile, first: Profile) -> bool:
    """The optimizer writes a four-port heat pump's one flow twice, once for each carrier."""
    repeated = profile.name == first.name and profile.location != first.location
    return repeated and not profile.from_optimizer


def _store_flow(profiles: Sequence[Profile]) -> StoreFlow | None:
    by_port = {(profile.name, profile.at_inlet): profile for profile in reversed(profiles)}
    needed = [("mass_flow", True), ("temperature", True), ("temperature", False)]
    if not all(key in by_port for key in needed):
        return None
    flow = StoreFlow(*(by_port[key] for key in needed))
    # With both ports on one carrier, the simulator stores only the inlet's temperature.
    return None if flow.inlet_temperature.location == flow.outlet_temperature.location else flow
