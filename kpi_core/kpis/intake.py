"""What each asset takes in, and that carrier's price, emission factor and energy content."""

from dataclasses import dataclass

import numpy as np

from kpi_core.findings import Findings, Severity
from kpi_core.model.arrays import ABSENT, Floats, Ints, Mask, first_known, look_up
from kpi_core.model.carriers import Carriers, Kind
from kpi_core.model.results import AssetEnergy
from kpi_core.model.system import System
from kpi_core.model.technologies import Category
from kpi_core.parameters import Parameters
from kpi_core.units import MWH


@dataclass(frozen=True)
class Intake:
    energy: Floats
    """J a year: a consumer's consumption, or the fuel of any other asset."""
    kind: Ints
    carrier: Ints
    price: Floats
    """EUR/J."""
    priced_by: Ints
    """The carrier whose price that is; none if it is a parameter."""
    emission_factor: Floats
    """kg/J."""


def asset_intake(
    system: System, energy: AssetEnergy, parameters: Parameters, findings: Findings
) -> Intake:
    """A figure comes from the port's carrier, else a parameter, else the sole carrier of the kind.

    The last is how the optimizer prices a heat pump that has no electricity port.
    """
    assets, carriers = system.assets, system.carriers
    taken = first_known(energy.fuel, energy.consumption)
    # A measured input on an asset that names no fuel is electricity, as its series' name says.
    kind = np.where(
        (assets.input_kind == ABSENT) & ~np.isnan(energy.fuel), Kind.ELECTRICITY, assets.input_kind
    )
    connected = assets.input_carrier != ABSENT
    carrier = np.where(connected, assets.input_carrier, _sole_carrier(carriers, kind))

    def choose(name: str, stated: Floats, electricity: float | None, gas: float | None) -> Floats:
        given = np.select(
            [kind == Kind.ELECTRICITY, kind == Kind.GAS],
            [np.nan if value is None else value / MWH for value in (electricity, gas)],
            np.nan,
        )
        explicit = first_known(look_up(stated, assets.input_carrier), given)
        chosen = first_known(explicit, look_up(stated, carrier))
        findings.add_shared(
            Severity.INFO,
            "carrier_assumed",
            f"no port names the fuel, so the {name} of the file's only carrier of that kind is "
            "used. Add an InPort with a carrier to choose another.",
            assets.subjects(np.isnan(explicit) & ~np.isnan(chosen * taken)),
        )
        return chosen

    price = choose("price", carriers.price, parameters.electricity_price, parameters.gas_price)
    has_parameter = ((kind == Kind.ELECTRICITY) & (parameters.electricity_price is not None)) | (
        (kind == Kind.GAS) & (parameters.gas_price is not None)
    )
    factor = choose(
        "emission factor",
        carriers.emission_factor,
        parameters.electricity_emission_factor,
        parameters.gas_emission_factor,
    )
    return Intake(
        energy=taken,
        kind=kind,
        carrier=carrier,
        price=price,
        priced_by=np.where(connected | ~has_parameter, carrier, ABSENT),
        emission_factor=first_known(
            np.where(emits_on_output(system), np.nan, assets.own_emission_factor), factor
        ),
    )


def emits_on_output(system: System) -> Mask:
    """Whose factor is that of its output: a producer's, unless only its fuel has one."""
    assets, factors = system.assets, system.carriers.emission_factor
    output, fuel = (look_up(factors, own) for own in (assets.output_carrier, assets.input_carrier))
    on_output: Mask = (assets.category == Category.PRODUCTION) & ~(
        np.isnan(output) & ~np.isnan(fuel)
    )
    return on_output


def _sole_carrier(carriers: Carriers, kind: Ints) -> Ints:
    sole = np.full_like(kind, ABSENT)
    for fuel in (Kind.ELECTRICITY, Kind.GAS):
        candidates = np.flatnonzero(carriers.kind == fuel)
        if len(candidates) == 1:
            sole[kind == fuel] = candidates[0]
    return sole
