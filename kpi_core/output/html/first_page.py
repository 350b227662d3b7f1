"""The report's first page, which can go to a council as it is. It is cut to fit one sheet."""

from collections.abc import Collection, Sequence
from textwrap import shorten
from typing import NamedTuple

from kpi_core.model.arrays import Json
from kpi_core.output.verdict.design import CANNOT_WORK, COSTS_LEFT_OUT, Answer, verdict
from kpi_core.parameters import Parameters
from kpi_core.parameters.parse_numbers import as_typed, unit_of
from kpi_core.parameters.resolve import ResolvedParameters

_MOST_WARNINGS, _LONGEST_WARNING = 4, 260
_MOST_TERMS, _LONGEST_TERM = 24, 40
_ALWAYS = ("system_lifetime", "discount_rate")


class FirstPage(NamedTuple):
    answers: Sequence[Answer]
    warnings: Sequence[str]
    """One of each kind, but for those that the answers have."""
    all_warnings: int
    terms: str


def first_page(result: Json, resolved: ResolvedParameters, unused: Collection[str]) -> FirstPage:
    warnings = [item for item in result["findings"] if item["severity"] == "WARNING"]
    told = {*CANNOT_WORK, *COSTS_LEFT_OUT, "no_costs"}
    first = {
        item["code"]: item["message"] for item in reversed(warnings) if item["code"] not in told
    }
    shown = [shorten(text, _LONGEST_WARNING, placeholder="…") for text in reversed(first.values())]
    return FirstPage(
        verdict(result), shown[:_MOST_WARNINGS], len(warnings), _terms(resolved, unused)
    )


def _terms(resolved: ResolvedParameters, unused: Collection[str]) -> str:
    """The parameters that were chosen, by their labels. A finding lists those from the set."""
    given, usual = dict(resolved.parameters), dict(Parameters())
    apart = {*_ALWAYS, "level", "assumptions", "strict", *resolved.shipped, *unused}
    names = [
        *_ALWAYS,
        *(name for name in given if given[name] != usual[name] and name not in apart),
    ]
    terms = [_term(name, given[name]) for name in names[:_MOST_TERMS]]
    terms += [f"{len(names) - _MOST_TERMS} more"] * (len(names) > _MOST_TERMS)
    return " · ".join([*terms, f"Other assumptions: {resolved.name.partition(' + ')[0]}"])


def _term(name: str, value: object) -> str:
    field = Parameters.model_fields[name]
    label, unit = (field.title or "").partition(" (")[0], unit_of(field)
    if isinstance(value, dict):
        ends = (f"{value[year]:,.4g} in {year}" for year in sorted({min(value), max(value)}))
        return f"{label}, {unit}: from {' to '.join(ends)}"
    if isinstance(value, bool):
        return f"{label}: {'yes' if value else 'no'}"
    text = f"{value:,.10g}" if isinstance(value, float) else as_typed(value).replace(",", ", ")
    return f"{label}: {shorten(text, _LONGEST_TERM, placeholder='…')} {unit}".strip()
