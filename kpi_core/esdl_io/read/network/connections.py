"""From the ports' carriers and `connectedTo` to networks, and to which of them carry cold."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import Element
from kpi_core.esdl_io.read.carriers import CarrierReader
from kpi_core.esdl_io.read.inventory import AssetNode
from kpi_core.esdl_io.read.network.ports import Lines, filled_in, primary_ports
from kpi_core.model.arrays import ABSENT
from kpi_core.model.asset.technologies import Category
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import FlowType
from kpi_core.model.groups import Groups
from kpi_core.model.network import Connections, Port


def read_network(
    document: Document, nodes: Sequence[AssetNode], carriers: CarrierReader
) -> tuple[list[tuple[Port, ...]], Connections]:
    """The ports of each asset, placed in their networks and grids, and the links between them."""
    stated = [[carriers.port(port, node.element) for port in node.ports] for node in nodes]
    first = np.cumsum([0, *map(len, stated)]).tolist()
    spans = [range(*span) for span in pairwise(first)]
    elements = [element for node in nodes for element in node.ports]
    links = _links(document, elements)
    ports = filled_in(nodes, [port for of_node in stated for port in of_node], spans, links)
    is_thermal = [port.kind in (None, Kind.HEAT) for port in ports]
    thermal = [[at for at in span if is_thermal[at]] for span in spans]
    links = [(one, other) for one, other in links if is_thermal[one] and is_thermal[other]]
    groups = Groups(len(ports))
    placed = _join_lines(groups, nodes, ports, thermal, links)
    primary = _join_circuits(groups, nodes, ports, thermal, elements)
    networks = groups.labels()
    _join_grids(groups, nodes, ports, thermal, spans)
    grids = groups.labels()
    cold = _cold_grids(nodes, ports, thermal, grids)

    def in_place(at: int) -> Port:
        is_inlet, carrier, kind, is_dense, *_ = ports[at]
        if not is_thermal[at]:
            return Port(is_inlet, carrier, kind, is_dense, grid=grids[at])
        if at not in placed:
            return Port(is_inlet, is_primary=at in primary)
        kind = Kind.COLD if kind is Kind.HEAT and grids[at] in cold else kind
        return Port(is_inlet, carrier, kind, is_dense, at in primary, networks[at], grids[at])

    ends = np.array(links, dtype=np.int64).reshape(-1, 2)
    owners = np.searchsorted(first, ends, side="right") - 1
    return (
        [tuple(map(in_place, span)) for span in spans],
        Connections(owners, ends - np.array(first)[owners]),
    )


def _links(document: Document, ports: Sequence[Element]) -> list[tuple[int, int]]:
    """Each once, whichever end states it. One to an asset that does not count is left out."""
    by_id = {port.get("id"): at for at, port in enumerate(ports)}
    by_element: dict[Element | None, int] = {}
    links = set()
    for at, port in enumerate(ports):
        for reference in port.get("connectedTo", "").split():
            other = by_id.get(reference.removeprefix("#"))
            if other is None and reference.startswith(("/", "#/")):
                by_element = by_element or {element: n for n, element in enumerate(ports)}
                other = by_element.get(document.resolve(reference, "Port"))
            if other is not None:
                links.add((at, other) if at < other else (other, at))
    return sorted(links)


def _join_lines(
    groups: Groups,
    nodes: Sequence[AssetNode],
    ports: Sequence[Port],
    thermal: Sequence[list[int]],
    links: Sequence[tuple[int, int]],
) -> set[int]:
    """Into supply lines and return lines. Returns the ports that are on one."""
    linked = {at for link in links for at in link}
    for link in links:
        groups.join(link)
    on_carrier = {ports[at].carrier: at for at in sorted(linked, reverse=True)}
    placed: set[int] = set()
    for node, of_node in zip(nodes, thermal, strict=True):
        if linked.isdisjoint(of_node):
            # An asset that is not connected is taken to be where its carriers are.
            of_node = [at for at in of_node if ports[at].carrier != ABSENT]
            for at in of_node:
                groups.join((at, on_carrier.setdefault(ports[at].carrier, at)))
        placed.update(of_node)
        if not _has_circuit(node):
            groups.join(of_node)
    return placed


def _join_circuits(
    groups: Groups,
    nodes: Sequence[AssetNode],
    ports: Sequence[Port],
    thermal: Sequence[list[int]],
    elements: Sequence[Element],
) -> set[int]:
    """Each supply line with its return line. Returns the ports that are on a primary side."""
    active = [
        (node, of_node) for node, of_node in zip(nodes, thermal, strict=True) if _has_circuit(node)
    ]
    lines = Lines(groups.labels(), active, ports)

    def join(side: Sequence[int]) -> None:
        """More carriers than a supply and a return mean several circuits, such as heat and cold."""
        ways = groups.join_by(side, ((ports[at].is_inlet, ports[at].carrier) for at in side))
        if len(ways) == 2 and len({is_inlet for is_inlet, _ in ways}) == 2:
            groups.join(side)

    two_sided = []
    for node, of_node in active:
        if node.technology.two_sided and len(of_node) > 1:
            two_sided.append((node, of_node))
        else:
            join(of_node)
    primary: set[int] = set()
    # Those with one side go first, since they show which others merely stand in series.
    for is_last_round in (False, True):
        networks = groups.labels() if two_sided else []
        for node, of_node in two_sided:
            names = {at: elements[at].get("name", "").lower() for at in of_node}
            side = primary_ports(node.technology, names, ports, lines, networks)
            if is_last_round or not side:
                primary.update(side)
                join(side)
                join([at for at in of_node if at not in side])
    return primary


def _has_circuit(node: AssetNode) -> bool:
    return node.technology.category is not Category.TRANSPORT or node.technology.two_sided


def _join_grids(
    groups: Groups,
    nodes: Sequence[AssetNode],
    ports: Sequence[Port],
    thermal: Sequence[list[int]],
    spans: Sequence[range],
) -> None:
    """Heat passes through exchangers. Any other carrier is one grid, also past a transformer."""
    fuels = [at for at, port in enumerate(ports) if port.kind not in (None, Kind.HEAT)]
    groups.join_by(fuels, ((ports[at].kind, ports[at].carrier) for at in fuels))
    for asset, node in enumerate(nodes):
        if node.technology.category is Category.TRANSPORT:
            groups.join(thermal[asset])
            if len(thermal[asset]) < len(node.ports):
                others = [at for at in spans[asset] if at not in thermal[asset]]
                groups.join_by(others, (ports[at].kind for at in others))


def _cold_grids(
    nodes: Sequence[AssetNode],
    ports: Sequence[Port],
    thermal: Sequence[list[int]],
    grids: Sequence[int],
) -> set[int]:
    """ESDL has no commodity for cold, so it is known by who takes it."""
    served: dict[Kind | None, set[int]] = defaultdict(set)
    for node, of_node in zip(nodes, thermal, strict=True):
        if node.technology.flow_type is FlowType.CONSUMPTION:
            served[node.technology.product].update(
                grids[at] for at in of_node if ports[at].is_inlet
            )
    return served[Kind.COLD] - served[Kind.HEAT]
