"""From the system and its yearly flows to the ledger, and the figures of cost, energy and CO2."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from kpi_core.accounts.costs import cost_entries
from kpi_core.accounts.income import income_entries
from kpi_core.accounts.ledger import Entries, EntryKind, Ledger, Payments
from kpi_core.accounts.payment_dates import COSTS, PaymentType
from kpi_core.accounts.periods import payment_periods
from kpi_core.accounts.product_shares import product_shares
from kpi_core.accounts.shipped_factors import system_emissions
from kpi_core.checks.assets import (
    check_costs,
    check_flows,
    check_physics,
    check_prices,
    check_system,
)
from kpi_core.checks.boundary import check_boundary
from kpi_core.checks.years import check_years
from kpi_core.energy.balance import asset_energy, consumption_of, energy_balance, main_product_of
from kpi_core.energy.boundary import system_boundary
from kpi_core.findings import Findings, InputError
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.costs import area_totals, asset_finance, ledger_terms
from kpi_core.model.arrays import Floats, first_known, look_up
from kpi_core.model.energy.flows import YearlyFlows
from kpi_core.model.prices import Basis
from kpi_core.model.stated import Stated, StatedIn
from kpi_core.model.system import DEFAULT_LIFETIME, System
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
    balance = energy_balance(system, boundary.energy, energy)
    main_product = main_product_of(system, balance)
    # Without its sources, a cost per MWh would be that of the pipes alone.
    is_supplied = not system.missing_sources(main_product)
    consumed = consumption_of(system, boundary.energy, main_product) * is_supplied

    costs = cost_entries(system, energy, boundary, parameters, findings)
    emitted, are_whole, parameters = system_emissions(
        system, boundary, parameters, shipped, findings
    )
    income = income_entries(system, consumed, main_product, parameters)
    entries = Entries.joined(costs, emitted, income, _output_entries(energy["production"]))
    shares = product_shares(system, boundary, entries, main_product)
    loss = balance["network_loss"][0]
    periods = payment_periods(
        system, entries, energy["consumption"], consumed, loss, main_product, parameters
    )
    ledger = _ledger(system, entries, periods, shares.of_entries, parameters)

    terms = ledger_terms(system, ledger, parameters)
    finance = asset_finance(system, ledger, terms, energy["supply"], parameters)
    kpis = Kpis(
        system=system,
        parameters=parameters,
        shipped=shipped,
        main_product=main_product,
        yearly=yearly,
        boundary=boundary,
        ledger=ledger,
        terms=terms,
        assets=energy | finance,
        balance=balance,
        totals=area_totals(system, ledger, terms, finance, balance, main_product, parameters),
        flow_shares=shares.of_flows,
        emissions_are_whole=are_whole,
    )
    check_flows(system, yearly, boundary, findings)
    check_costs(kpis, findings)
    check_physics(kpis, findings)
    check_system(kpis, findings)
    check_prices(system, yearly, findings)
    check_years(kpis, consumed, parameters, findings)
    return kpis


def _output_entries(production: Floats) -> Entries:
    makes, no_price = np.flatnonzero(production > 0), Stated.of(np.nan, StatedIn.NOWHERE)
    return Entries.of(EntryKind.OUTPUT, makes, Basis.ENERGY, production[makes], no_price)


def _ledger(
    system: System,
    entries: Entries,
    periods: Mapping[PaymentType, Payments],
    shares: Floats,
    parameters: Parameters,
) -> Ledger:
    assets = system.assets
    life = first_known(look_up(assets.lifetime, entries.asset), DEFAULT_LIFETIME)
    has_assets_rate = entries.of_type(*COSTS, PaymentType.OUTPUT)
    rate = np.where(has_assets_rate, look_up(assets.discount_rate, entries.asset), np.nan)
    rate = first_known(rate, parameters.discount_rate / 100)
    return Ledger(entries, periods, life, rate, shares, len(assets))
