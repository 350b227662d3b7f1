"""A port without a carrier carries what the rest of its line does."""

from collections import defaultdict
from collections.abc import Sequence

from kpi_core.esdl_io.read.inventory import AssetNode
from kpi_core.esdl_io.read.network.groups import Groups
from kpi_core.model.arrays import ABSENT
from kpi_core.model.asset.technologies import Category, Process, Technology
from kpi_core.model.carriers import Kind
from kpi_core.model.network import Port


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
        if port.kind is not None or len({own.kind for own in on_line}) != 1:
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
            is_passive = node.technology.term is None
            groups.join([at for at in span if is_passive or ports[at].kind in (None, Kind.HEAT)])
    return groups.labels()


def _main_port(technology: Technology, ports: Sequence[Port], span: range) -> int:
    """The one that must carry its class's product, if there is such a port."""
    if technology.product is None or technology.process is Process.COGENERATION:
        return ABSENT
    is_consumer = technology.category is Category.CONSUMPTION
    candidates = [at for at in span if ports[at].is_inlet is is_consumer]
    return candidates[0] if len(candidates) == 1 else ABSENT
