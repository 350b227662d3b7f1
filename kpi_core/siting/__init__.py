"""The weather and terrain helpers of reskit.util, under its names. A misfit raises ValueError."""

from kpi_core.siting.tiles import get_dataframe_with_weather_tilepaths
from kpi_core.siting.visibility import visibility_from_topography
from kpi_core.siting.wind import compute_air_density, low_generation_loss

__all__ = [
    "compute_air_density",
    "get_dataframe_with_weather_tilepaths",
    "low_generation_loss",
    "visibility_from_topography",
]
