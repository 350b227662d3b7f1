"""What each asset pays for the energy that it takes in."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from kpi_core.findings import Findings, Severity
from kpi_core.kpis.energy import asset_energy
from kpi_core.kpis.intake import Intake
from kpi_core.model.arrays import Floats, Mask, first_known, look_up, or_zero
from kpi_core.model.results import AssetEnergy
from kpi_core.model.system import Assets, Bills, System
from kpi_core.units import MWH

_ROUNDING = 1e-6
# The optimizer's year begins an hour before the calendar's.
_NEGLIGIBLE_SHARE = 1e-3


def with_mean_prices(system: System, bills: Mapping[int, Bills]) -> System:
    """A price over time then takes its turn among the others, as a single price does."""
    price = system.carriers.price.copy()
    price[list(bills)] = [own.mean_price for own in bills.values()]
    return replace(system, carriers=replace(system.carriers, price=price))


def energy_purchases(
    system: System,
    energy: AssetEnergy,
    intake: Intake,
    bills: Mapping[int, Bills],
    findings: Findings,
) -> Floats:
    """EUR a year for an asset's input, and for the heat that a heat pump lifts."""
    assets = system.assets
    for_input = intake.price * intake.energy
    for_source = look_up(system.carriers.price, assets.source_carrier) * energy.source_heat
    for carrier, own in bills.items():
        # Input and source heat are linear in the series, so the same rules hold for their bills.
        billed = asset_energy(assets, own.euros, Findings())
        as_input, as_source = intake.priced_by == carrier, assets.source_carrier == carrier
        for_input = np.where(as_input, first_known(billed.fuel, billed.consumption), for_input)
        for_source = np.where(as_source, billed.source_heat, for_source)
        pays = (as_input & ~np.isnan(for_input)) | (as_source & ~np.isnan(for_source))
        _report_mean_price(assets, own, pays, findings)
    return or_zero(for_input) + or_zero(for_source)


def _report_mean_price(assets: Assets, bills: Bills, pays: Mask, findings: Findings) -> None:
    mean = f"the mean price of {bills.mean_price * MWH:.4g} EUR/MWh"
    if (share := bills.unpriced[pays].max(initial=0)) > _ROUNDING:
        findings.add(
            Severity.WARNING if share > _NEGLIGIBLE_SHARE else Severity.INFO,
            "price_incomplete",
            f"up to {100 * share:.3g} % of an asset's input falls at times without a price, and "
            f"is charged at {mean}. Give the price for the same dates as the series.",
            bills.carrier,
        )
    findings.add_shared(
        Severity.INFO,
        "price_averaged",
        f"the profile has no dates, so {bills.carrier.label} is charged at {mean}.",
        [assets.subject[asset] for asset in sorted(bills.averaged) if pays[asset]],
    )
