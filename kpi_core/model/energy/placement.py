"""The carrier and the grid of each flow, also where no port gives them."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from kpi_core.model.arrays import ABSENT
from kpi_core.model.asset.equipment import Equipment
from kpi_core.model.carriers import THERMAL, UTILITIES, Carriers, Kind
from kpi_core.model.energy.flows import GIVEN, MAIN, Flow, Flows, FlowType
from kpi_core.model.network import Port

_NO_PORT = Port(is_inlet=False)


class Placement:
    """The first grids are one for each kind, for what is on no other. Those of the ports follow."""

    def __init__(self, equipment: Sequence[Equipment], carriers: Carriers) -> None:
        self._equipment = equipment
        self._only_carrier = [carriers.only_one_of(kind) for kind in Kind]
        self._by_carrier = {
            port.carrier: len(Kind) + port.grid
            for asset in equipment
            for port in asset.ports
            if ABSENT not in (port.carrier, port.grid)
        }
        self._by_kind = {kind: int(kind) for kind in Kind}
        for fuel in UTILITIES:
            grids = {grid for at, grid in self._by_carrier.items() if carriers.kind[at] == fuel}
            if len(grids) == 1:
                self._by_kind[fuel] = grids.pop()

    def table(self, flows: Sequence[Sequence[Flow]]) -> Flows:
        """From the flows of each asset."""
        rows = np.array(list(self._rows(flows)), dtype=np.float64).reshape(-1, 9).T
        asset, flow_type, kind, carrier, assumed, grid, network, optional = rows[:-1].astype(
            np.int64
        )
        first = np.cumsum([0, *map(len, flows)])
        return Flows(
            asset,
            flow_type,
            kind,
            carrier,
            assumed > 0,
            grid,
            network,
            optional > 0,
            rows[-1],
            first,
        )

    def carrying_grid(self, asset: int, kind: Kind) -> int:
        """That of a pipe, a cable or a pump, which has no flow of what it carries."""
        ports = (port for port in self._equipment[asset].ports if port.kind in (kind, None))
        return self._grid(next(ports, _NO_PORT), kind)

    def _rows(self, flows: Sequence[Sequence[Flow]]) -> Iterator[tuple[float, ...]]:
        for asset, (equipment, of_asset) in enumerate(zip(self._equipment, flows, strict=True)):
            for flow in of_asset:
                port = _NO_PORT if flow.port == ABSENT else equipment.ports[flow.port]
                is_assumed = port.carrier == ABSENT
                carrier = self._only_carrier[flow.kind] if is_assumed else port.carrier
                place = carrier, is_assumed, self._grid(port, flow.kind), port.network
                factor = _own_emission_factor(equipment, flow, of_asset[MAIN])
                yield asset, flow.flow_type, flow.kind, *place, flow.optional, factor

    def _grid(self, port: Port, kind: Kind) -> int:
        if port.grid != ABSENT and (port.carrier != ABSENT or kind in THERMAL):
            return len(Kind) + port.grid
        if port.carrier != ABSENT:
            return self._by_carrier.get(port.carrier, kind)
        return self._by_kind[kind]


def _own_emission_factor(equipment: Equipment, flow: Flow, main: Flow) -> float:
    if flow.flow_type in GIVEN:
        is_main = (flow.flow_type, flow.kind) == (main.flow_type, main.kind)
        return equipment.output_emission if is_main else math.nan
    return (
        equipment.input_emission
        if flow.flow_type in (FlowType.FUEL, FlowType.CONSUMPTION)
        else math.nan
    )
