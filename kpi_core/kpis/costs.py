"""The six cost types of each asset: price x basis, plus the energy that it buys."""

import numpy as np

from kpi_core.findings import Findings, Severity
from kpi_core.kpis.intake import Intake
from kpi_core.model.arrays import ABSENT, Floats, first_known, look_up, ratio
from kpi_core.model.carriers import DEFAULT_GAS_ENERGY_CONTENT, Kind
from kpi_core.model.prices import CAPEX_TYPES, Basis, CostType
from kpi_core.model.results import AssetEnergy, CostDrivers
from kpi_core.model.system import DEFAULT_LIFETIME, System, Technology
from kpi_core.model.technologies import Category
from kpi_core.parameters import Parameters

_LACKING = {
    Basis.COUNT: "its aggregationCount is not above zero. Set it, or remove it",
    Basis.POWER: "it has no power. Set power; for a heat exchanger capacity; for a store "
    "maxDischargeRate",
    Basis.LENGTH: "it has no length. Set the length of a pipe or cable, or use another unit",
    Basis.VOLUME: "it has no volume. Set volume, or use another unit",
    Basis.CAPACITY: "it has no storage capacity. Set a store's capacity, or use another unit",
    Basis.ENERGY: "no series shows energy for it. Simulate the design, or check why it is idle",
    Basis.FUEL_VOLUME: "it has no known fuel volume. That takes a series and a fuel with an "
    "energyContent per volume",
    Basis.CAPEX: "it has no investment or installation cost. Add one, or use another unit",
}


def asset_costs(
    system: System,
    energy: AssetEnergy,
    intake: Intake,
    purchases: Floats,
    parameters: Parameters,
    findings: Findings,
) -> tuple[Floats, CostDrivers]:
    """A row a cost type and a column an asset: EUR, or EUR a year for operating costs."""
    assets, prices = system.assets, system.prices
    bases = np.full((len(Basis), len(assets)), np.nan)
    bases[Basis.COUNT] = assets.count
    bases[Basis.POWER] = assets.power
    bases[Basis.LENGTH] = assets.length
    bases[Basis.VOLUME] = assets.volume
    bases[Basis.CAPACITY] = assets.capacity
    bases[Basis.ENERGY] = _priced_energy(system, energy, parameters, findings)
    bases[Basis.FUEL_VOLUME] = _fuel_volume(system, energy, intake, findings)
    # Percentages are of CAPEX, so the other prices go first.
    bases[Basis.CAPEX] = _amounts(system, bases)[list(CAPEX_TYPES)].sum(axis=0)

    for entry in np.flatnonzero(~(bases[prices.basis, prices.asset] > 0)).tolist():
        findings.warn(
            "cost_basis_missing",
            f"{prices.label[entry]} counts as 0, because {_LACKING[Basis(prices.basis[entry])]}.",
            assets.subject[prices.asset[entry]],
        )

    costs = _amounts(system, bases)
    costs[CostType.VARIABLE_OPERATIONAL] += purchases

    def on(*chosen: Basis) -> Floats:
        only = np.where(np.isin(np.arange(len(Basis)), chosen)[:, np.newaxis], bases, 0.0)
        return _amounts(system, only)

    return costs, CostDrivers(
        lifetime=first_known(assets.lifetime, DEFAULT_LIFETIME),
        discount_rate=first_known(assets.discount_rate, parameters.discount_rate / 100),
        on_capex=on(Basis.CAPEX).sum(axis=0),
        on_energy=on(Basis.ENERGY, Basis.FUEL_VOLUME)[CostType.VARIABLE_OPERATIONAL] + purchases,
        purchases=purchases,
        priced_by=intake.priced_by,
        fuel_unpriced=(energy.fuel > 0) & np.isnan(intake.price),
    )


def _amounts(system: System, bases: Floats) -> Floats:
    prices = system.prices
    basis = bases[prices.basis, prices.asset]
    costs = np.zeros((len(CostType), len(system.assets)))
    np.add.at(costs, (prices.cost_type, prices.asset), prices.value * np.where(basis > 0, basis, 0))
    return costs


def _priced_energy(
    system: System, energy: AssetEnergy, parameters: Parameters, findings: Findings
) -> Floats:
    """J a year that a variable cost is charged on."""
    assets = system.assets
    on_electricity = np.isin(
        assets.technology, (Technology.HEAT_PUMP, Technology.ELECTRIC_BOILER, Technology.PUMP)
    )
    on_heat_per_cop = (
        (assets.technology == Technology.GEOTHERMAL)
        & (assets.output_per_input > 0)
        & (not parameters.geothermal_cost_per_heat)
    )
    findings.add_shared(
        Severity.INFO,
        "geothermal_cost_basis",
        "the variable cost is charged on heat / COP. The optimizer charges it on heat, so its "
        "figure is COP times as high. Set geothermal_cost_per_heat to do the same.",
        assets.subjects(on_heat_per_cop & system.priced_on(Basis.ENERGY)),
    )
    return np.select(
        [on_electricity, on_heat_per_cop, assets.category == Category.STORAGE],
        [
            energy.fuel,
            ratio(energy.production, assets.output_per_input),
            energy.storage_charge + energy.storage_discharge,
        ],
        first_known(energy.production, energy.consumption),
    )


def _fuel_volume(system: System, energy: AssetEnergy, intake: Intake, findings: Findings) -> Floats:
    """m3 a year that an asset takes in or, if it is a source of fuel, delivers."""
    assets = system.assets
    takes_in = intake.kind != ABSENT
    joules = np.where(takes_in, intake.energy, energy.production)
    carrier = np.where(takes_in, intake.carrier, assets.output_carrier)
    content = look_up(system.carriers.energy_per_volume, carrier)
    assumed = np.isnan(content) & (np.where(takes_in, intake.kind, assets.kind) == Kind.GAS)
    findings.add_shared(
        Severity.INFO,
        "energy_content_assumed",
        f"gas is taken to hold {DEFAULT_GAS_ENERGY_CONTENT / 1e6:g} MJ/m3. Connect an "
        "EnergyCarrier with an energyContent to use another figure.",
        assets.subjects(assumed & system.priced_on(Basis.FUEL_VOLUME)),
    )
    return ratio(joules, np.where(assumed, DEFAULT_GAS_ENERGY_CONTENT, content))
