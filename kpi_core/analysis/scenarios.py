"""The same design under other assumptions, for many scenarios at once."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kpi_core.accounts.discounting import ROUNDING_MARGIN, present_value
from kpi_core.accounts.income import break_even_tariff
from kpi_core.accounts.ledger import CELLS_AT_ONCE, Driver, Ledger, Payments
from kpi_core.accounts.payment_dates import (
    BY_LIFE,
    BY_LOAD,
    COSTS,
    OTHER_INCOME,
    PURCHASES,
    YEARLY,
    Escalation,
    PaymentType,
    dues,
    present_value_factor,
)
from kpi_core.accounts.subsidies import granted
from kpi_core.kpis.business_case import COST_ROWS, INCOME_ROWS, has_business_case, with_totals
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.financing import Purchases, financed, is_financed, summed
from kpi_core.kpis.rate_of_return import rates_of_return
from kpi_core.model.arrays import Figures, Floats, Ints, distinct_columns, ratio, repeated
from kpi_core.model.asset.technologies import Category
from kpi_core.model.carriers import Kind

CAPEX_FACTORS = tuple(f"capex_{category.name.lower()}" for category in Category)
FACTORS = ("technical_lifetime", "capex", "energy_price", "heat_demand", *CAPEX_FACTORS)
"""These multiply the design's own values. Any other input is a parameter, in its unit."""

# What an amount is proportional to, after nothing and the energy price.
_TARIFF, _FIRST_CAPEX = 2, 3
_MOST_REPLACEMENTS = 200
"""On average, for a scenario to have a cash flow by year."""

Inputs = Mapping[str, Floats]
"""A row a scenario, and one column."""


class _Merged(NamedTuple):
    """Values are linear, so the payments of one type that differ only in amount are one row."""

    payment_type: PaymentType
    start: Floats
    end: Floats
    life: Floats
    premium: Floats
    """An asset's own rate keeps this distance from the system's."""
    price_age: Floats
    amounts: Floats
    """By other products or the main one; off or on the ramp, and what drives it; and row."""


class Scenarios:
    def __init__(self, kpis: Kpis) -> None:
        """It keeps nothing of the design, so that it is small enough to pass between processes."""
        self._parameters, ledger = kpis.parameters, kpis.ledger
        self._sells_heat, self._has_case = kpis.main_product is Kind.HEAT, has_business_case(kpis)
        self._driver, self._tariff = _drivers(kpis), kpis.tariff or 1.0
        premium = ledger.rate - ledger.system_rate
        self._costs = self._tables(ledger, COSTS, premium)
        self._is_alike = self._parameters.round_up_replacement and not premium.any()
        self._own_costs = (
            self._costs if not premium.any() else self._tables(ledger, COSTS, 0 * premium)
        )
        self._sales = self._tables(ledger, [PaymentType.CONSUMPTION], premium)
        self._mwh = self._tables(
            ledger.at_a_price_of_one(), [PaymentType.CONSUMPTION], premium, priced=False
        )
        self._income = self._tables(
            ledger, [kind for kind in OTHER_INCOME if kind is not PaymentType.GRANT], premium
        )
        # The cap decides how much is granted, so this starts again from the purchases.
        bought = Payments.joined(*(ledger.payments[payment_type] for payment_type in PURCHASES))
        asked = bought._replace(share=bought.share * self._parameters.subsidy_share / 100)
        self._grants = self._tables(
            ledger.with_payments({PaymentType.GRANT: asked}), [PaymentType.GRANT], 0 * premium
        )

    def lcoe(self, varied: Mapping[str, Floats]) -> Floats:
        blocks = self._blocks(varied, 0)
        return np.concatenate(
            [self._levelised(inputs, self._value(self._costs, inputs)) for inputs in blocks]
        )

    def at(self, varied: Mapping[str, Floats]) -> Figures:
        """Each outcome, for each scenario. An input that is left out has its base value."""
        horizon = varied.get("system_lifetime", np.array([self._parameters.system_lifetime])).max()
        blocks = [self._outcomes(inputs) for inputs in self._blocks(varied, math.ceil(horizon))]
        return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}

    @property
    def base(self) -> dict[str, float]:
        return {
            "discount_rate": self._parameters.discount_rate,
            "system_lifetime": self._parameters.system_lifetime,
            "inflation": self._parameters.inflation,
            "connection_share": self._parameters.connection_ramp[-1],
            "heat_tariff": self._tariff,
            **dict.fromkeys(FACTORS, 1.0),
        }

    def _blocks(self, varied: Mapping[str, Floats], years: int) -> Iterator[Inputs]:
        base, count = self.base, len(next(iter(varied.values())))
        widest = max(years, 16, *(len(table.start) for table in (*self._costs, *self._sales)))
        size = max(1, 4 * CELLS_AT_ONCE // widest)
        for first in range(0, count, size):
            rows = min(size, count - first)
            block = {name: np.full((rows, 1), value) for name, value in base.items()}
            yield block | {
                name: column[first : first + size, np.newaxis] for name, column in varied.items()
            }

    def _outcomes(self, inputs: Inputs) -> Figures:
        costs = self._value(self._costs, inputs)
        npv = costs.sum(axis=0)
        to_pay = (
            npv
            if self._is_alike
            else self._value(self._own_costs, inputs, when_due=True).sum(axis=0)
        )
        grants = granted(self._by_year(self._grants, inputs)[0], self._parameters.subsidy_cap)
        income = self._value(self._income, inputs, when_due=True).sum(axis=0)
        income += present_value(inputs["discount_rate"] / 100, grants)
        sold = self._value(self._mwh, inputs).sum(axis=0) * self._sells_heat
        outcomes = {
            "npv": npv,
            "lcoe": self._levelised(inputs, costs),
            "break_even_tariff": break_even_tariff(to_pay, income, sold),
        }
        if not self._has_case:
            return outcomes
        gap = to_pay - income - self._value(self._sales, inputs).sum(axis=0)
        return outcomes | {"funding_gap": np.maximum(gap, 0)} | self._returns(inputs, grants)

    def _levelised(self, inputs: Inputs, costs: Floats) -> Floats:
        return ratio(costs[1], self._value(self._mwh, inputs, levelising=True).sum(axis=0))

    def _returns(self, inputs: Inputs, grants: Floats) -> Figures:
        tables, early = (*self._own_costs, *self._sales, *self._income), 0 * grants
        flow, bought = {}, [_NO_PURCHASES]
        for name, types in (COST_ROWS | INCOME_ROWS).items():
            flow[name], sooner, purchases = self._by_year(
                [table for table in tables if table.payment_type in types], inputs
            )
            early, bought = early + (-sooner if name in COST_ROWS else sooner), bought + purchases
        flow = with_totals(flow | {"subsidy": flow["subsidy"] + grants})
        # What falls within a year is shared between that year's two ends.
        returns = {"irr": 100 * rates_of_return(flow["net"] + np.diff(early, append=0))}
        if not is_financed(self._parameters):
            return returns
        purchases_of = Purchases(*map(np.concatenate, zip(*bought, strict=True)))
        rows = financed(flow, purchases_of, np.ceil(inputs["system_lifetime"]), self._parameters)
        return returns | {
            "equity_irr": 100 * rates_of_return(rows["to_equity"]),
            "min_dscr": np.fmin.reduce(rows["dscr"], axis=1) + 0 * flow["net"][:, 0],
        }

    def _escalation(self, inputs: Inputs) -> Escalation:
        return Escalation.of(self._parameters, inputs["inflation"])._replace(
            horizon=inputs["system_lifetime"]
        )

    def _paid(self, table: _Merged, inputs: Inputs) -> Floats:
        """For other products and for the main one: a row a scenario, and a column a payment."""
        parameters, one = self._parameters, np.ones_like(inputs["capex"])
        of_capex = (inputs["capex"] * inputs[name] for name in CAPEX_FACTORS)
        tariff = inputs["heat_tariff"] / self._tariff
        drivers = np.hstack([one, inputs["energy_price"], tariff, *of_capex])
        connected = inputs["connection_share"] / parameters.connection_ramp[-1]
        by_demand = table.payment_type in (*BY_LOAD, PaymentType.CONSUMPTION)
        loads = connected, connected * inputs["heat_demand"] if by_demand else connected
        paid = np.array(
            [
                np.hstack([drivers, drivers * load]) @ amounts
                for load, amounts in zip(loads, table.amounts, strict=True)
            ]
        )
        if table.price_age.any():
            paid *= ((100 + inputs["inflation"]) / (100 + parameters.inflation)) ** table.price_age
        return paid

    def _value(
        self,
        tables: Sequence[_Merged],
        inputs: Inputs,
        *,
        when_due: bool = False,
        levelising: bool = False,
    ) -> Floats:
        """Rows of the present value for other products, and for the main one."""
        escalation = self._escalation(inputs).when_due() if when_due else self._escalation(inputs)
        escalation = escalation.levelising() if levelising else escalation
        values = np.zeros((2, len(inputs["capex"])))
        for table in tables:
            rate = inputs["discount_rate"] / 100
            rate = np.maximum(0, rate + table.premium) if table.premium.any() else rate
            life = _life(table, inputs)
            each = present_value_factor(
                table.payment_type, table.start, table.end, life, rate, escalation
            )
            values += np.einsum("psr,sr->ps", self._paid(table, inputs), each)
        return values

    def _by_year(
        self, tables: Sequence[_Merged], inputs: Inputs
    ) -> tuple[Floats, Floats, list[Purchases]]:
        """As paid in each year; that times how early in the year it falls; and each purchase."""
        escalation, horizon = self._escalation(inputs).when_due(), inputs["system_lifetime"]
        years = np.arange(math.ceil(horizon.max()) + 1)
        (flow, early), purchases = np.zeros((2, len(horizon), len(years))), []
        for table in tables:
            paid = self._paid(table, inputs).sum(axis=0)
            growth = np.log1p(escalation.growth(table.payment_type)) + 0 * horizon
            if table.payment_type in YEARLY:
                counts = (
                    (table.start[:, np.newaxis] < years)
                    & (years <= table.end[:, np.newaxis])
                    & (years > 0)
                )
                flow += paid @ counts * np.exp(growth * years) * np.clip(horizon - years + 1, 0, 1)
                continue
            life = np.broadcast_to(_life(table, inputs), paid.shape)
            for due in dues(table.payment_type, table.start, table.end, life, escalation):
                first, every, number = (np.broadcast_to(part, paid.shape).ravel() for part in due)
                count = np.where(every > 0, number, number > 0).astype(np.int64)
                if count.sum() > _MOST_REPLACEMENTS * len(count):
                    return flow + np.nan, early, []
                at, nth = repeated(count)
                scenario, time = at // paid.shape[1], first[at] + nth * every[at]
                each = paid.ravel() * np.where(every > 0, 1, number)
                amount = each[at] * np.exp(growth[:, 0][scenario] * time)
                year = np.ceil(time * (1 - ROUNDING_MARGIN)).astype(np.int64)
                flow += summed(scenario, year, amount, flow.shape)
                early += summed(scenario, year, amount * (year - time), flow.shape)
                if table.payment_type in PURCHASES:
                    purchases.append(Purchases(scenario, year, amount, life.ravel()[at]))
        return flow, early, purchases

    def _tables(
        self, ledger: Ledger, types: Sequence[PaymentType], premium: Floats, *, priced: bool = True
    ) -> list[_Merged]:
        merged = (
            _merged(ledger, payment_type, premium, self._driver * priced) for payment_type in types
        )
        return [table for table in merged if table.amounts.any()]


_NO_PURCHASES = Purchases(*np.empty((2, 0), dtype=np.int64), *np.empty((2, 0)))


def _life(table: _Merged, inputs: Inputs) -> Floats:
    return (
        table.life * inputs["technical_lifetime"] if _has_life(table.payment_type) else table.life
    )


def _has_life(payment_type: PaymentType) -> bool:
    """Development is written off over its asset's life."""
    return payment_type in (*BY_LIFE, *PURCHASES)


def _drivers(kpis: Kpis) -> Ints:
    entries, category = kpis.ledger.entries, np.append(kpis.system.assets.category, 0)
    return np.select(
        [
            entries.driver == Driver.CAPEX,
            entries.driver == Driver.ENERGY_PRICE,
            entries.of_type(PaymentType.CONSUMPTION),
        ],
        [_FIRST_CAPEX + category[entries.asset], 1, _TARIFF],
        0,
    )


def _merged(ledger: Ledger, payment_type: PaymentType, premium: Floats, driver: Ints) -> _Merged:
    entry, _, start, end, on_ramp, _ = payments = ledger.payments[payment_type]
    life = ledger.life[entry] if _has_life(payment_type) else np.ones(len(entry))
    keys, row = distinct_columns(
        np.array([start, end, life, premium[entry], ledger.entries.price_age[entry]])
    )
    amounts = np.zeros((2, 2, _FIRST_CAPEX + len(Category), keys.shape[1]))
    paid, main = ledger.paid(payments), ledger.main_share[entry]
    for product, share in enumerate((1 - main, main)):
        for ramp, part in enumerate((1 - on_ramp, on_ramp)):
            np.add.at(amounts[product, ramp], (driver[entry], row), paid * share * part)
    start, end, life, premium, age = keys
    return _Merged(
        payment_type,
        start,
        end,
        life,
        premium,
        age,
        amounts.reshape(2, 2 * amounts.shape[2], -1) if len(entry) else amounts,
    )
