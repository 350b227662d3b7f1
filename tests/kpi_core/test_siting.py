import json
import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import rasterio
from pytest import approx
from rasterio.warp import transform

from kpi_core.siting import (
    compute_air_density,
    get_dataframe_with_weather_tilepaths,
    low_generation_loss,
    visibility_from_topography,
)
from tests.support.reference import DATA, needs_reference_data

EARTH = 6_378_137
TILES = "w/<ZOOM>/<X-TILE>/<Y-TILE>"


def reference(name):
    return json.loads((DATA / "economics" / "reskit.json").read_text())[name]


def test_dry_air_is_nearly_an_ideal_gas_and_arguments_broadcast():
    found = compute_air_density([[0], [30]], [90_000, 101_325])
    assert found == approx(np.outer([1 / 273.15, 1 / 303.15], [90_000, 101_325]) / 287.05, rel=1e-3)


def test_a_masked_value_gives_no_density():
    assert np.isnan(compute_air_density(np.ma.array([10, 1e36], mask=[0, 1]))).tolist() == [
        False,
        True,
    ]


def test_a_dew_point_at_the_temperature_is_saturation_and_goes_first():
    assert compute_air_density(15, 1e5, 0.2, 15) == approx(compute_air_density(15, 1e5, 1))


@pytest.mark.parametrize(
    "slip", [{"temperature": 293}, {"pressure": 1013}, {"relative_humidity": [0.5, 50]}]
)
def test_another_unit_is_refused(slip):
    with pytest.raises(ValueError, match=next(iter(slip))):
        compute_air_density(**slip)


@needs_reference_data
def test_air_density_and_loss_are_reskits_with_the_sign_corrected():
    for case in reference("air_density_with_a1_sign_corrected"):
        weather = (case[name] for name in ("temperature", "pressure", "relative_humidity"))
        assert compute_air_density(*weather) == approx(case["corrected"], rel=1e-12)
    for case in reference("compute_air_density")[:-1]:
        assert compute_air_density(**case["inputs"]) == approx(case["output"], rel=7e-4)
    for case in reference("low_generation_loss")[:-1]:
        assert low_generation_loss(**case["inputs"]) == approx(case["output"], rel=1e-12)


def view(lat=51.0, wall=0, **options):
    """From 6 degrees east, over a plain with a plateau from 0.02 degrees to the north."""
    lats = np.linspace(lat + 0.5, lat - 0.5, 100_001)[:-1, np.newaxis] - 0.5e-5
    bounds = (5, lat - 0.5, 7, lat + 0.5)
    return visibility_from_topography(6, lat, wall * (lats > lat + 0.02), bounds=bounds, **options)


@pytest.mark.parametrize("lat", [0, 10, 51, -70])
def test_on_a_plain_the_rings_are_round_and_the_view_ends_at_the_horizon(lat):
    found = view(lat)
    distances = found["planar_dist"].to_numpy()
    rings = EARTH * np.radians(0.0015 + 0.003 * np.arange(35))
    assert distances == approx(np.tile(rings[:, np.newaxis], 120), rel=2e-3)
    assert found["planar_elev"].to_numpy() == approx(-2 - distances**2 / (2 * EARTH), rel=1e-5)
    assert distances[found["visibility"]].max() == approx(math.sqrt(2 * EARTH * 2), abs=334 / 2)


def test_the_edge_of_a_plateau_hides_what_lies_behind_it():
    found = view(wall=100, base_elevation=20)
    north, south = (found["visibility"].iloc[:, turn] for turn in (29, 89))
    assert (list(north), south.all()) == ([True] * 8 + [False] * 27, True)
    assert found["planar_angle"].iloc[7, 29] == approx(math.atan(79.5 / 2504.7), rel=1e-3)


@needs_reference_data
def test_the_visible_share_and_the_rings_are_reskits():
    for case in reference("visibility_from_topography")[:-1]:
        given, expected = case["inputs"], case["output"]
        found = view(given["lat"], 100 * ("wall" in given["terrain"]), eye_level=given["eye_level"])
        assert list(found["visibility"].shape) == expected["shape"]
        assert found["visibility"].to_numpy().mean() == approx(expected["visible_mean"])
        east = found["planar_dist"].iloc[-1, -1]
        assert east == approx(expected["outer_ring_m_east"], rel=2e-5)


@pytest.mark.parametrize(("system", "pixel"), [("EPSG:4326", 0.002), ("EPSG:32632", 150)])
def test_a_geotiff_gives_what_an_array_of_the_same_slope_gives(tmp_path, system, pixel):
    def slope(lon, lat):
        return 2000 * (np.asarray(lon) - 6) + 3000 * (np.asarray(lat) - 51)

    [x], [y] = transform("EPSG:4326", system, [6], [51])
    middles = (np.arange(400) - 199.5) * pixel
    places = (points.ravel() for points in np.meshgrid(x + middles, y - middles))
    heights = slope(*transform(system, "EPSG:4326", *places)).reshape(400, 400)
    corner = rasterio.Affine(pixel, 0, x - 200 * pixel, 0, -pixel, y + 200 * pixel)
    with rasterio.open(
        tmp_path / "a.tif", "w", "GTiff", 400, 400, 1, system, corner, "float32"
    ) as file:
        file.write(heights, 1)
    array = slope(*np.meshgrid([5.5, 6.5], [51.5, 50.5]))
    expected = visibility_from_topography(6, 51, array, bounds=(5, 50, 7, 52))["planar_elev"]
    found = visibility_from_topography(6, 51, tmp_path / "a.tif")["planar_elev"]
    assert found.to_numpy() == approx(expected.to_numpy(), abs=0.01)
    with pytest.raises(ValueError, match="past the elevation's edge"):
        visibility_from_topography(6, 51, tmp_path / "a.tif", max_degree=1)


def test_a_hole_in_the_terrain_is_not_seen_and_hides_nothing():
    terrain = np.zeros((1000, 1))
    terrain[471:479] = np.nan
    found = visibility_from_topography(6, 51, terrain, eye_level=20, bounds=(5, 50.5, 7, 51.5))
    assert list(np.flatnonzero(~found["visibility"].iloc[:, 29])) == [7, 8, 9]


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ({"bounds": None}, "needs bounds"),
        ({"lat": 89.95}, "pole"),
        ({"degree_step": 0}, "degree_step"),
        ({"degree_step": 1e-9}, "larger steps"),
        ({"elevation_raster": [[np.nan]]}, "base_elevation"),
        ({"elevation_raster": "absent.tif", "bounds": None}, "no file"),
        ({"elevation_raster": __file__, "bounds": None}, "as a GeoTIFF"),
    ],
)
def test_a_view_that_cannot_be_worked_out_is_refused(changed, cause):
    usual = {"lon": 6, "lat": 51, "elevation_raster": [[0]], "bounds": (5, 50, 7, 52)}
    with pytest.raises(ValueError, match=cause):
        visibility_from_topography(**usual | changed)


@pytest.mark.parametrize(
    ("placements", "path"),
    [
        (pd.DataFrame({"lon": [-90, 1], "lat": [-1, 80]}, index=[7, 7]), TILES),
        (pd.DataFrame({"lon": [-90, 1], "lat": [-1, 80], "source": TILES}), None),
        (pd.DataFrame({"geom": [SimpleNamespace(x=-90, y=-1), SimpleNamespace(x=1, y=80)]}), TILES),
    ],
)
def test_tile_paths_go_into_a_copy(placements, path):
    before = placements.copy()
    found = get_dataframe_with_weather_tilepaths(placements, path, 2)
    assert list(found["source"]) == ["w/2/1/2", "w/2/2/0"]
    assert placements.equals(before)


@needs_reference_data
def test_tile_paths_are_reskits():
    for case in reference("get_dataframe_with_weather_tilepaths"):
        arguments = case["inputs"].values()
        if "raises" in case:
            with pytest.raises(ValueError, match=r"zoom|source|lat"):
                get_dataframe_with_weather_tilepaths(*arguments)
        else:
            assert list(get_dataframe_with_weather_tilepaths(*arguments).source) == case["output"]
