"""Prices and emission factors that change over the years, and the price of the CO2."""

from dataclasses import replace

import numpy as np

from kpi_core.accounts.ledger import Entries, EntryKind, Ledger
from kpi_core.accounts.payment_dates import PaymentType
from kpi_core.energy.boundary import Boundary, system_boundary
from kpi_core.model.arrays import Floats, Ints, Mask, first_known, is_among, or_zero, ratio
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import GIVEN, FlowType, YearlyFlows
from kpi_core.model.prices import Basis
from kpi_core.model.stated import PARAMETER_NAMES, Stated, StatedIn
from kpi_core.model.system import System
from kpi_core.parameters import Parameters
from kpi_core.parameters.paths import Path
from kpi_core.units import MWH, TONNE

_SCALES = {EntryKind.EXPORT: -1.0, EntryKind.CO2: 1 / TONNE}
"""From a parameter to the price of an entry, where those differ."""


def by_year(path: Path, start_year: int) -> Floats:
    """From the first year of the cash flow until it is level.

    >>> by_year({2026: 45, 2028: 60}, 2025)
    array([45. , 45. , 52.5, 60. ])
    """
    years = np.arange(start_year, max(start_year, *path) + 1)
    return np.interp(years, list(path), list(path.values()))


def with_paths(ledger: Ledger, system: System, yearly: YearlyFlows, stated: Parameters) -> Ledger:
    """With each year's price, where a parameter is a path or a carrier's price spans years."""
    entries, start_year = ledger.entries, system.dates.start_year or 0
    for name, path in stated.paths.items():
        is_priced = (entries.stated_in == StatedIn.PARAMETER) & (
            entries.position == PARAMETER_NAMES.index(name)
        )
        scale = np.array([_SCALES.get(kind, 1.0) for kind in EntryKind])[entries.kind[is_priced]]
        ledger = ledger.priced_by_year(is_priced, np.outer(scale, by_year(path, start_year)))
    if not yearly.later_prices:
        return ledger
    first_year = stated.in_year(start_year)
    years = [
        system_boundary(system, replace(yearly, **prices._asdict()), first_year)
        for prices in yearly.later_prices
    ]
    is_traded = entries.of_kind(EntryKind.FUEL, EntryKind.EXPORT) & years[0].over_time[entries.flow]
    flow, is_sold = entries.flow[is_traded], entries.of_kind(EntryKind.EXPORT)[is_traded]
    later = (_mean_price(boundary, flow, is_sold) for boundary in years)
    return ledger.priced_by_year(is_traded, np.column_stack([entries.price[is_traded], *later]))


def _mean_price(boundary: Boundary, flow: Ints, is_sold: Mask) -> Floats:
    """EUR/MWh, as in the ledger."""
    energy, euros = np.where(
        is_sold, np.array(boundary.sales)[:, flow], np.array(boundary.purchases)[:, flow]
    )
    return (
        MWH
        * np.where(is_sold, -1, 1)
        * first_known(ratio(euros, energy), boundary.price.value[flow])
    )


def with_co2_price(
    ledger: Ledger, system: System, boundary: Boundary, stated: Parameters
) -> Ledger:
    """With a cost for each tonne from a fuel that is burnt, or that an asset states for itself."""
    if not stated.co2_price:
        return ledger
    entries, start_year = ledger.entries, system.dates.start_year
    emitted, payer, share = _payers(entries, system, boundary)
    payments = ledger.payments[PaymentType.EMISSION].of(emitted)
    first = entries.price[emitted]
    factor = first_known(payments.price, first[payments.entry])
    # A factor that starts at 0 gives no tonnes in the first year to count the others by.
    base = np.where(first > 0, first, 1.0)
    price = Stated.parameter(stated.in_year(start_year), "co2_price", TONNE)
    kilograms = TONNE * base * entries.quantity[emitted] * share
    costs = Entries.of(
        EntryKind.CO2_PRICE,
        payer,
        Basis.MASS,
        kilograms,
        price,
        is_yearly=entries.is_yearly[emitted] & (first > 0),
    )
    payments = payments._replace(
        share=payments.share * factor / base[payments.entry], price=np.full(len(factor), np.nan)
    )
    ledger = ledger.extended(
        costs, {PaymentType.VARIABLE_COST: payments}, ledger.main_share[emitted]
    )
    if isinstance(stated.co2_price, dict):
        prices = np.tile(by_year(stated.co2_price, start_year or 0), (len(payer), 1))
        return ledger.priced_by_year(ledger.entries.of_kind(EntryKind.CO2_PRICE), prices)
    return ledger


def _payers(entries: Entries, system: System, boundary: Boundary) -> tuple[Ints, Ints, Floats]:
    """A row for each entry of CO2 and each asset that pays for a share of it."""
    flows, kind = system.flows, system.bought_as
    is_fuel = ~is_among(kind, (*THERMAL, Kind.ELECTRICITY))
    is_made = flows.of(FlowType.PRODUCTION) & ~(boundary.from_outside & (kind == Kind.ELECTRICITY))
    is_stated = entries.stated_in == StatedIn.RELATION
    is_gas = (entries.stated_in == StatedIn.PARAMETER) & (
        entries.position == PARAMETER_NAMES.index("gas_emission_factor")
    )
    emitted = np.flatnonzero(
        entries.of_kind(EntryKind.CO2) & (entries.stated_in != StatedIn.ORIGIN)
    )
    flow = entries.flow[emitted]
    emitted = emitted[is_fuel[flow] | (is_made[flow] & (is_stated | is_gas)[emitted])]
    burnt = or_zero(boundary.energy) * flows.of(FlowType.FUEL, FlowType.CONSUMPTION)
    is_upstream = flows.of(*GIVEN) & is_fuel & (flows.on_grid(burnt) > 0)
    rows: list[tuple[int, int, float]] = []
    for entry, flow in zip(emitted.tolist(), entries.flow[emitted].tolist(), strict=True):
        if is_upstream[flow] and not is_stated[entry]:
            # Its CO2 is booked where the fuel comes in, and paid for where that is burnt.
            users = np.flatnonzero((flows.grid == flows.grid[flow]) & (burnt > 0))
            rows += zip(
                [entry] * len(users),
                flows.asset[users],
                burnt[users] / burnt[users].sum(),
                strict=True,
            )
        else:
            rows.append((entry, flows.asset[flow], 1.0))
    entry, asset, share = np.array(rows).reshape(-1, 3).T
    return entry.astype(np.int64), asset.astype(np.int64), share
