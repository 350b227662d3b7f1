"""The NPV, the LCOE and the break-even tariff under other assumptions, for the same design."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kpi_core.accounts.income import break_even_tariff
from kpi_core.accounts.ledger import CELLS_AT_ONCE, Driver, Ledger
from kpi_core.accounts.payment_dates import (
    BY_LIFE,
    COSTS,
    OTHER_INCOME,
    Escalation,
    PaymentType,
    present_value_factor,
)
from kpi_core.findings import InputError
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import Floats, Json, json_number, json_numbers, ratio
from kpi_core.model.carriers import Kind
from kpi_core.parameters import Limits, Parameters

OUTCOMES = ("npv", "lcoe", "break_even_tariff")


class _Merged(NamedTuple):
    """Values are linear, so the payments of an item that differ only in amount are one row."""

    payment_type: PaymentType
    start: Floats
    end: Floats
    life: Floats
    premium: Floats
    """An asset's own rate keeps this distance from the system's."""
    price_age: Floats
    amounts: Floats
    """By row; whole or for the main product; off or on the ramp; and driver."""


class Scenarios:
    def __init__(self, kpis: Kpis, parameters: Parameters) -> None:
        self._parameters, self._sells_heat = parameters, kpis.main_product is Kind.HEAT
        ledger = kpis.ledger
        premium = ledger.rate - parameters.discount_rate / 100

        def merged(types: Sequence[PaymentType], amounts: Floats, premium: Floats) -> list[_Merged]:
            return [_merged(ledger, payment_type, amounts, premium) for payment_type in types]

        self._costs = merged(COSTS, ledger.amount, premium)
        is_alike = parameters.round_up_replacement and not premium.any()
        self._business_costs = None if is_alike else merged(COSTS, ledger.amount, 0 * premium)
        self._other_income = merged(OTHER_INCOME, ledger.amount, premium)
        self._consumption = merged([PaymentType.CONSUMPTION], ledger.entries.quantity, premium)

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
        inputs = {name: varied.get(name, np.full(count, value)) for name, value in base.items()}
        npv, for_main_product = self._value(self._costs, inputs)
        costs = npv
        if self._business_costs is not None:
            costs, _ = self._value(self._business_costs, inputs, round_up=True)
        levelised_by, _ = self._value(self._consumption, inputs, levelising=True)
        sold, _ = self._value(self._consumption, inputs)
        other_income, _ = self._value(self._other_income, inputs)
        break_even = break_even_tariff(costs, other_income, sold * self._sells_heat)
        return dict(
            zip(OUTCOMES, (npv, ratio(for_main_product, levelised_by), break_even), strict=True)
        )

    def _value(
        self,
        tables: Sequence[_Merged],
        inputs: Mapping[str, Floats],
        round_up: bool = False,
        levelising: bool = False,
    ) -> Floats:
        """Rows of the present value of all of it, and of the main product's part."""
        values = np.zeros((len(inputs["capex"]), 2))
        for table in (merged for merged in tables if len(merged.amounts)):
            size = max(1, CELLS_AT_ONCE // max(len(table.amounts), table.amounts[0].size))
            for first in range(0, len(values), size):
                block = {
                    name: column[first : first + size, np.newaxis]
                    for name, column in inputs.items()
                }
                escalation = Escalation.of(self._parameters, block["inflation"])
                escalation = escalation._replace(
                    horizon=block["system_lifetime"], round_up=escalation.round_up or round_up
                )
                escalation = escalation.levelising() if levelising else escalation
                values[first : first + size] += self._block(table, block, escalation)
        return values.T

    def _block(
        self, table: _Merged, inputs: Mapping[str, Floats], escalation: Escalation
    ) -> Floats:
        """The two present values of one table, for inputs that have a row a scenario."""
        rate = inputs["discount_rate"] / 100
        if table.premium.any():
            rate = np.maximum(0, rate + table.premium)
        life = (
            table.life * inputs["technical_lifetime"]
            if table.payment_type in BY_LIFE
            else table.life
        )
        each = present_value_factor(
            table.payment_type, table.start, table.end, life, rate, escalation
        )
        if table.price_age.any():
            change = (100 + inputs["inflation"]) / (100 + self._parameters.inflation)
            each = each * change**table.price_age
        sums = np.tensordot(each, table.amounts, axes=1)
        one = np.ones_like(inputs["capex"])
        ramp = np.hstack([one, inputs["connection_share"] / self._parameters.connection_ramp[-1]])
        drivers = np.hstack([one, inputs["capex"], inputs["energy_price"]])
        by_ramp = (sums * drivers[:, np.newaxis, np.newaxis]).sum(axis=-1)
        values: Floats = (by_ramp * ramp[:, np.newaxis]).sum(axis=-1)
        return values


def _merged(ledger: Ledger, payment_type: PaymentType, amounts: Floats, premium: Floats) -> _Merged:
    entry, share, start, end, on_ramp = ledger.payments[payment_type]
    life = ledger.life[entry] if payment_type in BY_LIFE else np.ones(len(entry))
    keys = [start, end, life, premium[entry], ledger.entries.price_age[entry]]
    (start, end, life, premium, age), row = np.unique(keys, axis=1, return_inverse=True)
    merged = np.zeros((len(start), 2, 2, len(Driver)))
    by_product = (
        np.column_stack([share, share * ledger.main_share[entry]]) * amounts[entry, np.newaxis]
    )
    by_ramp = np.column_stack([1 - on_ramp, on_ramp])
    cells = row.ravel(), slice(None), slice(None), ledger.entries.driver[entry]
    np.add.at(merged, cells, by_product[:, :, np.newaxis] * by_ramp[:, np.newaxis])  # type: ignore[arg-type]
    return _Merged(payment_type, start, end, life, premium, age, merged)


Ranges = Mapping[str, tuple[float, float]]

BOUNDS = {
    "discount_rate": (0.0, 100.0),
    "system_lifetime": (1e-3, Limits().max_system_lifetime),
    "technical_lifetime": (1e-3, 1e3),
    "capex": (0.0, 1e3),
    "energy_price": (0.0, 1e3),
    "inflation": (-50.0, 100.0),
    "connection_share": (1e-3, 100.0),
}
"""An input's position chooses its draws, so a new one goes last."""

FACTORS = ("technical_lifetime", "capex", "energy_price")
"""These multiply the design's own values. Any other input is a parameter, in its unit."""

MOST_SCENARIOS = 1_000_000

_PERCENTILES = {"p10": 10, "p50": 50, "p90": 90}


def sensitivity(
    kpis: Kpis, parameters: Parameters, ranges: Ranges | None, scenarios: int, seed: int
) -> Json:
    ranges = ranges or _usual_ranges(parameters)
    check_ranges(ranges)
    if not (1 <= scenarios <= MOST_SCENARIOS and seed >= 0):
        message = f"Ask for 1 to {MOST_SCENARIOS:,} scenarios, and a seed that is not negative."
        raise InputError("parameter_invalid", message)
    model = Scenarios(kpis, parameters)
    tornado = [
        {"input": name, "range": list(span)}
        | {kpi: json_numbers(ends) for kpi, ends in model.at({name: np.array(span)}).items()}
        for name, span in ranges.items()
    ]
    # A stream for each input, so that its draws do not depend on which others vary.
    draws = {
        name: np.random.default_rng([seed, position]).uniform(*ranges[name], scenarios)
        for position, name in enumerate(BOUNDS)
        if name in ranges
    }
    return {
        "base": {kpi: json_number(kpis.totals[kpi][0]) for kpi in OUTCOMES},
        "tornado": sorted(tornado, key=lambda bar: -float(np.ptp(bar["npv"]))),
        "percentiles": {kpi: _percentiles(values) for kpi, values in model.at(draws).items()},
        "scenarios": scenarios,
        "seed": seed,
    }


def check_ranges(ranges: Ranges) -> None:
    for name, (low, high) in ranges.items():
        if name not in BOUNDS:
            problem = f"'{name}' cannot be varied. Choose from {', '.join(BOUNDS)}"
        elif not BOUNDS[name][0] <= low <= high <= BOUNDS[name][1]:
            problem = "The range of {} must rise, from at least {:g} to at most {:g}"
            problem = problem.format(name, *BOUNDS[name])
        else:
            continue
        raise InputError("parameter_invalid", f"{problem}.")


def _usual_ranges(parameters: Parameters) -> Ranges:
    rate, years = parameters.discount_rate, parameters.system_lifetime
    spans = {
        "discount_rate": (rate - 2, rate + 2),
        "system_lifetime": (years * 2 / 3, years * 4 / 3),
        "technical_lifetime": (0.75, 1.25),
        "capex": (0.8, 1.2),
        "energy_price": (0.7, 1.3),
    }
    if inflation := parameters.inflation:
        spans["inflation"] = inflation - 1, inflation + 1
    if parameters.connection_ramp != (100,):
        final = parameters.connection_ramp[-1]
        spans["connection_share"] = final * 0.75, final * 1.25
    return {name: tuple(np.clip(span, *BOUNDS[name]).tolist()) for name, span in spans.items()}


def _percentiles(values: Floats) -> Json:
    found = np.percentile(values, list(_PERCENTILES.values()))
    return dict(zip(_PERCENTILES, json_numbers(found), strict=True))
