"""From the pipes' costs and the routes through them to what each taker bears."""

import numpy as np

from kpi_core.kpis.network.routes import routes_from
from kpi_core.kpis.network.takers import Takers
from kpi_core.model.arrays import Floats, Ints, Mask, distinct, or_zero, ratio
from kpi_core.model.asset.technologies import Category
from kpi_core.model.system import System


def pipe_shares(system: System, takers: Takers, amounts: Floats) -> tuple[Floats, Floats]:
    """What each taker bears of the pipes, joints and pumps that serve it, and what is left."""
    assets, ports, ends = system.assets, system.ports, system.connections
    carries = assets.where(lambda own: own.category is Category.TRANSPORT and not own.two_sided)

    size = max(len(assets), ends.asset.max(initial=0) + 1)
    is_one_point = np.pad(carries, (0, size - len(assets)), constant_values=True)

    def key(asset: Ints, network: Ints, is_inlet: Mask | bool) -> Ints:
        """A pipe is one point. Any other asset has one on each line, so no route crosses it."""
        keys: Ints = asset + size * np.where(is_one_point[asset], 0, 3 + 2 * network + is_inlet)
        return keys

    links, on_line = ends.asset.copy(), ~is_one_point[ends.asset]
    at = ports.first[ends.asset[on_line]] + ends.port[on_line]
    links[on_line] = key(ends.asset[on_line], ports.network[at], ports.is_inlet[at])
    sources, taking = (
        [key(asset, network, is_inlet) for is_inlet in lines]
        for asset, network, lines in (
            (takers.running[:, 0], takers.running[:, 1], (False, True)),
            (takers.asset, takers.network, (True, False)),
        )
    )
    # The assets come first, so a pipe's point is its own position.
    keys = distinct(np.concatenate([np.arange(len(assets)), links.ravel(), *sources, *taking]))
    linked = np.searchsorted(keys, links).tolist()
    borne, left = np.zeros((len(takers.asset), amounts.shape[1])), amounts.copy()
    for starts, targets in zip(sources, taking, strict=True):
        routes = routes_from(np.searchsorted(keys, starts).tolist(), linked, len(keys))
        points = np.searchsorted(keys, targets)
        taken = np.bincount(points, takers.energy, len(keys)).astype(np.float64)
        served = routes.beyond(taken)[: len(assets)] * carries
        for column, own in enumerate(left.T):
            if own[served > 0].any():
                per_joule = np.pad(or_zero(ratio(own, served)), (0, len(keys) - len(assets)))
                borne[:, column] += routes.on_the_way(per_joule)[points] * takers.energy
        left[served > 0] = 0.0
    return borne, left
