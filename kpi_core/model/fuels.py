"""What drives an asset: the fuels that its inlets name, or else those of its class."""

from collections.abc import Sequence

from kpi_core.model.arrays import ABSENT
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.flows import Flow, Term
from kpi_core.model.sides import Side
from kpi_core.model.technologies import Category, Process, Technology


def named_fuels(technology: Technology, inlets: Side, outlets: Side) -> list[Flow]:
    """A flow for each inlet with fuel or electricity. Only those in its efficiency are expected."""
    usual = technology.fuel
    fuels = inlets.stated.where(lambda port: port.kind not in THERMAL)
    # What comes in and goes out again is a return flow, unless converting it is the asset's job.
    if technology.category is not Category.CONVERSION or usual is not None:
        circulating = {port.carrier for port in outlets.values()} - {ABSENT}
        fuels = fuels.where(lambda port: port.carrier not in circulating)
    if usual is not None:
        fuels.update(_unrecognised(fuels).taken_as(usual))
    # A burner's electricity is for its fan.
    is_burner = usual is Kind.GAS or (
        usual is None and technology.product is Kind.HEAT and set(fuels.kinds) != {Kind.ELECTRICITY}
    )
    flows, seen = [], set()
    for at, port in fuels.items():
        is_extra = port.carrier in seen or (is_burner and port.kind is Kind.ELECTRICITY)
        flows.append(Flow(Term.FUEL, port.kind or Kind.OTHER, at, optional=is_extra))
        seen.add(port.carrier)
    return flows


def with_usual_fuels(technology: Technology, named: Sequence[Flow], spare: Side) -> list[Flow]:
    """Adds what its class runs on and no inlet names, at the spare inlets. The main fuel first."""
    kinds = {flow.kind for flow in named if not flow.optional}
    if technology.process is Process.HYBRID:
        lacking = [] if Kind.ELECTRICITY in kinds else [Kind.ELECTRICITY]
        lacking += [] if kinds - {Kind.ELECTRICITY} else [Kind.GAS]
    else:
        lacking = [] if kinds or technology.fuel is None else [technology.fuel]
    ports = iter(spare)
    fuels = [*named, *(Flow(Term.FUEL, kind, next(ports, ABSENT)) for kind in lacking)]
    return sorted(fuels, key=lambda flow: (flow.optional, flow.kind is not technology.fuel))


def _unrecognised(inlets: Side) -> Side:
    """Those with a plain carrier that could be gas or electricity."""
    return inlets.where(lambda port: port.kind is Kind.OTHER and not port.solid_or_liquid)
