"""Loans, depreciation and tax. Each table has a row a scenario and a column a year."""

from typing import NamedTuple

import numpy as np

from kpi_core.accounts.discounting import capital_recovery_factor
from kpi_core.findings import InputError
from kpi_core.model.arrays import Figures, Floats, Ints, or_zero, ratio
from kpi_core.parameters import Parameters

_DUST = 1e-12
"""What a running total leaves of a loan that is repaid, as a share of it."""


class Purchases(NamedTuple):
    """A row for each that is paid, in any scenario."""

    scenario: Ints
    year: Ints
    amount: Floats
    life: Floats


def is_financed(parameters: Parameters) -> bool:
    return bool(parameters.debt_share or parameters.tax_rate)


def require_a_rate(parameters: Parameters) -> None:
    if parameters.debt_share and parameters.interest_rate is None:
        raise InputError(
            "parameter_invalid",
            f"debt_share is {parameters.debt_share:g} %, and the loan has no interest_rate. Set it "
            "in percent, as in --interest-rate 4.5 or interest_rate = 4.5.",
        )


def financed(
    flow: Figures, purchases: Purchases, last_year: Floats, parameters: Parameters
) -> Figures:
    """The rows of the cash flow that a debt or a tax adds. `last_year` is a column."""
    shape = flow["net"].shape
    bought = summed(purchases.scenario, purchases.year, purchases.amount, shape)
    unsubsidised = np.maximum(bought - flow["subsidy"], 0)
    loans = _loans(unsubsidised * parameters.debt_share / 100, last_year, parameters)
    written_off = _depreciation(purchases, or_zero(ratio(unsubsidised, bought)), parameters)
    written_off *= np.arange(shape[1]) <= last_year
    earned = flow["revenue"] + flow["operating_subsidy"] - flow["opex"]
    # With losses carried forward, what is taxed so far is the highest that the total has been.
    taxed = np.maximum.accumulate(
        np.maximum(np.cumsum(earned - loans["interest"] - written_off, axis=1), 0), axis=1
    )
    tax = np.diff(taxed, prepend=0) * parameters.tax_rate / 100
    service = loans["interest"] + loans["repayment"]
    return loans | {
        "depreciation": written_off,
        "tax": tax,
        "to_equity": flow["net"] + loans["loan_drawn"] - service - tax,
        "dscr": ratio(earned, service),
    }


def summed(scenario: Ints, year: Ints, amounts: Floats, shape: tuple[int, ...]) -> Floats:
    """As a table, without what lies beyond its last year."""
    cells = scenario * (shape[1] + 1) + np.minimum(year, shape[1])
    table = np.bincount(cells, amounts, shape[0] * (shape[1] + 1)).astype(np.float64)
    return table.reshape(shape[0], -1)[:, :-1]


def _loans(wanted: Floats, last_year: Floats, parameters: Parameters) -> Figures:
    """Each is an annuity from the next year on, over the term or until the last year."""
    year, rate, term = (
        np.arange(wanted.shape[1]),
        (parameters.interest_rate or 0) / 100,
        parameters.loan_term,
    )
    drawn = wanted * (year < last_year)
    begun = np.cumsum(
        drawn * capital_recovery_factor(rate, np.clip(last_year - year, 1, term)), axis=1
    )
    before, ended = (np.pad(begun, ((0, 0), (years, 0)))[:, : len(year)] for years in (1, term + 1))
    service = (before - ended) * (year <= last_year) * (before - ended > _DUST * before)
    # From the end backwards, so that rounding does not grow with the interest.
    interest, debt = np.zeros_like(drawn), np.zeros(len(drawn))
    for at in reversed(year[1:]):
        debt = (debt - drawn[:, at] + service[:, at]) / (1 + rate) * (service[:, at] > 0)
        interest[:, at] = rate * debt
    return {"loan_drawn": drawn, "interest": interest, "repayment": service - interest}


def _depreciation(purchases: Purchases, unsubsidised: Floats, parameters: Parameters) -> Floats:
    """In a straight line from the next year on. Those of one year share its subsidy."""
    scenario, year, amount, life = purchases
    life = (
        np.full(len(life), parameters.depreciation_years) if parameters.depreciation_years else life
    )
    yearly = amount * unsubsidised[scenario, year] / life
    part, whole = np.modf(np.minimum(life, unsubsidised.shape[1]))
    last = year + 1 + whole.astype(np.int64)
    changes = ((year + 1, yearly), (last, yearly * (part - 1)), (last + 1, -yearly * part))
    steps = sum(summed(scenario, at, change, unsubsidised.shape) for at, change in changes)
    total = np.cumsum(steps, axis=1)
    return np.where(np.abs(total) > _DUST * np.abs(total).max(axis=1, keepdims=True), total, 0.0)
