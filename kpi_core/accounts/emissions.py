"""CO2 of each flow. A carrier is booked once: where it is produced, else where it is used."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from kpi_core.accounts.ledger import Entries, EntryKind
from kpi_core.accounts.origin import burns_gas, emits_nothing, is_renewable_supply
from kpi_core.energy.balance import OUTPUTS, by_producers, passed_on
from kpi_core.energy.boundary import Boundary
from kpi_core.findings import Findings, Severity
from kpi_core.model.arrays import (
    Floats,
    Mask,
    distinct,
    first_known,
    is_among,
    look_up,
    or_zero,
    ratio,
)
from kpi_core.model.asset.technologies import Origin
from kpi_core.model.carriers import THERMAL, Fuel, Kind
from kpi_core.model.energy.flows import GIVEN, FlowType
from kpi_core.model.prices import Basis
from kpi_core.model.stated import Stated, StatedIn, figure_of_flows, in_order
from kpi_core.model.system import METERING_ERROR, System
from kpi_core.parameters import NO_SET, Parameters
from kpi_core.units import MWH, TONNE

FACTORS = ("electricity_emission_factor", "gas_emission_factor")

_EMITTING = (FlowType.CONSUMPTION, FlowType.FUEL, FlowType.SOURCE_HEAT, FlowType.LOSS)
_CLEAN = Stated.of(0.0, StatedIn.ORIGIN)
_ADVICE = "Set emission on the carrier."


def co2_entries(
    system: System,
    boundary: Boundary,
    parameters: Parameters,
    shipped: Collection[str],
    findings: Findings,
) -> Entries:
    """One for each flow with a series to which a factor applies."""
    flows, factor = system.flows, emission_factors(system, parameters, shipped)
    boundary = _with_stated_imports(system, boundary)
    energy = np.where(boundary.from_balance, np.nan, boundary.energy)

    of_source = _source_factors(system, boundary.from_outside, factor)
    of_source = _without_renewables(system, of_source, parameters).where(~np.isnan(energy))
    at_source = of_source.value * (energy - boundary.transit)

    is_electric = system.bought_as == Kind.ELECTRICITY
    is_used = flows.of(*_EMITTING) | (flows.of(FlowType.CHARGE) & is_electric)
    is_used &= ~flows.any_by_asset(flows.of(*OUTPUTS) & ~np.isnan(flows.own_emission_factor))[
        flows.asset
    ]
    of_use = _of_relations(system).or_else(factor)
    is_booked = _is_booked(system, boundary, at_source, of_use.value, factor.by_carrier, parameters)
    is_supply = flows.of(*GIVEN) & ~np.isnan(energy)
    share = share_beyond(system, boundary.energy, boundary.bought, is_supply, is_booked)
    used = energy * np.where(np.isnan(flows.own_emission_factor), share, 1.0)
    of_use = of_use.where(is_used & ~np.isnan(used))

    factor = of_source.or_else(of_use, _by_origin(system, parameters).where(~np.isnan(energy)))
    emitting = np.select(
        [~np.isnan(of_source.value), ~np.isnan(of_use.value)],
        [energy - boundary.transit, used],
        energy,
    )
    kilograms = factor.value * emitting
    is_fuel = (
        is_used
        & (used > 0)
        & ~is_among(system.bought_as, THERMAL)
        & ~flows.of(FlowType.SOURCE_HEAT)
    )
    _report_lacking(system, energy, kilograms, is_fuel, findings)
    _report_other_gases(system, is_fuel & np.isnan(kilograms), findings)
    _report_booking(system, boundary, at_source, of_use.value * used, findings)
    findings.add_shared(
        Severity.INFO,
        "carrier_assumed",
        "no port names the fuel, so the emission factor of the file's only carrier of that kind "
        "is used. Add an InPort with a carrier to choose another.",
        system.subjects_of(flows.carrier_assumed & factor.by_carrier & (kilograms > 0)),
    )
    flow = np.flatnonzero(~np.isnan(kilograms))
    tonnes = factor.at(flow).scaled(1 / TONNE)
    return Entries.of(
        EntryKind.CO2, flows.asset[flow], Basis.ENERGY, emitting[flow], tonnes, flow=flow
    )


def _with_stated_imports(system: System, boundary: Boundary) -> Boundary:
    """As if Imports with a factor of their own had a series, since no user's carrier has it."""
    flows = system.flows
    imports = boundary.from_balance & flows.of(FlowType.IMPORT)
    stated = imports & ~np.isnan(flows.own_emission_factor)
    if not stated.any():
        return boundary
    share = or_zero(ratio(flows.on_grid(stated), flows.on_grid(imports)))
    return replace(
        boundary, from_balance=boundary.from_balance & ~stated, bought=boundary.bought * (1 - share)
    )


def import_factors(system: System, parameters: Parameters, shipped: Collection[str]) -> Floats:
    """kg/J of what each Import brings, wherever that is booked. Unknown for other flows."""
    imports = system.flows.of(FlowType.IMPORT)
    factor = _source_factors(system, imports, emission_factors(system, parameters, shipped))
    return factor.where(imports).value


def _of_relations(system: System) -> Stated:
    return Stated.of(system.flows.own_emission_factor, StatedIn.RELATION)


def _source_factors(system: System, from_outside: Mask, factor: Stated) -> Stated:
    """kg/J, for the outputs whose CO2 can count at their source."""
    flows, is_electric = system.flows, system.bought_as == Kind.ELECTRICITY
    # A parameter is for the electricity that is bought, and for gas wherever it is burnt.
    applies = (factor.by_carrier & ~flows.carrier_assumed) | (is_electric & from_outside)
    factor = _of_relations(system).or_else(factor.where(by_producers(system) & applies))
    return factor.where(flows.of(*OUTPUTS))


def _without_renewables(system: System, factor: Stated, parameters: Parameters) -> Stated:
    """A renewable source does not emit as the carrier that it feeds, such as the public grid's."""
    takes_carriers = is_among(factor.stated_in, (StatedIn.CARRIER, StatedIn.PARAMETER))
    is_clean = takes_carriers & is_renewable_supply(system, parameters)
    # The factor of a renewable fuel is that of this very fuel, and so counts where it is burnt.
    return factor.where(~is_clean).or_else(_CLEAN.where(is_clean & (system.fuel != Fuel.RENEWABLE)))


def emission_factors(system: System, parameters: Parameters, shipped: Collection[str]) -> Stated:
    """kg/J of what each flow carries."""
    of_carriers = system.carriers.emission_factor
    factor = figure_of_flows(system, "emission_factor", of_carriers, parameters, shipped)
    # The parameter for gas is that of natural gas.
    is_other_gas = (system.bought_as == Kind.GAS) & (system.fuel != Fuel.FOSSIL)
    is_green = (system.fuel == Fuel.RENEWABLE) & (parameters.assumptions != NO_SET)
    gives_way = is_other_gas | (is_green & ("electricity_emission_factor" in shipped))
    return factor.where(factor.by_carrier | ~gives_way).or_else(_CLEAN.where(is_green))


def grid_factor(system: System, parameters: Parameters, shipped: Collection[str]) -> Stated:
    """kg/J of the electricity that no port names."""
    only = np.array([system.carriers.only_one_of(Kind.ELECTRICITY)])
    stated = Stated.of(look_up(system.carriers.emission_factor, only), StatedIn.CARRIER, only)
    return in_order(
        stated, True, np.array([Kind.ELECTRICITY]), "emission_factor", parameters, shipped
    )


def _by_origin(system: System, parameters: Parameters) -> Stated:
    """kg/J, for the outputs that have no factor but whose kind of source is known."""
    flows = system.flows
    has_fuel = flows.any_by_asset(flows.is_fuel)
    is_clean = emits_nothing(system, parameters) & (parameters.assumptions != NO_SET)
    as_gas = Stated.parameter(parameters, "gas_emission_factor", MWH)
    factor = as_gas.where(burns_gas(system, parameters) & ~has_fuel).or_else(_CLEAN.where(is_clean))
    is_source = by_producers(system) | (flows.of(*OUTPUTS) & ~has_fuel[flows.asset])
    return factor.at(flows.asset).where(is_source)


def _is_booked(
    system: System,
    boundary: Boundary,
    at_source: Floats,
    factor: Floats,
    is_carriers: Mask,
    parameters: Parameters,
) -> Mask:
    """The supplies whose CO2, if they have any, does not count where they are used."""
    flows, energy = system.flows, boundary.energy
    # Gas that is only let down in pressure has emitted where it went in.
    fuel_passed_on = passed_on(system, energy) & ~np.isnan(factor) & ~is_among(flows.kind, THERMAL)
    is_booked = ~np.isnan(at_source) | flows.any_by_asset(fuel_passed_on)[flows.asset]
    # The system's own electricity has emitted, if at all, as the fuel that it was made from.
    is_booked |= (system.bought_as == Kind.ELECTRICITY) & ~boundary.from_outside
    # So has its own fuel, unless the carrier says that burning it emits.
    booked: Mask = is_booked | (is_own_fuel(system, energy, parameters) & ~is_carriers)
    return booked


def is_own_fuel(system: System, energy: Floats, parameters: Parameters) -> Mask:
    """The fuel that the system makes, from a known other one or from a renewable source."""
    flows = system.flows
    converts = flows.any_by_asset(flows.is_fuel & ~np.isnan(energy))[flows.asset]
    is_made = (flows.of(FlowType.PRODUCTION) & converts) | is_renewable_supply(system, parameters)
    own_fuel: Mask = is_made & ~is_among(system.bought_as, (*THERMAL, Kind.ELECTRICITY))
    return own_fuel


def share_beyond(
    system: System, energy: Floats, bought: Floats, supply: Mask, covered: Mask
) -> Floats:
    """The share of each use that the `covered` part of its grid's known `supply` leaves open."""
    flows = system.flows
    used, given = (
        flows.on_grid(energy, flows.of(*_EMITTING)),
        flows.on_grid(energy, supply & covered),
    )
    by_year = np.where(given > 0, or_zero(ratio(np.maximum(used - given, 0), used)), 1.0)
    # If all of it is covered, what is left open is what is bought, which may be known by step.
    is_settled = flows.on_grid(supply & ~covered) == 0
    is_settled &= ~is_among(system.bought_as, THERMAL)
    return np.where(is_settled, first_known(ratio(bought, energy), by_year), by_year)


def _report_lacking(
    system: System, energy: Floats, emissions: Floats, is_fuel: Mask, findings: Findings
) -> None:
    flows, known = system.flows, ~np.isnan(emissions)
    if not known.any():
        message = f"Emissions are unknown: no asset with a series has an emission factor. {_ADVICE}"
        findings.info("emissions_unknown", message)
        return
    findings.add_shared(
        Severity.WARNING,
        "emission_factor_missing",
        f"the fuel has no emission factor, so the total leaves it out. {_ADVICE}",
        system.subjects_of(is_fuel & ~known),
    )
    is_covered = flows.any_by_asset(known | (flows.of(FlowType.FUEL) & (energy > 0)))[flows.asset]
    unexplained = flows.of(*OUTPUTS) & (energy > 0) & ~is_covered
    # Electricity from such a source hides the CO2 of all that runs on it.
    may_emit = (flows.kind == Kind.ELECTRICITY) & (system.assets.origin != Origin.RENEWABLE)[
        flows.asset
    ]
    for severity, selected in ((Severity.WARNING, may_emit), (Severity.INFO, ~may_emit)):
        findings.add_shared(
            severity,
            "source_without_emissions",
            "no emission factor applies, so it counts as emitting nothing. If it does emit, set "
            "emission on its output carrier.",
            system.subjects_of(unexplained & selected),
        )


def _report_other_gases(system: System, lacks_factor: Mask, findings: Findings) -> None:
    carriers = system.flows.carrier[lacks_factor & (system.fuel == Fuel.OTHER_GAS)]
    for carrier in distinct(carriers).tolist():
        findings.warn(
            "not_natural_gas",
            "by its name it is not natural gas, so it does not get that emission factor, and what "
            f"it emits is left out. {_ADVICE}",
            system.carriers.subject[carrier],
        )


def _report_booking(
    system: System, boundary: Boundary, at_source: Floats, at_use: Floats, findings: Findings
) -> None:
    flows = system.flows
    at_own_source = flows.on_grid(at_source, ~boundary.from_outside) > 0
    is_short = flows.on_grid(at_use) > METERING_ERROR * flows.on_grid(at_source)
    is_grid = flows.on_grid(at_source, boundary.from_outside & flows.of(FlowType.PRODUCTION)) > 0
    findings.add_shared(
        Severity.WARNING,
        "emissions_incomplete",
        "its carrier's factor counts at the producers, whose series supply less than is used. The "
        "rest counts here, as if it were bought. Add the missing source, or give a clean one a "
        "carrier of its own.",
        system.subjects_of((at_own_source | is_grid) & is_short & (at_use > 0)),
    )
    converts = flows.of(*OUTPUTS) & np.isnan(at_source) & (flows.by_asset(at_use) > 0)[flows.asset]
    is_made_here = flows.on_grid(converts & is_among(flows.kind, THERMAL)) > 0
    findings.add_shared(
        Severity.WARNING,
        "possibly_counted_twice",
        "its heat has an emission factor, and so has the fuel that this heat is made from. Both "
        "count; if they are the same thing, remove one.",
        system.subjects_of(is_made_here & (at_use > 0)),
    )
