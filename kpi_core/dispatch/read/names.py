"""The tables and their columns, as deflex's guide and its code spell them."""

import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import NamedTuple

from kpi_core.tables.cells import plain


class Shape(NamedTuple):
    key_columns: int
    """The columns that name a row."""
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    aliases: Mapping[str, str] = {}

    @property
    def known(self) -> tuple[str, ...]:
        return (*self.required, *self.optional)


GENERAL = Shape(1, ("number of time steps", "co2 price"), ("year", "name"))
SHAPES = {
    "commodity sources": Shape(2, ("costs", "emission"), ("annual limit",)),
    "power plants": Shape(
        2,
        ("capacity", "fuel", "efficiency", "source region"),
        ("annual limit", "variable costs", "downtime factor"),
        {
            "annual electricity limit": "annual limit",
            "annual limit electricity": "annual limit",
            "variable cost": "variable costs",
        },
    ),
    "volatile plants": Shape(2, ("capacity",)),
    "electricity storages": Shape(
        2,
        (
            *("energy content", "loss rate"),
            *("charge capacity", "charge efficiency", "discharge capacity", "discharge efficiency"),
        ),
        ("energy inflow",),
    ),
    "power lines": Shape(1, ("capacity", "efficiency")),
    "decentralised heat": Shape(2, ("efficiency", "source"), ("source region",)),
    "heat chp plants": Shape(
        2,
        ("fuel", "source region"),
        (
            *("capacity heat chp", "efficiency heat chp", "limit heat chp"),
            *("capacity elec chp", "efficiency elec chp"),
            *("capacity hp", "efficiency hp", "limit hp"),
        ),
        {"capacity elect chp": "capacity elec chp", "efficiency elect chp": "efficiency elec chp"},
    ),
    "mobility": Shape(2, ("efficiency", "source", "source region")),
}
TEXT_COLUMNS = frozenset({"fuel", "source", "source region"})
SERIES = (
    *("electricity demand series", "volatile series"),
    *("heat demand series", "mobility demand series"),
)
TABLES = ("general", "info", *SHAPES, *SERIES)
NOT_READ = "data sources"
REQUIRED_TABLES = ("general", "commodity sources", "power plants", "electricity demand series")

_TABLE_ALIASES = {
    "chp heat plants": "heat chp plants",
    "mobility series": "mobility demand series",
    "decentralized heat": "decentralised heat",
    "volatiles plants": "volatile plants",
}


class Regions:
    """Spells each region as it was first seen, in whatever letter case it comes."""

    def __init__(self) -> None:
        self._spellings: dict[str, str] = {}

    def spelled(self, region: str) -> str:
        return self._spellings.setdefault(region.casefold(), region)


def table_name(stated: str) -> str:
    return _TABLE_ALIASES.get(plain(stated), plain(stated))


def misspelling_of(name: str, candidates: Collection[str]) -> str | None:
    return next(iter(get_close_matches(name[:100], candidates, n=1, cutoff=0.8)), None)


def near_miss(name: str, candidates: Collection[str]) -> str | None:
    """The candidate that it misspells, shortens or adds to.

    >>> [near_miss(name, ["variable costs"]) for name in ("var costs", "variable costs [€]", "a")]
    ['variable costs', 'variable costs', None]
    """
    words = re.findall(r"\w+", name)

    def is_related(candidate: str) -> bool:
        parts = candidate.split()
        shortens = all(any(whole.startswith(word) for whole in parts) for word in words)
        letters = "".join(words)
        return (len(letters) > 2 and (shortens or letters in parts)) or {*words} >= {*parts}

    return misspelling_of(name, candidates) or next(filter(is_related, candidates), None)
