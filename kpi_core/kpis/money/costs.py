"""The costs of each asset by type: price x basis, plus the energy that it buys."""

import numpy as np

from kpi_core.findings import Findings, Severity
from kpi_core.kpis.boundary import Boundary
from kpi_core.kpis.energy import OUTPUTS
from kpi_core.kpis.money.fuel_worth import fuel_worth
from kpi_core.model.arrays import (
    ABSENT,
    Floats,
    Mask,
    distinct,
    first_known,
    is_among,
    look_up,
    or_zero,
    ratio,
)
from kpi_core.model.asset.equipment import Equipment
from kpi_core.model.asset.technologies import Category, PricedOn
from kpi_core.model.carriers import (
    NATURAL_GAS_ENERGY_CONTENT,
    Fuel,
    Kind,
    assume_energy_content,
)
from kpi_core.model.energy.flows import Term
from kpi_core.model.payments import Driver
from kpi_core.model.prices import CAPEX_TYPES, PURCHASE_TYPES, Basis, CostType
from kpi_core.model.results import AssetEnergy, CostDrivers
from kpi_core.model.system import DEFAULT_LIFETIME, System
from kpi_core.parameters import Parameters

_LACKING = {
    Basis.COUNT: "its aggregationCount is not above zero. Set it, or remove it",
    Basis.POWER: "it has no power. {}",
    Basis.LENGTH: "it has no length. {}",
    Basis.SURFACE: "it has no surface. {}",
    Basis.VOLUME: "it has no volume. {}",
    Basis.CAPACITY: "it has no storage capacity. {}",
    Basis.ENERGY: "no series shows energy for it. Simulate the design, or check why it is idle",
    Basis.FUEL_VOLUME: "it has no known fuel volume. That takes a series and a fuel with an "
    "energyContent per volume",
    Basis.CAPEX: "it has no investment or installation cost. Add one, or use another unit",
}
_BY_ENERGY = (Basis.ENERGY, Basis.FUEL_VOLUME)
_SIZES = {Basis.LENGTH: "length", Basis.SURFACE: "surfaceArea", Basis.VOLUME: "volume"}


def asset_costs(
    system: System,
    energy: AssetEnergy,
    boundary: Boundary,
    headline: Kind,
    parameters: Parameters,
    findings: Findings,
) -> tuple[Floats, CostDrivers]:
    """A row a cost type and a column an asset: EUR of year 0, a year for operating costs."""
    assets, prices = system.assets, system.prices
    bases = np.full((len(Basis), len(assets)), np.nan)
    bases[Basis.COUNT] = assets.count
    bases[Basis.POWER] = assets.power
    bases[Basis.LENGTH] = assets.length
    bases[Basis.SURFACE] = assets.surface
    bases[Basis.VOLUME] = assets.volume
    bases[Basis.CAPACITY] = assets.capacity
    bases[Basis.ENERGY] = _priced_energy(system, energy, boundary.energy, parameters, findings)
    bases[Basis.FUEL_VOLUME] = _fuel_volume(system, boundary.energy, findings)
    # Percentages are of the purchase, so the other prices go first.
    bases[Basis.CAPEX] = _amounts(system, bases)[:, list(PURCHASE_TYPES)].sum(axis=(0, 1))

    for entry in np.flatnonzero(~(bases[prices.basis, prices.asset] > 0)).tolist():
        asset, basis = prices.asset[entry], Basis(prices.basis[entry])
        reason = _LACKING[basis].format(_advice(assets.equipment[asset], basis))
        message = f"{prices.label[entry]} counts as 0, because {reason}."
        findings.warn("cost_basis_missing", message, assets.subject[asset])

    index = (1 + parameters.inflation / 100) ** system.dates.price_age
    own_costs = _amounts(system, bases) * index
    costs, purchases = own_costs.sum(axis=0), or_zero(system.flows.by_asset(boundary.bill))
    costs[CostType.VARIABLE_OPERATIONAL] += purchases
    is_energy = is_among(np.arange(len(Basis)), _BY_ENERGY)[:, np.newaxis]
    by_energy = _amounts(system, np.where(is_energy, bases, 0.0)).sum(axis=(0, 1)) * index
    worth = fuel_worth(system, boundary, by_energy, headline)
    is_bought = (system.flows.of(Term.FUEL) & (boundary.bought > 0)) | system.flows.of(Term.IMPORT)
    is_unpriced = np.isnan(worth) & np.isnan(boundary.price)
    return costs, CostDrivers(
        lifetime=first_known(assets.lifetime, DEFAULT_LIFETIME),
        discount_rate=first_known(assets.discount_rate, parameters.discount_rate / 100),
        own_costs=own_costs,
        purchases=purchases,
        fuel_worth=worth,
        over_time=boundary.over_time,
        mean_price=boundary.mean_price,
        fuel_unpriced=system.flows.any_by_asset(is_bought & is_unpriced & (boundary.energy > 0)),
    )


def _advice(equipment: Equipment, basis: Basis) -> str:
    """The fix for a size that is lacking, which names only attributes of the asset's class."""
    technology = equipment.technology
    names: tuple[str, ...] = (_SIZES.get(basis, ""),)
    if basis is Basis.POWER:
        names = technology.size
    elif basis is Basis.CAPACITY and technology.category is Category.STORAGE:
        names = ("capacity",)
    own = [name for name in names if name in equipment.attributes]
    return f"Set {' or '.join(own)}, or use another unit" if own else "Use another unit"


def _amounts(system: System, bases: Floats) -> Floats:
    """Each price times its basis, in EUR by driver, cost type and asset."""
    prices = system.prices
    basis = bases[prices.basis, prices.asset]
    on_capex = is_among(prices.cost_type, CAPEX_TYPES) | (prices.basis == Basis.CAPEX)
    on_energy = is_among(prices.basis, _BY_ENERGY)
    on_energy &= prices.cost_type == CostType.VARIABLE_OPERATIONAL
    driver = np.select([on_capex, on_energy], [Driver.CAPEX, Driver.ENERGY_PRICE], Driver.NOTHING)
    costs = np.zeros((len(Driver), len(CostType), len(system.assets)))
    amounts = prices.value * np.where(basis > 0, basis, 0)
    np.add.at(costs, (driver, prices.cost_type, prices.asset), amounts)
    return costs


def _priced_energy(
    system: System,
    energy: AssetEnergy,
    of_flows: Floats,
    parameters: Parameters,
    findings: Findings,
) -> Floats:
    """J a year that a variable cost is charged on."""
    assets = system.assets

    def priced_on(basis: PricedOn) -> Mask:
        return assets.where(lambda technology: technology.priced_on is basis)

    over_ratio = priced_on(PricedOn.OUTPUT_OVER_RATIO) & (assets.ratio > 0)
    over_ratio &= not parameters.geothermal_cost_per_heat
    findings.add_shared(
        Severity.INFO,
        "geothermal_cost_basis",
        "the variable cost is charged on heat / COP. The optimizer charges it on heat, so its "
        "figure is COP times as high. To do the same, set geothermal_cost_per_heat in the "
        "design's KPI assumptions.",
        assets.subjects(over_ratio & system.priced_on(Basis.ENERGY)),
    )
    return np.select(
        [priced_on(PricedOn.FUEL), over_ratio],
        [energy.fuel, ratio(energy.production, assets.ratio)],
        system.flows.by_asset(of_flows, system.has_peak),
    )


def _fuel_volume(system: System, energy: Floats, findings: Findings) -> Floats:
    """m3 a year of the fuel that an asset takes in or, if it takes in none, delivers."""
    flows = system.flows
    content = look_up(system.carriers.energy_per_volume, flows.carrier)
    assumed = np.isnan(content) & (system.bought_as == Kind.GAS)
    assumed &= system.priced_on(Basis.FUEL_VOLUME)[flows.asset]
    is_natural, carriers = (system.fuel == Fuel.FOSSIL) | (flows.carrier == ABSENT), system.carriers
    for at in distinct(flows.carrier[assumed & ~is_natural]).tolist():
        gas = carriers.name[at], Fuel(carriers.fuel[at]), carriers.subject[at]
        content[flows.carrier == at] = assume_energy_content(*gas, findings)
    findings.add_shared(
        Severity.INFO,
        "energy_content_assumed",
        f"gas is taken to hold {NATURAL_GAS_ENERGY_CONTENT / 1e6:g} MJ/m3. Connect an "
        "EnergyCarrier with an energyContent to use another figure.",
        system.subjects_of(assumed & is_natural),
    )
    volume = ratio(energy, np.where(assumed & is_natural, NATURAL_GAS_ENERGY_CONTENT, content))
    taken = flows.of(Term.FUEL, Term.CONSUMPTION, Term.EXPORT)
    return first_known(flows.by_asset(volume, taken), flows.by_asset(volume, flows.of(*OUTPUTS)))
