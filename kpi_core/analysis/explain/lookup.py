"""From the names that a user types to a figure, and to the system, an area or an asset."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from kpi_core.figures import FIGURES, Figure, Scope
from kpi_core.findings import InputError, listing
from kpi_core.model.arrays import Mask, marked
from kpi_core.model.system import System
from kpi_core.tables.cells import plain


class Target(NamedTuple):
    scope: Scope
    position: int
    key: str | None
    label: str
    assets: Mask
    """Those that lie in it."""


def find_target(system: System, name: str | None) -> Target:
    """By its id, else by its name, else by either in any letter case."""
    areas, assets = system.areas, system.assets
    known = [
        (scope, position, key, stated)
        for scope, table in ((Scope.AREA, areas), (Scope.ASSET, assets))
        for position, (key, stated) in enumerate(zip(table.key, table.name, strict=True))
        # A building with costs is also an asset.
        if scope is Scope.AREA
        or key != areas.key[assets.area[position]]
        or areas.is_area[assets.area[position]]
    ]
    found = (
        [row for row in known if name == row[2]]
        or [row for row in known if name == row[3]]
        or [row for row in known if plain(name or "") in map(plain, row[2:])]
    )
    if name is None or (not found and plain(name) == "system"):
        return Target(Scope.SYSTEM, 0, None, "the system", np.ones(len(assets), dtype=np.bool_))
    if not found:
        nearest = _nearest(name, (stated for *_, stated in known))
        raise InputError(
            "name_unknown", f"No area or counted asset is called {name!r:.80}. {nearest}"
        )
    if len(found) > 1:
        ids = listing([f"{key} ({scope.value})" for scope, _, key, _ in found], most=10)
        raise InputError(
            "name_unknown", f"Several are called {name!r:.80}. Give one of the ids {ids}."
        )
    [(scope, position, key, stated)] = found
    if scope is Scope.ASSET:
        return Target(scope, position, key, stated, marked(len(assets), [position]))
    inside = marked(len(areas.key), [position])
    # An area follows its parent.
    for area in range(position + 1, len(inside)):
        inside[area] = inside[areas.parent[area]]
    return Target(scope, position, key, stated, inside[assets.area])


def find_figure(name: str, known: Mapping[str, bool]) -> Figure:
    """`known` has the figures at hand, and whether each has a value."""
    wanted = plain(name)
    found = [figure for figure in FIGURES.values() if wanted in map(plain, _names_of(figure))]
    if not found:
        nearest = _nearest(name, FIGURES)
        raise InputError(
            "name_unknown", f"There is no figure {name!r:.80}. {nearest} Leave it out to list all."
        )
    return min(
        found,
        key=lambda figure: (
            not known.get(figure.name),
            figure.name not in known,
            plain(figure.name) != wanted,
        ),
    )


def _names_of(figure: Figure) -> list[str]:
    keys = (path.rpartition(".")[2] for path in figure.paths if not path.startswith("alternatives"))
    return [figure.name, figure.label, figure.short, *figure.paths, *keys, *figure.also]


def _nearest(name: str, names: Iterable[str]) -> str:
    by_plain, wanted = {plain(known): known for known in names}, plain(name[:80])
    within = [known for known in by_plain if wanted in known]
    nearest = [*dict.fromkeys(within + get_close_matches(wanted, by_plain, n=3, cutoff=0))][:3]
    return f"The nearest are {', '.join(repr(by_plain[known]) for known in nearest)}."
