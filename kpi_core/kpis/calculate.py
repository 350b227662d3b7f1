"""From the system and its yearly flows to every KPI."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from kpi_core.findings import Findings, InputError
from kpi_core.kpis.balance import energy_balance, headline_kind, is_complete
from kpi_core.kpis.boundary import system_boundary
from kpi_core.kpis.boundary_checks import check_boundary
from kpi_core.kpis.checks import check_costs, check_flows, check_physics, check_prices, check_system
from kpi_core.kpis.co2.defaults import system_emissions
from kpi_core.kpis.energy import asset_energy, consumption_of, supply_of
from kpi_core.kpis.money.costs import asset_costs
from kpi_core.kpis.money.schedule import payment_schedule
from kpi_core.kpis.money.schedule_checks import check_schedule
from kpi_core.kpis.money.timing import Outlook
from kpi_core.kpis.money.valuation import asset_finance, for_headline, present_values
from kpi_core.kpis.operation import asset_operation
from kpi_core.kpis.split import headline_shares
from kpi_core.kpis.totals import place_totals
from kpi_core.model.energy.flows import YearlyFlows
from kpi_core.model.payments import COSTS
from kpi_core.model.prices import OPEX_TYPES
from kpi_core.model.results import Borne, FlowFigures, Kpis
from kpi_core.model.system import System
from kpi_core.parameters import Parameters


@contextmanager
def finite_numbers() -> Iterator[None]:
    """Turn an overflow into an error, before it can pass for an unknown or a zero."""
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            yield
    except FloatingPointError as error:
        raise InputError(
            "number_out_of_range",
            "A KPI is too large to calculate. Look for an absurd price, size, lifetime or "
            "series value in the input.",
        ) from error


def calculate(
    system: System,
    yearly: YearlyFlows,
    parameters: Parameters,
    findings: Findings,
    shipped: frozenset[str] = frozenset(),
) -> Kpis:
    """`shipped` names the parameters that nobody has set, and that come with the program."""
    boundary = system_boundary(system, yearly, parameters)
    check_boundary(system, yearly, boundary, findings)
    energy = asset_energy(system, boundary.energy, yearly)
    operation = asset_operation(system, boundary.energy, energy)
    balance = energy_balance(system, boundary.energy, energy.demand, operation.unmet_demand)
    headline = headline_kind(system, balance)
    costs, drivers = asset_costs(system, energy, boundary, headline, parameters, findings)
    # Without its sources, a cost per MWh would be that of the pipes alone.
    consumed = consumption_of(system, boundary.energy, headline) * (
        not system.missing_sources(headline)
    )
    shares = headline_shares(system, boundary, costs[list(OPEX_TYPES)].sum(axis=0), headline)
    schedule = payment_schedule(
        system, drivers, energy, consumed, balance, headline, shares, parameters
    )
    finance = asset_finance(system, costs, drivers, schedule, energy, parameters)
    emissions, are_whole, parameters = system_emissions(
        system, boundary, parameters, shipped, findings
    )
    emitted = system.flows.by_asset(emissions)
    borne = Borne(
        npv=present_values(
            for_headline(schedule), COSTS, drivers.discount_rate, Outlook.of(parameters)
        ),
        eac=(finance.eac - drivers.purchases) * shares.own_costs + shares.purchases,
        flow_share=shares.emissions,
        emissions=system.flows.by_asset(emissions * shares.emissions),
    )
    kpis = Kpis(
        system=system,
        parameters=parameters,
        shipped=shipped,
        flows=FlowFigures(
            boundary.energy,
            yearly.measured,
            boundary.bill,
            emissions,
            boundary.bought,
            boundary.transit,
            boundary.from_balance,
            np.where(yearly.is_total, np.nan, yearly.peak),
            yearly.pump_power,
            yearly.writer,
        ),
        finance=finance,
        drivers=drivers,
        schedule=schedule,
        energy=energy,
        operation=operation,
        emissions=emitted,
        headline_supply=supply_of(system, boundary.energy, headline),
        borne=borne,
        totals=place_totals(
            system, finance, schedule, emitted, borne, balance, headline, parameters
        ),
        balance_is_complete=is_complete(system, boundary, headline),
        emissions_are_whole=are_whole,
    )
    check_flows(system, yearly, boundary, findings)
    check_costs(kpis, findings)
    check_physics(kpis, yearly, findings)
    check_system(kpis, findings)
    check_prices(system, yearly, findings)
    check_schedule(kpis, consumed, parameters, findings)
    return kpis
