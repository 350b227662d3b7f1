"""From the schedule of payments to each asset's NPV, TCO, EAC and levelised cost."""

from collections.abc import Iterable

import numpy as np

from kpi_core.kpis.money.finance import capital_recovery_factor, real_rate
from kpi_core.kpis.money.timing import Outlook, residual_share, worth
from kpi_core.model.arrays import Floats, Mask, is_among, ratio
from kpi_core.model.asset.technologies import Category
from kpi_core.model.dates import Dates
from kpi_core.model.payments import COSTS, Item, Payments, Schedule
from kpi_core.model.prices import CAPEX_TYPES, FIXED_TYPES, OPEX_TYPES
from kpi_core.model.results import AssetEnergy, AssetFinance, CostDrivers
from kpi_core.model.system import System
from kpi_core.parameters import Parameters


def present_values(
    schedule: Schedule, items: Iterable[Item], rate: Floats, outlook: Outlook
) -> Floats:
    """For each asset, the present value of these items together, at its own `rate`."""
    values = np.zeros(len(rate))
    for item in items:
        if (own := schedule[item]).asset.size:
            each = worth(item, own.start, own.end, own.life, rate[own.asset], outlook)
            values += _by_asset(own, each, len(rate))
    return values


def asset_finance(
    system: System,
    costs: Floats,
    drivers: CostDrivers,
    schedule: Schedule,
    energy: AssetEnergy,
    parameters: Parameters,
) -> AssetFinance:
    rate, outlook = drivers.discount_rate, Outlook.of(parameters)
    stays = in_finished_system(system.dates, schedule, parameters.system_lifetime)
    # What a retired asset delivered must come from another, so its variable costs stand for those.
    costs = np.where(
        is_among(np.arange(len(costs)), FIXED_TYPES)[:, np.newaxis], costs * stays, costs
    )
    capex = costs[list(CAPEX_TYPES)].sum(axis=0)
    opex = costs[list(OPEX_TYPES)].sum(axis=0)
    # The OPEX beside it is in the money of year 0.
    real = real_rate(rate, outlook.inflation)
    annualized_capex = capex * capital_recovery_factor(real, drivers.lifetime) * stays
    bought = schedule[Item.PURCHASE]
    left = residual_share(bought.start, bought.end, bought.life, rate[bought.asset], outlook)
    levelised = _levelised_cost(system.dates, schedule, rate, outlook)
    return AssetFinance(
        costs=costs,
        capex=capex,
        opex=opex,
        annualized_capex=annualized_capex,
        eac=annualized_capex + opex,
        npv=present_values(schedule, COSTS, rate, outlook),
        tco=present_values(schedule, COSTS, np.zeros_like(rate), outlook),
        residual_value=_by_asset(bought, left, len(rate)),
        lcoe=np.where(system.assets.category == Category.PRODUCTION, levelised, np.nan),
        levelised_cost=np.where(np.isnan(energy.supply), np.nan, levelised),
    )


def for_headline(schedule: Schedule) -> Schedule:
    """The costs, with only the part that the headline kind's customers bear."""
    return {item: schedule[item]._replace(amount=schedule[item].for_headline) for item in COSTS}


def in_finished_system(dates: Dates, schedule: Schedule, horizon: float) -> Mask:
    """The assets that are not retired before the last year with delivery."""
    delivers_until = schedule[Item.CONSUMPTION].end
    last_year = min(horizon, delivers_until.max()) if delivers_until.size else horizon
    stays: Mask = dates.end >= last_year
    return stays


def discounted_consumption(schedule: Schedule, assets: int, parameters: Parameters) -> Floats:
    """For each asset, the sum of MWh_t (1 + inflation)^t / (1+r)^t: what an NPV is levelised by."""
    rate = np.full(assets, parameters.discount_rate / 100)
    return present_values(schedule, [Item.CONSUMPTION], rate, Outlook.of(parameters).levelising())


def _levelised_cost(dates: Dates, schedule: Schedule, rate: Floats, outlook: Outlook) -> Floats:
    """EUR/MWh of each asset's output, over the years in which it runs."""

    def while_it_runs(own: Payments) -> Payments:
        start, end = dates.start[own.asset], dates.end[own.asset]
        return own._replace(start=np.maximum(own.start, start), end=np.minimum(own.end, end))

    runs = {item: while_it_runs(schedule[item]) for item in (Item.VARIABLE_COST, Item.OUTPUT)}
    npv = present_values({**schedule, **runs}, COSTS, rate, outlook)
    return ratio(npv, present_values(runs, [Item.OUTPUT], rate, outlook))


def _by_asset(payments: Payments, factor: Floats, assets: int) -> Floats:
    sums = np.zeros(assets)
    np.add.at(sums, payments.asset, payments.amount * factor)
    return sums
