"""How far the outcomes move with each input alone, and with all of them at once."""

from collections.abc import Mapping

import numpy as np

from kpi_core.analysis.scenarios import CAPEX_FACTORS, Scenarios
from kpi_core.findings import InputError
from kpi_core.kpis.business_case import has_business_case
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.results import Results
from kpi_core.model.arrays import Figures, Floats, Json, json_number, json_numbers
from kpi_core.parameters import Limits

Ranges = Mapping[str, tuple[float, float]]

BOUNDS = {
    "discount_rate": (0.0, 100.0),
    "system_lifetime": (1e-3, Limits().max_system_lifetime),
    "technical_lifetime": (1e-3, 1e3),
    "capex": (0.0, 1e3),
    "energy_price": (0.0, 1e3),
    "inflation": (-50.0, 100.0),
    "connection_share": (1e-3, 100.0),
    "heat_demand": (1e-3, 1e3),
    "heat_tariff": (0.0, 1e6),
    **dict.fromkeys(CAPEX_FACTORS, (0.0, 1e3)),
}
"""An input's position chooses its draws, so a new one goes last."""

MOST_SCENARIOS = 1_000_000

_PERCENTILES = {"p10": 10, "p50": 50, "p90": 90}


def sensitivity(results: Results, ranges: Ranges | None, scenarios: int, seed: int) -> Json:
    kpis = results.kpis
    ranges = ranges or _usual_ranges(kpis)
    check_ranges(ranges)
    if "heat_tariff" in ranges and not kpis.parameters.heat_tariff:
        message = "A range of heat_tariff needs a heat_tariff above 0 to start from. Set one."
        raise InputError("parameter_invalid", message)
    model = Scenarios(kpis)
    tornado = [
        {"input": name, "range": list(span)}
        | {kpi: _finite(ends) for kpi, ends in model.at({name: np.array(span)}).items()}
        for name, span in ranges.items()
    ]
    spread = model.at(draws(ranges, scenarios, seed))
    base = kpis.totals | (results.business_case or {}) | (results.financing or {})
    return {
        "base": {kpi: json_number(base[kpi][0]) for kpi in spread},
        "tornado": sorted(tornado, key=lambda bar: -float(np.ptp(bar["npv"]))),
        "percentiles": {kpi: _percentiles(values) for kpi, values in spread.items()},
        "scenarios": scenarios,
        "seed": seed,
    }


def draws(ranges: Ranges, scenarios: int, seed: int) -> Figures:
    if not (1 <= scenarios <= MOST_SCENARIOS and seed >= 0):
        message = f"Ask for 1 to {MOST_SCENARIOS:,} scenarios, and a seed that is not negative."
        raise InputError("parameter_invalid", message)
    # A stream for each input, so that its draws do not depend on which others vary.
    return {
        name: np.random.default_rng([seed, position]).uniform(*ranges[name], scenarios)
        for position, name in enumerate(BOUNDS)
        if name in ranges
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


def _usual_ranges(kpis: Kpis) -> Ranges:
    parameters = kpis.parameters
    rate, years = parameters.discount_rate, parameters.system_lifetime
    spans = {
        "discount_rate": (rate - 2, rate + 2),
        "system_lifetime": (years * 2 / 3, years * 4 / 3),
        "technical_lifetime": (0.75, 1.25),
        "capex": (0.8, 1.2),
        "energy_price": (0.7, 1.3),
    }
    if kpis.delivers_heat:
        spans["heat_demand"] = 0.8, 1.1
    if has_business_case(kpis) and (tariff := kpis.tariff):
        spans["heat_tariff"] = 0.9 * tariff, 1.1 * tariff
    if inflation := parameters.inflation:
        spans["inflation"] = inflation - 1, inflation + 1
    if parameters.connection_ramp != (100,):
        final = parameters.connection_ramp[-1]
        spans["connection_share"] = final * 0.75, final * 1.25
    return {name: tuple(np.clip(span, *BOUNDS[name]).tolist()) for name, span in spans.items()}


def _percentiles(values: Floats) -> Json:
    # A rate of return that is out of range still has its place in the order.
    with np.errstate(invalid="ignore"):
        found = np.percentile(values, list(_PERCENTILES.values()))
    return dict(zip(_PERCENTILES, _finite(found), strict=True))


def _finite(values: Floats) -> list[float | None]:
    return json_numbers(np.where(np.isfinite(values), values, np.nan))
