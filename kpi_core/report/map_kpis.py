"""The KPIs that the map can be coloured by."""

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kpi_core.model.arrays import Floats
    from kpi_core.model.results import Kpis

MAP_KPIS: dict[str, tuple[str, Callable[["Kpis"], "Floats"]]] = {
    "eac": ("Equivalent annual cost, EUR/yr", lambda kpis: kpis.finance.eac),
    "capex": ("CAPEX, EUR", lambda kpis: kpis.finance.capex),
    "opex": ("OPEX, EUR/yr", lambda kpis: kpis.finance.opex),
    "npv": ("NPV, EUR", lambda kpis: kpis.finance.npv),
    "emissions": ("CO2, t/yr", lambda kpis: kpis.emissions),
    "peak": ("Peak power, W", lambda kpis: kpis.energy.peak),
}
