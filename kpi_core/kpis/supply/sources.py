"""The sources of heat and cold, and how they meet a demand from cheap to dear."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kpi_core.accounts.payment_dates import PaymentType
from kpi_core.energy.balance import OUTPUTS
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.supply.variable_cost import each_making_one_mwh, merit_figures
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
from kpi_core.model.carriers import THERMAL, Kind


class Sources(NamedTuple):
    """A row for each flow of heat or cold that a source gives."""

    flow: Ints
    asset: Ints
    grid: Ints
    most: Floats
    """W that it can be asked for: infinite without a rated power, and 0 for the sun."""
    cost: Floats
    """EUR/MWh, with a column a year. The last holds."""
    per_joule: Floats
    """For every flow, its size for each J of its asset's first source, by the design alone."""

    def order(self, rows: Ints, year: float) -> Ints:
        """From cheap to dear, with an unknown cost last."""
        cost = self.cost[rows, int(min(year, self.cost.shape[1] - 1))]
        return rows[np.argsort(cost, kind="stable")]


def sources_of(kpis: Kpis) -> Sources:
    system, flows, energy = kpis.system, kpis.system.flows, kpis.boundary.energy
    flow = np.flatnonzero(
        flows.of(*OUTPUTS) & is_among(flows.kind, THERMAL) & (~flows.optional | (energy > 0))
    )
    asset = flows.asset[flow]
    runs = marked(len(flows), flow[np.unique(asset, return_index=True)[1]])
    per_joule = system.ratios.derive_from(runs).apply(np.where(runs, 1.0, np.nan))
    # The rated power is that of all its main flows together, which need not be heat.
    parts = (
        ratio(column, flows.by_asset(column, system.has_peak)[flows.asset])
        for column in (energy, per_joule)
    )
    most = first_known(system.assets.rating[asset] * first_known(*parts, 1.0)[flow], np.inf)
    most[~system.assets.where(lambda technology: technology.is_firm)[asset]] = 0.0
    costs = {
        kind: _costs_by_year(replace(kpis, main_product=Kind(kind)))
        for kind in distinct(flows.kind[flow]).tolist()
    }
    cost = np.array([costs[flows.kind[at]][flows.asset[at]] for at in flow.tolist()])
    return Sources(flow, asset, flows.grid[flow], most, cost, per_joule)


def _costs_by_year(kpis: Kpis) -> Floats:
    """A row an asset: its place in the merit order, and what later prices add to that."""
    cost, _, own_share = merit_figures(kpis, with_unknown=True)
    first_year: Floats = (cost * first_known(own_share, 1.0))[:, np.newaxis]
    ends = [max(path) - (kpis.system.dates.start_year or 0) for path in kpis.stated.paths.values()]
    if (last := max([len(kpis.yearly.later_prices), *ends])) <= 0:
        return first_year
    ledger, years = each_making_one_mwh(kpis).ledger, np.arange(last + 1)

    def by_year(payment_type: PaymentType, amounts: Floats) -> Floats:
        entry, _, start, end, *_ = ledger.payments[payment_type]
        table, counts = (
            np.zeros((len(cost), len(years))),
            (start[:, np.newaxis] <= years) & (years < end[:, np.newaxis]),
        )
        np.add.at(table, ledger.entries.asset[entry], amounts[:, np.newaxis] * counts)
        return table

    euros = by_year(
        PaymentType.VARIABLE_COST, ledger.paid(ledger.payments[PaymentType.VARIABLE_COST])
    )
    load = by_year(PaymentType.OUTPUT, ledger.payments[PaymentType.OUTPUT].share)
    at_first = ledger.by_asset(ledger.amount * ledger.entries.of_type(PaymentType.VARIABLE_COST))
    costs: Floats = first_year + or_zero(ratio(euros, load) - at_first[:, np.newaxis])
    return costs


def shared_out(wanted: Floats, room: Floats) -> Floats:
    """What each gives in each step, where `room` has a row a source, from cheap to dear.

    >>> shared_out(np.array([1.0, 9.0]), np.array([[2.0, 2.0], [5.0, 5.0]]))
    array([[1., 2.],
           [0., 5.]])
    """
    given: Floats = np.diff(np.minimum(np.cumsum(room, axis=0), wanted), axis=0, prepend=0)
    return given
