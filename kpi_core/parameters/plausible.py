"""Warnings for parameters and ranges that are valid, but were probably meant in another unit."""

import math
from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import NamedTuple

from kpi_core.findings import Findings, Subject
from kpi_core.parameters import Parameters


class _Slip(NamedTuple):
    """A size between `above` and `below` is unlikely in `unit`, and usual as `likely`."""

    names: str
    above: float
    below: float
    unit: str
    likely: str
    example: str


LOWEST_LIKELY_RATE = 0.3
"""Percent."""

_RATE = _Slip("*_rate", 0, LOWEST_LIKELY_RATE, "%", "a fraction", "5 for 5 %")
_PRICE = _Slip("gas_price", 0, 3, "EUR/MWh", "a price per kWh or m3", "110 for 0.11 EUR/kWh")
_GROWTH = _Slip("inflation", 0, 0.1, "%", "a fraction", "2 for 2 %")
_SHARE = _Slip("connection_[rs]*", 0, 1.001, "%", "a fraction", "80 for 80 %")
_DEAR = _Slip(
    "*_price", 2000, math.inf, "EUR/MWh", "a price in another unit", "0.04 EUR/kWh as 40 EUR/MWh"
)
# Lignite gives electricity at about 1,200 kg/MWh.
_DIRTY = (
    _Slip(
        "gas_emission_factor",
        500,
        math.inf,
        "kg/MWh",
        "another unit",
        "about 202 kg/MWh for natural gas",
    ),
    _Slip(
        "*_emission_factor", 1300, math.inf, "kg/MWh", "another unit", "0.3 kg/kWh as 300 kg/MWh"
    ),
)
_PARAMETER_SLIPS = (
    *(
        _DEAR._replace(names=name)
        for name in ("gas_price", "electricity_price", "retail_*", "heat_tariff")
    ),
    *_DIRTY,
    _RATE,
    _PRICE._replace(names="electricity_price"),
    _PRICE,
    _PRICE._replace(names="heat_tariff"),
    _PRICE._replace(names="retail_*_price"),
    _RATE._replace(names="*_upkeep"),
    _GROWTH,
    _GROWTH._replace(names="*_growth"),
    _SHARE,
    *(_SHARE._replace(names=name, below=1) for name in ("debt_share", "subsidy_share", "vat")),
    _PRICE._replace(names="operating_subsidy", below=1),
    _Slip("co2_price", 0, 1, "EUR/t", "a price per kg", "80 for 0.08 EUR/kg"),
    _Slip("household_demand", 1000, math.inf, "MWh/yr", "kWh", "10 for 10,000 kWh"),
    _Slip("*_emission_factor", 0, 3, "kg/MWh", "kg per kWh or m3", "200 for 0.2 kg/kWh"),
    _Slip("gas_emission_factor", 55, 58, "kg/MWh", "kg/GJ", "202 for 56.1 kg/GJ"),
)
_FACTOR = _Slip("capex*", 9, math.inf, "times", "a percentage or an amount", "0.8 for 80 %")
_RANGE_SLIPS = (
    _RATE,
    _GROWTH,
    _SHARE,
    _Slip("system_lifetime", 0, 3, "years", "a factor", "20:40 for 20 to 40 years"),
    _FACTOR,
    _FACTOR._replace(names="energy_price"),
    _FACTOR._replace(names="heat_demand"),
    _Slip("heat_tariff", 0, 3, "EUR/MWh", "a factor", "80:100 for 80 to 100 EUR/MWh"),
    _FACTOR._replace(names="technical_lifetime", likely="a percentage or a number of years"),
)


def warn_of_other_units(parameters: Parameters, findings: Findings) -> None:
    """Add a warning for each parameter that looks like a value in another unit."""
    for name, value in parameters:
        if isinstance(value, float):
            _warn(name, abs(value), f"{name} is {value:g}", _PARAMETER_SLIPS, findings)
        elif isinstance(value, dict):
            most = max(value.values(), key=abs)
            _warn(name, abs(most), f"{name} goes to {most:g}", _PARAMETER_SLIPS, findings)
        elif isinstance(value, tuple):
            _warn(name, value[-1], f"{name} ends at {value[-1]:g}", _PARAMETER_SLIPS, findings)


def warn_of_ranges(ranges: Mapping[str, tuple[float, float]], findings: Findings) -> None:
    """Likewise for the ranges of a sensitivity analysis, each judged by its upper end."""
    for name, (low, high) in ranges.items():
        _warn(name, high, f"The range of {name} is {low:g} to {high:g}", _RANGE_SLIPS, findings)


def warn_of_price(
    euro_per_mwh: float, what: str, owner: Subject, findings: Findings, *, is_utility: bool
) -> None:
    """Likewise for a price in the design or a file. Heat or waste may cost next to nothing."""
    slips = (_DEAR, _PRICE._replace(names="*", below=1)) if is_utility else (_DEAR,)
    _warn(_PRICE.names, abs(euro_per_mwh), f"{what} is {euro_per_mwh:.3g}", slips, findings, owner)


def warn_of_factor(
    kg_per_mwh: float, owner: Subject, findings: Findings, *, is_natural_gas: bool
) -> None:
    """Likewise for an emission factor in the design."""
    name = "gas_emission_factor" if is_natural_gas else "an_emission_factor"
    _warn(name, kg_per_mwh, f"its emission factor is {kg_per_mwh:.3g}", _DIRTY, findings, owner)


def _warn(
    name: str,
    size: float,
    stated: str,
    slips: tuple[_Slip, ...],
    findings: Findings,
    owner: Subject | None = None,
) -> None:
    for slip in slips:
        if slip.above < size < slip.below and fnmatchcase(name, slip.names):
            findings.warn(
                "price_suspect" if owner else "parameter_suspect",
                f"{stated} {slip.unit}, and is used as that, but it looks like {slip.likely}. "
                f"Write {slip.example}.",
                owner,
            )
            return
