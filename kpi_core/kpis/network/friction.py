"""Water in a pipe: its properties, its friction, and the smallest size that carries it."""

import numpy as np

from kpi_core.model.arrays import ABSENT, Floats, look_up
from kpi_core.model.pipe_sizes import BORE, DN

USUAL_ROUGHNESS = 2e-4
"""m, as the optimizer takes it."""

# Liquid water at its boiling pressure, by IAPWS-IF97: degrees Celsius, kg/m3 and 1e-6 Pa s.
_CELSIUS, _DENSITY, _VISCOSITY = np.array(
    [
        (0, 999.8, 1791),
        (10, 999.7, 1306),
        (20, 998.2, 1002),
        (30, 995.6, 797),
        (40, 992.2, 653),
        (50, 988.0, 547),
        (60, 983.2, 466),
        (70, 977.7, 404),
        (80, 971.8, 354),
        (90, 965.3, 314),
        (100, 958.4, 282),
        (120, 943.1, 232),
        (140, 926.1, 197),
        (160, 907.5, 170),
        (180, 887.0, 150),
        (200, 864.7, 135),
    ]
).T
_LAMINAR_BELOW = 2300.0
_COLEBROOK_ROUNDS = 5


def density(celsius: Floats) -> Floats:
    """kg/m3. Unknown where water would not be liquid."""
    return np.interp(celsius, _CELSIUS, _DENSITY, left=np.nan, right=np.nan)


def viscosity(celsius: Floats) -> Floats:
    """Pa s."""
    return 1e-6 * np.exp(np.interp(celsius, _CELSIUS, np.log(_VISCOSITY)))


def cross_section(bore: Floats) -> Floats:
    return np.pi / 4 * bore**2


def pressure_gradient(velocity: Floats, bore: Floats, roughness: Floats, celsius: Floats) -> Floats:
    """Pa/m, by Darcy-Weisbach with Colebrook's friction factor, or with 64 / Re if laminar."""
    kilograms, pascal_seconds = density(celsius), viscosity(celsius)
    reynolds = kilograms * velocity * bore / pascal_seconds
    of_wall, of_water = (
        np.minimum(roughness / bore, 1) / 3.7,
        2.51 / np.maximum(reynolds, _LAMINAR_BELOW),
    )
    # One over the root of the friction factor.
    root = np.full(1, 7.0)
    for _ in range(_COLEBROOK_ROUNDS):
        root = -2 * np.log10(of_wall + of_water * root)
    turbulent = kilograms * velocity**2 / (2 * bore * root**2)
    return np.where(reynolds < _LAMINAR_BELOW, 32 * pascal_seconds * velocity / bore**2, turbulent)


def smallest_size(
    volume_flow: Floats,
    roughness: Floats,
    celsius: Floats,
    max_velocity: float,
    max_gradient: float,
) -> Floats:
    """The DN that keeps each flow within both limits. Unknown if none does."""
    # Both fall as the bore grows, so each round halves the sizes that are left.
    low, high = np.zeros(len(volume_flow), dtype=np.int64), np.full(len(volume_flow), len(DN))
    for _ in range(len(DN).bit_length()):
        middle = np.minimum((low + high) // 2, len(DN) - 1)
        velocity = volume_flow / cross_section(BORE[middle])
        gradient = pressure_gradient(velocity, BORE[middle], roughness, celsius)
        fits = (velocity <= max_velocity) & (gradient <= max_gradient)
        low, high = np.where(fits, low, middle + 1), np.where(fits, middle, high)
    return look_up(DN, np.where(high < len(DN), high, ABSENT))
