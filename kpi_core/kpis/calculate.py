"""From the system and its reduced series to every KPI."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from kpi_core.findings import Findings, InputError
from kpi_core.kpis.checks import check_costs, check_physics, check_system, check_tariff
from kpi_core.kpis.costs import asset_costs
from kpi_core.kpis.emissions import asset_emissions
from kpi_core.kpis.energy import asset_energy
from kpi_core.kpis.finance import asset_finance
from kpi_core.kpis.intake import asset_intake
from kpi_core.kpis.operation import asset_operation
from kpi_core.kpis.purchases import energy_purchases, with_mean_prices
from kpi_core.kpis.totals import place_totals
from kpi_core.model.results import Kpis
from kpi_core.model.system import Bills, Flows, System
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
    flows: Flows,
    bills: Mapping[int, Bills],
    parameters: Parameters,
    findings: Findings,
) -> Kpis:
    system = with_mean_prices(system, bills)
    assets = system.assets
    energy = asset_energy(assets, flows, findings)
    intake = asset_intake(system, energy, parameters, findings)
    purchases = energy_purchases(system, energy, intake, bills, findings)
    costs, drivers = asset_costs(system, energy, intake, purchases, parameters, findings)
    finance = asset_finance(costs, drivers, assets, energy, parameters)
    emissions = asset_emissions(system, energy, intake, findings)
    operation = asset_operation(assets, energy)
    totals = place_totals(system, finance, energy, operation, intake.kind, emissions, parameters)
    kpis = Kpis(system, finance, drivers, energy, operation, emissions, totals)
    check_costs(kpis, findings)
    check_physics(kpis, findings)
    check_system(kpis, intake, findings)
    check_tariff(kpis, parameters.heat_tariff, findings)
    return kpis
