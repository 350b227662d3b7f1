"""The KPIs that the map can be coloured by."""

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kpi_core.evaluation import Evaluation
    from kpi_core.model.arrays import Floats

MAP_KPIS: dict[str, tuple[str, Callable[["Evaluation"], "Floats"]]] = {
    "eac": ("Equivalent annual cost, EUR/yr", lambda own: own.kpis.finance.eac),
    "capex": ("CAPEX, EUR", lambda own: own.kpis.finance.capex),
    "opex": ("OPEX, EUR/yr", lambda own: own.kpis.finance.opex),
    "npv": ("NPV, EUR", lambda own: own.kpis.finance.npv),
    "emissions": ("CO2, t/yr", lambda own: own.kpis.emissions),
    "lcoe": ("Full cost of heat, EUR/MWh", lambda own: own.answer.allocation.lcoe),
    "peak": ("Peak power, W", lambda own: own.kpis.energy.peak),
}
