"""When each asset runs, and how old its prices are, in years from year 0."""

from typing import NamedTuple

import numpy as np

from kpi_core.model.arrays import Floats


class Dates(NamedTuple):
    """A column for each asset."""

    start_year: int | None
    """The calendar year of year 0."""
    start: Floats
    """Below 0 for one that is already there and paid for."""
    end: Floats
    """Infinite for one that is never retired."""
    price_age: Floats
    """From the referenceYear of its prices to year 0."""

    @classmethod
    def none(cls, assets: int, start_year: int | None = None) -> "Dates":
        return cls(start_year, np.zeros(assets), np.full(assets, np.inf), np.zeros(assets))
