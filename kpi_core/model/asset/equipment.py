"""An asset's flows, from its technology and its ports. The ports go first."""

import math
from collections.abc import Container, Hashable, Iterable, Sequence
from typing import NamedTuple

from kpi_core.model.asset.sides import Side, inlets_and_outlets, named_fuels, with_usual_fuels
from kpi_core.model.asset.technologies import Category, Process, Technology
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import TAKEN, Flow, FlowType
from kpi_core.model.network import Port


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
    draws_on_network: bool = False
    """A heat pump whose `source` says so, whatever its ports are."""
    two_way: tuple[int, ...] = ()
    """Those of its flows whose series also go below zero. Each has a flow back, after the rest."""

    @property
    def ratio(self) -> float:
        """Its COP or efficiency."""
        return self.ratios[0] if self.ratios else math.nan

    @property
    def shape(self) -> Hashable:
        """All that `flows_of` looks at, which leaves out where its ports lead."""
        ports = tuple(
            (port.is_inlet, port.carrier, port.kind, port.solid_or_liquid, port.is_primary)
            for port in self.ports
        )
        return self.technology, ports, self.ratio > 0, self.port_ratios, self.two_way

    @property
    def related_ports(self) -> set[int]:
        return {at for ratio in self.port_ratios for at in (ratio.main, ratio.related)}


def main_kind(technology: Technology, ports: Iterable[Port]) -> Kind:
    """Heat if a port carries it, or if nothing says otherwise: OMOTES designs heat networks."""
    kinds = [port.kind for port in ports if port.kind is not None]
    if technology.product is Kind.HEAT:
        kinds = [kind for kind in kinds if kind in THERMAL]
    elif technology.product is not None:
        return technology.product
    return Kind.HEAT if Kind.HEAT in kinds or not kinds else kinds[0]


def flows_of(equipment: Equipment) -> list[Flow]:
    """All flows that an asset with this equipment has, its main one first."""
    if (flow_type := equipment.technology.flow_type) is None:
        return []
    flows = _usual_flows(equipment, flow_type)
    return flows + [_back(flows[at]) for at in equipment.two_way]


def _back(flow: Flow) -> Flow:
    """What a source draws is lost, as on standby. What a user feeds in is recovered."""
    return flow._replace(
        flow_type=FlowType.RECOVERED if flow.flow_type in TAKEN else FlowType.LOSS, optional=True
    )


def _usual_flows(equipment: Equipment, flow_type: FlowType) -> list[Flow]:
    technology, sides = equipment.technology, inlets_and_outlets(equipment.ports)
    match technology.category:
        case Category.TRANSPORT:
            return _transport(technology, flow_type, *sides)
        case Category.CONSUMPTION:
            flows = _consumer(technology, flow_type, *sides)
        case Category.STORAGE:
            flows = _store(technology, *sides)
        case Category.PRODUCTION:
            flows = _producer(equipment, flow_type, *sides)
        case Category.CONVERSION:
            flows = _cooler_on_heat(technology, *sides) or _converter(equipment, *sides)
    flows += _at_related_ports(equipment, flows)
    electric = [flow.flow_type for flow in flows if flow.kind is Kind.ELECTRICITY]
    if not any(found in (*TAKEN, FlowType.IMPORT) for found in electric):
        # Any asset may come with a series of its electricity.
        flows.append(Flow(FlowType.FUEL, Kind.ELECTRICITY, optional=True))
    return flows


def _consumer(
    technology: Technology, flow_type: FlowType, inlets: Side, outlets: Side
) -> list[Flow]:
    deciding = inlets if technology.product is None and inlets.stated else inlets | outlets
    kind = main_kind(technology, deciding.values())
    if kind is Kind.COLD and (on_heat := inlets.carrying(Kind.HEAT)):
        flows = [Flow(flow_type, Kind.COLD), Flow(FlowType.RECOVERED, Kind.HEAT, on_heat.first)]
    else:
        flows = inlets.carrying(kind).flows(flow_type)
        flows = flows or [Flow(flow_type, kind, (inlets.stated or inlets).first)]
    others = inlets.stated.without(*(flow.port for flow in flows))
    flows += others.flows(flow_type if technology.product is None else FlowType.FUEL)
    if inlets and None not in inlets.kinds:
        given_off = outlets.stated.where(lambda port: port.kind not in (kind, *inlets.kinds))
        flows += given_off.flows(FlowType.RECOVERED, optional=True)
    if flow_type is FlowType.CONSUMPTION:
        flows.append(Flow(FlowType.DEMAND, kind, optional=True))
    return flows


def _store(technology: Technology, inlets: Side, outlets: Side) -> list[Flow]:
    kind = main_kind(technology, (outlets.stated or inlets).values())
    stored = (kind, *outlets.kinds, *THERMAL, Kind.OTHER)
    fuels = inlets.stated.where(lambda port: port.kind not in stored)
    charging = inlets.without(*fuels)
    return [
        Flow(FlowType.CHARGE, kind, (charging.carrying(kind) or charging).first),
        Flow(FlowType.DISCHARGE, kind, (outlets.carrying(kind) or outlets or charging).first),
        *fuels.flows(FlowType.FUEL),
    ]


def _transport(
    technology: Technology, flow_type: FlowType, inlets: Side, outlets: Side
) -> list[Flow]:
    """A pump or an exchanger. No balance lacks a term without their series."""
    fuels = [flow._replace(optional=True) for flow in named_fuels(technology, inlets, outlets)]
    if flow_type is FlowType.FUEL:
        return fuels or [Flow(FlowType.FUEL, Kind.ELECTRICITY, optional=True)]
    kind = main_kind(technology, outlets.values())
    return [Flow(flow_type, kind, _secondary(outlets).first, optional=True), *fuels]


def _producer(equipment: Equipment, flow_type: FlowType, inlets: Side, outlets: Side) -> list[Flow]:
    technology = equipment.technology
    fuels = named_fuels(technology, inlets, outlets)
    # A well without a COP runs on its own pressure.
    if equipment.ratio > 0:
        fuels = with_usual_fuels(technology, fuels, Side())
    # Where no outlet says what it makes, its return line may.
    usual = main_kind(technology, (inlets.carrying(*THERMAL) if outlets else inlets).values())
    outputs = _outputs(technology, flow_type, outlets, usual)
    return [*outputs, *sorted(fuels, key=lambda flow: flow.optional)]


def _cooler_on_heat(technology: Technology, inlets: Side, outlets: Side) -> list[Flow]:
    """The flows of a dry cooler or an absorption chiller. Empty for any other conversion asset."""
    fuels = named_fuels(technology, inlets, outlets)
    cold = outlets.carrying(Kind.COLD)
    heat_in, heat_out = inlets.carrying(Kind.HEAT), outlets.carrying(Kind.HEAT)
    if technology.process is Process.COOLING and not cold and (heat_in or heat_out):
        return [Flow(FlowType.REJECTED, Kind.HEAT, (heat_in or heat_out).first), *fuels]
    if not (technology.two_sided and cold and heat_in):
        return []
    if technology.lifts_heat:
        runs_on_heat = not (heat_out or fuels)
    else:
        # With a fuel, heat that comes in and goes out again is that of its condenser.
        runs_on_heat = not fuels or (heat_in[heat_in.first].is_primary and not heat_out)
    if not runs_on_heat:
        return []
    auxiliary = [flow._replace(optional=flow.kind is Kind.ELECTRICITY) for flow in fuels]
    return [
        *cold.flows(FlowType.PRODUCTION),
        Flow(FlowType.FUEL, Kind.HEAT, heat_in.first),
        *auxiliary,
    ]


def _converter(equipment: Equipment, inlets: Side, outlets: Side) -> list[Flow]:
    technology = equipment.technology
    fuels = named_fuels(technology, inlets, outlets)
    # One that gives both heat and cold delivers on both its sides, and takes from neither.
    gives_both = set(THERMAL) <= set(outlets.kinds) and (fuels or technology.lifts_heat)
    primary = Side() if gives_both else inlets.where(lambda port: port.is_primary)
    delivering = outlets if gives_both else _secondary(outlets)
    outputs = _outputs(technology, FlowType.PRODUCTION, delivering, main_kind(technology, ()))

    spare = Side() if primary else inlets.carrying(None)
    if not _cools_on_open_air(equipment, inlets):
        fuels = with_usual_fuels(technology, fuels, spare)
    if primary and not fuels:
        return [*outputs, Flow(FlowType.FUEL, Kind.HEAT, primary.first)]
    fuels = fuels or [Flow(FlowType.FUEL, Kind.ELECTRICITY, spare.first, optional=True)]
    others = inlets.without(*(flow.port for flow in fuels))
    return [*outputs, *fuels, *_sources(equipment, primary, others)]


def _sources(equipment: Equipment, primary: Side, inlets: Side) -> list[Flow]:
    """The heat that a conversion asset may take in beside its fuel."""
    lifts_heat, ambient = equipment.technology.lifts_heat, Side()
    if lifts_heat and not primary:
        # A relation shows that such an inlet is no return line, and yet no network feeds it.
        unrelated = inlets.without(*equipment.related_ports)
        ambient = inlets.carrying(Kind.HEAT, None).without(*unrelated)
    source = (primary or inlets.carrying(Kind.HEAT).without(*ambient)).first
    return [
        Flow(FlowType.SOURCE_HEAT, Kind.HEAT, source, optional=not (primary and lifts_heat)),
        # A plain carrier that is no fuel is the air or the water that a heat pump draws on.
        *inlets.carrying(Kind.OTHER).flows(FlowType.SOURCE_HEAT, optional=True),
        *ambient.flows(FlowType.AMBIENT, optional=True),
    ]


def _cools_on_open_air(equipment: Equipment, inlets: Side) -> bool:
    """A cooler that only takes in a cold network's return, and has no efficiency, is a dry one."""
    is_cooler = equipment.technology.process is Process.COOLING
    return is_cooler and not equipment.ratio > 0 and set(inlets.kinds) == {Kind.COLD}


def _outputs(technology: Technology, flow_type: FlowType, outlets: Side, usual: Kind) -> list[Flow]:
    """Its class's own product first. It makes the usual kind if no outlet says otherwise."""
    product, stated = technology.product, outlets.stated
    if product is not None and product not in stated.kinds:
        # A carrier of no known kind is whatever the class makes.
        stated.update(stated.carrying(Kind.OTHER).taken_as(product))
    flows = stated.flows(flow_type) or [Flow(flow_type, usual, outlets.first)]
    if technology.process is Process.COOLING:
        # The heat from its condenser is mostly let go.
        flows = [flow._replace(optional=flow.optional or flow.kind is Kind.HEAT) for flow in flows]
    if technology.process is Process.COGENERATION:
        made = {flow.kind for flow in flows}
        spare = outlets.carrying(None).without(flows[0].port).first
        flows += [
            Flow(flow_type, kind, spare)
            for kind in (Kind.HEAT, Kind.ELECTRICITY)
            if kind not in made
        ]
    return sorted(flows, key=lambda flow: (flow.kind is not product, flow.kind))


def _secondary(outlets: Side) -> Side:
    return outlets.where(lambda port: not port.is_primary)


def _at_related_ports(equipment: Equipment, flows: Sequence[Flow]) -> list[Flow]:
    """A port that has a ratio to another one carries a flow, if it had none yet."""
    unused = equipment.related_ports - {flow.port for flow in flows}
    return [
        Flow(FlowType.FUEL if port.is_inlet else FlowType.PRODUCTION, port.kind_or_other, at)
        for at, port in enumerate(equipment.ports)
        if at in unused
    ]
