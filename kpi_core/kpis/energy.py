"""Each asset's yearly energy, from that of its flows."""

import numpy as np

from kpi_core.model.arrays import Figures, Floats, Mask, or_zero, ratio
from kpi_core.model.asset.technologies import Category, Process
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import Term, YearlyFlows
from kpi_core.model.system import System
from kpi_core.units import HOUR, YEAR

OUTPUTS = (Term.PRODUCTION, Term.IMPORT)

_SUMS = {
    "consumption": Term.CONSUMPTION,
    "demand": Term.DEMAND,
    "fuel": Term.FUEL,
    "source_heat": Term.SOURCE_HEAT,
    "storage_charge": Term.CHARGE,
    "storage_discharge": Term.DISCHARGE,
    "recovered": Term.RECOVERED,
    "rejected": Term.REJECTED,
    "export": Term.EXPORT,
}
_SOLVER_NOISE = 1e-4
"""As a share of demand. The simulator misses a demand that it meets by a few parts in a million."""


def by_producers(system: System) -> Mask:
    """The flows that producers and Imports give, unlike those that are converted from another."""
    flows = system.flows
    given: Mask = flows.of(*OUTPUTS) & (system.assets.category == Category.PRODUCTION)[flows.asset]
    return given


def flow_terms(system: System, energy: Floats) -> Figures:
    """For each figure of energy, the flows that it is the sum of. The others are unknown."""
    flows = system.flows
    terms = {key: np.where(flows.of(term), energy, np.nan) for key, term in _SUMS.items()}
    states_demand = flows.any_by_asset(flows.of(Term.DEMAND) & ~np.isnan(energy))[flows.asset]
    supply = added(system, energy)
    converts = (system.assets.category == Category.CONVERSION)[flows.asset]
    return terms | {
        "demand": np.where(states_demand, terms["demand"], terms["consumption"]),
        "supply": supply,
        "production": np.where(converts, np.nan, supply),
        "conversion": np.where(converts, supply, np.nan),
        "output": np.where(flows.of(*OUTPUTS, Term.EXCHANGED), energy, np.nan),
    }


def asset_terms(system: System, energy: Floats) -> Figures:
    """The same for single assets: of their own kind, and with all their output as production."""
    flows, terms = system.flows, flow_terms(system, energy)
    is_own_kind = flows.kind == system.assets.kind[flows.asset]
    of_own_kind = {key: np.where(is_own_kind, column, np.nan) for key, column in terms.items()}
    of_any_kind = {key: terms[key] for key in ("fuel", "source_heat")}
    return of_own_kind | of_any_kind | {"production": of_own_kind["output"]}


def asset_energy(system: System, energy: Floats, yearly: YearlyFlows) -> Figures:
    """Each asset's energy in J a year, and how it is used."""
    assets, flows = system.assets, system.flows
    sums = {key: flows.by_asset(column) for key, column in asset_terms(system, energy).items()}
    peak = np.full(len(assets), np.nan)
    np.fmax.at(peak, flows.asset[system.has_peak], yearly.peak[system.has_peak])
    main = flows.by_asset(energy, system.has_peak & ~flows.of(Term.CHARGE))
    hours = ratio(main, assets.power) / HOUR
    supplied = np.bincount(flows.kind, or_zero(added(system, energy)), minlength=len(Kind))
    shortfall = sums["demand"] - sums["consumption"]
    is_heat_pump = assets.where(lambda technology: technology.process is Process.LIFTING)
    delivered = flows.by_asset(energy, flows.of(Term.PRODUCTION))
    return sums | {
        "peak": peak,
        "full_load_hours": hours,
        "capacity_factor": hours * HOUR / YEAR,
        "supply_share": ratio(sums["supply"], supplied[assets.kind]),
        "unmet_demand": shortfall * (shortfall > _SOLVER_NOISE * np.abs(sums["demand"])),
        "storage_cycles": ratio(sums["storage_discharge"], assets.full_charge),
        "seasonal_cop": np.where(is_heat_pump, ratio(delivered, sums["fuel"]), np.nan),
    }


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
