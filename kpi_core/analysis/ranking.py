"""Which design is the cheapest: as stated, over the same draws, and along each input alone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kpi_core.analysis.scenarios import Scenarios
from kpi_core.model.arrays import Floats, Ints, first_known

_ALIKE = 1e-9
_POINTS, _ROUNDS = 33, 6


class Switch(NamedTuple):
    value: float
    below: int
    above: int
    """The designs that are the cheapest on either side."""


def ranks(lcoe: Floats) -> Floats:
    """1 for the cheapest, and the same for equals. The first axis is that of the designs.

    >>> ranks(np.array([5.0, np.nan, 3.0, 5.0]))
    array([ 2., nan,  1.,  2.])
    """
    cheaper = sum(other < lcoe - _ALIKE * np.abs(lcoe) for other in lcoe)
    return np.where(np.isnan(lcoe), np.nan, 1.0 + cheaper)


def chances(lcoe: Floats) -> Floats:
    """From a row a design and a column a scenario. Equals share a scenario."""
    wins = _is_cheapest(lcoe)
    share: Floats = (wins / np.maximum(wins.sum(axis=0), 1)).mean(axis=1)
    return share


def _is_cheapest(lcoe: Floats) -> Floats:
    least = np.fmin.reduce(lcoe)
    return np.where(lcoe <= least + _ALIKE * np.abs(least), 1.0, 0.0)


def switch(
    models: Sequence[Scenarios], name: str, span: tuple[float, float], base: float
) -> Switch | None:
    """Where the cheapest changes along one input. Of several, the nearest to its `base` value."""

    def cheapest(values: Floats, among: Sequence[int]) -> Ints:
        lcoe = np.array(
            [first_known(models[design].lcoe({name: values}), np.inf) for design in among]
        )
        with np.errstate(invalid="ignore"):
            best: Ints = np.array(among)[_is_cheapest(lcoe).argmax(axis=0)]
        return best

    values = np.unique(np.append(np.linspace(*span, _POINTS), np.clip(base, *span)))
    best = cheapest(values, range(len(models)))
    for _ in range(_ROUNDS):
        if not len(changes := np.flatnonzero(np.diff(best))):
            return None
        at = changes[np.abs((values[changes] + values[changes + 1]) / 2 - base).argmin()]
        below, above = best[at : at + 2].tolist()
        values = np.linspace(values[at], values[at + 1], _POINTS)
        best = cheapest(values, sorted((below, above)))
    return Switch(float(f"{values.mean():.7g}"), below, above)
