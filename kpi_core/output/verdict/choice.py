"""Which of several designs is the cheapest, why, and how sure that is."""

from collections.abc import Iterator, Sequence

from kpi_core.analysis.scenarios import FACTORS
from kpi_core.model.arrays import Json
from kpi_core.output.tables import RANGE_UNITS, range_name
from kpi_core.output.verdict.design import PARTS
from kpi_core.output.verdict.words import joined, percent


def advice(comparison: Json) -> list[str]:
    ranked = sorted(
        (row for row in comparison["designs"] if row["rank"]), key=lambda row: row["rank"]
    )
    if not ranked:
        return ["No design has a known cost per MWh, so none can be called the cheapest."]
    return [*_cheapest(ranked), *_certainty(ranked[0], comparison), *_doubts(ranked)]


def _cheapest(ranked: Sequence[Json]) -> Iterator[str]:
    best, *others = ranked
    lcoe = best["lcoe_eur_per_mwh"]
    if not others:
        yield f"Only {best['design']} has a known cost, of {lcoe:,.1f} EUR/MWh."
    elif equal := [row["design"] for row in others if row["rank"] == 1]:
        yield f"{joined([best['design'], *equal])} are the cheapest alike, at {lcoe:,.1f} EUR/MWh."
    else:
        second = others[0]
        saved = {
            words: second[f"lcoe_parts_{part}_eur_per_mwh"] - best[f"lcoe_parts_{part}_eur_per_mwh"]
            for part, words in PARTS.items()
        }
        reasons = [
            f"{abs(amount):,.1f} {'less' if amount > 0 else 'more'} for {words}"
            for words, amount in sorted(saved.items(), key=lambda pair: -pair[1])
            if abs(amount) >= 0.05
        ]
        yield (
            f"{best['design']} is the cheapest, at {lcoe:,.1f} EUR/MWh. That is "
            f"{second['lcoe_eur_per_mwh'] - lcoe:,.1f} less than "
            f"{second['design']}{': it pays ' * bool(reasons)}{joined(reasons)}."
        )


def _certainty(best: Json, comparison: Json) -> Iterator[str]:
    if best["chance_cheapest"] is None:
        return
    yield (
        f"Within the ranges, it is the cheapest in {percent(best['chance_cheapest'])} of the "
        "scenarios."
    )
    for name, value in comparison["switches"].items():
        if value is not None:
            below, above = comparison["cheapest_beside_switch"][name]
            unit = "times the design's" if name in FACTORS else RANGE_UNITS.get(name, "%")
            yield (
                f"{range_name(name)}: on rising past {value:.3g} {unit}, the cheapest changes from "
                f"{below} to {above}."
            )
    if all(value is None for value in comparison["switches"].values()):
        yield "No single input changes which is the cheapest."


def _doubts(ranked: Sequence[Json]) -> Iterator[str]:
    best = ranked[0]
    if best["network_warnings"]:
        yield (
            f"But {best['design']} cannot work as it is drawn "
            f"({best['network_warnings'].replace(' ', ', ')})."
        )
        if works := next((row for row in ranked if not row["network_warnings"]), None):
            yield (
                f"The cheapest without such a warning is {works['design']}, at "
                f"{works['lcoe_eur_per_mwh']:,.1f} EUR/MWh."
            )
    if any(row["is_estimate"] for row in ranked):
        yield "This rests on an estimate: no simulation says which source runs when."
    if best["costs_left_out"]:
        yield f"The true cost of {best['design']} is higher, since {best['costs_left_out']}."
