"""Yearly energy of each asset by role, from its reduced series."""

import numpy as np

from kpi_core.findings import Findings, Severity
from kpi_core.model.arrays import ABSENT, Floats, Mask, first_known, or_zero, ratio
from kpi_core.model.results import AssetEnergy
from kpi_core.model.system import Assets, Flows, Role
from kpi_core.model.technologies import Category
from kpi_core.units import HOUR


def asset_energy(assets: Assets, flows: Flows, findings: Findings) -> AssetEnergy:
    is_consumer = assets.category == Category.CONSUMPTION
    is_converter = assets.category == Category.CONVERSION
    is_store = assets.category == Category.STORAGE

    taken = flows.net(Role.CONSUMPTION)
    consumption = _only(is_consumer, taken)
    production = _only(~is_store, flows.net(Role.PRODUCTION))
    fuel = _fuel(assets, flows, production, findings)
    # Without a series of its source, a heat pump took from it all the heat it did not add.
    lifted = _only(assets.has_heat_source, production - fuel)
    source_heat = _only(is_converter, first_known(taken, lifted))
    charge = _only(
        is_store, _sum(flows.positive[Role.CONSUMPTION], flows.negative[Role.PRODUCTION])
    )
    discharge = _only(
        is_store, _sum(flows.negative[Role.CONSUMPTION], flows.positive[Role.PRODUCTION])
    )
    own_kind_in = or_zero(source_heat) + or_zero(_only(assets.input_kind == assets.kind, fuel))
    conversion = _only(is_converter, production - own_kind_in)
    return AssetEnergy(
        consumption=consumption,
        demand=first_known(flows.net(Role.DEMAND), consumption),
        production=production,
        conversion=conversion,
        supply=np.where(assets.category == Category.PRODUCTION, production, conversion),
        source_heat=source_heat,
        fuel=fuel,
        storage_charge=charge,
        storage_discharge=discharge,
        peak=np.fmax(flows.peak[Role.PRODUCTION], flows.peak[Role.CONSUMPTION]),
        full_load_hours=ratio(first_known(production, consumption, discharge), assets.power) / HOUR,
    )


def produced(assets: Assets, energy: AssetEnergy) -> Floats:
    """What producers deliver, leaving out conversion assets."""
    return _only(assets.category == Category.PRODUCTION, energy.production)


def _fuel(assets: Assets, flows: Flows, output: Floats, findings: Findings) -> Floats:
    """Measured, else output / COP or output / efficiency, else output."""
    driven_output = _only(assets.input_kind != ABSENT, output)
    fuel = first_known(flows.net(Role.FUEL), ratio(driven_output, assets.output_per_input))
    findings.add_shared(
        Severity.WARNING,
        "efficiency_missing",
        "no COP or efficiency is set and no input is measured, so the input is taken to equal "
        "the output. Set COP or efficiency.",
        assets.subjects(np.isnan(fuel) & ~np.isnan(driven_output)),
    )
    return first_known(fuel, driven_output)


def _only(selected: Mask, column: Floats) -> Floats:
    return np.where(selected, column, np.nan)


def _sum(first: Floats, second: Floats) -> Floats:
    return first_known(first + second, first, second)
