"""Corrections to a wind turbine's yield. All arguments broadcast."""

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from kpi_core.model.arrays import Floats

_FREEZING = 273.15
# The constants of CIPM-2007: J/(mol K), and kg/mol of dry air and of water.
_GAS_CONSTANT, _AIR, _WATER = 8.314472, 28.96546e-3, 18.01528e-3
# Wide enough for any weather, and narrow enough to catch kelvin, hPa and percent.
_CELSIUS, _PASCAL, _FRACTION = (-120, 100), (10_000, 1_000_000), (0, 1.2)


def compute_air_density(
    temperature: ArrayLike = 20,
    pressure: ArrayLike = 101325,
    relative_humidity: ArrayLike | None = 0,
    dew_temperature: ArrayLike | None = None,
) -> Floats:
    """kg/m3 of moist air by CIPM-2007, from Celsius, Pa and a humidity from 0 to 1.

    A dew point goes before the humidity.

    >>> float(compute_air_density(20, 101325, 0.5).round(5))
    1.19931
    """
    celsius = _within("temperature, in Celsius,", temperature, _CELSIUS)
    pascal = _within("pressure, in Pa,", pressure, _PASCAL)
    if dew_temperature is not None:
        dew_point = _within("dew_temperature, in Celsius,", dew_temperature, _CELSIUS)
        vapour = _saturated_share(dew_point, pascal)
    else:
        stated = 0 if relative_humidity is None else relative_humidity
        humidity = _within("relative_humidity, a fraction,", stated, _FRACTION)
        vapour = humidity * _saturated_share(celsius, pascal)
    ideal = pascal * (_AIR + vapour * (_WATER - _AIR)) / (_GAS_CONSTANT * (celsius + _FREEZING))
    return ideal / _compressibility(celsius, pascal, vapour)


def _within(name: str, values: ArrayLike, bounds: tuple[float, float]) -> Floats:
    """NaN passes and a masked value becomes that, as weather data has holes."""
    floats: Floats = np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)
    if (outside := floats[(floats < bounds[0]) | (floats > bounds[1])]).size:
        raise ValueError(f"{name} is {outside[0]:g}, and must be from {bounds[0]} to {bounds[1]}.")
    return floats


def _saturated_share(celsius: Floats, pascal: Floats) -> Floats:
    """The mole fraction of water in saturated air."""
    kelvin = celsius + _FREEZING
    exponent = polyval(kelvin, (33.93711047, -1.9121316e-2, 1.2378847e-5)) - 6.3431645e3 / kelvin
    enhancement = 1.00062 + 3.14e-8 * pascal + 5.6e-7 * celsius**2
    share: Floats = enhancement * np.exp(exponent) / pascal
    return share


def _compressibility(celsius: Floats, pascal: Floats, vapour: Floats) -> Floats:
    ratio = pascal / (celsius + _FREEZING)
    first = (
        polyval(celsius, (1.58123e-6, -2.9331e-8, 1.1043e-10))
        + (5.707e-6 - 2.051e-8 * celsius) * vapour
        + (1.9898e-4 - 2.376e-6 * celsius) * vapour**2
    )
    factor: Floats = 1 - ratio * first + ratio**2 * (1.83e-11 - 0.765e-8 * vapour**2)
    return factor


def low_generation_loss(
    capacity_factor: ArrayLike, base: ArrayLike = 0, sharpness: ArrayLike = 5
) -> Floats:
    """The share of the yield that is lost: (1 - base) x exp(-sharpness x capacity_factor).

    >>> low_generation_loss([0, 0.2], base=0.5).round(4)
    array([0.5   , 0.1839])
    """
    loss: Floats = (1 - _within("base, a fraction,", base, (0, 1))) * np.exp(
        -np.multiply(sharpness, capacity_factor)
    )
    return loss
