"""Findings about inputs and outcomes that look wrong. The numbers stay as they are."""

import numpy as np

from kpi_core.findings import Findings, Severity
from kpi_core.kpis.intake import Intake
from kpi_core.model.arrays import ABSENT, Floats, Mask, ratio
from kpi_core.model.carriers import Kind
from kpi_core.model.prices import VARIABLE_TYPES, Basis
from kpi_core.model.results import Kpis
from kpi_core.model.system import DEFAULT_LIFETIME, Technology
from kpi_core.model.technologies import Category
from kpi_core.units import HOUR, MWH, YEAR

# The simulator's solver leaves imbalances of a few parts in a million.
_TOLERANCE = 1e-3
_COP_TOLERANCE = 0.25
# A condensing boiler reaches 1.11 on the lower heating value.
_HIGHEST_EFFICIENCY = 1.2


def check_costs(kpis: Kpis, findings: Findings) -> None:
    assets, costs = kpis.system.assets, kpis.finance.costs
    if not costs.any():
        findings.warn(
            "no_costs",
            "No cost is counted, so every financial KPI is 0. Add costInformation to the assets.",
        )
        return
    has_price = kpis.system.priced_on(*Basis)
    findings.add_shared(
        Severity.INFO,
        "assets_without_costs",
        "no costs are given. Add costInformation, unless another asset's price covers them, as "
        "a supply pipe's may cover its return pipe.",
        assets.subjects(~has_price & ~costs.any(axis=0)),
    )
    findings.add_shared(
        Severity.INFO,
        "lifetime_assumed",
        f"a life of {DEFAULT_LIFETIME:g} years is assumed. Set technicalLifetime to use another.",
        assets.subjects(np.isnan(assets.lifetime) & (kpis.finance.capex != 0)),
    )
    findings.add_shared(
        Severity.INFO,
        "fuel_not_priced",
        "the fuel or electricity has no price, so only the asset's own variable cost counts. If "
        "that does not cover it, price the carrier or set electricity_price or gas_price.",
        assets.subjects(kpis.drivers.fuel_unpriced),
    )


def check_system(kpis: Kpis, intake: Intake, findings: Findings) -> None:
    assets, totals = kpis.system.assets, kpis.totals
    supplies = (kpis.energy.supply > 0) & (assets.output_carrier != ABSENT)

    def also_at_supplier(at_user: Floats, at_supplier: Floats) -> Mask:
        carriers = assets.output_carrier[supplies & (at_supplier > 0)]
        return (at_user > 0) & np.isin(intake.carrier, carriers)

    variable_cost = kpis.finance.costs[list(VARIABLE_TYPES)].sum(axis=0)
    findings.add_shared(
        Severity.WARNING,
        "possibly_counted_twice",
        "the input carrier has a price or an emission factor, and the asset that supplies it has "
        "a variable cost or emissions too. Both count; if they are the same thing, remove one.",
        assets.subjects(
            also_at_supplier(intake.price * intake.energy, variable_cost)
            | also_at_supplier(kpis.emissions, kpis.emissions)
        ),
    )
    consumed, kind = totals.balance.consumption[0], totals.headline.name.lower()
    findings.add_shared(
        Severity.INFO,
        "route_unknown",
        "the length of the route is not known, so there is no linear heat density. Set length, "
        "and give return pipes a carrier of their own.",
        assets.subjects(np.isnan(assets.route_length) & (consumed[Kind.HEAT] > 0)),
    )
    if not consumed[totals.headline] > 0:
        findings.info("lcoe_unknown", f"No consumption of {kind} is known, so there is no LCOE.")
    elif np.count_nonzero(consumed) > 1:
        findings.info(
            "several_kinds",
            f"More than {kind} is consumed. LCOE and CO2 per MWh put all costs and emissions on "
            f"the {kind}; the JSON result has the energy of each kind.",
        )


def check_tariff(kpis: Kpis, heat_tariff: float | None, findings: Findings) -> None:
    if heat_tariff is not None and not kpis.totals.balance.consumption[0, Kind.HEAT] > 0:
        message = (
            "No consumption of heat is known, so heat_tariff gives no revenue, payback or IRR."
        )
        findings.info("tariff_unused", message)


def check_physics(kpis: Kpis, findings: Findings) -> None:
    assets, energy = kpis.system.assets, kpis.energy

    def flag(code: str, suspect: Mask, message: str, *columns: Floats) -> None:
        for asset in np.flatnonzero(suspect).tolist():
            values = (column[asset] for column in columns)
            findings.warn(code, message.format(*values), assets.subject[asset])

    flag(
        "full_load_hours_exceeded",
        energy.full_load_hours > YEAR / HOUR * (1 + _TOLERANCE),
        "{:,.0f} full-load hours do not fit in a year. Check its power and its series' unit.",
        energy.full_load_hours,
    )
    flag(
        "unmet_demand",
        energy.demand - energy.consumption > np.abs(energy.demand) * _TOLERANCE,
        "it gets {:,.1f} of the {:,.1f} MWh a year that it asks for. Check the sources' sizes.",
        energy.consumption / MWH,
        energy.demand / MWH,
    )
    lowest = np.fmin.reduce([energy.consumption, energy.demand, energy.production, energy.fuel])
    flag(
        "negative_energy",
        lowest < 0,
        "a series adds up to {:,.1f} MWh a year. Check its sign.",
        lowest / MWH,
    )
    measured_cop = ratio(energy.production, energy.fuel)
    flag(
        "cop_mismatch",
        (assets.technology == Technology.HEAT_PUMP)
        & (np.abs(ratio(measured_cop, assets.output_per_input) - 1) > _COP_TOLERANCE),
        "its series give a COP of {:.2f}, where the ESDL says {:.2f}. The simulator overstates "
        "a four-port heat pump's electricity; check that before using its costs and emissions.",
        measured_cop,
        assets.output_per_input,
    )
    flag(
        "efficiency_above_one",
        (assets.category == Category.CONVERSION)
        & (assets.technology != Technology.HEAT_PUMP)
        & (assets.kind != Kind.COLD)
        & (assets.output_per_input > _HIGHEST_EFFICIENCY),
        "its efficiency is {:g}. Give it as a fraction, not in percent.",
        assets.output_per_input,
    )
    efficiency = kpis.totals.balance.efficiency[0, kpis.totals.headline]
    if efficiency > 1 + _TOLERANCE:
        findings.warn(
            "efficiency_above_one",
            f"Consumption is {efficiency:.3f} times the supply. Check for a source without a "
            "series, or a store that starts full.",
        )
