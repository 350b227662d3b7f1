"""From the system and its yearly flows to the ledger, and the figures of cost, energy and CO2."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from kpi_core.accounts.costs import cost_entries
from kpi_core.accounts.emissions import co2_entries
from kpi_core.accounts.income import income_entries
from kpi_core.accounts.ledger import Entries, EntryKind, Ledger
from kpi_core.accounts.paths import with_co2_price, with_paths
from kpi_core.accounts.periods import load_by_year, payment_periods
from kpi_core.accounts.phases import Phase, with_phases
from kpi_core.accounts.product_shares import product_shares
from kpi_core.accounts.shipped_factors import system_emissions
from kpi_core.accounts.subsidies import operating_subsidy_entries, with_subsidies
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
from kpi_core.kpis.financing import require_a_rate
from kpi_core.model.arrays import Floats
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import YearlyFlows
from kpi_core.model.prices import Basis
from kpi_core.model.stated import Stated, StatedIn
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
    phases: Sequence[Phase] = (),
) -> Kpis:
    """`shipped` names the parameters that nobody has set, and that come with the program."""
    stated, parameters = parameters, parameters.in_year(system.dates.start_year)
    require_a_rate(parameters)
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
    subsidised = operating_subsidy_entries(system, boundary.energy, parameters)
    entries = Entries.joined(
        costs, emitted, income, _output_entries(energy["production"]), *subsidised
    )
    shares = product_shares(system, boundary, entries, main_product)
    loss = balance["network_loss"][0]
    load = load_by_year(
        system, energy["consumption"], consumed, loss, boundary.surplus, main_product, parameters
    )
    periods = payment_periods(system, entries, load, parameters)
    assets, rate = system.assets, parameters.discount_rate / 100
    ledger = Ledger(
        entries, periods, shares.of_entries, assets.lifetime, assets.discount_rate, rate
    )
    of_phases = [
        _in_phase(system, phase.yearly, main_product, parameters, shipped, findings)
        for phase in phases
    ]
    ledger = with_phases(ledger, phases, of_phases)
    ledger = with_paths(ledger, system, yearly, stated)
    ledger = with_co2_price(ledger, system, boundary, stated)
    ledger = with_subsidies(ledger, system, parameters)

    terms = ledger_terms(system, ledger, parameters)
    finance = asset_finance(system, ledger, terms, energy["supply"])
    kpis = Kpis(
        system=system,
        parameters=parameters,
        stated=stated,
        shipped=shipped,
        main_product=main_product,
        yearly=yearly,
        boundary=boundary,
        load=load,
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


def _in_phase(
    system: System,
    yearly: YearlyFlows,
    main_product: Kind,
    parameters: Parameters,
    shipped: frozenset[str],
    findings: Findings,
) -> tuple[Entries, Floats]:
    """The entries of other flows than the simulated ones, and the main product's share of each."""
    boundary, found = system_boundary(system, yearly, parameters), Findings()
    energy = asset_energy(system, boundary.energy, yearly)
    entries = Entries.joined(
        cost_entries(system, energy, boundary, parameters, found),
        co2_entries(system, boundary, parameters, shipped, found),
        _output_entries(energy["production"]),
        *operating_subsidy_entries(system, boundary.energy, parameters),
    )
    findings.include(found, only="emission_factor_missing")
    return entries, product_shares(system, boundary, entries, main_product).of_entries


def _output_entries(production: Floats) -> Entries:
    makes, no_price = np.flatnonzero(production > 0), Stated.of(np.nan, StatedIn.NOWHERE)
    return Entries.of(EntryKind.OUTPUT, makes, Basis.ENERGY, production[makes], no_price)
