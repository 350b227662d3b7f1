"""A cost as it is stated, as a price on a basis."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from kpi_core.model.arrays import Floats, Ints
from kpi_core.units import YEAR, Dimension, Unit, UnitError


class CostType(IntEnum):
    INVESTMENT = 0
    INSTALLATION = 1
    FIXED_OPERATIONAL = 2
    FIXED_MAINTENANCE = 3
    VARIABLE_OPERATIONAL = 4
    VARIABLE_MAINTENANCE = 5
    DEVELOPMENT = 6
    DECOMMISSIONING = 7


PURCHASE_TYPES = (CostType.INVESTMENT, CostType.INSTALLATION)
CAPEX_TYPES = (*PURCHASE_TYPES, CostType.DEVELOPMENT)
FIXED_TYPES = (CostType.FIXED_OPERATIONAL, CostType.FIXED_MAINTENANCE)
VARIABLE_TYPES = (CostType.VARIABLE_OPERATIONAL, CostType.VARIABLE_MAINTENANCE)
OPEX_TYPES = (*FIXED_TYPES, *VARIABLE_TYPES)
RECURRING_TYPES = (*PURCHASE_TYPES, *OPEX_TYPES)
"""The six that kpicalculator knows."""


def cost_key(kind: CostType) -> str:
    return f"{kind.name.lower()}_cost"


class Basis(IntEnum):
    """What a price is multiplied by."""

    COUNT = 0
    POWER = 1
    LENGTH = 2
    VOLUME = 3
    CAPACITY = 4
    ENERGY = 5
    FUEL_VOLUME = 6
    CAPEX = 7
    SURFACE = 8
    MASS = 9
    """Only for the price of CO2."""


BY_ENERGY = (Basis.ENERGY, Basis.FUEL_VOLUME)


@dataclass(frozen=True)
class Prices:
    """One position a cost entry of the ESDL."""

    asset: Ints
    cost_type: Ints
    basis: Ints
    value: Floats
    """EUR per SI unit of the basis; a year's worth for operating costs."""
    label: Sequence[str]
    stated: Sequence[tuple[float, str]]
    """As the source has it, with its unit's label."""
    line: Sequence[int | None]


_BASES = {
    Dimension.NONE: Basis.COUNT,
    Dimension.POWER: Basis.POWER,
    Dimension.LENGTH: Basis.LENGTH,
    Dimension.AREA: Basis.SURFACE,
    Dimension.VOLUME: Basis.VOLUME,
    Dimension.ENERGY: Basis.CAPACITY,
}
_VARIABLE_BASES = _BASES | {Dimension.VOLUME: Basis.FUEL_VOLUME, Dimension.ENERGY: Basis.ENERGY}


class PriceRow(NamedTuple):
    """One position of `Prices`."""

    asset: int
    cost_type: int
    basis: int
    value: float
    label: str
    stated: tuple[float, str]
    line: int | None = None


def price_row(asset: int, cost_type: CostType, name: str, value: float, unit: Unit) -> PriceRow:
    """Raises UnitError if the unit does not suit the cost."""
    basis = _basis(cost_type, unit)
    if basis is None or not _suits(cost_type, basis, unit.period):
        raise UnitError(f"its unit ({unit.label}) does not suit this cost. Change the unit")
    yearly = value * (unit.factor * YEAR / (unit.period or YEAR))
    label = f"{name} ({value:g} {unit.label})"
    return PriceRow(asset, cost_type, basis, yearly, label, (value, unit.label))


def price_table(rows: Sequence[PriceRow]) -> Prices:
    return Prices(
        asset=np.array([row.asset for row in rows], dtype=np.int64),
        cost_type=np.array([row.cost_type for row in rows], dtype=np.int64),
        basis=np.array([row.basis for row in rows], dtype=np.int64),
        value=np.array([row.value for row in rows], dtype=np.float64),
        label=[row.label for row in rows],
        stated=[row.stated for row in rows],
        line=[row.line for row in rows],
    )


def _basis(cost_type: CostType, unit: Unit) -> Basis | None:
    if unit.dimension is Dimension.FRACTION and unit.per is Dimension.NONE:
        return Basis.CAPEX
    unitless = unit.dimension is Dimension.NONE and unit.quantity in ("", "COST")
    if unit.dimension is not Dimension.MONEY and not unitless:
        raise UnitError(f"its unit ({unit.label}) is not in euro. Convert it to euro")
    return (_VARIABLE_BASES if cost_type in VARIABLE_TYPES else _BASES).get(unit.per)


def _suits(cost_type: CostType, basis: Basis, period: float | None) -> bool:
    if cost_type not in OPEX_TYPES:
        return period is None and not (basis is Basis.CAPEX and cost_type in PURCHASE_TYPES)
    # Energy and fuel are yearly amounts already.
    return basis not in BY_ENERGY or period in (None, YEAR)


class OptimizerCosts(NamedTuple):
    """As it states them: in EUR, the total and that of each class of asset."""

    years: float
    is_annualised: bool
    capex: tuple[float, dict[str, float]]
    opex: tuple[float, dict[str, float]]
    """A year."""
    class_of_asset: Sequence[str]
