"""The price or the emission factor that applies to each flow."""

import numpy as np

from kpi_core.model.arrays import Floats, Mask, look_up
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.supply import carrier_with
from kpi_core.model.system import System
from kpi_core.units import MWH

ElectricityAndGas = tuple[float | None, float | None]
"""Each per MWh."""


def carrier_figure(
    system: System, of_carriers: Floats, given: ElectricityAndGas
) -> tuple[Floats, Mask]:
    """Per J, and whether that is the figure of a carrier.

    The carrier that it is bought as goes first, then the parameter, and the file's only carrier
    of the kind. The last is how the optimizer prices a heat pump that has no electricity port.
    """
    own = look_up(of_carriers, carrier_with(system, ~np.isnan(of_carriers)))
    otherwise = by_kind(system, given)
    is_carriers = ~np.isnan(own) & (~system.flows.carrier_assumed | np.isnan(otherwise))
    return np.where(is_carriers, own, otherwise), is_carriers


def by_kind(system: System, given: ElectricityAndGas) -> Floats:
    """For each flow, per J."""
    figures = np.full(len(Kind), np.nan)
    figures[[Kind.ELECTRICITY, Kind.GAS]] = [np.nan if own is None else own / MWH for own in given]
    return figures[system.bought_as]
