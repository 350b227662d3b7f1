"""The ratios of all assets as one table, and the flows that follow from the measured ones."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kpi_core.model.arrays import ABSENT, Floats, Ints, Mask, marked
from kpi_core.model.asset.ratios import Ratio


class _Step(NamedTuple):
    target: Ints
    source: Ints
    factor: Floats


@dataclass(frozen=True)
class Derivation:
    steps: list[_Step]
    guess: Ints
    """For each flow."""

    def apply(self, measured: Floats) -> Floats:
        """The same column, with the derived flows filled in."""
        column = measured.copy()
        for target, source, factor in self.steps:
            column[target] = 0.0
            np.add.at(column, target, factor * column[source])
        return column

    def sources_of(self, flow: int) -> dict[int, float]:
        """The measured flows that it is a sum of, each with its factor."""
        return self._sources.get(flow, {flow: 1.0})

    @cached_property
    def _sources(self) -> dict[int, dict[int, float]]:
        sources: dict[int, dict[int, float]] = {}
        for step in self.steps:
            for target, source, factor in zip(*(column.tolist() for column in step), strict=True):
                of_target = sources.setdefault(target, defaultdict(float))
                for measured, weight in sources.get(source, {source: 1.0}).items():
                    of_target[measured] += factor * weight
        return sources


@dataclass(frozen=True)
class Ratios:
    """The first three columns have a row for each ratio, and the others for each flow in one."""

    asset: Ints
    target: Ints
    guess: Ints
    ratio: Ints
    source: Ints
    factor: Floats
    needed: Mask

    @classmethod
    def of(cls, rows: Iterable[tuple[int, int, Ratio]]) -> "Ratios":
        """From each ratio, with its asset and the position of that asset's first flow."""
        heads, terms = [], []
        for at, (asset, first, ratio) in enumerate(rows):
            heads.append((asset, first + ratio.target, ratio.guess))
            terms += [
                (at, first + n, factor, n in ratio.needed) for n, factor in ratio.factors.items()
            ]
        asset_of, target, guess = np.array(heads, dtype=np.int64).reshape(-1, 3).T
        of_ratio, source, factor, needed = np.array(terms, dtype=np.float64).reshape(-1, 4).T
        positions = of_ratio.astype(np.int64), source.astype(np.int64)
        return cls(asset_of, target, guess, *positions, factor, needed > 0)

    def derive_from(self, measured: Mask) -> Derivation:
        """In each step, every asset takes its most trusted ratio that gives a new flow."""
        known, guess = measured.copy(), np.full(len(measured), ABSENT)
        steps: list[_Step] = []
        while True:
            is_ready = ~known[self.target]
            is_ready[self.ratio[self.needed & ~known[self.source]]] = False
            if not is_ready.any():
                return Derivation(steps, guess)
            ready = np.flatnonzero(is_ready)
            taken = ready[np.unique(self.asset[ready], return_index=True)[1]]
            used = marked(len(self.target), taken)[self.ratio] & known[self.source]
            steps.append(_Step(self.target[self.ratio[used]], self.source[used], self.factor[used]))
            known[self.target[taken]], guess[self.target[taken]] = True, self.guess[taken]
