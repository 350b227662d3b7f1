"""What a port does not state: its side of an exchanger, and what its line carries."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from kpi_core.esdl_io.read.inventory import AssetNode
from kpi_core.model.arrays import ABSENT
from kpi_core.model.asset.technologies import Category, Process, Technology
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import FlowType
from kpi_core.model.groups import Groups
from kpi_core.model.network import Port


class Lines:
    """What is at the ends of each line. Ports count through all assets."""

    def __init__(
        self,
        line_of: Sequence[int],
        assets: Sequence[tuple[AssetNode, Sequence[int]]],
        ports: Sequence[Port],
    ) -> None:
        self._line_of = line_of
        self._ends = {
            (line_of[at], node.technology.category is Category.CONSUMPTION, ports[at].is_inlet)
            for node, positions in assets
            for at in positions
        }

    def is_return(self, port: int) -> bool:
        return (self._line_of[port], True, False) in self._ends

    def is_supply(self, port: int) -> bool:
        has_source = (self._line_of[port], False, False) in self._ends
        return (has_source or self.feeds_consumers(port)) and not self.is_return(port)

    def feeds_consumers(self, port: int) -> bool:
        return (self._line_of[port], True, True) in self._ends


def primary_ports(
    technology: Technology,
    names: Mapping[int, str],
    ports: Sequence[Port],
    lines: Lines,
    networks: Sequence[int],
) -> list[int]:
    """`names` has the asset's ports of heat. They go first, and then what the ports lead to."""
    inlets = [at for at in names if ports[at].is_inlet]
    outlets = [at for at in names if not ports[at].is_inlet]
    if len(inlets) < 2 or len(outlets) < 2:
        delivered = {networks[at] for at in outlets}
        apart = [at for at in inlets if networks[at] not in delivered and not lines.is_return(at)]
        is_exchanger = technology.flow_type is FlowType.EXCHANGED
        return [at for at in apart if is_exchanger or lines.is_supply(at)]

    def by_name(at: int) -> tuple[bool, bool]:
        return "prim" not in names[at], "sec" in names[at]

    inlet, *others = sorted(inlets, key=lambda at: (by_name(at), lines.is_return(at)))
    secondary = {networks[at] for at in others}
    outlet = min(
        outlets,
        key=lambda at: (
            by_name(at),
            networks[at] != networks[inlet],
            networks[at] in secondary,
            lines.feeds_consumers(at),
        ),
    )
    return [inlet, outlet]


def filled_in(
    nodes: Sequence[AssetNode],
    ports: Sequence[Port],
    spans: Sequence[range],
    links: Sequence[tuple[int, int]],
) -> Sequence[Port]:
    """The same ports, with the carrier on their line, or else the kind that its ends call for."""
    if all(ports[at].kind is not None for link in links for at in link):
        return ports
    lines, linked = _lines(nodes, ports, spans, links), {at for link in links for at in link}
    stated: dict[int, set[Port]] = defaultdict(set)
    called_for: dict[int, set[Port]] = defaultdict(set)
    for node, span in zip(nodes, spans, strict=True):
        for at in span:
            if ports[at].kind is not None:
                stated[lines[at]].add(ports[at]._replace(is_inlet=False))
        if (at := _main_port(node.technology, ports, span)) in linked:
            product = node.technology.product
            # Cold is told from heat later, by who takes it.
            called_for[lines[at]].add(
                Port(False, kind=Kind.HEAT if product is Kind.COLD else product)
            )

    def carried(at: int, port: Port) -> Port:
        on_line = stated[lines[at]] or called_for[lines[at]]
        if port.kind is not None or len({port.kind for port in on_line}) != 1:
            return port
        like = min(on_line)._replace(is_inlet=port.is_inlet)
        return like if len(on_line) == 1 else like._replace(carrier=ABSENT)

    return [carried(at, port) for at, port in enumerate(ports)]


def _lines(
    nodes: Sequence[AssetNode],
    ports: Sequence[Port],
    spans: Sequence[range],
    links: Sequence[tuple[int, int]],
) -> list[int]:
    """For each port, a label that it shares with all that pipes and cables join it to."""
    groups = Groups(len(ports))
    for link in links:
        groups.join(link)
    for node, span in zip(nodes, spans, strict=True):
        if node.technology.category is Category.TRANSPORT and not node.technology.two_sided:
            # A pump's line does not go on through its electricity.
            is_passive = node.technology.flow_type is None
            groups.join([at for at in span if is_passive or ports[at].kind in (None, Kind.HEAT)])
    return groups.labels()


def _main_port(technology: Technology, ports: Sequence[Port], span: range) -> int:
    """The one that must carry its class's product, if there is such a port."""
    if technology.product is None or technology.process is Process.COGENERATION:
        return ABSENT
    is_consumer = technology.category is Category.CONSUMPTION
    candidates = [at for at in span if ports[at].is_inlet is is_consumer]
    return candidates[0] if len(candidates) == 1 else ABSENT
