"""Areas and buildings, and sums over all that lies in them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kpi_core.model.arrays import Floats, Ints, Mask, or_zero


@dataclass(frozen=True)
class Places:
    """Areas and buildings. The top area is first, and a place follows its parent."""

    key: Sequence[str]
    name: Sequence[str]
    is_area: Mask
    parent: Ints
    depth: Ints


def sums_by_place(
    places: Places, place: Ints, column: Floats, group: Ints | int = 0, groups: int = 1
) -> Floats:
    """A row a place and a column a group. A place includes the places within it."""
    sums = np.zeros((len(places.key), groups))
    np.add.at(sums, (place, np.asarray(group)), or_zero(column))
    for depth in range(places.depth.max(), 0, -1):
        nested = places.depth == depth
        np.add.at(sums, places.parent[nested], sums[nested])
    return sums
