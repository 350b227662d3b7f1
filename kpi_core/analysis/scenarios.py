"""The schedule of payments valued for many scenarios at once."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kpi_core.kpis.money.cash_flow import CELLS_AT_ONCE
from kpi_core.kpis.money.timing import BY_LIFE, Outlook, worth
from kpi_core.model.arrays import Floats, ratio
from kpi_core.model.carriers import Kind
from kpi_core.model.payments import CHARGES, COSTS, Driver, Item, Payments
from kpi_core.model.results import Kpis
from kpi_core.parameters import Parameters

OUTCOMES = ("npv", "lcoe", "break_even_tariff")


class _Merged(NamedTuple):
    """Values are linear, so the payments of an item that differ only in amount are one row."""

    item: Item
    start: Floats
    end: Floats
    life: Floats
    premium: Floats
    """An asset's own rate keeps this distance from the system's."""
    price_age: Floats
    amounts: Floats
    """By row; whole or borne by the headline kind; off or on the ramp; and driver."""


class Scenarios:
    def __init__(self, kpis: Kpis, parameters: Parameters) -> None:
        self._parameters, self._sells_heat = parameters, kpis.totals.headline is Kind.HEAT
        premium = kpis.drivers.discount_rate - parameters.discount_rate / 100

        def merged(items: Sequence[Item], premium: Floats) -> list[_Merged]:
            return [_merged(item, kpis.schedule[item], premium) for item in items]

        self._costs = merged(COSTS, premium)
        is_alike = parameters.round_up_replacement and not premium.any()
        self._business_costs = None if is_alike else merged(COSTS, 0 * premium)
        self._charges = merged(CHARGES, 0 * premium)
        self._consumption = merged([Item.CONSUMPTION], 0 * premium)

    def at(self, varied: Mapping[str, Floats]) -> dict[str, Floats]:
        """Each outcome, for each scenario. An input that is left out has its base value."""
        parameters, count = self._parameters, len(next(iter(varied.values())))
        base = {
            "discount_rate": parameters.discount_rate,
            "system_lifetime": parameters.system_lifetime,
            "inflation": parameters.inflation,
            "connection_share": parameters.connection_ramp[-1],
            **dict.fromkeys(("technical_lifetime", "capex", "energy_price"), 1.0),
        }
        inputs = {name: varied.get(name, np.full(count, own)) for name, own in base.items()}
        npv, borne = self._value(self._costs, inputs)
        costs = npv
        if self._business_costs is not None:
            costs, _ = self._value(self._business_costs, inputs, round_up=True)
        levelised_by, _ = self._value(self._consumption, inputs, levelising=True)
        sold, _ = self._value(self._consumption, inputs)
        charges, _ = self._value(self._charges, inputs)
        break_even = ratio(costs - parameters.subsidy - charges, sold * self._sells_heat)
        return dict(zip(OUTCOMES, (npv, ratio(borne, levelised_by), break_even), strict=True))

    def _value(
        self,
        tables: Sequence[_Merged],
        inputs: Mapping[str, Floats],
        round_up: bool = False,
        levelising: bool = False,
    ) -> Floats:
        """Rows of the present value of all of it, and of what the headline kind bears."""
        values = np.zeros((len(inputs["capex"]), 2))
        for table in (own for own in tables if len(own.amounts)):
            size = max(1, CELLS_AT_ONCE // max(len(table.amounts), table.amounts[0].size))
            for first in range(0, len(values), size):
                block = {
                    name: own[first : first + size, np.newaxis] for name, own in inputs.items()
                }
                outlook = Outlook.of(self._parameters, block["inflation"])
                outlook = outlook._replace(
                    horizon=block["system_lifetime"], round_up=outlook.round_up or round_up
                )
                outlook = outlook.levelising() if levelising else outlook
                values[first : first + size] += self._block(table, block, outlook)
        return values.T

    def _block(self, table: _Merged, inputs: Mapping[str, Floats], outlook: Outlook) -> Floats:
        """The two present values of one table, for inputs that have a row a scenario."""
        rate = inputs["discount_rate"] / 100
        if table.premium.any():
            rate = np.maximum(0, rate + table.premium)
        life = table.life * inputs["technical_lifetime"] if table.item in BY_LIFE else table.life
        each = worth(table.item, table.start, table.end, life, rate, outlook)
        if table.price_age.any():
            change = (100 + inputs["inflation"]) / (100 + self._parameters.inflation)
            each = each * change**table.price_age
        sums = np.tensordot(each, table.amounts, axes=1)
        one = np.ones_like(inputs["capex"])
        ramp = np.hstack([one, inputs["connection_share"] / self._parameters.connection_ramp[-1]])
        drivers = np.hstack([one, inputs["capex"], inputs["energy_price"]])
        values: Floats = np.einsum("sbrd,sr,sd->sb", sums, ramp, drivers)
        return values


def _merged(item: Item, payments: Payments, premium: Floats) -> _Merged:
    life = payments.life if item in BY_LIFE else np.ones_like(payments.life)
    keys = [payments.start, payments.end, life, premium[payments.asset], payments.price_age]
    (start, end, life, premium, age), row = np.unique(keys, axis=1, return_inverse=True)
    amounts = np.zeros((len(start), 2, 2, len(Driver)))
    euros = np.column_stack([payments.amount, payments.for_headline])
    parts = np.column_stack([1 - payments.on_ramp, payments.on_ramp])
    drivers = np.eye(len(Driver))[payments.driver]
    each = np.einsum("pb,pr,pd->pbrd", euros, parts, drivers)
    np.add.at(amounts, row.ravel(), each)
    return _Merged(item, start, end, life, premium, age, amounts)
