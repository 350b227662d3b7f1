"""What crosses the system's boundary, and what is paid for it. A carrier is paid once."""

from dataclasses import dataclass

import numpy as np

from kpi_core.findings import Findings, Severity
from kpi_core.kpis.carrier_figures import carrier_figure
from kpi_core.model.arrays import ABSENT, Floats, Mask, first_known, look_up, or_zero, ratio
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.flows import GIVEN, TAKEN, Term, YearlyFlows
from kpi_core.model.prices import Basis
from kpi_core.model.system import System
from kpi_core.model.technologies import Category, Origin
from kpi_core.parameters import Parameters
from kpi_core.units import MWH

_ROUNDING = 1e-6
# The optimizer's year begins an hour before the calendar's.
_NEGLIGIBLE_SHARE = 1e-3
_METERING = 0.01


@dataclass(frozen=True)
class Boundary:
    """A column for each flow. Energy is in J a year, and money in EUR a year."""

    energy: Floats
    """Also of the Imports and Exports that follow from their grid's balance."""
    from_balance: Mask
    from_outside: Mask
    """An Import, or a producer that stands for the public grid."""
    bought: Floats
    """The part of what is taken for which no supply on its grid is known."""
    price: Floats
    """EUR/J; for a price over time, its mean."""
    over_time: Mask
    mean_price: Floats
    """Of each carrier with a price over time."""
    worth: Floats
    """All of its energy at its price, whoever pays for it."""
    bill: Floats
    """What its asset pays. An Export's is negative."""


def system_boundary(
    system: System, yearly: YearlyFlows, parameters: Parameters, findings: Findings
) -> Boundary:
    flows, known = system.flows, ~np.isnan(yearly.energy)
    prices = first_known(yearly.mean_price, system.carriers.price)
    from_outside = _from_outside(system, prices)
    stated = look_up(prices, np.where(flows.carrier_assumed, ABSENT, flows.carrier))
    # Behind a transformer, the price is that of the carrier that is imported.
    imported = ratio(
        flows.on_grid(stated, from_outside), flows.on_grid(~np.isnan(stated), from_outside)
    )
    price, is_carriers = carrier_figure(
        system, prices, (parameters.electricity_price, parameters.gas_price), imported
    )
    over_time = is_carriers & ~np.isnan(look_up(yearly.mean_price, flows.carrier))
    bought = _bought(system, yearly)
    energy = _with_balancing_flows(system, yearly.energy, bought)
    from_balance = ~known & ~np.isnan(energy)

    worth = first_known(np.where(over_time, yearly.value, np.nan), price * energy)
    by_year = first_known(worth * ratio(bought, np.abs(energy)) * np.sign(energy), price * bought)
    for_bought = first_known(np.where(over_time, yearly.bought_value, np.nan), by_year)
    # An Import's own variable cost replaces the carrier's price.
    has_own_price = system.priced_on(Basis.ENERGY, Basis.FUEL_VOLUME)[flows.asset]
    stands_in = from_balance & flows.of(Term.IMPORT)
    replaced = or_zero(ratio(flows.on_grid(has_own_price, stands_in), flows.on_grid(stands_in)))
    bill = or_zero(for_bought) * (1 - replaced)
    bill += or_zero(worth) * (from_outside & known & ~has_own_price)
    bill -= or_zero(worth) * flows.of(Term.EXPORT)

    boundary = Boundary(
        energy, from_balance, from_outside, bought, price, over_time, yearly.mean_price, worth, bill
    )
    _report_balances(system, yearly, boundary, findings)
    _report_prices(system, yearly, boundary, flows.carrier_assumed & is_carriers, findings)
    return boundary


def _from_outside(system: System, prices: Floats) -> Mask:
    """A producer without any costs is not one that the system builds, so it is the grid."""
    flows, assets = system.flows, system.assets
    is_priced = ~np.isnan(look_up(prices, flows.carrier)) & ~flows.carrier_assumed
    may_be_free = assets.where(lambda technology: technology.origin is Origin.RENEWABLE)
    is_utility = np.isin(flows.kind, (Kind.ELECTRICITY, Kind.GAS)) & ~may_be_free[flows.asset]
    has_no_costs = (assets.category == Category.PRODUCTION) & ~system.priced_on(*Basis)
    is_grid = flows.of(Term.PRODUCTION) & has_no_costs[flows.asset] & (is_priced | is_utility)
    from_outside: Mask = flows.of(Term.IMPORT) | is_grid
    return from_outside


def _bought(system: System, yearly: YearlyFlows) -> Floats:
    """Use plus export less supply, and not below 0. It is shared by all that take from the grid."""
    flows, energy = system.flows, yearly.energy
    taken, given = flows.on_grid(energy, flows.of(*TAKEN)), flows.on_grid(energy, flows.of(*GIVEN))
    share = np.where(given == 0, 1.0, or_zero(ratio(np.maximum(taken - given, 0), taken)))
    is_metered = flows.on_grid(~np.isnan(energy), flows.of(Term.IMPORT)) > 0
    bought = first_known(yearly.bought, energy * share * ~is_metered)
    return np.where(flows.of(*TAKEN), bought, np.nan)


def _with_balancing_flows(system: System, energy: Floats, bought: Floats) -> Floats:
    """Imports without a series bring what is bought, and Exports take what is left over."""
    flows, known = system.flows, ~np.isnan(energy)
    taken, given = flows.on_grid(energy, flows.of(*TAKEN)), flows.on_grid(energy, flows.of(*GIVEN))
    shortfall = flows.on_grid(bought)
    # What is left of heat includes the network's loss.
    surplus = np.where(np.isin(flows.kind, THERMAL), np.nan, given + shortfall - taken)
    for term, total, others in (
        (Term.IMPORT, shortfall, TAKEN),
        (Term.EXPORT, np.maximum(surplus, 0), GIVEN),
    ):
        own = flows.of(term) & ~flows.optional
        follows = (
            own & (flows.on_grid(known, own) == 0) & (flows.on_grid(known, flows.of(*others)) > 0)
        )
        energy = np.where(follows, ratio(total, flows.on_grid(own)), energy)
    return energy


def _report_balances(
    system: System, yearly: YearlyFlows, boundary: Boundary, findings: Findings
) -> None:
    flows, energy = system.flows, boundary.energy
    is_taken, is_given = flows.of(*TAKEN), flows.of(*GIVEN)
    taken, given = flows.on_grid(energy, is_taken), flows.on_grid(energy, is_given)
    is_known = ~np.isnan(yearly.energy)
    is_metered = flows.on_grid(is_known, flows.of(Term.IMPORT)) > 0
    is_fuel = ~np.isin(flows.kind, THERMAL)
    supplied = flows.on_grid(yearly.energy, is_given) + flows.on_grid(boundary.bought)
    surplus = supplied - taken
    own_supply = is_given & (yearly.energy > 0) & ~boundary.from_outside
    matters = is_fuel | (flows.on_grid(~np.isnan(boundary.price), is_taken) > 0)

    def report(severity: Severity, code: str, selected: Mask, message: str) -> None:
        findings.add_shared(severity, code, message, system.subjects_of(selected))

    report(
        Severity.INFO,
        "grid_assumed",
        boundary.from_outside & flows.of(Term.PRODUCTION) & (boundary.bill != 0),
        "it has no costs, so it is taken to be the public grid, and what it delivers is paid at "
        "the carrier's price. Give it costs if it is the system's own.",
    )
    report(
        Severity.WARNING,
        "import_too_low",
        flows.of(Term.IMPORT) & is_metered & (taken > given * (1 + _METERING)),
        "its series brings less than is used, and only that is paid for. Check the series, or "
        "remove it so that the import follows from the use.",
    )
    report(
        Severity.INFO,
        "set_off_by_year",
        own_supply & matters & (taken > 0) & ~is_metered & np.isnan(yearly.bought),
        "its supply is set off against use over the whole year, as if both fell at the same time. "
        "Give the series of all on this carrier the same dates to set them off step by step.",
    )
    report(
        Severity.INFO,
        "surplus_not_sold",
        own_supply & is_fuel & (surplus > _METERING * given),
        "some of what it makes is neither used nor exported, and so earns nothing. To sell that, "
        "add an Export on its carrier.",
    )
    report(
        Severity.INFO,
        "export_not_priced",
        flows.of(Term.EXPORT) & (energy > 0) & np.isnan(boundary.price),
        "its carrier has no price, so the export earns nothing. Give the carrier a price.",
    )


def _report_prices(
    system: System, yearly: YearlyFlows, boundary: Boundary, assumed: Mask, findings: Findings
) -> None:
    flows, pays = system.flows, boundary.bill != 0
    findings.add_shared(
        Severity.INFO,
        "carrier_assumed",
        "no port names the fuel, so the price of the file's only carrier of that kind is used. "
        "Add an InPort with a carrier to choose another.",
        system.subjects_of(assumed & pays),
    )
    for carrier in np.unique(flows.carrier[boundary.over_time & pays]).tolist():
        own, subject = (
            boundary.over_time & pays & (flows.carrier == carrier),
            system.carriers.subject[carrier],
        )
        mean = f"the mean price of {yearly.mean_price[carrier] * MWH:.4g} EUR/MWh"
        if (share := yearly.unpriced[own].max()) > _ROUNDING:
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
            system.subjects_of(own & yearly.undated),
        )
