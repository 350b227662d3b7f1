"""An asset's inlets or outlets, and the fuels that those name or its class implies."""

from collections.abc import Callable, Sequence, Set

from kpi_core.model.arrays import ABSENT
from kpi_core.model.asset.technologies import Category, Process, Technology
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import Flow, FlowType
from kpi_core.model.network import Port


class Side(dict[int, Port]):
    """Some of an asset's ports, by their position among all of them."""

    @property
    def first(self) -> int:
        return next(iter(self), ABSENT)

    @property
    def kinds(self) -> list[Kind | None]:
        return [port.kind for port in self.values()]

    @property
    def stated(self) -> "Side":
        """Those of which it is known what they carry."""
        return self.where(lambda port: port.kind is not None)

    def carrying(self, *kinds: Kind | None) -> "Side":
        return self.where(lambda port: port.kind in kinds)

    def where(self, test: Callable[[Port], bool]) -> "Side":
        return Side({at: port for at, port in self.items() if test(port)})

    def without(self, *positions: int) -> "Side":
        return Side({at: port for at, port in self.items() if at not in positions})

    def taken_as(self, kind: Kind) -> "Side":
        return Side({at: port._replace(kind=kind) for at, port in self.items()})

    def flows(self, flow_type: FlowType, optional: bool = False) -> list[Flow]:
        """One at each port. Often one series covers a kind, so only its first flow is expected."""
        flows: list[Flow] = []
        for at, port in self.items():
            kind = port.kind_or_other
            flows.append(
                Flow(flow_type, kind, at, optional or any(flow.kind is kind for flow in flows))
            )
        return flows


def inlets_and_outlets(ports: Sequence[Port]) -> tuple[Side, Side]:
    every = Side(enumerate(ports))
    return every.where(lambda port: port.is_inlet), every.where(lambda port: not port.is_inlet)


def named_fuels(technology: Technology, inlets: Side, outlets: Side) -> list[Flow]:
    """A flow for each inlet with fuel or electricity. Only those in its efficiency are expected."""
    usual = technology.fuel
    fuels = inlets.stated.where(lambda port: port.kind not in THERMAL)
    # What comes in and goes out again is a return flow, unless converting it is the asset's job.
    if technology.category is not Category.CONVERSION or usual is not None:
        circulating = {port.carrier for port in outlets.values()} - {ABSENT}
        fuels = fuels.where(lambda port: port.carrier not in circulating)
    lacking = _lacking(technology, set(fuels.without(*_unrecognised(fuels)).kinds))
    for at, kind in zip(_unrecognised(fuels), lacking, strict=False):
        fuels[at] = fuels[at]._replace(kind=kind)
    if technology.lifts_heat:
        fuels = fuels.without(*_unrecognised(fuels))
    # A burner's electricity is for its fan.
    is_burner = usual is Kind.GAS or (
        usual is None and technology.product is Kind.HEAT and set(fuels.kinds) != {Kind.ELECTRICITY}
    )
    flows, seen = [], set()
    for at, port in fuels.items():
        is_extra = port.carrier in seen or (is_burner and port.kind is Kind.ELECTRICITY)
        flows.append(Flow(FlowType.FUEL, port.kind_or_other, at, optional=is_extra))
        seen.add(port.carrier)
    return flows


def with_usual_fuels(technology: Technology, named: Sequence[Flow], spare: Side) -> list[Flow]:
    """Adds what its class runs on and no inlet names, at the spare inlets. The main fuel first."""
    lacking = _lacking(technology, {flow.kind for flow in named if not flow.optional})
    ports = iter(spare)
    fuels = [*named, *(Flow(FlowType.FUEL, kind, next(ports, ABSENT)) for kind in lacking)]
    return sorted(fuels, key=lambda flow: (flow.optional, flow.kind is not technology.fuel))


def _lacking(technology: Technology, named: Set[Kind | None]) -> list[Kind]:
    """The usual fuels of its class that are not among those named, or replaced by one of them."""
    usual, others = technology.fuel, named - {Kind.ELECTRICITY}
    if technology.process is Process.HYBRID:
        return [Kind.ELECTRICITY] * (Kind.ELECTRICITY not in named) + [Kind.GAS] * (not others)
    return [] if usual is None or (others if usual is Kind.GAS else named) else [usual]


def _unrecognised(inlets: Side) -> Side:
    """Those with a plain carrier that could be gas or electricity."""
    return inlets.where(lambda port: port.kind is Kind.OTHER and not port.solid_or_liquid)
