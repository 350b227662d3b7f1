"""From the assets' dates and the connection ramp to the years in which each entry counts."""

from typing import NamedTuple

import numpy as np

from kpi_core.accounts.ledger import Entries, Payments
from kpi_core.accounts.payment_dates import BY_LOAD, PaymentType
from kpi_core.model.arrays import (
    Floats,
    Ints,
    distinct,
    first_known,
    is_among,
    marked,
    or_zero,
    ratio,
)
from kpi_core.model.asset.technologies import Category
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import FlowType
from kpi_core.model.system import System
from kpi_core.parameters import Parameters


class Load(NamedTuple):
    """(consumption + loss) / (all of it + loss), by group of assets and by period."""

    edges: Floats
    group: Ints
    """For each asset."""
    share: Floats
    on_ramp: Floats

    def in_year(self, year: float) -> tuple[Floats, Floats]:
        """The two tables' values for each asset, in the year that begins then."""
        period = np.searchsorted(self.edges, year, "right") - 1
        return self.share[self.group, period], self.on_ramp[self.group, period]


def payment_periods(
    system: System, entries: Entries, load: Load, parameters: Parameters
) -> dict[PaymentType, Payments]:
    life_cycle, added = _life_cycle(system), _added(parameters)

    def periods(payment_type: PaymentType) -> Payments:
        chosen = np.flatnonzero(entries.of_type(payment_type))
        if payment_type not in BY_LOAD:
            return _in_service(chosen, life_cycle[:, entries.asset[chosen]], added)
        group = load.group[entries.asset[chosen]]
        row, period = np.nonzero(load.share[group])
        share, on_ramp = (table[group[row], period] for table in (load.share, load.on_ramp))
        return Payments.at_own_price(
            chosen[row], share, load.edges[period], load.edges[period + 1], on_ramp
        )

    return {payment_type: periods(payment_type) for payment_type in PaymentType}


def _added(parameters: Parameters) -> Floats:
    """The share that is connected at the start of each year."""
    return np.diff(parameters.connection_ramp, prepend=0) / 100


def _life_cycle(system: System) -> Floats:
    """Rows of each asset's start, its end, and whether the ramp applies. The last is no asset's."""
    is_consumer = system.assets.where(
        lambda row: (
            row.category is Category.CONSUMPTION and row.flow_type in (FlowType.CONSUMPTION, None)
        )
    )
    return np.hstack(
        [[system.dates.start, system.dates.end, is_consumer], [[0], [np.inf], [False]]]
    )


def _in_service(rows: Ints, life_cycle: Floats, added: Floats) -> Payments:
    """One period for each; for a consumer, one for each year in which a part is connected."""
    start, end, is_consumer = life_cycle[:, :, np.newaxis]
    year = np.arange(len(added))
    share = np.where(is_consumer, added, year == 0)
    # Only what is connected in the first year can have been there before it.
    begins = np.where(year > 0, np.maximum(start, year), start)
    row, step = np.nonzero(share * ((begins < end) | (begins == start)))
    return Payments.at_own_price(
        rows[row], share[row, step], begins[row, step], end[row, 0], is_consumer[row, 0]
    )


def load_by_year(
    system: System,
    consumption: Floats,
    consumed: Floats,
    loss: Floats,
    surplus: Floats,
    main_product: Kind,
    parameters: Parameters,
) -> Load:
    """In J a year: each asset's `consumption` of its own kind, what it has `consumed` of the main
    product, the `loss` of each kind, and the `surplus` of each flow's grid."""
    assets, added, kinds, taken = (
        len(consumed),
        _added(parameters),
        system.assets.kind,
        or_zero(consumption),
    )
    # A source of fuel or electricity may be there for the heat, so it follows the main product.
    has_own = marked(len(Kind), kinds[taken > 0])[kinds] & (is_among(kinds, THERMAL) | (taken > 0))
    group = np.where(has_own, kinds, main_product)
    taken = np.where(group == main_product, consumed, taken)
    connected = _in_service(np.arange(assets), _life_cycle(system)[:, :-1], added)
    connected = connected.only(taken[connected.entry] != 0)
    ramp = np.arange(float(len(added)))
    edges = distinct(
        np.maximum(0, np.concatenate([[np.inf], ramp, connected.start, connected.end]))
    )

    def steps(of_assets: Ints, lost: Floats) -> Floats:
        used = np.zeros((len(lost), len(edges)))
        for period, year in enumerate(edges[:-1].tolist()):
            now = connected.only((connected.start <= year) & (year < connected.end))
            used[:, period] = np.bincount(
                of_assets[now.entry], taken[now.entry] * now.share, len(lost)
            )
        full, lost = (
            np.bincount(of_assets, taken, len(lost))[:, np.newaxis],
            np.maximum(or_zero(lost), 0)[:, np.newaxis],
        )
        # If nothing is known of the consumers, the ramp stands for them.
        by_ramp = np.cumsum(added)[np.minimum(edges, len(added) - 1).astype(np.int64)]
        share = first_known(ratio((used + lost) * (used > 0), (full + lost) * (full > 0)), by_ramp)
        return np.array([share, np.where(full > 0, or_zero(ratio(used, used + lost)), 1.0)])[
            :, :, :-1
        ]

    tables = steps(group, loss)
    if ((system.dates.start > 0) | np.isfinite(system.dates.end)).any():
        # A consumer then has its own years, and a network's sources wait for its own consumers.
        grids, grid = np.unique(system.grid, return_inverse=True)
        has_consumers = np.bincount(grid, taken * is_among(kinds, THERMAL))[grid] > 0
        lost = np.zeros(max(grids.max(), system.flows.grid.max()) + 1)
        lost[system.flows.grid] = surplus
        own = np.where(taken > 0, np.cumsum(taken > 0), 0).astype(np.int64)
        tables = np.hstack([tables, steps(grid, lost[grids]), steps(own, np.zeros(own.max() + 1))])
        group = np.select(
            [own > 0, has_consumers], [len(Kind) + len(grids) + own, len(Kind) + grid], group
        )
    return Load(edges, group, tables[0], tables[1])
