"""The network as it is drawn, coloured by one KPI. It has no background, which takes a server."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colorbar import Colorbar
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter
from matplotlib.transforms import Bbox

from kpi_core.esdl_io.read.values import outline
from kpi_core.evaluation import Evaluation
from kpi_core.model.arrays import Floats
from kpi_core.model.asset.technologies import CATEGORY_NAMES, Category
from kpi_core.output.html.drawing import GREY, INK, label, short

_METRES_A_DEGREE = 111_320.0
_MARKERS = dict(zip(Category, "^os.D", strict=True))
_LABELLED = 12
_RED = "#d7191c"


class Shapes(NamedTuple):
    """The outlines of the assets and the areas, in metres east and north."""

    assets: Sequence[Floats]
    areas: Sequence[Floats]
    area_lcoe: Floats
    """EUR/MWh for each area, but for the top one, which is no district."""


def shapes_of(evaluation: Evaluation) -> Shapes | None:
    """The outlines to draw, around their centre. None if no asset has a geometry."""
    inventory = evaluation.inventory
    assets = [outline(node.element) for node in inventory.assets]
    outlines = [outline(area.element) for area in inventory.areas]
    drawn = [area for area, points in enumerate(outlines) if len(points) > 2]
    lcoe = np.append(np.nan, evaluation.results.allocation.areas["lcoe"][1:])[drawn]
    if not any(map(len, assets)):
        return None
    centre = np.median(np.concatenate(assets), axis=0)
    # The Dutch national grid is in metres already.
    is_degrees = abs(centre[1]) <= 90
    scale = _METRES_A_DEGREE * np.array([math.cos(math.radians(centre[1])), 1]) if is_degrees else 1
    areas = [(outlines[area] - centre) * scale for area in drawn]
    return Shapes([(points - centre) * scale for points in assets], areas, lcoe)


def draw_map(
    evaluation: Evaluation,
    shapes: Shapes,
    values: Floats,
    title: str,
    limit: float | None,
    figure: Figure,
) -> None:
    """With a `limit`, the scale ends there, and what is over it is red."""
    axes, assets = figure.subplots(), evaluation.kpis.system.assets
    values = np.where(values == 0, np.nan, values)
    norm = Normalize(0, limit) if limit else _norm(values)
    scale = ScalarMappable(
        norm, colormaps["viridis_r"].with_extremes(bad=GREY, over=_RED if limit else None)
    )
    colours = scale.to_rgba(values)
    _draw_districts(shapes, axes, figure)
    # The highest last, since a return pipe lies on its supply pipe.
    drawn = [n for n in np.argsort(np.nan_to_num(values, nan=-np.inf)) if len(shapes.assets[n])]
    lines = [
        n for n in drawn if len(shapes.assets[n]) > 1 and assets.category[n] == Category.TRANSPORT
    ]
    axes.add_collection(
        LineCollection([shapes.assets[n] for n in lines], colors=colours[lines], linewidths=3)
    )
    is_line = set(lines)
    points = {n: shapes.assets[n].mean(axis=0) for n in drawn if n not in is_line}
    for category, marker in _MARKERS.items():
        if of_category := [n for n in points if assets.category[n] == category]:
            east, north = np.transpose([points[n] for n in of_category])
            size = 110 if len(points) < 100 else 20
            axes.scatter(
                east, north, size, colours[of_category], marker=marker, edgecolors="white", zorder=3
            )
            axes.scatter([], [], 50, INK, marker=marker, label=CATEGORY_NAMES[category])
    axes.autoscale()
    axes.margins(0.12)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
    if points:
        figure.legend(loc="outside lower left", ncols=len(_MARKERS))
    if not np.isnan(values).all():
        title += f". Red is over {limit:g}" if limit else ""
        _colour_bar(scale, title, axes, figure).ax.yaxis.set_minor_formatter(NullFormatter())
    figure.draw_without_rendering()
    costs = [
        (f"{lcoe:,.0f} EUR/MWh", (points.min(axis=0) + points.max(axis=0)) / 2)
        for points, lcoe in zip(shapes.areas, shapes.area_lcoe, strict=True)
        if not np.isnan(lcoe)
    ]
    names = [(assets.name[n], points[n]) for n in reversed(points)]
    _add_names(axes, names[:_LABELLED] + costs[:_LABELLED])
    _add_scale_bar(axes)


def _draw_districts(shapes: Shapes, axes: Axes, figure: Figure) -> None:
    """Fills each area by its full cost, in pale colours so that the assets show on them."""
    pale = ListedColormap(colormaps["Oranges"](np.linspace(0.08, 0.55, 64)))
    known = shapes.area_lcoe[~np.isnan(shapes.area_lcoe)]
    # A range of a few percent must not look like a large difference.
    low, high = (known.min(), known.max()) if known.size else (0, 1)
    margin = 0.1 * max(abs(low), abs(high))
    scale = ScalarMappable(
        Normalize(low - margin, high + margin), pale.with_extremes(bad="#f1f4f6")
    )
    colours = scale.to_rgba(shapes.area_lcoe)
    axes.add_collection(PolyCollection(shapes.areas, facecolor=colours, edgecolor="#cfd6dc"))
    if known.size:
        _colour_bar(scale, "Districts' full cost, EUR/MWh", axes, figure)


def _colour_bar(scale: ScalarMappable, title: str, axes: Axes, figure: Figure) -> Colorbar:
    bar = figure.colorbar(scale, ax=axes, label=title, shrink=0.8, format=FuncFormatter(short))
    bar.solids.set_rasterized(False)  # type: ignore[union-attr]
    return bar


def _norm(values: Floats) -> Normalize:
    known = values[~np.isnan(values)]
    if known.size and known.min() > 0 and known.max() > 100 * known.min():
        return LogNorm(known.min(), known.max())
    return Normalize(known.min(initial=0), known.max(initial=0) or 1)


def _add_names(axes: Axes, named: Sequence[tuple[str, Floats]]) -> None:
    """Writes each name above or below its point where it covers no other, or not at all."""
    taken: list[Bbox] = []
    for name, (east, north) in named:
        for offset in ((0, 9), (0, -16), (0, 21), (0, -28)):
            text = axes.annotate(
                label(name), (east, north), offset, textcoords="offset points", ha="center", size=8
            )
            text.set_in_layout(False)
            box = text.get_window_extent()
            if not any(box.overlaps(other) for other in taken):
                taken.append(box)
                break
            text.remove()


def _add_scale_bar(axes: Axes) -> None:
    left, right = axes.get_xlim()
    metres = 10 ** math.floor(math.log10((right - left) / 3))
    end, style = 0.02 + metres / (right - left), {"transform": axes.transAxes, "color": INK}
    axes.plot([0.02, end], [0.01, 0.01], linewidth=2, scalex=False, scaley=False, **style)  # type: ignore[arg-type]
    axes.text(0.02, 0.025, f"{metres:,g} m", size=8, **style)  # type: ignore[arg-type]
