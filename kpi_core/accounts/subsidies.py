"""Subsidies on purchases and on heat, and the residual value, which are all income."""

import math

import numpy as np

from kpi_core.accounts.ledger import Entries, EntryKind, Ledger, Payments
from kpi_core.accounts.origin import heat_by_origin
from kpi_core.accounts.payment_dates import PURCHASES, PaymentType
from kpi_core.energy.balance import OUTPUTS, supply_of
from kpi_core.findings import Findings, InputError, listing
from kpi_core.model.arrays import Floats, Mask, marked, or_zero, ratio
from kpi_core.model.asset.technologies import Origin
from kpi_core.model.carriers import Kind
from kpi_core.model.prices import Basis
from kpi_core.model.stated import Stated
from kpi_core.model.system import System
from kpi_core.parameters import Parameters
from kpi_core.units import MWH

_MOST_COMMAS = 5
"""In one name."""


def operating_subsidy_entries(
    system: System, energy: Floats, parameters: Parameters
) -> list[Entries]:
    """`energy` is by flow."""
    if parameters.subsidised_sources:
        is_subsidised = _named_sources(system, parameters.subsidised_sources)
    elif parameters.operating_subsidy:
        by_origin = heat_by_origin(system, energy, parameters, Findings()).joules
        is_subsidised = by_origin[[Origin.RENEWABLE, Origin.WASTE]].sum(axis=0) > 0
    if not parameters.operating_subsidy:
        return []
    heat = supply_of(system, energy, Kind.HEAT)
    gets = np.flatnonzero(is_subsidised & (heat > 0))
    price = Stated.parameter(parameters, "operating_subsidy", MWH)
    return [Entries.of(EntryKind.OPERATING_SUBSIDY, gets, Basis.ENERGY, heat[gets], price)]


def _named_sources(system: System, text: str) -> Mask:
    """By id, else by name in any letter case. A name may hold commas."""
    assets, flows = system.assets, system.flows
    sources = np.flatnonzero(
        flows.any_by_asset(flows.of(*OUTPUTS) & (flows.kind == Kind.HEAT))
    ).tolist()

    def plain(name: str) -> str:
        return ",".join(part.strip() for part in name.replace(";", ",").casefold().split(","))

    known: dict[str, list[int]] = {}
    for source in sources:
        known.setdefault(plain(assets.name[source]), []).append(source)
    known |= {plain(assets.key[source]): [source] for source in sources}
    parts, named = [part.strip() for part in text.replace(";", ",").split(",") if part.strip()], []
    while parts:
        lengths = range(min(len(parts), _MOST_COMMAS + 1), 0, -1)
        if not (length := next((n for n in lengths if plain(",".join(parts[:n])) in known), 0)):
            names = [assets.name[source] for source in sources]
            fix = f"Choose from {listing(names, most=10)}, as in '{','.join(names[:2])}'"
            raise InputError(
                "parameter_invalid",
                f"subsidised_sources names {parts[0]!r:.60}, which is no source of heat in the "
                f"design. {fix if names else 'It has none'}.",
            )
        named += known[plain(",".join(parts[:length]))]
        del parts[:length]
    return marked(len(assets), named)


def with_subsidies(ledger: Ledger, system: System, parameters: Parameters) -> Ledger:
    payments = ledger.payments[PaymentType.OPERATING_SUBSIDY]
    if len(payments.entry):
        ends = (
            system.dates.start[ledger.entries.asset[payments.entry]]
            + parameters.operating_subsidy_years
        )
        payments = payments._replace(end=np.minimum(payments.end, ends))
        ledger = ledger.with_payments({PaymentType.OPERATING_SUBSIDY: payments})
    if parameters.subsidy_share:
        share = Stated.parameter(parameters, "subsidy_share", 100)
        ledger = _on_purchases(
            ledger, EntryKind.INVESTMENT_SUBSIDY, share, PURCHASES, PaymentType.GRANT
        )
        ledger = _within_the_cap(ledger, parameters)
    if parameters.count_residual_value:
        whole = Stated.parameter(parameters, "count_residual_value")
        ledger = _on_purchases(
            ledger,
            EntryKind.RESIDUAL_VALUE,
            whole,
            (PaymentType.PURCHASE,),
            PaymentType.RESIDUAL_VALUE,
        )
    return ledger


def _on_purchases(
    ledger: Ledger,
    kind: EntryKind,
    share: Stated,
    of: tuple[PaymentType, ...],
    paid_as: PaymentType,
) -> Ledger:
    entries = ledger.entries
    bought = np.flatnonzero(entries.of_type(*of) & (ledger.amount != 0))
    income = Entries.of(
        kind,
        entries.asset[bought],
        Basis.CAPEX,
        ledger.amount[bought],
        share,
        driver=entries.driver[bought],
        price_age=entries.price_age[bought],
    )
    payments = Payments.joined(*(ledger.payments[payment_type] for payment_type in of)).of(bought)
    return ledger.extended(income, {paid_as: payments}, ledger.main_share[bought])


def _within_the_cap(ledger: Ledger, parameters: Parameters) -> Ledger:
    payments, horizon = ledger.payments[PaymentType.GRANT], parameters.system_lifetime
    payments = payments.only((payments.start >= 0) & (payments.start < horizon))
    year = payments.start.astype(np.int64)
    grown = (
        ledger.amount[payments.entry] * payments.share * (1 + parameters.inflation / 100) ** year
    )
    asked = np.bincount(year, grown, math.ceil(horizon)).astype(np.float64)
    share = or_zero(ratio(granted(asked, parameters.subsidy_cap), asked))
    payments = payments._replace(share=payments.share * share[year])
    return ledger.with_payments({PaymentType.GRANT: payments.only(payments.share != 0)})


def granted(asked: Floats, cap: float | None) -> Floats:
    """In each year, on the last axis, until the sum reaches the cap.

    >>> granted(np.array([4.0, 0.0, 3.0, 1.0]), 5)
    array([4., 0., 1., 0.])
    """
    return asked if cap is None else np.diff(np.minimum(np.cumsum(asked, axis=-1), cap), prepend=0)
