"""What one home pays in a year, at the prices of year 0 and with VAT."""

from collections.abc import Mapping

import numpy as np

from kpi_core.accounts.income import connections
from kpi_core.energy.balance import consumption_of
from kpi_core.kpis.alternatives import HEATERS
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import Figures
from kpi_core.model.carriers import Kind
from kpi_core.units import MWH

_MOST_MWH_OF_A_HOME = 50


def household(kpis: Kpis, alternatives: Mapping[str, Figures]) -> Figures | None:
    parameters = kpis.parameters
    if (demand := parameters.household_demand or _mean_of_a_connection(kpis)) is None:
        return None
    tariffs = {
        "bill": np.array([kpis.tariff if kpis.delivers_heat else None], dtype=np.float64),
        "break_even_bill": kpis.totals["break_even_tariff"][:1],
    }
    bills = {name: tariff * demand + parameters.standing_charge for name, tariff in tariffs.items()}
    for name in HEATERS:
        per_mwh = (
            alternatives[name]["cost_per_mwh"][:1] if name in alternatives else np.full(1, np.nan)
        )
        bills[name] = per_mwh * demand
    with_vat = {name: bill * (1 + parameters.vat / 100) for name, bill in bills.items()}
    return {"demand": np.array([demand]), **with_vat}


def _mean_of_a_connection(kpis: Kpis) -> float | None:
    """MWh a year. A consumer that states no number is a whole district, unless it is small."""
    if kpis.parameters.heat_tariff is None or not kpis.delivers_heat:
        return None
    consumed = consumption_of(kpis.system, kpis.boundary.energy, Kind.HEAT)
    count = connections(kpis.system, consumed, kpis.parameters)[consumed > 0]
    if not count.sum():
        return None
    mean = float(consumed.sum() / MWH / count.sum())
    is_known = kpis.parameters.connections or (count != 1).any() or mean <= _MOST_MWH_OF_A_HOME
    return mean if is_known else None
