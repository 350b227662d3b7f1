"""The NPV and the LCOE under other assumptions. The design and its operation stay as they are."""

from collections.abc import Mapping

import numpy as np

from kpi_core.findings import InputError
from kpi_core.kpis.money.finance import annuity_factor, capex_factor, levelised_cost
from kpi_core.model.arrays import Floats, Ints
from kpi_core.model.results import Json, Kpis, json_number, json_numbers
from kpi_core.parameters import Limits, Parameters

Ranges = Mapping[str, tuple[float, float]]

BOUNDS = {
    "discount_rate": (0.0, 100.0),
    "system_lifetime": (1e-3, Limits().max_system_lifetime),
    "technical_lifetime": (1e-3, 1e3),
    "capex": (0.0, 1e3),
    "energy_price": (0.0, 1e3),
}
"""The first two are the parameters themselves, and the others are factors on every asset's own."""

MOST_SCENARIOS = 1_000_000

_PERCENTILES = {"p10": 10, "p50": 50, "p90": 90}
_CELLS_AT_ONCE = 200_000


def sensitivity(
    kpis: Kpis, parameters: Parameters, ranges: Ranges | None, scenarios: int, seed: int
) -> Json:
    ranges = ranges or _usual_ranges(parameters)
    check_ranges(ranges)
    if not (1 <= scenarios <= MOST_SCENARIOS and seed >= 0):
        message = f"Ask for 1 to {MOST_SCENARIOS:,} scenarios, and a seed that is not negative."
        raise InputError("parameter_invalid", message)
    model = _Model(kpis, parameters)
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
        "base": {kpi: json_number(getattr(kpis.totals, kpi)[0]) for kpi in ("npv", "lcoe")},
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
    return {name: tuple(np.clip(span, *BOUNDS[name]).tolist()) for name, span in spans.items()}


def _percentiles(values: Floats) -> Json:
    found = np.percentile(values, list(_PERCENTILES.values()))
    return dict(zip(_PERCENTILES, json_numbers(found), strict=True))


class _Model:
    """Costs are linear, so assets with the same rate and lifetime are taken together.

    An asset's own rate keeps its distance from the system's, its premium.
    """

    def __init__(self, kpis: Kpis, parameters: Parameters) -> None:
        self._parameters = parameters
        self._consumed = kpis.totals.balance.consumption[0, kpis.totals.headline]
        drivers, finance = kpis.drivers, kpis.finance
        premium = drivers.discount_rate - parameters.discount_rate / 100
        self._premiums, by_rate = np.unique(premium, return_inverse=True)
        fixed = finance.opex - drivers.on_capex - drivers.on_energy
        # A column for the whole system, and one for what the headline kind's customers bear.
        shares = np.ones_like(fixed), kpis.borne.cost_share

        def grouped(group: Ints, amounts: Floats) -> Floats:
            return np.column_stack([np.bincount(group, amounts * share) for share in shares])

        self._opex = [grouped(by_rate, own) for own in (fixed, drivers.on_capex, drivers.on_energy)]
        pairs, by_pair = np.unique([premium, drivers.lifetime], axis=1, return_inverse=True)
        self._pairs, self._capex = pairs, grouped(by_pair.ravel(), finance.capex)

    def at(self, varied: Mapping[str, Floats]) -> dict[str, Floats]:
        """For each scenario."""
        count = len(next(iter(varied.values())))
        base = {name: getattr(self._parameters, name, 1.0) for name in BOUNDS}
        inputs = np.array([varied.get(name, np.full(count, base[name])) for name in BOUNDS])
        inputs[0] /= 100
        size = max(1, _CELLS_AT_ONCE // max(1, len(self._capex)))
        blocks = (inputs[:, first : first + size, np.newaxis] for first in range(0, count, size))
        npv, borne = np.concatenate([self._npv(*block) for block in blocks]).T
        return {"npv": npv, "lcoe": levelised_cost(borne, self._consumed, inputs[0], inputs[1])}

    def _npv(
        self, rate: Floats, horizon: Floats, life: Floats, capex: Floats, price: Floats
    ) -> Floats:
        """The arguments have a row a scenario, and are in the order of BOUNDS."""
        premiums, lifetimes = self._pairs
        bought = capex_factor(
            np.maximum(0, rate + premiums),
            horizon,
            lifetimes * life,
            round_up=self._parameters.round_up_replacement,
        )
        annuity = annuity_factor(np.maximum(0, rate + self._premiums), horizon)
        fixed, on_capex, on_energy = (annuity @ part for part in self._opex)
        npv: Floats = capex * (bought @ self._capex + on_capex) + price * on_energy
        return npv + fixed
