"""What can be seen from a point, over the terrain and the curve of the earth."""

import math

import numpy as np
import pandas as pd

from kpi_core.model.arrays import Floats
from kpi_core.siting.terrain import Bounds, Raster, heights_at

_EARTH_RADIUS = 6_378_137.0
_MOST_POINTS = 20_000_000
_WIDEST_VIEW = 45


def visibility_from_topography(
    lon: float,
    lat: float,
    elevation_raster: Raster,
    base_elevation: float | None = None,
    eye_level: float = 2,
    max_degree: float = 0.1,
    degree_step: float = 0.003,
    theta_step: float = 3,
    *,
    bounds: Bounds | None = None,
) -> dict[str, pd.DataFrame]:
    """Frames with a row for each ring and a column for each direction, in radians from east.

    A point is visible if its angle is at least that of every nearer point in its direction.
    """
    rings, directions = _polar_grid(max_degree, degree_step, theta_step)
    if not (abs(lat) + rings[-1] < 90 and abs(lon) <= 360):
        raise ValueError("lon and lat must be in degrees, and the view must not reach a pole.")
    lats = lat + np.outer(rings, np.sin(directions))
    lons = lon + np.outer(rings, np.cos(directions)) / math.cos(math.radians(lat))
    found = heights_at(np.append(lon, lons), np.append(lat, lats), elevation_raster, bounds)
    eye = found[0] + eye_level if base_elevation is None else base_elevation
    if not math.isfinite(eye):
        raise ValueError("The elevation has no value at that point. Give a base_elevation.")

    radius, arc = _EARTH_RADIUS + found[1:].reshape(lats.shape), _arc(lon, lat, lons, lats)
    distance, height = radius * np.sin(arc), radius * np.cos(arc) - (_EARTH_RADIUS + eye)
    angle = np.arctan2(height, distance)
    tables = {
        "latitude": lats,
        "longitude": lons,
        "planar_angle": angle,
        "planar_dist": distance,
        "planar_elev": height,
        "visibility": angle >= np.fmax.accumulate(angle, axis=0),
    }
    index = pd.RangeIndex(len(rings), name="distance_index")
    columns = pd.Index(directions, name="theta_direction_rad")
    return {name: pd.DataFrame(table, index, columns) for name, table in tables.items()}


def _polar_grid(max_degree: float, degree_step: float, theta_step: float) -> tuple[Floats, Floats]:
    if not (0 < degree_step <= max_degree <= _WIDEST_VIEW and 0 < theta_step <= 360):
        raise ValueError(
            f"0 < degree_step <= max_degree <= {_WIDEST_VIEW} and 0 < theta_step <= 360 must hold."
        )
    if max_degree / degree_step * 360 / theta_step > _MOST_POINTS:
        raise ValueError(f"The view has over {_MOST_POINTS:,} points. Take larger steps.")
    # Rounded first, so that a step which fits exactly adds no ring or direction.
    rings, directions = (
        math.ceil(round(n, 9)) for n in (max_degree / degree_step, 360 / theta_step)
    )
    middles, turns = np.arange(rings + 1.0) + 0.5, np.arange(directions) + 1.0
    return middles * degree_step, np.radians(turns * theta_step)


def _arc(lon: float, lat: float, lons: Floats, lats: Floats) -> Floats:
    """Radians at the earth's centre, by the haversine formula."""
    across, up = np.radians(lons - lon), np.radians(lats - lat)
    narrowing = math.cos(math.radians(lat)) * np.cos(np.radians(lats))
    arc: Floats = 2 * np.arcsin(np.sqrt(np.sin(up / 2) ** 2 + narrowing * np.sin(across / 2) ** 2))
    return arc
