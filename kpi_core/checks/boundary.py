"""Findings about how the boundary is drawn, and about the prices that are paid at it."""

import numpy as np

from kpi_core.energy.boundary import Boundary, has_own_price
from kpi_core.findings import Findings, Severity
from kpi_core.model.arrays import ABSENT, Mask, distinct, is_among
from kpi_core.model.carriers import THERMAL, Fuel
from kpi_core.model.energy.flows import GIVEN, TAKEN, FlowType, YearlyFlows
from kpi_core.model.energy.supply import is_metered
from kpi_core.model.prices import BY_ENERGY
from kpi_core.model.system import METERING_ERROR, System
from kpi_core.units import MWH

_ROUNDING = 1e-6
# The optimizer's year begins an hour before the calendar's.
_NEGLIGIBLE_SHARE = 1e-3


def check_boundary(
    system: System, yearly: YearlyFlows, boundary: Boundary, findings: Findings
) -> None:
    flows, energy = system.flows, boundary.energy
    is_taken, is_given = flows.of(*TAKEN), flows.of(*GIVEN)
    taken, given = flows.on_grid(energy, is_taken), flows.on_grid(energy, is_given)
    metered = is_metered(flows, ~np.isnan(yearly.energy))
    is_fuel, lacks_price = ~is_among(flows.kind, THERMAL), np.isnan(boundary.price.value)
    own_supply = is_given & (yearly.energy > 0) & ~boundary.from_outside
    is_paid_for = is_fuel | (flows.on_grid(~lacks_price, is_taken) > 0)
    is_used = flows.on_grid(energy, is_taken & ~flows.of(FlowType.EXPORT)) > 0
    follows = boundary.from_balance & (energy > 0)
    own_price = has_own_price(system)

    def report(severity: Severity, code: str, selected: Mask, message: str) -> None:
        findings.add_shared(severity, code, message, system.subjects_of(selected))

    report(
        Severity.INFO,
        "grid_assumed",
        boundary.from_outside & flows.of(FlowType.PRODUCTION) & (boundary.bill != 0),
        "it has no costs, so it is taken to be the public grid, and what it delivers is paid at "
        "the carrier's price. Give it costs if it is the system's own.",
    )
    report(
        Severity.WARNING,
        "import_too_low",
        flows.of(FlowType.IMPORT) & metered & (taken > given * (1 + METERING_ERROR)),
        "its series brings less than is used, and only that is paid for. Check the series, or "
        "remove it so that the import follows from the use.",
    )
    for side in (follows & is_given, follows & is_taken):
        report(
            Severity.WARNING,
            "trade_shared",
            side & (flows.on_grid(side) > 1) & (flows.on_grid(own_price, side) > 0),
            "none has a series, so each is taken to trade an equal part at its own price. Give "
            "all but one a series.",
        )
    report(
        Severity.INFO,
        "set_off_by_year",
        own_supply & is_paid_for & is_used & ~metered & np.isnan(yearly.bought),
        "its supply is set off against use over the whole year, as if both fell at the same time. "
        "Give the series of all on this carrier the same dates to set them off step by step.",
    )
    report(
        Severity.INFO,
        "surplus_not_sold",
        own_supply & is_fuel & (boundary.surplus > METERING_ERROR * given),
        "some of what it makes is neither used nor exported, and so earns nothing. To sell that, "
        "add an Export on its carrier.",
    )
    report(
        Severity.INFO,
        "export_not_priced",
        flows.of(FlowType.EXPORT) & (energy > 0) & lacks_price & ~own_price,
        "its carrier has no price, so the export earns nothing. Give the carrier a price.",
    )
    per_joule = system.prices.value * is_among(system.prices.basis, BY_ENERGY)
    is_charged = np.bincount(system.prices.asset, per_joule, len(system.assets)) > 0
    report(
        Severity.WARNING,
        "export_costs_money",
        flows.of(FlowType.EXPORT)
        & (energy > 0)
        & (boundary.price.value > 0)
        & is_charged[flows.asset],
        "its own variable cost replaces its carrier's price, so the export costs money and earns "
        "nothing. If that is the price that it is sold for, make it negative.",
    )
    is_import = flows.of(FlowType.IMPORT)
    for severity, selected in ((Severity.WARNING, is_import), (Severity.INFO, ~is_import)):
        report(
            severity,
            "fuel_not_priced",
            selected & boundary.from_outside & (energy > 0) & lacks_price & ~own_price,
            "what it brings in costs nothing. Give its carrier a price, or the asset a "
            "variableOperationalCosts.",
        )
    report(
        Severity.INFO,
        "carrier_assumed",
        flows.carrier_assumed & (boundary.priced_as >= 0) & (boundary.bill != 0),
        "no port names the fuel, so the price of the file's only carrier of that kind is used. "
        "Add an InPort with a carrier to choose another.",
    )
    by_parameter = (boundary.priced_as == ABSENT) & (boundary.bill != 0)
    for carrier in distinct(flows.carrier[by_parameter & (system.fuel == Fuel.OTHER_GAS)]).tolist():
        findings.warn(
            "not_natural_gas",
            "by its name it is not natural gas, and yet it is paid at gas_price. Give it a price "
            "of its own.",
            system.carriers.subject[carrier],
        )
    _check_prices_over_time(system, yearly, boundary, findings)


def _check_prices_over_time(
    system: System, yearly: YearlyFlows, boundary: Boundary, findings: Findings
) -> None:
    pays = boundary.over_time & (boundary.bill != 0)
    is_averaged = yearly.undated | np.isnan(np.fmax(yearly.value, yearly.bought_value))
    for carrier in distinct(boundary.priced_as[pays]).tolist():
        paying, subject = pays & (boundary.priced_as == carrier), system.carriers.subject[carrier]
        mean = f"the mean price of {yearly.mean_price[carrier] * MWH:.4g} EUR/MWh"
        if (share := yearly.unpriced[paying].max()) > _ROUNDING:
            findings.add(
                Severity.WARNING if share > _NEGLIGIBLE_SHARE else Severity.INFO,
                "price_incomplete",
                f"up to {100 * share:.3g} % of an asset's input falls at times without a price, "
                f"and is charged at {mean}. Give the price for the same dates as the series.",
                subject,
            )
        findings.add_shared(
            Severity.INFO,
            "price_averaged",
            f"the profile has no dates, so {subject.label} is charged at {mean}.",
            system.subjects_of(paying & is_averaged),
        )
