"""Which pipes make up the route. A return pipe shares its trench, and does not count."""

import re
from collections.abc import Sequence

import numpy as np

from kpi_core.esdl_io.read.carriers import CarrierReader
from kpi_core.esdl_io.read.inventory import AssetNode
from kpi_core.model.arrays import Floats
from kpi_core.model.carriers import Kind
from kpi_core.model.network import Port

# As the MapEditor names the return pipes that it makes, also after splitting one.
_RETURN_NAME = re.compile(r"_ret(_|$)")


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
    at_consumers = [port for _, own in consumers for port in own]
    delivered, returned = (
        {port.carrier for port in at_consumers if port.kind is Kind.HEAT and port.is_inlet is side}
        for side in (True, False)
    )

    def is_return(node: AssetNode, own: Sequence[Port]) -> bool:
        carried = {port.carrier for port in own}
        if (is_returned := bool(carried & returned)) != bool(carried & delivered) and returned:
            return is_returned
        warm, cool = (carriers.temperatures(own, f"{at}Temperature") for at in ("supply", "return"))
        return bool((cool and not warm) or _RETURN_NAME.search(node.element.get("name", "")))

    is_pipe, is_back = np.zeros((2, len(nodes)), dtype=np.bool_)
    for position, (node, own) in enumerate(zip(nodes, ports, strict=True)):
        if "Pipe" in node.lineage and all(port.kind in (None, Kind.HEAT) for port in own):
            is_pipe[position], is_back[position] = True, is_return(node, own)
    has_return_line = any(
        not port.is_inlet and element.get("connectedTo")
        for node, own in consumers
        for element, port in zip(node.ports, own, strict=True)
    )
    is_clear = is_back.any() or not has_return_line
    return np.where(is_pipe & ~is_back, lengths if is_clear else np.nan, 0.0)
