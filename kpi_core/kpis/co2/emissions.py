"""CO2 of each flow. A carrier is booked once: where it is produced, else where it is used."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from kpi_core.findings import Findings, Severity
from kpi_core.kpis.boundary import Boundary
from kpi_core.kpis.carrier_figures import by_kind, carrier_figure
from kpi_core.kpis.co2.origin import burns_gas, emits_nothing
from kpi_core.kpis.energy import OUTPUTS, by_producers, passed_on
from kpi_core.model.arrays import Floats, Mask, first_known, is_among, or_zero, ratio
from kpi_core.model.asset.technologies import Origin
from kpi_core.model.carriers import THERMAL, Fuel, Kind
from kpi_core.model.energy.flows import GIVEN, Term
from kpi_core.model.system import METERING_ERROR, System
from kpi_core.parameters import NO_SET, Parameters
from kpi_core.units import MWH, TONNE

FACTORS = ("electricity_emission_factor", "gas_emission_factor")

_EMITTING = (Term.CONSUMPTION, Term.FUEL, Term.SOURCE_HEAT, Term.LOSS)
_ADVICE = "Set emission on the carrier."


def flow_emissions(
    system: System,
    boundary: Boundary,
    parameters: Parameters,
    assumed: Collection[str],
    findings: Findings,
) -> Floats:
    """t a year; unknown for a flow to which no factor applies."""
    flows, own = system.flows, system.flows.own_emission_factor
    factor, is_carriers = _factors(system, parameters, assumed)
    boundary = _with_stated_imports(system, boundary)
    energy = np.where(boundary.from_balance, np.nan, boundary.energy)
    is_electric = system.bought_as == Kind.ELECTRICITY

    at_source = _source_factors(system, boundary.from_outside, factor, is_carriers) * energy
    by_origin = _by_origin(system, energy, parameters)

    is_used = flows.of(*_EMITTING) | (flows.of(Term.CHARGE) & is_electric)
    is_used &= ~flows.any_by_asset(flows.of(*OUTPUTS) & ~np.isnan(own))[flows.asset]
    factor = first_known(own, factor)
    share = np.where(np.isnan(own), _not_yet_booked(system, boundary, at_source, factor), 1.0)
    at_use = np.where(is_used, factor * energy * share, np.nan)

    emissions = first_known(at_source, at_use, by_origin) / TONNE
    is_fuel = is_used & (energy * share > 0) & ~is_among(system.bought_as, THERMAL)
    is_fuel &= ~flows.of(Term.SOURCE_HEAT)
    _report_lacking(system, energy, emissions, is_fuel, findings)
    _report_booking(system, boundary, at_source, at_use, findings)
    findings.add_shared(
        Severity.INFO,
        "carrier_assumed",
        "no port names the fuel, so the emission factor of the file's only carrier of that kind "
        "is used. Add an InPort with a carrier to choose another.",
        system.subjects_of(flows.carrier_assumed & is_carriers & np.isnan(own) & (emissions > 0)),
    )
    return emissions


def _with_stated_imports(system: System, boundary: Boundary) -> Boundary:
    """As if Imports with a factor of their own had a series, since no user's carrier has it."""
    flows = system.flows
    imports = boundary.from_balance & flows.of(Term.IMPORT)
    stated = imports & ~np.isnan(flows.own_emission_factor)
    if not stated.any():
        return boundary
    share = or_zero(ratio(flows.on_grid(stated), flows.on_grid(imports)))
    return replace(
        boundary, from_balance=boundary.from_balance & ~stated, bought=boundary.bought * (1 - share)
    )


def import_factors(system: System, parameters: Parameters, assumed: Collection[str]) -> Floats:
    """kg/J of what each Import brings, wherever that is booked. Unknown for other flows."""
    imports = system.flows.of(Term.IMPORT)
    factors = _source_factors(system, imports, *_factors(system, parameters, assumed))
    return np.where(imports, factors, np.nan)


def _source_factors(
    system: System, from_outside: Mask, factor: Floats, is_carriers: Mask
) -> Floats:
    """kg/J, for the outputs whose CO2 can count at their source."""
    flows, is_electric = system.flows, system.bought_as == Kind.ELECTRICITY
    # A parameter is for the electricity that is bought, and for gas wherever it is burnt.
    applies = (is_carriers & ~flows.carrier_assumed) | (is_electric & from_outside)
    of_carrier = np.where(by_producers(system) & applies, factor, np.nan)
    return np.where(flows.of(*OUTPUTS), first_known(flows.own_emission_factor, of_carrier), np.nan)


def _factors(
    system: System, parameters: Parameters, assumed: Collection[str]
) -> tuple[Floats, Mask]:
    """kg/J, and whether that is the carrier's own. What is only assumed comes last."""
    electricity, gas = (None if name in assumed else getattr(parameters, name) for name in FACTORS)
    factor, is_carriers = carrier_figure(
        system, system.carriers.emission_factor, (electricity, gas)
    )
    usual = by_kind(
        system, (parameters.electricity_emission_factor, parameters.gas_emission_factor)
    )
    if parameters.assumptions != NO_SET:
        usual[system.fuel == Fuel.RENEWABLE] = 0.0
    return first_known(factor, usual), is_carriers


def _by_origin(system: System, energy: Floats, parameters: Parameters) -> Floats:
    """kg a year, for the outputs that have no factor but whose kind of source is known."""
    flows, factor = system.flows, np.full(len(system.assets), np.nan)
    has_fuel = flows.any_by_asset(flows.is_fuel)
    if parameters.assumptions != NO_SET:
        factor[emits_nothing(system, parameters)] = 0.0
    if parameters.gas_emission_factor is not None:
        factor[burns_gas(system, parameters) & ~has_fuel] = parameters.gas_emission_factor / MWH
    is_source = by_producers(system) | (flows.of(*OUTPUTS) & ~has_fuel[flows.asset])
    return np.where(is_source, factor[flows.asset] * energy, np.nan)


def _not_yet_booked(
    system: System, boundary: Boundary, at_source: Floats, factor: Floats
) -> Floats:
    """The share of each use whose CO2 does not count at a source already."""
    flows, energy = system.flows, boundary.energy
    is_supply = flows.of(*GIVEN) & ~np.isnan(energy) & ~boundary.from_balance
    is_electric = system.bought_as == Kind.ELECTRICITY
    # Gas that is only let down in pressure has emitted where it went in.
    fuel_passed_on = passed_on(system, energy) & ~np.isnan(factor) & ~is_among(flows.kind, THERMAL)
    is_booked = ~np.isnan(at_source) | flows.any_by_asset(fuel_passed_on)[flows.asset]
    # The system's own electricity has emitted, if at all, as the fuel that it was made from.
    is_booked |= is_electric & ~boundary.from_outside
    used = flows.on_grid(energy, flows.of(*_EMITTING))
    booked = flows.on_grid(energy, is_supply & is_booked)
    by_year = np.where(booked > 0, or_zero(ratio(np.maximum(used - booked, 0), used)), 1.0)
    is_settled = is_electric & (flows.on_grid(is_supply & ~is_booked) == 0)
    return np.where(is_settled, first_known(ratio(boundary.bought, energy), by_year), by_year)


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
    is_covered = flows.any_by_asset(known | (flows.of(Term.FUEL) & (energy > 0)))[flows.asset]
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


def _report_booking(
    system: System, boundary: Boundary, at_source: Floats, at_use: Floats, findings: Findings
) -> None:
    flows = system.flows
    at_own_source = flows.on_grid(at_source, ~boundary.from_outside) > 0
    is_short = flows.on_grid(at_use) > METERING_ERROR * flows.on_grid(at_source)
    is_grid = flows.on_grid(at_source, boundary.from_outside & flows.of(Term.PRODUCTION)) > 0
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
