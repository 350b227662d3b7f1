"""What the sale of heat must bring in, from the schedule of payments."""

from typing import NamedTuple

import numpy as np

from kpi_core.kpis.money.timing import Outlook
from kpi_core.kpis.money.valuation import present_values
from kpi_core.model.arrays import ratio
from kpi_core.model.payments import CHARGES, COSTS, Item, Schedule
from kpi_core.parameters import Parameters


class ToRecover(NamedTuple):
    """Present values at the system's rate."""

    euros: float
    """All the costs, less the subsidy, the standing charges and the fees."""
    mwh: float
    """Sum of MWh_t (1 + tariff_growth)^t / (1+r)^t."""


def business_outlook(parameters: Parameters) -> Outlook:
    """The outlook in which replacements are paid when due, whatever the NPV assumes."""
    return Outlook.of(parameters)._replace(round_up=True)


def to_recover(schedule: Schedule, assets: int, parameters: Parameters) -> ToRecover:
    """The present values of what heat sales must bring in, and of the heat that is sold.

    Costs have the same rate as revenue. Or a yearly loss could show as a profit.
    """
    rate = np.full(assets, parameters.discount_rate / 100)
    costs, charges, mwh = (
        present_values(schedule, items, rate, business_outlook(parameters))
        for items in (COSTS, CHARGES, [Item.CONSUMPTION])
    )
    return ToRecover(float(costs.sum() - parameters.subsidy - charges.sum()), mwh.sum())


def break_even_tariff(schedule: Schedule, assets: int, parameters: Parameters) -> float:
    """EUR/MWh in year 0 at which the profit is 0; NaN if no heat is sold."""
    return float(ratio(*to_recover(schedule, assets, parameters)))
