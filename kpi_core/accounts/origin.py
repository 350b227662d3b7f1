"""Where the heat of each source comes from."""

from typing import NamedTuple

import numpy as np

from kpi_core.energy.balance import by_producers, supply_of
from kpi_core.findings import Findings, Severity, listing
from kpi_core.model.arrays import Floats, Ints, Mask, is_among, or_zero, ratio
from kpi_core.model.asset.technologies import Category, Origin
from kpi_core.model.carriers import THERMAL, Fuel, Kind
from kpi_core.model.energy.flows import FlowType
from kpi_core.model.system import System
from kpi_core.parameters import Parameters
from kpi_core.parameters.generic_source import ALL_OTHERS, words_by_name

_GENERIC = {"waste": Origin.WASTE, "renewable": Origin.RENEWABLE, "gas": Origin.OTHER}
# For electric heat pumps, by the Commission's decision of 1 March 2013.
_LEAST_RENEWABLE_COP = 2.5


class HeatByOrigin(NamedTuple):
    joules: Floats
    """A year, with a row an origin and a column an asset."""
    by_heat_pumps: float
    """How much of the other heat is the electricity of heat pumps that are good enough."""


def source_origins(system: System, parameters: Parameters) -> Ints:
    """For each asset: by its class, else by its prodType, else by the parameter."""
    assets, flows = system.assets, system.flows
    origin = assets.origin.copy()
    converts = flows.any_by_asset(flows.is_fuel) & (assets.category == Category.CONVERSION)
    origin[(origin == Origin.UNKNOWN) & converts] = Origin.OTHER
    return np.where(origin == Origin.UNKNOWN, _declared(system, parameters), origin)


def burns_gas(system: System, parameters: Parameters) -> Mask:
    """The producers that `generic_source` calls gas."""
    declared: Mask = _declared(system, parameters) == Origin.OTHER
    return declared


def _declared(system: System, parameters: Parameters) -> Ints:
    origin = np.full(len(system.assets), Origin.UNKNOWN)
    if parameters.generic_source:
        # A name goes before the word for all others.
        for name, word in sorted(words_by_name(parameters.generic_source).items()):
            origin[_meant_by(system, name, word)] = _GENERIC[word]
    return origin


def _meant_by(system: System, name: str, word: str) -> Mask:
    """By its id, else by its name in any letter case. Only heat is said to be made from gas."""
    assets, generic = system.assets, is_generic(system)
    if name == ALL_OTHERS:
        return generic
    named = np.array([key == name for key in assets.key], dtype=np.bool_)
    if not named.any():
        wanted = name.casefold()
        named = np.array(
            [stated.strip().casefold() == wanted for stated in assets.name], dtype=np.bool_
        )
    produces = assets.where(
        lambda technology: (
            technology.category is Category.PRODUCTION
            and technology.flow_type is FlowType.PRODUCTION
        )
    )
    meant: Mask = named & (
        generic | (produces & (assets.origin == Origin.UNKNOWN) & (word != "gas"))
    )
    return meant


def check_generic_source(system: System, parameters: Parameters, findings: Findings) -> None:
    words = words_by_name(parameters.generic_source) if parameters.generic_source else {}
    for name, word in words.items():
        if name != ALL_OTHERS and not _meant_by(system, name, word).any():
            open_to_it = [subject.label for subject in system.assets.subjects(is_generic(system))]
            findings.warn(
                "parameter_ignored",
                f"generic_source names {name!r:.60}, which is no producer of unknown origin, so "
                f"that is not used. The design has {listing(open_to_it, most=5) or 'none'}.",
            )


def emits_nothing(system: System, parameters: Parameters) -> Mask:
    """The sources of renewable heat and of waste heat."""
    return is_among(source_origins(system, parameters), (Origin.RENEWABLE, Origin.WASTE))


def is_renewable_supply(system: System, parameters: Parameters) -> Mask:
    """The flows of renewable producers. An Import brings what the grid outside holds."""
    flows, is_renewable = system.flows, source_origins(system, parameters) == Origin.RENEWABLE
    supply: Mask = by_producers(system) & flows.of(FlowType.PRODUCTION) & is_renewable[flows.asset]
    return supply


def is_generic(system: System) -> Mask:
    """The producers of heat of which nothing says what they are."""
    assets = system.assets
    generic: Mask = (assets.origin == Origin.UNKNOWN) & (assets.category == Category.PRODUCTION)
    generic &= assets.kind == Kind.HEAT
    return generic


def heat_by_origin(
    system: System, energy: Floats, parameters: Parameters, findings: Findings
) -> HeatByOrigin:
    assets, origin = system.assets, source_origins(system, parameters)
    supply = np.maximum(or_zero(supply_of(system, energy, Kind.HEAT)), 0)
    lifts = assets.where(lambda technology: technology.lifts_heat)
    ambient, electric = _heat_pump_shares(system, energy, lifts & (supply > 0), findings)

    # A plant's heat is as renewable as its fuel. What is left has the origin of its class.
    burns = (assets.category == Category.CONVERSION) & ~lifts & (origin != Origin.WASTE)
    green, unrecognised = _fuel_shares(system, energy, origin == Origin.RENEWABLE)
    origin[burns & (origin == Origin.RENEWABLE)] = Origin.OTHER
    renewable = supply * (ambient + green * burns)
    unknown = supply * unrecognised * (burns & (origin == Origin.OTHER))
    rest = np.maximum(supply - renewable - unknown, 0)
    joules = rest * (origin == np.arange(len(Origin))[:, np.newaxis])
    joules[[Origin.RENEWABLE, Origin.UNKNOWN]] += renewable, unknown
    return HeatByOrigin(joules, float(rest @ electric))


def _fuel_shares(system: System, energy: Floats, green_by_class: Mask) -> tuple[Floats, Floats]:
    """For each asset, the shares of its fuel that are renewable and that are not recognised."""
    flows = system.flows
    fuel = flows.by_asset(energy, flows.is_fuel)

    def share(selected: Mask, without_fuel: Mask) -> Floats:
        part = or_zero(flows.by_asset(energy, flows.is_fuel & selected))
        return np.where(fuel > 0, ratio(part, fuel), without_fuel)

    is_unrecognised = is_among(system.fuel, (Fuel.UNKNOWN, Fuel.OTHER_GAS))
    is_unrecognised &= ~is_among(flows.kind, (*THERMAL, Kind.ELECTRICITY))
    return (
        share(system.fuel == Fuel.RENEWABLE, green_by_class),
        share(is_unrecognised, ~green_by_class),
    )


def _heat_pump_shares(
    system: System, energy: Floats, running: Mask, findings: Findings
) -> tuple[Floats, Floats]:
    """The share of each one's heat that is renewable, and electricity's share of the rest."""
    assets, flows = system.assets, system.flows

    def total(selected: Mask) -> Floats:
        return or_zero(flows.by_asset(energy, selected))

    electricity = total(flows.is_fuel & (flows.kind == Kind.ELECTRICITY))
    # A hybrid's burner gives its fuel less its loss.
    burnt = (total(flows.is_fuel) - electricity) * assets.burner_efficiency
    output = total(flows.of(FlowType.PRODUCTION))
    ambient = (1 - np.clip(or_zero(ratio(electricity + burnt, output)), 0, 1)) * running
    ambient *= total(flows.of(FlowType.SOURCE_HEAT) & (flows.kind == Kind.HEAT)) == 0
    on_network = np.array(
        [equipment.draws_on_network for equipment in assets.equipment], dtype=np.bool_
    )
    is_weak = ratio(output - burnt, electricity) < _LEAST_RENEWABLE_COP * (1 - 1e-9)
    findings.add_shared(
        Severity.INFO,
        "heat_pump_not_renewable",
        f"its seasonal COP is under {_LEAST_RENEWABLE_COP}, so by the EU's rule none of its heat "
        "is renewable. Check its COP, or the series of its electricity.",
        assets.subjects(is_weak & ~on_network & (ambient > 0)),
    )
    counts = running & ~is_weak & ~on_network
    return ambient * counts, or_zero(ratio(electricity, electricity + burnt)) * counts
