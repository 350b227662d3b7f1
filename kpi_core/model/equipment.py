"""An asset's flows, from its technology and its ports. The ports go first."""

import math
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from kpi_core.model.arrays import ABSENT
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.flows import TAKEN, Flow, Term
from kpi_core.model.network import Port
from kpi_core.model.technologies import Category, Process, Technology

_Ports = Sequence[tuple[int, Port]]


class PortRatio(NamedTuple):
    """The energy at `main` is `ratio` times that at `related`."""

    main: int
    related: int
    ratio: float


class Equipment(NamedTuple):
    """All that decides which flows an asset has, and how they follow from each other."""

    technology: Technology
    ports: tuple[Port, ...] = ()
    ratios: tuple[float, ...] = ()
    """The values of its technology's ratios."""
    sizes: tuple[float, ...] = ()
    attributes: Container[str] = ()
    """Those that its class has, which advice may name."""
    port_ratios: tuple[PortRatio, ...] = ()
    output_emission: float = math.nan
    """kg/J of its output, in place of all else that it would emit."""
    input_emission: float = math.nan
    """kg/J of its input, in place of that carrier's factor."""

    @property
    def ratio(self) -> float:
        """Its COP or efficiency."""
        return self.ratios[0] if self.ratios else math.nan


def main_kind(technology: Technology, ports: Iterable[Port]) -> Kind:
    """Heat if a port carries it, or if nothing says otherwise: OMOTES designs heat networks."""
    kinds = [port.kind for port in ports if port.kind is not None]
    if technology.product is Kind.HEAT:
        kinds = [kind for kind in kinds if kind in THERMAL]
    elif technology.product is not None:
        return technology.product
    return Kind.HEAT if Kind.HEAT in kinds or not kinds else kinds[0]


def flows_of(equipment: Equipment) -> list[Flow]:
    """The main one first."""
    technology = equipment.technology
    if technology.term is None:
        return []
    inlets = [(at, port) for at, port in enumerate(equipment.ports) if port.is_inlet]
    outlets = [(at, port) for at, port in enumerate(equipment.ports) if not port.is_inlet]
    match technology.category:
        case Category.CONSUMPTION:
            flows = _consumer(technology, technology.term, inlets, outlets)
        case Category.STORAGE:
            flows = _store(technology, inlets, outlets)
        case Category.TRANSPORT:
            return _transport(technology, technology.term, inlets, outlets)
        case _:
            flows = _source(equipment, technology.term, inlets, outlets)
    flows = _with_related_ports(flows, equipment)
    if not any(flow.kind is Kind.ELECTRICITY and flow.term in TAKEN for flow in flows):
        # Any asset may come with a series of its electricity.
        flows.append(Flow(Term.FUEL, Kind.ELECTRICITY, optional=True))
    return flows


def _consumer(technology: Technology, term: Term, inlets: _Ports, outlets: _Ports) -> list[Flow]:
    kind = main_kind(technology, (port for _, port in (*inlets, *outlets)))
    if technology.product is None and any(port.kind is not None for _, port in inlets):
        kind = main_kind(technology, (port for _, port in inlets))
    if kind is Kind.COLD and (on_heat := _of_kind(inlets, Kind.HEAT)):
        flows = [Flow(term, Kind.COLD), Flow(Term.RECOVERED, Kind.HEAT, on_heat[0][0])]
    else:
        flows = _at(_of_kind(inlets, kind) or _stated(inlets)[:1] or inlets[:1], term, kind)
    used = {flow.port for flow in flows}
    others = [(at, port) for at, port in _stated(inlets) if at not in used]
    flows += _as_carried(others, term if technology.product is None else Term.FUEL)
    taken = {port.kind for _, port in inlets}
    given_off = [(at, port) for at, port in _stated(outlets) if port.kind not in {kind, *taken}]
    if inlets and None not in taken:
        flows += _as_carried(given_off, Term.RECOVERED, optional=True)
    if term is Term.CONSUMPTION:
        flows.append(Flow(Term.DEMAND, kind, optional=True))
    return flows


def _store(technology: Technology, inlets: _Ports, outlets: _Ports) -> list[Flow]:
    kind = main_kind(technology, (port for _, port in _stated(outlets) or inlets))
    own = {kind, *(port.kind for _, port in outlets)}
    fuels = [pair for pair in _stated(inlets) if pair[1].kind not in (*own, *THERMAL, Kind.OTHER)]
    charging = [pair for pair in inlets if pair not in fuels]
    return [
        _at(_of_kind(charging, kind) or charging, Term.CHARGE, kind)[0],
        _at(_of_kind(outlets, kind) or outlets or charging, Term.DISCHARGE, kind)[0],
        *_as_carried(fuels, Term.FUEL),
    ]


def _transport(technology: Technology, term: Term, inlets: _Ports, outlets: _Ports) -> list[Flow]:
    fuels = [flow._replace(optional=True) for flow in _fuels(technology, inlets, outlets)]
    if term is Term.FUEL:
        return fuels or [Flow(Term.FUEL, Kind.ELECTRICITY, optional=True)]
    kind = main_kind(technology, (port for _, port in outlets))
    secondary = [(at, port) for at, port in outlets if not port.is_primary]
    return [_at(secondary, term, kind)[0]._replace(optional=True), *fuels]


def _source(equipment: Equipment, term: Term, inlets: _Ports, outlets: _Ports) -> list[Flow]:
    """A producer or a conversion asset."""
    technology = equipment.technology
    fuels = _fuels(technology, inlets, outlets)
    cold, warm = _of_kind(outlets, Kind.COLD), _of_kind(inlets, Kind.HEAT)
    is_cooler = technology.process is Process.COOLING
    if is_cooler and not cold and (heat := warm or _of_kind(outlets, Kind.HEAT)):
        return [Flow(Term.REJECTED, Kind.HEAT, heat[0][0]), *fuels]
    makes_both = cold and _of_kind(outlets, Kind.HEAT) and (fuels or technology.lifts_heat)
    if cold and warm and not (fuels or makes_both) and technology.two_sided:
        return [*_at(cold, term, Kind.COLD), Flow(Term.FUEL, Kind.HEAT, warm[0][0])]

    fed = [] if makes_both else [(at, port) for at, port in inlets if port.is_primary]
    delivering = outlets if makes_both else [pair for pair in outlets if not pair[1].is_primary]
    outputs = _outputs(technology, term, delivering, inlets)
    # A well without a COP runs on its own pressure, and a cooler without one on the open air.
    is_producer = technology.category is Category.PRODUCTION
    runs_free = not equipment.ratio > 0 and (is_producer or (is_cooler and bool(cold)))
    if is_producer:
        usual = [] if runs_free else _usual_fuels(technology, fuels, [])
        return [*outputs, *sorted(fuels + usual, key=lambda flow: flow.optional)]
    unnamed = [at for at, port in inlets if port.kind is None and not fed]
    fuels += [] if runs_free else _usual_fuels(technology, fuels, unnamed)
    fuels.sort(key=lambda flow: (flow.optional, flow.kind is not technology.fuel))
    if fed and not fuels:
        return [*outputs, Flow(Term.FUEL, Kind.HEAT, fed[0][0])]
    if not fuels:
        fuels = [Flow(Term.FUEL, Kind.ELECTRICITY, next(iter(unnamed), ABSENT), optional=True)]
    at = next((at for at, _ in (*fed, *warm)), ABSENT)
    source = Flow(Term.SOURCE_HEAT, Kind.HEAT, at, optional=not (fed and technology.lifts_heat))
    return [*outputs, *fuels, source]


def _outputs(technology: Technology, term: Term, outlets: _Ports, inlets: _Ports) -> list[Flow]:
    product, stated = technology.product, _stated(outlets)
    if product is not None and not _of_kind(stated, product):
        # A carrier of no known kind is whatever the class makes.
        stated = [(at, p._replace(kind=product) if p.kind is Kind.OTHER else p) for at, p in stated]
    if not stated:
        hints = [port for _, port in inlets if port.kind in THERMAL or not outlets]
        is_producer = technology.category is Category.PRODUCTION
        flows = _at(outlets[:1], term, main_kind(technology, hints if is_producer else ()))
    else:
        stated = sorted(stated, key=lambda pair: (pair[1].kind is not product, pair[1].kind))
        flows = _as_carried(stated, term)
    if technology.process is Process.COOLING:
        return [flow._replace(optional=flow.optional or flow.kind is Kind.HEAT) for flow in flows]
    if technology.process is Process.COGENERATION:
        kinds = {flow.kind for flow in flows}
        spare = [at for at, port in outlets if port.kind is None and at != flows[0].port]
        missing = (kind for kind in (Kind.HEAT, Kind.ELECTRICITY) if kind not in kinds)
        flows += [Flow(term, kind, next(iter(spare), ABSENT)) for kind in missing]
        flows.sort(key=lambda flow: flow.kind is not Kind.HEAT)
    return flows


def _fuels(technology: Technology, inlets: _Ports, outlets: _Ports) -> list[Flow]:
    """Those that its ports name."""
    usual = technology.fuel
    # What comes in and goes out again is a return flow, unless converting it is the asset's job.
    converts_own_kind = technology.category is Category.CONVERSION and usual is None
    circulating = set() if converts_own_kind else {port.carrier for _, port in outlets} - {ABSENT}
    named = [
        (at, port._replace(kind=usual) if _may_be(usual, port) else port)
        for at, port in _stated(inlets)
        if port.kind not in THERMAL and port.carrier not in circulating
    ]
    # A burner's electricity is for its fan, and is no part of its efficiency.
    has_fan = usual is Kind.GAS or (
        technology.product is Kind.HEAT
        and usual is None
        and any(port.kind is not Kind.ELECTRICITY for _, port in named)
    )
    seen: set[int] = set()
    flows = []
    for at, port in named:
        is_extra = port.carrier in seen or (has_fan and port.kind is Kind.ELECTRICITY)
        flows.append(Flow(Term.FUEL, port.kind or Kind.OTHER, at, optional=is_extra))
        seen.add(port.carrier)
    return flows


def _may_be(usual: Kind | None, port: Port) -> bool:
    return usual is not None and port.kind is Kind.OTHER and not port.solid_or_liquid


def _usual_fuels(
    technology: Technology, named: Sequence[Flow], unnamed: Sequence[int]
) -> list[Flow]:
    """What its class runs on, where no port names that."""
    needed = {flow.kind for flow in named if not flow.optional}
    if technology.process is Process.HYBRID:
        burns = needed - {Kind.ELECTRICITY}
        kinds = [Kind.ELECTRICITY] * (Kind.ELECTRICITY not in needed) + [Kind.GAS] * (not burns)
    else:
        kinds = [] if needed or technology.fuel is None else [technology.fuel]
    ports = (*unnamed, ABSENT, ABSENT)
    return [Flow(Term.FUEL, kind, at) for kind, at in zip(kinds, ports, strict=False)]


def _with_related_ports(flows: list[Flow], equipment: Equipment) -> list[Flow]:
    """Each port that has a ratio to another one carries a flow."""
    related = {at for ratio in equipment.port_ratios for at in (ratio.main, ratio.related)}
    for at in sorted(related - {flow.port for flow in flows}):
        port = equipment.ports[at]
        term = Term.FUEL if port.is_inlet else Term.PRODUCTION
        flows.append(Flow(term, Kind.OTHER if port.kind is None else port.kind, at))
    return flows


def _stated(ports: _Ports) -> _Ports:
    return [(at, port) for at, port in ports if port.kind is not None]


def _of_kind(ports: _Ports, kind: Kind) -> _Ports:
    return [(at, port) for at, port in ports if port.kind is kind]


def _at(ports: _Ports, term: Term, kind: Kind) -> list[Flow]:
    """A flow of that kind at each port, or one without a port."""
    flows = _as_carried([(at, port._replace(kind=kind)) for at, port in ports], term)
    return flows or [Flow(term, kind)]


def _as_carried(ports: _Ports, term: Term, optional: bool = False) -> list[Flow]:
    """A flow at each port. Often one series covers a kind, so only its first flow is expected."""
    flows: list[Flow] = []
    kinds: set[Kind] = set()
    for at, port in ports:
        kind = Kind.OTHER if port.kind is None else port.kind
        flows.append(Flow(term, kind, at, optional or kind in kinds))
        kinds.add(kind)
    return flows
