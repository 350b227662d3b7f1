"""The price or the emission factor that applies to each flow."""

import numpy as np

from kpi_core.model.arrays import Floats, Mask, first_known, look_up
from kpi_core.model.carriers import Kind
from kpi_core.model.system import System
from kpi_core.units import MWH

ElectricityAndGas = tuple[float | None, float | None]
"""Each per MWh."""


def carrier_figure(
    system: System, of_carriers: Floats, given: ElectricityAndGas, of_grid: Floats | float = np.nan
) -> tuple[Floats, Mask]:
    """Per J, and whether that is the figure of the flow's carrier.

    The port's carrier goes first, then its grid, the parameter, and the file's only carrier of
    the kind. The last is how the optimizer prices a heat pump that has no electricity port.
    """
    own = look_up(of_carriers, system.flows.carrier)
    otherwise = first_known(
        np.where(system.flows.carrier_assumed, np.nan, of_grid), by_kind(system, given)
    )
    is_carriers = ~np.isnan(own) & (~system.flows.carrier_assumed | np.isnan(otherwise))
    return np.where(is_carriers, own, otherwise), is_carriers


def by_kind(system: System, given: ElectricityAndGas) -> Floats:
    """For each flow, per J."""
    figures = np.full(len(Kind), np.nan)
    figures[[Kind.ELECTRICITY, Kind.GAS]] = [np.nan if own is None else own / MWH for own in given]
    return figures[system.bought_as]
