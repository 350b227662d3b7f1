"""The network against a gas boiler or a heat pump in each building."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kpi_core.accounts.discounting import capital_recovery_factor, real_rate
from kpi_core.energy.balance import consumption_of
from kpi_core.findings import Findings, Severity
from kpi_core.kpis.allocation.consumers import Allocation
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import Figures, Floats, first_known, ratio
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import FlowType
from kpi_core.parameters import Parameters
from kpi_core.units import HOUR, MWH, TONNE

_FULL_LOAD_HOURS = 2000
LEAST_AVOIDED = 1e-9
"""As a share of the emissions. Less is rounding, and would give an absurd cost per tonne."""


class Heater(NamedTuple):
    """The names of the parameters that describe one kind of individual heater."""

    title: str
    retail_price: str
    emission_factor: str
    figures: tuple[str, ...]
    """Its price, upkeep, lifetime and efficiency."""

    @property
    def parameters(self) -> tuple[str, ...]:
        return self.retail_price, self.emission_factor, *self.figures


def _heater(title: str, name: str, fuel: str) -> Heater:
    figures = (
        f"individual_{name}_{figure}" for figure in ("price", "upkeep", "lifetime", "efficiency")
    )
    return Heater(title, f"retail_{fuel}_price", f"{fuel}_emission_factor", tuple(figures))


HEATERS = {
    "gas_boiler": _heater("Gas boilers", "boiler", "gas"),
    "heat_pump": _heater("Heat pumps", "heat_pump", "electricity"),
}


def individual_eac(
    kilowatts: ArrayLike,
    fuel_cost: Floats | float,
    price: float,
    upkeep: float,
    life: float,
    rate: float,
) -> Floats:
    """EUR a year = peak kW x price per kW x (capital recovery factor + upkeep) + the fuel's cost.

    `upkeep` and `rate` are fractions a year.

    >>> float(individual_eac(10, 800, 400, 0.05, 20, 0.05).round(2))
    1320.97
    """
    yearly_share = capital_recovery_factor(rate, life) + upkeep
    eac: Floats = np.multiply(kilowatts, price * yearly_share) + fuel_cost
    return eac


def alternatives(
    kpis: Kpis, allocation: Allocation, parameters: Parameters, findings: Findings
) -> dict[str, Figures]:
    """Each kind of heater's cost and CO2 by area, if it has a retail price.

    `parameters` has the assumed emission factors too.
    """
    system, given = kpis.system, dict(parameters)
    found: dict[str, Figures] = {}
    asked = {
        name: heater for name, heater in HEATERS.items() if given[heater.retail_price] is not None
    }
    if not asked:
        return found
    if not kpis.delivers_heat:
        message = "No consumption of heat is known, so a retail price gives no comparison."
        findings.info("alternative_unknown", message)
        return found

    mwh = system.by_area(consumption_of(system, kpis.boundary.energy, Kind.HEAT)) / MWH
    mwh, kilowatts = (
        np.where(mwh > 0, mwh, np.nan),
        system.by_area(consumer_peaks(kpis, findings)) / 1e3,
    )
    # A part of the network's emissions would pass for the whole.
    is_known = kpis.emissions_are_whole and not np.isnan(kpis.totals["total"][0])
    of_network = system.by_area(allocation.consumers["emissions"]) if is_known else np.nan
    rate = float(real_rate(parameters.discount_rate / 100, parameters.inflation / 100))
    for name, heater in asked.items():
        if missing := [figure for figure in heater.figures if given[figure] is None]:
            message = f"{heater.retail_price} gives no comparison. Set {', '.join(missing)}."
            findings.warn("alternative_unknown", message)
            continue
        price, upkeep, life, efficiency = (given[figure] for figure in heater.figures)
        fuel, factor = mwh / efficiency, given[heater.emission_factor]
        fuel_cost = fuel * given[heater.retail_price]
        eac = individual_eac(kilowatts, fuel_cost, price, upkeep / 100, life, rate)
        emissions = fuel * (np.nan if factor is None else factor) / TONNE
        extra, avoided = system.by_area(allocation.consumers["eac"]) - eac, emissions - of_network
        per_tonne = ratio(extra, np.where(avoided > LEAST_AVOIDED * emissions, avoided, np.nan))
        found[name] = {
            "eac": eac,
            "cost_per_mwh": eac / mwh,
            "emissions": emissions,
            "extra_cost": extra,
            "cost_per_tonne": per_tonne,
        }
    return found


def consumer_peaks(kpis: Kpis, findings: Findings) -> Floats:
    """W for each consumer: what it takes, else what it asks for, else by the usual hours."""
    flows, yearly = kpis.system.flows, kpis.yearly
    peaks = np.where(yearly.is_total, np.nan, yearly.peak)
    is_heat = flows.kind == Kind.HEAT
    takes = flows.of(FlowType.CONSUMPTION) & is_heat & (yearly.energy > 0)
    has_series = flows.any_by_asset(takes & yearly.measured & ~np.isnan(peaks))
    asked = flows.by_asset(peaks, flows.of(FlowType.DEMAND) & is_heat & yearly.measured)
    peak, energy = (
        np.where(has_series, kpis.assets["peak"], asked),
        flows.by_asset(yearly.energy, takes),
    )
    findings.add_shared(
        Severity.INFO,
        "peak_assumed",
        f"only a yearly total is known, so its own boiler or heat pump is sized for "
        f"{_FULL_LOAD_HOURS:,} full-load hours. Give it a profile over time to use its peak.",
        kpis.system.assets.subjects((energy > 0) & np.isnan(peak)),
    )
    return np.where(energy > 0, first_known(peak, energy / (_FULL_LOAD_HOURS * HOUR)), 0.0)
