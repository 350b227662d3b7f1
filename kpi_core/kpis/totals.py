"""Sums over assets, for the system and for every area and building in it."""

import numpy as np

from kpi_core.kpis.money.tariff import break_even_tariff
from kpi_core.kpis.money.valuation import discounted_consumption
from kpi_core.model.arrays import Floats, Ints, ratio
from kpi_core.model.asset.technologies import Category
from kpi_core.model.carriers import Kind
from kpi_core.model.payments import Schedule
from kpi_core.model.places import sums_by_place
from kpi_core.model.results import AssetFinance, Balance, Borne, Totals
from kpi_core.model.system import System
from kpi_core.parameters import Parameters
from kpi_core.units import MWH, TONNE


def place_totals(
    system: System,
    finance: AssetFinance,
    schedule: Schedule,
    emissions: Floats,
    borne: Borne,
    balance: Balance,
    headline: Kind,
    parameters: Parameters,
) -> Totals:
    consumed = balance.consumption[:, headline]
    has_factor = system.by_place(np.isfinite(emissions).astype(np.float64)) > 0
    emitted, emitted_for_headline = (
        np.where(has_factor, system.by_place(own), np.nan) for own in (emissions, borne.emissions)
    )
    npv_for_headline = system.by_place(borne.npv)
    heat, lengths = balance.consumption[:, Kind.HEAT] / MWH, system.assets.route_length
    is_measured = system.by_place(np.isnan(lengths).astype(np.float64)) == 0
    route = np.where(is_measured, system.by_place(lengths), np.nan)
    levelised_by = discounted_consumption(schedule, len(system.assets), parameters)
    break_even = np.full(len(consumed), np.nan)
    if headline is Kind.HEAT:
        break_even[0] = break_even_tariff(schedule, len(system.assets), parameters)
    return Totals(
        capex=_grouped(system, finance.capex, system.assets.category, len(Category)),
        opex=_grouped(system, finance.opex, system.assets.category, len(Category)),
        npv=system.by_place(finance.npv),
        eac=system.by_place(finance.eac),
        tco=system.by_place(finance.tco),
        residual_value=system.by_place(finance.residual_value),
        lcoe=ratio(npv_for_headline, system.by_place(levelised_by)),
        break_even_tariff=break_even,
        balance=balance,
        headline=headline,
        emissions=emitted,
        emissions_per_mwh=ratio(emitted_for_headline * TONNE, consumed / MWH),
        linear_heat_density=ratio(np.where(heat > 0, heat, np.nan), route),
    )


def _grouped(system: System, column: Floats, group: Ints, groups: int) -> Floats:
    return sums_by_place(system.places, system.assets.place, column, group, groups)
