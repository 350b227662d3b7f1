"""The entries for costs: each price times its basis, and the energy that is bought and sold."""

import numpy as np

from kpi_core.accounts.ledger import Driver, Entries, EntryKind
from kpi_core.energy.balance import OUTPUTS
from kpi_core.energy.boundary import Boundary, Trade
from kpi_core.findings import Findings, Severity
from kpi_core.model.arrays import (
    ABSENT,
    Figures,
    Floats,
    Mask,
    distinct,
    first_known,
    is_among,
    look_up,
    marked,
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
from kpi_core.model.energy.flows import FlowType
from kpi_core.model.prices import BY_ENERGY, CAPEX_TYPES, PURCHASE_TYPES, Basis, CostType
from kpi_core.model.stated import Stated, StatedIn
from kpi_core.model.system import System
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
_SIZES = {Basis.LENGTH: "length", Basis.SURFACE: "surfaceArea", Basis.VOLUME: "volume"}


def cost_entries(
    system: System, energy: Figures, boundary: Boundary, parameters: Parameters, findings: Findings
) -> Entries:
    """One for each price that an asset states, and for each flow that is bought or sold."""
    stated = _stated_costs(system, energy, boundary.energy, parameters, findings)
    flows, has_price = system.flows, ~np.isnan(boundary.price.value)
    # An entry without an amount shows what the figures lack, unless a variable cost covers that.
    is_covered = marked(len(system.assets), stated.asset[stated.driver == Driver.ENERGY_PRICE])
    is_imported = flows.on_grid(boundary.from_balance, flows.of(FlowType.IMPORT)) > 0
    is_needed = (
        (flows.of(FlowType.FUEL) & ~is_covered[flows.asset])
        | flows.of(FlowType.IMPORT)
        | is_imported
    )
    lacks_series = flows.is_fuel & np.isnan(boundary.energy) & (has_price | is_needed)
    bought = boundary.purchases._replace(
        energy=np.where(lacks_series, np.nan, boundary.purchases.energy)
    )
    return Entries.joined(
        stated,
        _traded(system, EntryKind.FUEL, bought, boundary, has_price | is_needed, sign=1),
        _traded(system, EntryKind.EXPORT, boundary.sales, boundary, has_price, sign=-1),
    )


def _traded(
    system: System, kind: EntryKind, trade: Trade, boundary: Boundary, listed: Mask, sign: int
) -> Entries:
    flow = np.flatnonzero(listed & (trade.energy != 0))
    energy, price = trade.energy[flow], boundary.price.at(flow)
    # A price over time counts at its mean over the energy that meets it.
    paid = np.where(boundary.over_time[flow], trade.euros[flow] / energy, np.nan)
    price = price._replace(value=sign * first_known(paid, price.value))
    asset = system.flows.asset[flow]
    return Entries.of(
        kind, asset, Basis.ENERGY, energy, price, flow=flow, driver=Driver.ENERGY_PRICE
    )


def _stated_costs(
    system: System, energy: Figures, of_flows: Floats, parameters: Parameters, findings: Findings
) -> Entries:
    assets, prices = system.assets, system.prices
    bases = np.full((len(Basis), len(assets)), np.nan)
    bases[Basis.COUNT] = assets.count
    bases[Basis.POWER] = assets.power
    bases[Basis.LENGTH] = assets.length
    bases[Basis.SURFACE] = assets.surface
    bases[Basis.VOLUME] = assets.volume
    bases[Basis.CAPACITY] = assets.capacity
    bases[Basis.ENERGY] = _priced_energy(system, energy, of_flows, parameters, findings)
    bases[Basis.FUEL_VOLUME] = _fuel_volume(system, of_flows, findings)
    # Percentages are of the purchase, so the other prices go first.
    purchases = or_zero(prices.value * np.maximum(bases[prices.basis, prices.asset], 0))
    purchases *= is_among(prices.cost_type, PURCHASE_TYPES)
    bases[Basis.CAPEX] = np.bincount(prices.asset, purchases, len(assets))
    quantity = np.maximum(bases[prices.basis, prices.asset], 0)

    for row in np.flatnonzero(~(quantity > 0)).tolist():
        asset, basis = prices.asset[row], Basis(prices.basis[row])
        reason = _LACKING[basis].format(_advice(assets.equipment[asset], basis))
        message = f"{prices.label[row]} counts as 0, because {reason}."
        findings.warn("cost_basis_missing", message, assets.subject[asset])

    on_capex = is_among(prices.cost_type, CAPEX_TYPES) | (prices.basis == Basis.CAPEX)
    on_energy = is_among(prices.basis, BY_ENERGY) & (
        prices.cost_type == CostType.VARIABLE_OPERATIONAL
    )
    driver = np.select([on_capex, on_energy], [Driver.CAPEX, Driver.ENERGY_PRICE], Driver.NOTHING)
    age = system.dates.price_age[prices.asset]
    price = Stated.of(prices.value, StatedIn.COST, np.arange(len(age)))
    price = price.scaled((1 + parameters.inflation / 100) ** age)
    return Entries.of(
        prices.cost_type, prices.asset, prices.basis, quantity, price, driver=driver, price_age=age
    )


def _advice(equipment: Equipment, basis: Basis) -> str:
    """The fix for a size that is lacking, which names only attributes of the asset's class."""
    technology = equipment.technology
    names: tuple[str, ...] = (_SIZES.get(basis, ""),)
    if basis is Basis.POWER:
        names = technology.size
    elif basis is Basis.CAPACITY and technology.category is Category.STORAGE:
        names = ("capacity",)
    possible = [name for name in names if name in equipment.attributes]
    return f"Set {' or '.join(possible)}, or use another unit" if possible else "Use another unit"


def _priced_energy(
    system: System,
    energy: Figures,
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
        [energy["fuel"], ratio(energy["production"], assets.ratio)],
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
    taken = flows.of(FlowType.FUEL, FlowType.CONSUMPTION, FlowType.EXPORT)
    return first_known(flows.by_asset(volume, taken), flows.by_asset(volume, flows.of(*OUTPUTS)))
