"""The pipes: what their loss and their friction depend on, and which make up the route."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import Element, child, children, class_name_of
from kpi_core.esdl_io.read.carriers import CarrierReader
from kpi_core.esdl_io.read.inventory import AssetNode, Inventory
from kpi_core.esdl_io.read.values import UnreadableError, number, text_of
from kpi_core.findings import Findings
from kpi_core.model.arrays import ABSENT, Floats, Ints, first_known, look_up
from kpi_core.model.carriers import Kind
from kpi_core.model.network import Pipes, Port
from kpi_core.model.system import System

_SIZE = re.compile(r"\s*DN(\d{1,4})\s*")
# As the MapEditor names the return pipes that it makes, also after splitting one.
_RETURN_NAME = re.compile(r"_ret(?=_|$)")


def read_pipes(
    document: Document, inventory: Inventory, system: System, findings: Findings
) -> Pipes:
    assets, ports, carriers = system.assets, system.ports, system.carriers
    chosen = np.flatnonzero(assets.is_thermal_pipe)
    nodes = [inventory.assets[pipe] for pipe in chosen.tolist()]
    related = _related(nodes)
    # A return pipe is often drawn bare, beside the supply pipe that it is related to.
    layers = np.array([_layers(document, node) for node in nodes]).reshape(-1, 2).T
    resistance, diameter = (first_known(layer, look_up(layer, related)) for layer in layers)

    carrier, network = np.full((2, len(assets)), ABSENT)
    for column, stated in ((carrier, ports.carrier), (network, ports.network)):
        column[ports.asset[stated != ABSENT]] = stated[stated != ABSENT]
    warm, cool = (
        look_up(degrees, carrier[chosen])
        for degrees in (carriers.supply_temperature, carriers.return_temperature)
    )
    names, carries_heat = (
        [assets.name[pipe] for pipe in chosen.tolist()],
        assets.kind[chosen] == Kind.HEAT,
    )
    namesake = _namesakes(names)
    of_cold = (namesake != ABSENT) | (np.isnan(warm) & ~np.isnan(cool))
    is_return = np.where(carries_heat, assets.route_length[chosen] == 0, of_cold)
    partner = np.where(related == ABSENT, namesake, related)
    return Pipes(
        asset=chosen,
        carries_heat=carries_heat,
        network=network[chosen],
        related=np.append(chosen, ABSENT)[related],
        supply=np.where(is_return & ~np.append(is_return, True)[partner], partner, ABSENT),
        length=assets.length[chosen],
        size=np.array([_size(node) for node in nodes]),
        inner_diameter=np.array([node.positive("innerDiameter", findings) for node in nodes]),
        roughness=np.array([node.positive("roughness", findings) for node in nodes]),
        temperature=np.where(is_return, first_known(cool, warm), first_known(warm, cool)),
        water_temperature=first_known(warm, cool),
        layer_resistance=resistance,
        diameter=diameter,
    )


def _related(nodes: Sequence[AssetNode]) -> Ints:
    by_id = {node.element.get("id"): at for at, node in enumerate(nodes)}
    related = np.full(len(nodes), ABSENT)
    for at, node in enumerate(nodes):
        for other in filter(by_id.__contains__, node.element.get("related", "").split()):
            related[at], related[by_id[other]] = by_id[other], at
    return related


def _namesakes(names: Sequence[str]) -> Ints:
    """For a pipe such as Main_ret, the only one that is called Main."""
    rows: dict[str, int] = {}
    for at, name in enumerate(names):
        rows[name] = ABSENT if name in rows else at
    found = (
        rows.get(_RETURN_NAME.sub("", name), ABSENT) if _RETURN_NAME.search(name) else ABSENT
        for name in names
    )
    return np.fromiter(found, dtype=np.int64)


def _size(node: AssetNode) -> float:
    found = "diameter" in node.stated and _SIZE.fullmatch(text_of(node.element, "diameter") or "")
    return float(found[1]) if found else math.nan


def _layers(document: Document, node: AssetNode) -> tuple[float, float]:
    """Their resistance in m K/W, and the diameter over the last."""
    pipe, material = node.element, _matter(document, node.parts.get("material", [None])[0])
    if material is None:
        return math.nan, math.nan
    with suppress(UnreadableError):
        resistance, diameter = 0.0, number(pipe, "innerDiameter", 0.0)
        for layer in children(material, "component"):
            matter, width = (
                _matter(document, child(layer, "matter")),
                number(layer, "layerWidth", 0.0),
            )
            conductivity = 0.0 if matter is None else number(matter, "thermalConductivity", 0.0)
            if min(diameter, conductivity) < 1e-6 or width < 0:
                return math.nan, math.nan
            resistance += math.log1p(2 * width / diameter) / (2 * math.pi * conductivity)
            diameter += 2 * width
        if resistance:
            return resistance, diameter
    return math.nan, math.nan


def _matter(document: Document, element: Element | None) -> Element | None:
    if element is not None and class_name_of(element) == "MatterReference":
        return document.resolve(element.get("reference"), "Matter")
    return element


def route_lengths(
    nodes: Sequence[AssetNode],
    ports: Sequence[Sequence[Port]],
    lengths: Floats,
    carriers: CarrierReader,
) -> Floats:
    """Unknown for every heat pipe if a return line cannot be told from the supply line."""
    consumers = [
        pair for pair in zip(nodes, ports, strict=True) if "HeatingDemand" in pair[0].lineage
    ]
    at_consumers = [port for _, of_node in consumers for port in of_node]
    delivered, returned = (
        {port.carrier for port in at_consumers if port.kind is Kind.HEAT and port.is_inlet is side}
        for side in (True, False)
    )

    def is_return(node: AssetNode, of_node: Sequence[Port]) -> bool:
        carried = {port.carrier for port in of_node}
        if (is_returned := bool(carried & returned)) != bool(carried & delivered) and returned:
            return is_returned
        warm, cool = (
            carriers.temperatures(of_node, f"{at}Temperature") for at in ("supply", "return")
        )
        return bool((cool and not warm) or _RETURN_NAME.search(node.element.get("name", "")))

    is_pipe, is_back = np.zeros((2, len(nodes)), dtype=np.bool_)
    for position, (node, of_node) in enumerate(zip(nodes, ports, strict=True)):
        if "Pipe" in node.lineage and all(port.kind in (None, Kind.HEAT) for port in of_node):
            is_pipe[position], is_back[position] = True, is_return(node, of_node)
    has_return_line = any(
        not port.is_inlet and element.get("connectedTo")
        for node, of_node in consumers
        for element, port in zip(node.ports, of_node, strict=True)
    )
    is_clear = is_back.any() or not has_return_line
    return np.where(is_pipe & ~is_back, lengths if is_clear else np.nan, 0.0)
