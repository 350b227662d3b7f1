"""Which ports of an exchanger or a heat pump are on the side where it takes its heat."""

from collections.abc import Mapping, Sequence

from kpi_core.esdl_io.read.inventory import AssetNode
from kpi_core.model.asset.technologies import Category, Technology
from kpi_core.model.energy.flows import Term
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
            for node, own in assets
            for at in own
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
        is_exchanger = technology.term is Term.EXCHANGED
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
