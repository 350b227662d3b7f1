"""The NPV, the LCOE and the break-even tariff under other assumptions, for the same design."""

from collections.abc import Mapping

import numpy as np

from kpi_core.analysis.scenarios import OUTCOMES, Scenarios
from kpi_core.findings import InputError
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import Floats, Json, json_number, json_numbers
from kpi_core.parameters import Limits, Parameters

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
