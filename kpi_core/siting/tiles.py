"""Which slippy-map tile of weather data each placement lies in."""

from collections.abc import Iterable
from numbers import Integral
from os import PathLike, fspath
from typing import Any

import numpy as np
import pandas as pd

from kpi_core.model.arrays import Floats, Ints

_X, _Y, _ZOOM = "<X-TILE>", "<Y-TILE>", "<ZOOM>"
_AXES = ["lon", "lat"]
_DEEPEST_ZOOM = 30


def get_dataframe_with_weather_tilepaths(
    placements: pd.DataFrame | Iterable[Any],
    weather_path: str | PathLike[str] | None,
    zoom: int | None,
) -> pd.DataFrame:
    """A copy with `lon`, `lat` and a column `source`, in which the tile's numbers are filled in.

    >>> get_dataframe_with_weather_tilepaths([(6.1, 50.8)], "<ZOOM>/<X-TILE>/<Y-TILE>", 4).source[0]
    '4/8/5'
    """
    frame = _with_coordinates(placements)
    if (weather_path is None) != ("source" in frame):
        raise ValueError("Give either a weather_path or placements with a column 'source'.")
    stated = frame["source"] if weather_path is None else [fspath(weather_path)] * len(frame)
    if not all(isinstance(path, str | PathLike) for path in stated):
        raise ValueError("Every placement needs a path in 'source'.")
    paths = [fspath(path) for path in stated]
    if any(_X in path or _Y in path for path in paths):
        places = list(zip(paths, *(axis.tolist() for axis in _tiles(frame, zoom)), strict=True))
        filled = {
            (path, x, y): path.replace(_X, str(x)).replace(_Y, str(y)).replace(_ZOOM, str(zoom))
            for path, x, y in set(places)
        }
        paths = [filled[place] for place in places]
    return frame.assign(source=paths)


def _with_coordinates(placements: pd.DataFrame | Iterable[Any]) -> pd.DataFrame:
    if isinstance(placements, pd.DataFrame):
        frame = placements.copy()
    else:
        items = list(placements)
        are_points = any(hasattr(item, "GetX") or hasattr(item, "x") for item in items)
        frame = pd.DataFrame({"geom": items}) if are_points else pd.DataFrame(items, columns=_AXES)
    for name, axis in zip(_AXES, "xy", strict=True):
        if name not in frame and "geom" not in frame:
            raise ValueError("placements needs the columns 'lon' and 'lat', or points in 'geom'.")
        if name not in frame:
            frame[name] = [_coordinate(point, axis) for point in frame["geom"]]
    return frame


def _coordinate(point: Any, axis: str) -> float:
    """Of an OGR or a Shapely point."""
    if hasattr(point, "GetX"):
        return float(getattr(point, f"Get{axis.upper()}")())
    if not hasattr(point, axis):
        raise ValueError(f"'geom' must hold points, and holds a {type(point).__name__}.")
    return float(getattr(point, axis))


def _tiles(frame: pd.DataFrame, zoom: int | None) -> tuple[Ints, Ints]:
    if not (isinstance(zoom, Integral) and 0 < zoom <= _DEEPEST_ZOOM):
        raise ValueError(f"zoom is {zoom!r}, and must be an integer from 1 to {_DEEPEST_ZOOM}.")
    lon, lat, count = _degrees(frame, "lon", 180), _degrees(frame, "lat", 90), 2 ** int(zoom)
    from_north = (1 - np.arcsinh(np.tan(np.radians(lat))) / np.pi) / 2
    # The map ends at 85 degrees, and what lies beyond belongs to its edge.
    rows = np.clip(from_north * count, 0, count - 1)
    return ((lon + 180) / 360 * count).astype(np.int64), rows.astype(np.int64)


def _degrees(frame: pd.DataFrame, name: str, most: int) -> Floats:
    values = frame[name].to_numpy(dtype=np.float64, na_value=np.nan)
    if (wrong := values[~(np.abs(values) <= most)]).size:
        raise ValueError(f"A {name} is {wrong[0]:g}, and must be from -{most} to {most} degrees.")
    return values
