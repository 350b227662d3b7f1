"""Each asset's yearly energy, from that of its flows."""

import numpy as np

from kpi_core.model.arrays import Floats, Mask, first_known, or_zero, ratio
from kpi_core.model.asset.technologies import Category
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import Term, YearlyFlows
from kpi_core.model.results import AssetEnergy
from kpi_core.model.system import System
from kpi_core.units import HOUR

OUTPUTS = (Term.PRODUCTION, Term.IMPORT)


def by_producers(system: System) -> Mask:
    """The flows that producers and Imports give, unlike those that are converted from another."""
    flows = system.flows
    given: Mask = flows.of(*OUTPUTS) & (system.assets.category == Category.PRODUCTION)[flows.asset]
    return given


def asset_energy(system: System, energy: Floats, yearly: YearlyFlows) -> AssetEnergy:
    """All but `fuel` are of the asset's own kind."""
    assets, flows = system.assets, system.flows
    is_own_kind = flows.kind == assets.kind[flows.asset]

    def total(*terms: Term) -> Floats:
        return flows.by_asset(energy, flows.of(*terms) & is_own_kind)

    consumption, production = total(Term.CONSUMPTION), total(*OUTPUTS, Term.EXCHANGED)
    supply = flows.by_asset(added(system, energy), is_own_kind)
    main = flows.by_asset(energy, system.has_peak & ~flows.of(Term.CHARGE))
    peak = np.full(len(assets), np.nan)
    np.fmax.at(peak, flows.asset[system.has_peak], yearly.peak[system.has_peak])
    return AssetEnergy(
        consumption=consumption,
        demand=first_known(total(Term.DEMAND), consumption),
        production=production,
        conversion=np.where(assets.category == Category.CONVERSION, supply, np.nan),
        supply=supply,
        source_heat=flows.by_asset(energy, flows.of(Term.SOURCE_HEAT)),
        fuel=flows.by_asset(energy, flows.of(Term.FUEL)),
        storage_charge=total(Term.CHARGE),
        storage_discharge=total(Term.DISCHARGE),
        peak=peak,
        full_load_hours=ratio(main, assets.power) / HOUR,
    )


def passed_on(system: System, energy: Floats) -> Mask:
    """What a conversion asset takes in of a kind that it also delivers, as a heat pump's source."""
    flows = system.flows
    delivers = np.zeros((len(system.assets), len(Kind)), dtype=np.bool_)
    outputs = flows.of(*OUTPUTS) & ~np.isnan(energy)
    delivers[flows.asset[outputs], flows.kind[outputs]] = True
    delivers &= (system.assets.category == Category.CONVERSION)[:, np.newaxis]
    return flows.of(Term.FUEL, Term.SOURCE_HEAT) & delivers[flows.asset, flows.kind]


def added(system: System, energy: Floats) -> Floats:
    """For each flow, what it adds to the supply of its kind: outputs, less what is passed on."""
    outputs = system.flows.of(*OUTPUTS)
    return np.select([outputs, passed_on(system, energy)], [energy, -energy], np.nan)


def supply_of(system: System, energy: Floats, kind: Kind) -> Floats:
    """What each asset adds of this kind, also as a by-product."""
    return system.flows.by_asset(added(system, energy), system.flows.kind == kind)


def consumption_of(system: System, energy: Floats, kind: Kind) -> Floats:
    """What each asset consumes of this kind, or 0."""
    flows = system.flows
    return or_zero(flows.by_asset(energy, flows.of(Term.CONSUMPTION) & (flows.kind == kind)))


def produced(system: System, energy: AssetEnergy) -> Floats:
    """What producers deliver, leaving out conversion assets."""
    return np.where(system.assets.category == Category.PRODUCTION, energy.production, np.nan)
