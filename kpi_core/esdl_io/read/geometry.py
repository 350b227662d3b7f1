"""Where things are drawn."""

import numpy as np

from kpi_core.esdl_io.elements import Element, child, class_name_of
from kpi_core.esdl_io.read.values import UnreadableError, number
from kpi_core.model.arrays import Floats


def outline(owner: Element) -> Floats:
    """A row of (east, north) for each point; none if it has no geometry that can be read."""
    geometry = child(owner, "geometry")
    if geometry is None:
        return np.empty((0, 2))
    if class_name_of(geometry) == "Point":
        points = [geometry]
    else:
        # Of a polygon or several, the first one's outer ring.
        ring = next(geometry.iter("{*}exterior"), geometry)
        points = list(ring.iter("{*}point"))
    try:
        rows = [(number(point, "lon", 0.0), number(point, "lat", 0.0)) for point in points]
    except UnreadableError:
        rows = []
    # A point at (0, 0) is one whose place was never set.
    return np.array([row for row in rows if any(row)]).reshape(-1, 2)
