"""The figures of money and CO2. Each is a sum over the ledger, of a term for each entry."""

import numpy as np

from kpi_core.accounts.discounting import capital_recovery_factor, real_rate
from kpi_core.accounts.income import break_even_tariff
from kpi_core.accounts.ledger import EntryKind, Ledger
from kpi_core.accounts.payment_dates import (
    COSTS,
    OTHER_INCOME,
    PURCHASES,
    RUNNING,
    Escalation,
    PaymentType,
    residual_share,
)
from kpi_core.model.arrays import Figures, Floats, Mask, ratio
from kpi_core.model.asset.technologies import CATEGORY_NAMES, Category
from kpi_core.model.carriers import Kind
from kpi_core.model.prices import CostType, cost_key
from kpi_core.model.system import System, sums_by_area
from kpi_core.parameters import Parameters
from kpi_core.units import GIGAJOULE, MWH, TONNE

LCOE_PARTS = ("energy", "sources", "storage", "network", "connections")
"""The first is all variable cost. The others are capital and fixed costs."""
_PART_BY_CATEGORY = {
    Category.PRODUCTION: "sources",
    Category.CONVERSION: "sources",
    Category.STORAGE: "storage",
    Category.TRANSPORT: "network",
    Category.CONSUMPTION: "connections",
}
_SUMMED = ("npv", "eac", "tco", "residual_value")


def ledger_terms(system: System, ledger: Ledger, parameters: Parameters) -> Figures:
    """For each figure, what each entry adds to it."""
    entries, escalation = ledger.entries, Escalation.of(parameters)
    stays = np.append(in_finished_system(system, ledger, parameters), True)[entries.asset]
    # What a retired asset delivered must come from another, so its variable costs stand for those.
    amount = ledger.amount * (stays | ~entries.of_type(PaymentType.FIXED_COST))
    terms = {cost_key(kind): amount * entries.of_kind(kind) for kind in CostType}
    is_traded = entries.of_kind(EntryKind.FUEL, EntryKind.EXPORT, EntryKind.CO2_PRICE)
    terms[cost_key(CostType.VARIABLE_OPERATIONAL)] += amount * is_traded
    capex = amount * entries.of_type(*PURCHASES)
    opex = amount * entries.of_type(*RUNNING)
    # The OPEX beside it is in the money of year 0.
    real = real_rate(ledger.rate, escalation.inflation)
    annuity = capex * capital_recovery_factor(real, ledger.life) * stays
    entry, share, start, end, *_ = ledger.payments[PaymentType.PURCHASE]
    left = residual_share(start, end, ledger.life[entry], ledger.rate[entry], escalation)
    in_mwh = ledger.at_a_price_of_one()
    return terms | {
        "capex": capex,
        "opex": opex,
        "annualized_capex": annuity,
        "eac": annuity + opex,
        "npv": ledger.present_values(COSTS, escalation),
        "tco": ledger.present_values(COSTS, escalation, rate=0.0),
        "residual_value": ledger.amount * np.bincount(entry, share * left, len(amount)),
        "discounted_mwh": in_mwh.present_values([PaymentType.CONSUMPTION], escalation.levelising()),
        "discounted_output": in_mwh.present_values([PaymentType.OUTPUT], escalation),
        "emissions": ledger.amount * entries.of_kind(EntryKind.CO2),
        "lifetime_emissions": ledger.present_values([PaymentType.EMISSION], escalation, rate=0.0),
    }


def in_finished_system(system: System, ledger: Ledger, parameters: Parameters) -> Mask:
    """The assets that are not retired before the last year with delivery."""
    delivers_until, horizon = (
        ledger.payments[PaymentType.CONSUMPTION].end,
        parameters.system_lifetime,
    )
    last_year = min(horizon, delivers_until.max()) if delivers_until.size else horizon
    stays: Mask = system.dates.end >= last_year
    return stays


def asset_finance(system: System, ledger: Ledger, terms: Figures, supply: Floats) -> Figures:
    """Each asset's sums, and the levelised cost of those with a `supply`."""
    finance = {name: ledger.by_asset(column) for name, column in terms.items()}
    has_co2 = (
        ledger.by_asset(1.0 * ledger.entries.of_kind(EntryKind.CO2) * ledger.entries.is_yearly) > 0
    )
    levelised = ratio(finance["npv"], finance["discounted_output"])
    return finance | {
        "emissions": np.where(has_co2, finance["emissions"], np.nan),
        "lcoe": np.where(system.assets.category == Category.PRODUCTION, levelised, np.nan),
        "levelised_cost": np.where(np.isnan(supply), np.nan, levelised),
    }


def business_values(ledger: Ledger, parameters: Parameters) -> Floats:
    """What each entry is worth to the owner, who pays each replacement when it is due.

    Costs have the same rate as revenue. Or a yearly loss could show as a profit.
    """
    types, escalation = (*COSTS, *OTHER_INCOME, PaymentType.CONSUMPTION), Escalation.of(parameters)
    return ledger.present_values(types, escalation.when_due(), parameters.discount_rate / 100)


def mwh_sold(ledger: Ledger, parameters: Parameters) -> float:
    """What a tariff of 1 EUR/MWh in year 0 is worth."""
    values = ledger.at_a_price_of_one().present_values(
        [PaymentType.CONSUMPTION], Escalation.of(parameters)
    )
    return float(values.sum())


def lcoe_part_of(system: System, ledger: Ledger) -> dict[str, Mask]:
    """For each part of the LCOE, its entries."""
    by_category = np.array([LCOE_PARTS.index(_PART_BY_CATEGORY[category]) for category in Category])
    part = np.append(by_category[system.assets.category], 0)[ledger.entries.asset]
    part[ledger.entries.of_type(PaymentType.VARIABLE_COST)] = 0
    return {name: part == position for position, name in enumerate(LCOE_PARTS)}


def area_totals(
    system: System,
    ledger: Ledger,
    terms: Figures,
    finance: Figures,
    balance: Figures,
    main_product: Kind,
    parameters: Parameters,
) -> Figures:
    """A row for each area and building, with all that lies in it. Row 0 is the system."""
    assets, entries = system.assets, ledger.entries

    def for_main_product(column: Floats) -> Floats:
        return system.by_area(ledger.by_asset(column * ledger.main_share))

    def by_category(name: str) -> Floats:
        groups = assets.category, len(CATEGORY_NAMES)
        return sums_by_area(system.areas, assets.area, finance[name], *groups)

    def where_known(column: Floats) -> Floats:
        has_co2 = system.by_area(np.isfinite(finance["emissions"]).astype(np.float64)) > 0
        return np.where(has_co2, column, np.nan)

    mwh, heat = (
        balance["consumption"][:, main_product] / MWH,
        balance["consumption"][:, Kind.HEAT] / MWH,
    )
    per_mwh = ratio(where_known(for_main_product(terms["emissions"])) * TONNE, mwh)
    is_measured = system.by_area(np.isnan(assets.route_length).astype(np.float64)) == 0
    route = np.where(is_measured, system.by_area(assets.route_length), np.nan)
    discounted_mwh = system.by_area(finance["discounted_mwh"])
    parts = [
        for_main_product(terms["npv"] * part) for part in lcoe_part_of(system, ledger).values()
    ]

    break_even = np.full(len(mwh), np.nan)
    if main_product is Kind.HEAT:
        values = business_values(ledger, parameters)
        costs, income = (values @ entries.of_type(*types) for types in (COSTS, OTHER_INCOME))
        break_even[0] = break_even_tariff(costs, income, mwh_sold(ledger, parameters))
    return {name: system.by_area(finance[name]) for name in _SUMMED} | {
        "capex": by_category("capex"),
        "opex": by_category("opex"),
        "lcoe": ratio(for_main_product(terms["npv"]), discounted_mwh),
        "lcoe_parts": ratio(parts, discounted_mwh).T,
        "break_even_tariff": break_even,
        "total": where_known(system.by_area(finance["emissions"])),
        "lifetime": where_known(system.by_area(finance["lifetime_emissions"])),
        "per_mwh": per_mwh,
        "per_gj": per_mwh * GIGAJOULE / MWH,
        "linear_heat_density": ratio(np.where(heat > 0, heat, np.nan), route),
    }
