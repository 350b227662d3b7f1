"""The price or factor that applies to a flow, in the one order that holds for all of them."""

from collections.abc import Collection

import numpy as np

from kpi_core.model.arrays import Floats, Ints, Mask, look_up
from kpi_core.model.carriers import UTILITIES
from kpi_core.model.energy.supply import carrier_with
from kpi_core.model.stated import Stated, StatedIn
from kpi_core.model.system import System
from kpi_core.parameters import Parameters
from kpi_core.units import MWH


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
    is_assumed = system.flows.carrier_assumed
    return in_order(by_carrier, is_assumed, system.bought_as, name, parameters, shipped)


def in_order(
    by_carrier: Stated,
    is_assumed: Mask | bool,
    kind: Ints,
    name: str,
    parameters: Parameters,
    shipped: Collection[str],
) -> Stated:
    """The carrier that a port names, a parameter, the only carrier of the kind, a shipped value.

    The third is how the optimizer prices a heat pump that has no electricity port.
    """
    chosen: list[Stated] = []
    assumed: list[Stated] = []
    for utility in UTILITIES:
        parameter = f"{utility.name.lower()}_{name}"
        stated = Stated.parameter(parameters, parameter, MWH).where(kind == utility)
        (assumed if parameter in shipped else chosen).append(stated)
    return by_carrier.where(np.logical_not(is_assumed)).or_else(*chosen, by_carrier, *assumed)
