"""CO2 of each asset. A carrier is booked once: where it is produced, else where it is used."""

import numpy as np

from kpi_core.findings import Findings, Severity
from kpi_core.kpis.energy import produced
from kpi_core.kpis.intake import Intake, emits_on_output
from kpi_core.model.arrays import ABSENT, Floats, Ints, first_known, look_up, or_zero
from kpi_core.model.carriers import Kind
from kpi_core.model.results import AssetEnergy
from kpi_core.model.system import System
from kpi_core.units import TONNE


def asset_emissions(
    system: System, energy: AssetEnergy, intake: Intake, findings: Findings
) -> Floats:
    """t a year; unknown for an asset to which no factor applies."""
    assets, factors = system.assets, system.carriers.emission_factor
    on_output = emits_on_output(system)
    own, own_fuel = (
        np.where(side, assets.own_emission_factor, np.nan) for side in (on_output, ~on_output)
    )
    from_output = first_known(own, look_up(factors, assets.output_carrier)) * produced(
        assets, energy
    )
    booked = assets.output_carrier[~np.isnan(from_output) & (assets.output_carrier != ABSENT)]
    from_intake = intake.emission_factor * intake.energy
    from_source = look_up(factors, assets.source_carrier) * energy.source_heat
    parts = np.stack(
        [
            from_output,
            from_intake * ~(np.isin(intake.carrier, booked) & np.isnan(own_fuel)),
            from_source * ~np.isin(assets.source_carrier, booked),
        ]
    )
    known = ~np.isnan(parts).all(axis=0)
    _check_booked_in_full(system, energy, intake, booked, findings)

    advice = (
        "Set emission on the carrier, or the parameter electricity_emission_factor or "
        "gas_emission_factor."
    )
    if known.any():
        burns_fuel = (intake.energy > 0) & ~np.isin(intake.kind, (Kind.HEAT, Kind.COLD))
        findings.add_shared(
            Severity.WARNING,
            "emission_factor_missing",
            f"the fuel has no emission factor, so the total leaves it out. {advice}",
            assets.subjects(burns_fuel & np.isnan(intake.emission_factor)),
        )
        findings.add_shared(
            Severity.INFO,
            "source_without_emissions",
            "no emission factor applies, so it counts as emitting nothing. If it does emit, set "
            "emission on its output carrier.",
            assets.subjects((energy.supply > 0) & ~known & ~burns_fuel),
        )
    else:
        findings.info(
            "emissions_unknown",
            f"Emissions are unknown: no asset with a series has an emission factor. {advice}",
        )
    return np.where(known, np.nansum(parts, axis=0) / TONNE, np.nan)


def _check_booked_in_full(
    system: System, energy: AssetEnergy, intake: Intake, booked: Ints, findings: Findings
) -> None:
    """One solar panel with a series books the whole grid's carrier, and hides the rest of it."""
    assets = system.assets
    supplied, used = np.zeros((2, len(system.carriers.kind) + 1))
    np.add.at(supplied, assets.output_carrier, or_zero(energy.supply))
    np.add.at(used, intake.carrier, or_zero(intake.energy))
    short = used > supplied * 1.01
    findings.add_shared(
        Severity.WARNING,
        "emissions_incomplete",
        "the carrier's emissions are booked at its producers, whose series supply less than is "
        "used. Add the missing source, such as an Import, with a series.",
        assets.subjects(
            np.isin(intake.carrier, booked) & short[intake.carrier] & (intake.energy > 0)
        ),
    )
