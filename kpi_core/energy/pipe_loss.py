"""The heat that buried pipes lose, by the optimizer's formula for a pair in one trench."""

import numpy as np

from kpi_core.model.arrays import Floats
from kpi_core.model.network import Pipes
from kpi_core.units import YEAR

_GROUND_TEMPERATURE = 10.0
_SOIL_CONDUCTIVITY = 2.3
"""W/(m K)."""
_COVER = 1.0
"""m of soil above a pipe."""


def resistance(of_layers: Floats, diameter: Floats) -> Floats:
    """m K/W: the layers + ln(4H / D) / (2 pi k) + ln(1 + (H / D)^2) / (4 pi k), H = cover + D / 2.

    >>> resistance(np.array([2.2]), np.array([0.25])).round(3)
    array([2.506])
    """
    depth = _COVER + diameter / 2
    of_soil = np.log(4 * depth / diameter) + np.log1p((depth / diameter) ** 2) / 2
    total: Floats = of_layers + of_soil / (2 * np.pi * _SOIL_CONDUCTIVITY)
    return total


def estimated_pipe_loss(pipes: Pipes, assets: int) -> Floats:
    """J a year for each asset: length x (temperature - ground) / resistance, if there are pipes."""
    watts = pipes.length * (pipes.temperature - _GROUND_TEMPERATURE)
    watts /= resistance(pipes.layer_resistance, pipes.diameter)
    loss = np.full(assets, 0.0 if pipes.carries_heat.any() else np.nan)
    loss[pipes.asset[pipes.carries_heat]] = watts[pipes.carries_heat] * YEAR
    return loss
