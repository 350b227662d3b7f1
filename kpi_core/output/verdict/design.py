"""The answers to what a council asks of one design. Each says so if its figure is unknown."""

from collections.abc import Iterator
from typing import NamedTuple

from kpi_core.checks.network import TOO_FAST
from kpi_core.kpis.alternatives import HEATERS
from kpi_core.model.arrays import Json
from kpi_core.output.tables import compared_alternatives, efficient_until
from kpi_core.output.verdict.words import counted, euros, joined, named, per_mwh, percent, rounded
from kpi_core.units import BAR, MWH

PARTS = {
    "energy": "fuel and other variable costs",
    "sources": "the sources",
    "storage": "storage",
    "network": "the network",
    "connections": "the connections",
}
CANNOT_WORK = ("pipe_too_fast", "pressure_too_high", "unmet_demand", "source_missing")
COSTS_LEFT_OUT = {
    "fuel_not_priced": "some fuel or electricity has no price",
    "pipes_without_costs": "some pipes have no costs",
    "cost_unusable": "some costs cannot be read",
    "cost_basis_missing": "some costs lack a size or a series",
    "series_missing": "some assets have no series",
    "losses_not_simulated": "the simulation has no heat loss",
}
"""By the code of its finding: why the costs are too low."""
_CO2_LEFT_OUT = ("emission_factor_missing", "origin_unknown", "not_natural_gas", "series_missing")
_ORIGINS = {
    "renewable_share": "renewable",
    "waste_share": "waste heat",
    "unknown_share": "of unknown origin",
}


class Answer(NamedTuple):
    question: str
    text: str


def verdict(result: Json) -> list[Answer]:
    product = result["energy"]["carrier"]
    rules = {
        "Can the network work?": _works,
        f"What does the {product} cost?": _cost,
        "Does it pay?": _pays,
        "What does it emit?": _emits,
        "Is it better than heating each building by itself?": _against_individual,
    }
    return [Answer(question, " ".join(rule(result))) for question, rule in rules.items()]


def codes_in(result: Json) -> set[str]:
    return {finding["code"] for finding in result["findings"]}


def has_costs(result: Json) -> bool:
    return "no_costs" not in codes_in(result)


def _name(result: Json, key: str) -> str:
    return named(result["assets"][key]["name"])


def _works(result: Json) -> Iterator[str]:
    network, codes = result["network"], codes_in(result)
    speeds = {
        key: pipe["peak_velocity"]
        for key, pipe in result["pipes"].items()
        if pipe["peak_velocity"] is not None
    }
    unchecked = sum(pipe["pressure_drop"] is None for pipe in result["pipes"].values())
    is_understated = (
        any(pipe["advised_size"] is None for pipe in result["pipes"].values())
        and "peaks_understated" in codes
    )
    if faults := list(_faults(result, speeds)):
        text = joined(faults)
        yield f"No. {text[0].upper()}{text[1:]}."
    elif speeds:
        drop, is_sure = network["worst_pressure_drop"], not (unchecked or is_understated)
        pressure = (
            "the pressure drop is not known"
            if drop is None
            else f"the pressure drops by {rounded(drop / BAR)} bar"
        )
        yield "Yes." if is_sure and drop is not None else "As far as it can be checked, yes."
        yield f"The water runs at up to {rounded(max(speeds.values()))} m/s, and {pressure}."
    else:
        yield "That is not known: no pipe has a size and a known flow."
    if speeds and unchecked:
        yield f"{unchecked:,} of {counted(len(result['pipes']), 'pipe')} could not be checked."
    if speeds and is_understated:
        yield "The series miss the real peak, which is higher."
    if (share := network["firm_share"]) is not None:
        rest = "all of" if share >= 1 else percent(share) + " of"
        yield (
            f"With its largest source out, the others cover {rest} the peak demand."
            if share
            else "It has no back-up for its largest source."
        )
    if "pipes_oversized" in codes:
        yield f"Pipes of the advised sizes would save {euros(-network['resizing_cost'])}."


def _over(value: float, limit: float) -> str:
    """With enough digits to show that it is over."""
    return rounded(value, 3 if value < 1.1 * limit else 2)


def _faults(result: Json, speeds: dict[str, float]) -> Iterator[str]:
    network, limits, codes = result["network"], result["parameters"], codes_in(result)
    if too_fast := [
        key for key, speed in speeds.items() if speed > TOO_FAST * limits["max_velocity"]
    ]:
        worst = max(too_fast, key=speeds.__getitem__)
        others = f", with {counted(len(too_fast) - 1, 'more pipe')} over it" * (len(too_fast) > 1)
        speed = _over(speeds[worst], limits["max_velocity"])
        limit = f"the limit is {limits['max_velocity']:g}{others}"
        yield f"the pipe {_name(result, worst)} runs at {speed} m/s ({limit})"
    if "pressure_too_high" in codes:
        drop, most = (network["worst_pressure_drop"] or 0) / BAR, limits["max_pressure_drop"]
        size = _over(drop, most) if drop > most else f"over {most:g}"
        yield f"the pressure drops by {size} bar (the limit is {most:g})"
    if "unmet_demand" in codes:
        hours = network["unmet_hours"]
        yield (
            f"consumers get too little for {rounded(hours)} hour(s)"
            if hours
            else "consumers get less than they ask for"
        )
    if "source_missing" in codes:
        yield "in some years no source can give all the heat"


def _cost(result: Json) -> Iterator[str]:
    money, energy, terms = result["financials"], result["energy"], result["parameters"]
    if not has_costs(result):
        yield "That is not known: the design has no prices."
        return
    if money["lcoe"] is None:
        yield "The cost per MWh is not known, since nothing is known to be delivered."
    else:
        parts = sorted(money["lcoe_parts"].items(), key=lambda part: -abs(part[1]))
        listed = joined(
            [f"{per_mwh(value)} for {PARTS[name]}" for name, value in parts if abs(value) >= 0.05]
        )
        yield (
            f"{per_mwh(money['lcoe'])} EUR/MWh over {terms['system_lifetime']:g} "
            f"years{listed and ': '}{listed}."
        )
    delivered = (
        f", and delivers {rounded(energy['consumption'] / MWH)} MWh a year"
        if energy["consumption"]
        else ""
    )
    yield (
        f"It takes {euros(money['capex']['All'])} to build and {euros(money['opex']['All'])} a "
        f"year to run{delivered}."
    )
    if reasons := [reason for code, reason in COSTS_LEFT_OUT.items() if code in codes_in(result)]:
        yield f"The true cost is higher, since {joined(reasons)}."
    if energy["is_estimate"]:
        yield "This is an estimate: no simulation says which source runs when."


def _pays(result: Json) -> Iterator[str]:
    case, terms, break_even = (
        result["business_case"],
        result["parameters"],
        result["financials"]["break_even_tariff"],
    )
    if break_even is None or not has_costs(result):
        yield f"That is not known without {'heat to sell' if has_costs(result) else 'prices'}."
        return
    tariff = terms["heat_tariff"]
    is_near = isinstance(tariff, float) and abs(break_even - tariff) < 1
    needed = f"a tariff of {f'{break_even:.2f}' if is_near else per_mwh(break_even)} EUR/MWh"
    if case is None:
        yield (
            f"It does from {needed}, at a return of {terms['discount_rate']:g} %. No tariff was "
            "given."
        )
    else:
        profit, asked = case["net_present_profit"], terms["discount_rate"]
        at = "the given tariffs" if isinstance(tariff, dict) else f"{tariff:.5g} EUR/MWh"
        earns = (
            f"It earns {case['irr']:.{1 + (abs(case['irr'] - asked) < 0.1)}f} % a year, "
            f"where {asked:g} % is asked"
            if case["irr"] is not None
            else ""
        )
        if profit >= 0:
            payback = (
                f"is paid back in {case['payback_years']:.0f} years"
                if case["payback_years"]
                else ""
            )
            yield (
                f"Yes, at {at}. "
                + joined([part for part in (earns or "It makes a profit", payback) if part])
                + "."
            )
            yield f"It breaks even at {needed}."
        else:
            yield (
                f"Not at {at}. {earns}{earns and '. '}It needs {needed}, or {euros(-profit)} more "
                "subsidy."
            )
    if codes_in(result) & COSTS_LEFT_OUT.keys():
        yield "With the costs that are left out, it needs more."
    if (financing := result["financing"]) and financing["loan"]:
        cover = financing["min_dscr"]
        enough = "cover" if cover is None or cover >= 1 else "do not cover"
        yield (
            f"It takes {euros(financing['equity'])} of equity beside the loans, and the earnings "
            f"{enough} their payments in every year."
        )
    if (home := result["household"]) and home["bill"] is not None:
        yield (
            f"A home that takes {rounded(home['demand'])} MWh pays {rounded(home['bill'], 3)} EUR "
            f"a year, {'with' if terms['vat'] else 'without'} VAT."
        )


def _emits(result: Json) -> Iterator[str]:
    emissions, label = result["emissions"], result["label"]
    if emissions["total"] is None:
        lacking = "emission factor" if result["energy"]["supply"] else "series"
        yield f"That is not known: the sources have no {lacking}."
    else:
        at_least = "At least " * any(code in codes_in(result) for code in _CO2_LEFT_OUT)
        each = (
            f", or {rounded(emissions['per_mwh'])} kg for each MWh" if emissions["per_mwh"] else ""
        )
        yield f"{at_least}{rounded(emissions['total'])} t of CO2 a year{each}."
        if label["pumping"] and label["co2_per_gj"] is not None and not emissions["total"]:
            yield "That leaves out the electricity for pumping."
    if shares := [
        f"{percent(label[name])} {word}"
        for name, word in _ORIGINS.items()
        if (label[name] or 0) > 1e-4
    ]:
        yield f"The heat is {joined(shares)}."
    if (until := efficient_until(label)) != "unknown":
        yield (
            "It fails the EU's test for efficient district heating."
            if until == "no"
            else f"It passes the EU's test for efficient district heating {until}."
        )


def _against_individual(result: Json) -> Iterator[str]:
    names, terms = compared_alternatives(result), result["parameters"]
    if not any(terms[heater.retail_price] is not None for heater in HEATERS.values()):
        yield "That is not known: no retail price of gas or electricity was given."
        return
    if not (names and has_costs(result)):
        lacking = "heat that is delivered" if has_costs(result) else "prices"
        yield f"That is not known without {lacking}."
        return
    for name in names:
        heater, title = result["alternatives"][name], HEATERS[name].title.lower()
        extra, side = heater["extra_cost"], "more" if heater["extra_cost"] > 0 else "less"
        share = f" ({percent(abs(extra) / heater['eac'])})" if heater["eac"] else ""
        ours, theirs = result["emissions"]["total"], heater["emissions"]
        is_known = None not in (ours, theirs) and not any(
            code in codes_in(result) for code in (*_CO2_LEFT_OUT, "several_kinds")
        )
        emits = (
            f", and emits {rounded(abs(ours - theirs))} t {'more' if ours > theirs else 'less'}"
            if is_known
            else ""
        )
        yield (
            f"Once all are connected, it costs {euros(abs(extra))} a year {side} than "
            f"{title}{share}{emits}."
            if name == names[0]
            else f"It costs {euros(abs(extra))} {side} than {title}{share}{emits}."
        )
