"""Charts of supply and load."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from kpi_core.analysis.time_steps import TimeSteps
from kpi_core.model.arrays import Floats
from kpi_core.model.system import Assets
from kpi_core.output.html.drawing import COLOURS, GREY, INK, legend
from kpi_core.series.steps.integrate import running_total
from kpi_core.units import DAY, HOUR

_MOST_STEPS = 800
_CURVE_POINTS = 500
_STORAGE = "#c9b8e8"


def is_averaged(steps: TimeSteps) -> bool:
    """Whether the steps are drawn as means, since so many would blur and swell the page."""
    return len(steps.starts) > _MOST_STEPS


def draw_supply(
    steps: TimeSteps, assets: Assets, colours: Mapping[str, str], figure: Figure
) -> None:
    axes, keys = figure.subplots(), [assets.key[asset] for asset in steps.suppliers]
    supply = np.nan_to_num(steps.supply)
    is_named = np.array([key in colours for key in keys], dtype=np.bool_)
    layers = [
        (assets.name[steps.suppliers[n]], colours[keys[n]], supply[:, n])
        for n in sorted(np.flatnonzero(is_named), key=lambda n: list(colours).index(keys[n]))
    ]
    layers.append(("Other sources", GREY, supply[:, ~is_named].sum(axis=1)))
    layers.append(("Storage (below 0: charging)", _STORAGE, steps.from_storage))
    edges = _edges(steps)
    dates = (edges * 1000).astype("datetime64[ms]")
    handles, names, top = list[object](), [], np.zeros(len(edges))
    for name, colour, watts in layers:
        if watts.any():
            mw = np.nan_to_num(_megawatts(watts, steps, edges))
            style = {"step": "post", "color": colour, "linewidth": 0}
            handles.append(axes.fill_between(dates, top, top + np.maximum(mw, 0), **style))  # type: ignore[arg-type]
            axes.fill_between(dates, np.minimum(mw, 0), 0, **style)  # type: ignore[arg-type]
            names.append(name)
            top = top + np.maximum(mw, 0)
    if not np.isnan(steps.consumption).all():
        consumed = _megawatts(steps.consumption, steps, edges)
        handles += axes.step(dates, consumed, where="post", color=INK, linewidth=0.9)
        names.append("Consumption")
    legend(axes, handles[::-1], names[::-1])
    axes.set(ylabel="MW")
    axes.margins(x=0)
    axes.grid(axis="y")


def _edges(steps: TimeSteps) -> Floats:
    ends = steps.starts + steps.seconds
    if not is_averaged(steps):
        return np.union1d(steps.starts, ends)
    span = ends[-1] - steps.starts[0]
    size = DAY if span > 60 * DAY else HOUR
    size *= np.ceil(span / size / _MOST_STEPS)
    return np.append(np.arange(steps.starts[0], ends[-1], size), ends[-1])


def _megawatts(watts: Floats, steps: TimeSteps, edges: Floats) -> Floats:
    """The mean from each edge to the next, and the last once more to draw it to its end."""
    energy, covered = (
        np.diff(running_total(rates, steps.starts, steps.seconds)(edges))
        for rates in (np.nan_to_num(watts), np.where(np.isnan(watts), 0.0, 1.0))
    )
    means = energy / np.where(covered > 0, covered, np.nan) / 1e6
    return np.append(means, means[-1])


def draw_duration_curve(steps: TimeSteps, figure: Figure) -> None:
    axes, handles, names = figure.subplots(), list[object](), []
    supplied = np.where(np.isnan(steps.supply).all(axis=1), np.nan, np.nansum(steps.supply, axis=1))
    for name, colour, watts in (
        ("Consumption", INK, steps.consumption),
        ("Supply", COLOURS[1], supplied),
    ):
        known = np.flatnonzero(~np.isnan(watts))
        if not known.size:
            continue
        order = known[np.argsort(-watts[known])]
        hours = np.cumsum(steps.seconds[order]) / HOUR
        # Closest together at the peak, where the curve is steep.
        shown = np.unique(
            (np.linspace(0, 1, _CURVE_POINTS) ** 2 * (len(order) - 1)).round()
        ).astype(int)
        mw = watts[order[shown]] / 1e6
        handles += axes.step([0, *hours[shown]], [mw[0], *mw], where="pre", color=colour)
        names.append(f"{name}, peak {mw[0]:,.3g} MW")
    legend(axes, handles, names)
    axes.set(xlabel="Hours at or above this power", ylabel="MW")
    axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
    axes.grid()
