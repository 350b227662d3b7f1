"""Heights at any points, from an array or a GeoTIFF. NaN where the terrain has no data."""

from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from kpi_core.extras import from_extra
from kpi_core.model.arrays import Floats

Raster = str | PathLike[str] | ArrayLike
Bounds = tuple[float, float, float, float]
"""The outer edges in degrees: west, south, east and north."""

_MOST_PIXELS = 200_000_000


def heights_at(lon: Floats, lat: Floats, raster: Raster, bounds: Bounds | None) -> Floats:
    if isinstance(raster, str | PathLike):
        if bounds is not None:
            raise ValueError("A GeoTIFF has its own bounds. Leave that argument out.")
        return _from_geotiff(lon, lat, Path(raster))
    grid = np.ma.filled(np.ma.asarray(raster, dtype=np.float64), np.nan)
    if grid.ndim != 2 or not grid.size:
        raise ValueError(f"The elevation must have rows and columns, and has shape {grid.shape}.")
    if bounds is None or len(bounds) != 4 or not (bounds[0] < bounds[2] and bounds[1] < bounds[3]):
        raise ValueError("An array needs bounds=(west, south, east, north), in degrees.")
    west, south, east, north = bounds
    rows = (north - lat) / (north - south) * grid.shape[0]
    columns = (lon - west) / (east - west) * grid.shape[1]
    _check_inside(rows, columns, grid.shape)
    return _bilinear(grid, rows, columns)


def _from_geotiff(lon: Floats, lat: Floats, path: Path) -> Floats:
    rasterio, warp = from_extra("geotiff", "rasterio"), from_extra("geotiff", "rasterio.warp")
    # GDAL would also open a URL, or a format that refers to other files.
    if not path.is_file():
        raise ValueError(f"There is no file {path}.")
    try:
        with rasterio.open(path.resolve(), driver="GTiff") as file:
            if not file.crs:
                raise ValueError(f"{path} has no coordinate system. Give it one.")
            x, y = map(np.array, warp.transform("EPSG:4326", file.crs, lon, lat))
            a, b, c, d, e, f = (~file.transform)[:6]
            rows, columns = d * x + e * y + f, a * x + b * y + c
            _check_inside(rows, columns, file.shape)
            (top, bottom), (left, right) = window = tuple(map(_span, (rows, columns), file.shape))
            if (bottom - top) * (right - left) > _MOST_PIXELS:
                raise ValueError(f"The view covers over {_MOST_PIXELS:,} pixels. Resample {path}.")
            stored = file.read(1, window=window, masked=True, out_dtype="float32").filled(np.nan)
            heights = _bilinear(stored, rows - top, columns - left)
            return heights * float(file.scales[0]) + float(file.offsets[0])
    except rasterio.errors.RasterioError as error:
        raise ValueError(f"{path} cannot be read as a GeoTIFF: {error}") from error


def _span(positions: Floats, size: int) -> tuple[int, int]:
    return max(int(positions.min()) - 1, 0), min(int(positions.max()) + 2, size)


def _check_inside(rows: Floats, columns: Floats, shape: tuple[int, ...]) -> None:
    if not ((rows >= 0) & (rows <= shape[0]) & (columns >= 0) & (columns <= shape[1])).all():
        raise ValueError(
            "The view reaches past the elevation's edge. Check lon and lat, or lower max_degree."
        )


def _bilinear(grid: Floats, rows: Floats, columns: Floats) -> Floats:
    """Positions count from the grid's corner, and a pixel's value is that at its centre."""
    rows, columns = (
        np.clip(positions - 0.5, 0, size - 1)
        for positions, size in zip((rows, columns), grid.shape, strict=True)
    )
    left, right = np.floor(columns).astype(int), np.ceil(columns).astype(int)
    upper, lower = (
        grid[row, left] + (grid[row, right] - grid[row, left]) * (columns - left)
        for row in (np.floor(rows).astype(int), np.ceil(rows).astype(int))
    )
    heights: Floats = upper + (lower - upper) * (rows % 1)
    return heights
