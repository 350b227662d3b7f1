"""The sizes of pipe: Logstor's steel series 1, as TNO's Energy Data Repository prices it."""

import numpy as np

from kpi_core.model.arrays import Floats, first_known

# DN, the bore in m, and EUR/m. Only the ratios of the prices are used.
DN, BORE, _PRICE = np.array(
    [
        (20, 0.0217, 696.3),
        (25, 0.0285, 709.3),
        (32, 0.0372, 727.9),
        (40, 0.0431, 749.7),
        (50, 0.0545, 778.0),
        (65, 0.0703, 822.4),
        (80, 0.0825, 869.4),
        (100, 0.1071, 936.1),
        (125, 0.1325, 1026.9),
        (150, 0.1603, 1126.4),
        (200, 0.2101, 1355.3),
        (250, 0.263, 1630.7),
        (300, 0.3127, 1962.1),
        (350, 0.3444, 2360.9),
        (400, 0.3938, 2840.6),
        (450, 0.4444, 3417.9),
        (500, 0.4954, 4112.5),
        (600, 0.5958, 5953.9),
        (700, 0.695, 8619.6),
        (800, 0.7954, 12479.0),
        (900, 0.894, 18066.3),
        (1000, 0.994, 26155.2),
        (1100, 1.096, 37865.8),
        (1200, 1.194, 54819.7),
    ],
    dtype=np.float64,
).T

_FURTHEST = 0.15
"""How far a bore may be from that of a size. The largest step between two is twice this."""


def bore_of(size: Floats) -> Floats:
    return _of_size(BORE, size)


def size_of(bore: Floats) -> Floats:
    """The nearest, if any is near.

    >>> size_of(np.array([0.1, 0.3, 3.0]))
    array([100., 300.,  nan])
    """
    nearest = np.searchsorted(np.sqrt(BORE[1:] * BORE[:-1]), bore)
    return np.where(np.abs(bore / BORE[nearest] - 1) <= _FURTHEST, DN[nearest], np.nan)


def price_ratio(new_size: Floats, size: Floats, bore: Floats) -> Floats:
    """A size that is not in the table has the price of the one that is nearest to its bore."""
    price = first_known(_of_size(_PRICE, size), _of_size(_PRICE, size_of(bore)))
    return _of_size(_PRICE, new_size) / price


def _of_size(column: Floats, size: Floats) -> Floats:
    row = np.minimum(np.searchsorted(DN, size), len(DN) - 1)
    return np.where(DN[row] == size, column[row], np.nan)
