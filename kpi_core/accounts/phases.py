"""The entries of the years in which a source does not stand, in place of the simulated year's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kpi_core.accounts.ledger import Entries, Ledger, Payments
from kpi_core.accounts.payment_dates import BY_LOAD, PaymentType
from kpi_core.model.arrays import Floats, distinct
from kpi_core.model.energy.flows import YearlyFlows


class Phase(NamedTuple):
    start: float
    end: float
    yearly: YearlyFlows
    """With the load of those years."""
    sold: Floats
    """For each asset, the share of its demand that is met."""
    on_ramp: Floats


def with_phases(
    ledger: Ledger, phases: Sequence[Phase], of_each: Sequence[tuple[Entries, Floats]]
) -> Ledger:
    """`of_each` has a phase's entries, and the main product's share of each."""
    if not phases:
        return ledger
    edges = distinct(np.array([edge for phase in phases for edge in phase[:2]]))
    period_of = np.searchsorted(edges, [phase.start for phase in phases]) + 1
    changed = {}
    for payment_type in BY_LOAD:
        rows, period = ledger.payments[payment_type].cut_at(edges)
        changed[payment_type] = rows.only(~np.isin(period, period_of))
    sales, period = ledger.payments[PaymentType.CONSUMPTION].cut_at(edges)
    sold = np.ones((len(edges) + 1, len(ledger.lifetime)))
    sold[period_of] = [phase.sold for phase in phases]
    share = sales.share * sold[period, ledger.entries.asset[sales.entry]]
    ledger = ledger.with_payments(changed | {PaymentType.CONSUMPTION: sales._replace(share=share)})
    for phase, (entries, main_share) in zip(phases, of_each, strict=True):
        counts = entries.of_type(*BY_LOAD) & (entries.quantity != 0) & ~np.isnan(entries.quantity)
        entries = entries.only(counts)._replace(is_yearly=np.zeros(counts.sum(), dtype=np.bool_))
        payments = {}
        for payment_type in BY_LOAD:
            entry = np.flatnonzero(entries.of_type(payment_type))
            share, start, end = np.outer([1.0, phase.start, phase.end], np.ones(len(entry)))
            payments[payment_type] = Payments.at_own_price(
                entry, share, start, end, phase.on_ramp[entries.asset[entry]]
            )
        ledger = ledger.extended(entries, payments, main_share[counts])
    return ledger
