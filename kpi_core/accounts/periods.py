"""From the assets' dates and the connection ramp to the years in which each entry counts."""

from collections.abc import Iterator

import numpy as np

from kpi_core.accounts.ledger import Entries, Payments
from kpi_core.accounts.payment_dates import PaymentType
from kpi_core.model.arrays import Floats, Ints, Mask, distinct, or_zero, ratio
from kpi_core.model.asset.technologies import Category
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import FlowType
from kpi_core.model.system import System
from kpi_core.parameters import Parameters

_BY_LOAD = (PaymentType.VARIABLE_COST, PaymentType.OUTPUT)


def payment_periods(
    system: System,
    entries: Entries,
    consumption: Floats,
    consumed: Floats,
    loss: Floats,
    main_product: Kind,
    parameters: Parameters,
) -> dict[PaymentType, Payments]:
    """In J a year: each asset's `consumption` of its own kind, what it has `consumed` of the
    main product, and the `loss` of each kind."""
    added = np.diff(parameters.connection_ramp, prepend=0) / 100
    is_consumer = system.assets.where(
        lambda row: (
            row.category is Category.CONSUMPTION and row.flow_type in (FlowType.CONSUMPTION, None)
        )
    )
    # The last row is for the entries that are no asset's.
    life_cycle = np.array([system.dates.start, system.dates.end, is_consumer])
    life_cycle = np.hstack([life_cycle, [[0], [np.inf], [False]]])
    of_assets = _in_service(np.arange(len(consumed)), life_cycle[:, :-1], added)
    loads = [
        (serves, _load_steps(of_assets, taken, max(float(or_zero(loss[kind])), 0), added))
        for kind, serves, taken in _customers(system, consumption, consumed, main_product)
    ]

    def periods(payment_type: PaymentType) -> Payments:
        chosen = np.flatnonzero(entries.of_type(payment_type))
        if payment_type not in _BY_LOAD:
            return _in_service(chosen, life_cycle[:, entries.asset[chosen]], added)
        parts = [
            (group.repeat(steps.shape[1]), *np.tile(steps, len(group)))
            for serves, steps in loads
            for group in [chosen[serves[entries.asset[chosen]]]]
        ]
        return Payments(*map(np.concatenate, zip(*parts, strict=True)))

    return {payment_type: periods(payment_type) for payment_type in PaymentType}


def _in_service(rows: Ints, life_cycle: Floats, added: Floats) -> Payments:
    """One period for each; for a consumer, one for each year in which a part is connected."""
    start, end, is_consumer = life_cycle[:, :, np.newaxis]
    year = np.arange(len(added))
    share = np.where(is_consumer, added, year == 0)
    # Only what is connected in the first year can have been there before it.
    begins = np.where(year > 0, np.maximum(start, year), start)
    row, step = np.nonzero(share * ((begins < end) | (begins == start)))
    return Payments(
        rows[row], share[row, step], begins[row, step], end[row, 0], is_consumer[row, 0]
    )


def _customers(
    system: System, consumption: Floats, consumed: Floats, main_product: Kind
) -> Iterator[tuple[Kind, Mask, Floats]]:
    """For each kind: the assets whose load follows its customers, and what each customer takes.

    A source of fuel or electricity may well be there for the heat, so it follows the main product.
    """
    kinds, taken = system.assets.kind, or_zero(consumption)
    follows = np.full(len(kinds), main_product)
    for kind in map(Kind, distinct(kinds[(taken > 0) & (kinds != main_product)])):
        follows[(kinds == kind) & ((kind in THERMAL) | (taken > 0))] = kind
        yield kind, follows == kind, taken * (kinds == kind)
    yield main_product, follows == main_product, consumed


def _load_steps(of_assets: Payments, consumed: Floats, loss: float, added: Floats) -> Floats:
    """The steps of (consumption + loss) / (all of it + loss): rows of all but a payment's entry."""
    if (full := consumed[consumed != 0].sum()) > 0:
        taken = consumed[of_assets.entry] * of_assets.share
        taken, begins, ends = np.array([taken, of_assets.start, of_assets.end])[:, taken != 0]
    else:
        # Nothing is known of the consumers, so the ramp stands for them.
        taken, begins, ends = added, np.arange(float(len(added))), np.full(len(added), np.inf)
        full, loss = 1.0, 0.0
    edges = distinct(np.maximum(0, np.concatenate([[0, np.inf], begins, ends])))
    used = np.array([taken[(begins <= at) & (at < ends)].sum() for at in edges[:-1]])
    on_ramp = or_zero(ratio(used, used + loss))
    return np.array([(used + loss) / (full + loss), edges[:-1], edges[1:], on_ramp])
