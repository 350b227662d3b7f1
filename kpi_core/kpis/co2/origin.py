"""Where the heat of each source comes from."""

import numpy as np

from kpi_core.kpis.energy import supply_of
from kpi_core.model.arrays import Floats, Ints, Mask, is_among, look_up, or_zero, ratio
from kpi_core.model.asset.technologies import Category, Origin
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import Term
from kpi_core.model.system import System
from kpi_core.parameters import Parameters

_GENERIC = {"waste": Origin.WASTE, "renewable": Origin.RENEWABLE, "gas": Origin.OTHER}


def source_origins(system: System, parameters: Parameters) -> Ints:
    """For each asset: by its class, else by its prodType, else by the parameter."""
    assets, flows = system.assets, system.flows
    origin = assets.origin.copy()
    origin[
        (origin == Origin.UNKNOWN)
        & flows.any_by_asset(flows.is_fuel)
        & (assets.category == Category.CONVERSION)
    ] = Origin.OTHER
    if parameters.generic_source:
        origin[is_generic(system)] = _GENERIC[parameters.generic_source]
    return origin


def emits_nothing(system: System, parameters: Parameters) -> Mask:
    """The sources of renewable heat and of waste heat."""
    return is_among(source_origins(system, parameters), (Origin.RENEWABLE, Origin.WASTE))


def is_generic(system: System) -> Mask:
    """The producers of heat of which nothing says what they are."""
    assets = system.assets
    generic: Mask = (assets.origin == Origin.UNKNOWN) & (assets.category == Category.PRODUCTION)
    generic &= assets.kind == Kind.HEAT
    return generic


def on_renewable_carrier(system: System) -> Mask:
    flows = system.flows
    is_renewable = look_up(system.carriers.is_renewable.astype(np.float64), flows.carrier) > 0
    stated: Mask = is_renewable & ~flows.carrier_assumed
    return stated


def heat_by_origin(system: System, energy: Floats, origin: Ints) -> tuple[Floats, float]:
    """J a year for each origin, and how much of the other heat is heat pumps' electricity."""
    assets, flows = system.assets, system.flows
    supply = np.maximum(or_zero(supply_of(system, energy, Kind.HEAT)), 0)

    def total(selected: Mask) -> Floats:
        return or_zero(flows.by_asset(energy, selected))

    fuel, electricity = (
        total(flows.is_fuel),
        total(flows.is_fuel & (flows.kind == Kind.ELECTRICITY)),
    )
    lifts = assets.where(lambda technology: technology.lifts_heat)
    # A hybrid's burner gives its fuel less its loss.
    burnt = (fuel - electricity) * assets.burner_efficiency
    driven = np.clip(or_zero(ratio(electricity + burnt, total(flows.of(Term.PRODUCTION)))), 0, 1)
    from_network = total(flows.of(Term.SOURCE_HEAT) & (flows.kind == Kind.HEAT))
    ambient = (1 - driven) * (lifts & (from_network == 0))
    green = or_zero(ratio(total(flows.is_fuel & on_renewable_carrier(system)), fuel))
    renewable = supply * np.where(lifts, ambient, green * (origin == Origin.OTHER))
    heat = np.bincount(origin, supply - renewable, len(Origin)).astype(np.float64)
    heat[Origin.RENEWABLE] += renewable.sum()
    by_heat_pumps = (supply - renewable) * lifts * or_zero(ratio(electricity, electricity + burnt))
    return heat, float(by_heat_pumps.sum())
