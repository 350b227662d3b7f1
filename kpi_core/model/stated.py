"""Values with the place that states each. An input is looked up once, and keeps its source."""

from collections.abc import Collection
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kpi_core.model.arrays import ABSENT, Floats, Ints, Mask, distinct, look_up
from kpi_core.model.carriers import UTILITIES, Fuel, Kind
from kpi_core.model.energy.supply import carrier_with
from kpi_core.model.system import System
from kpi_core.parameters import Parameters
from kpi_core.units import MWH

PARAMETER_NAMES = tuple(Parameters.model_fields)


class StatedIn(IntEnum):
    NOWHERE = 0
    COST = 1
    """An entry of an asset's costInformation."""
    CARRIER = 2
    PARAMETER = 3
    RELATION = 4
    """The asset's InputOutputRelation."""
    ORIGIN = 5
    """Nothing states it, but renewable energy and waste heat emit nothing."""


class Stated(NamedTuple):
    value: Floats
    stated_in: Ints
    position: Ints
    """Among the costs, the carriers or the parameters."""

    @classmethod
    def of(cls, value: ArrayLike, stated_in: StatedIn, position: ArrayLike = ABSENT) -> "Stated":
        value = np.atleast_1d(np.asarray(value, dtype=np.float64))
        place = np.where(np.isnan(value), StatedIn.NOWHERE, stated_in)
        return cls(value, place, np.broadcast_to(position, value.shape).astype(np.int64))

    @classmethod
    def parameter(cls, parameters: Parameters, name: str, size: float = 1.0) -> "Stated":
        """The parameter divided by the `size` of its unit; unknown if it is not set."""
        value = getattr(parameters, name)
        value = np.nan if value is None else value / size
        return cls.of(value, StatedIn.PARAMETER, PARAMETER_NAMES.index(name))

    def where(self, selected: Mask | bool) -> "Stated":
        """Unknown for all others."""
        unknown = np.nan, StatedIn.NOWHERE, ABSENT
        return Stated(*(np.where(selected, *pair) for pair in zip(self, unknown, strict=True)))

    def or_else(self, *others: "Stated") -> "Stated":
        """The first value that is known, position by position."""
        found = self
        for other in others:
            is_open = np.isnan(found.value)
            found = Stated(*(np.where(is_open, *pair) for pair in zip(other, found, strict=True)))
        return found

    def at(self, positions: Ints) -> "Stated":
        return Stated(self.value[positions], self.stated_in[positions], self.position[positions])

    def scaled(self, factor: Floats | float) -> "Stated":
        return self._replace(value=self.value * factor)

    @property
    def by_carrier(self) -> Mask:
        by_carrier: Mask = self.stated_in == StatedIn.CARRIER
        return by_carrier

    def parameters_among(self, selected: Mask | bool = True) -> set[str]:
        is_parameter = (self.stated_in == StatedIn.PARAMETER) & selected
        return {PARAMETER_NAMES[position] for position in distinct(self.position[is_parameter])}


def figure_of_flows(
    system: System,
    name: str,
    of_carriers: Floats,
    parameters: Parameters,
    shipped: Collection[str] = (),
) -> Stated:
    """Per J. `name` ends those of the parameters, as in `gas_price`."""
    carrier = carrier_with(system, ~np.isnan(of_carriers))
    by_carrier = Stated.of(look_up(of_carriers, carrier), StatedIn.CARRIER, carrier)
    # The parameter for gas is that of natural gas.
    may_prefer = (system.bought_as != Kind.GAS) | (system.fuel == Fuel.FOSSIL)
    gives_way = system.flows.carrier_assumed | (parameters.prefer_parameters & may_prefer)
    return in_order(by_carrier, gives_way, system.bought_as, name, parameters, shipped)


def in_order(
    by_carrier: Stated,
    gives_way: Mask | bool,
    kind: Ints,
    name: str,
    parameters: Parameters,
    shipped: Collection[str],
) -> Stated:
    """The carrier that a port names, a parameter, the only carrier of the kind, a shipped value.

    The third is how the optimizer prices a heat pump that has no electricity port. With
    `prefer_parameters`, the first gives way too.
    """
    chosen: list[Stated] = []
    assumed: list[Stated] = []
    for utility in UTILITIES:
        parameter = f"{utility.name.lower()}_{name}"
        stated = Stated.parameter(parameters, parameter, MWH).where(kind == utility)
        (assumed if parameter in shipped else chosen).append(stated)
    return by_carrier.where(np.logical_not(gives_way)).or_else(*chosen, by_carrier, *assumed)
