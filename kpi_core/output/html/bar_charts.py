"""Charts of costs and of the heat's origin, from the JSON result."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kpi_core.model.arrays import Floats, Json
from kpi_core.model.asset.technologies import CATEGORY_NAMES
from kpi_core.output.html.drawing import COLOURS, GREY, INK, label, legend, set_title, short
from kpi_core.output.tables import origin_shares, outcomes, range_label

_DEAREST = 8
_MOST_LABELLED = 12
_UNSEEN = 1e-3


def _bars(
    axes: Axes, names: Sequence[str], values: Sequence[float], title: str, colour: str
) -> None:
    bars = axes.barh(range(len(names)), values, color=colour)
    axes.bar_label(bars, [short(float(f"{value:.3g}")) for value in values], padding=3)
    axes.set_yticks(range(len(names)), list(map(label, names)))
    set_title(axes, title)
    axes.set_xticks([])
    axes.margins(x=0.3)
    axes.invert_yaxis()
    axes.spines["bottom"].set_visible(False)


def draw_costs(result: Json, figure: Figure) -> None:
    money, by_asset = result["financials"], result["asset_financials"]
    panels = figure.subplot_mosaic([["capex", "assets"], ["opex", "assets"]])
    names = [name for name in CATEGORY_NAMES if money["capex"][name] or money["opex"][name]]
    for key, title, colour in (("capex", "CAPEX, EUR", 0), ("opex", "OPEX, EUR/yr", 1)):
        _bars(panels[key], names, [money[key][name] for name in names], title, COLOURS[colour])
    ranked = sorted((k for k in by_asset if by_asset[k]["npv"]), key=lambda k: -by_asset[k]["npv"])
    named = _DEAREST if len(ranked) > _DEAREST + 1 else len(ranked)
    names = [result["assets"][key]["name"] for key in ranked[:named]]
    values = [by_asset[key]["npv"] for key in ranked[:named]]
    if rest := ranked[named:]:
        names.append(f"{len(rest):,} others together")
        values.append(sum(by_asset[key]["npv"] for key in rest))
    _bars(panels["assets"], names, values, "NPV by asset, EUR", COLOURS[2])
    # Or a lone bar would fill its panel.
    for key, fewest_rows in (("capex", 3), ("opex", 3), ("assets", 7)):
        panels[key].set_ylim(max(len(panels[key].patches), fewest_rows) - 0.4, -0.6)


def draw_cash_flow(flow: Json, figure: Figure) -> None:
    axes, years = figure.subplots(), flow["year"]
    has_revenue = "revenue" in flow
    # Beside revenue, costs point down.
    capex, opex = (np.array(flow[name]) * (-1 if has_revenue else 1) for name in ("capex", "opex"))
    handles: list[object] = [
        axes.bar(years, capex, bottom=opex, color=COLOURS[0]),
        axes.bar(years, opex, color=COLOURS[1]),
    ]
    names = ["CAPEX, replacements", "OPEX"]
    if has_revenue:
        handles.append(axes.bar(years, flow["revenue"], color=COLOURS[2]))
        names.append("Revenue")
        below = np.array(flow["revenue"])
        for row, colour in zip(
            ("subsidy", "operating_subsidy", "residual_value"), COLOURS[3:], strict=False
        ):
            if any(flow[row]):
                handles.append(axes.bar(years, flow[row], bottom=below, color=colour))
                names.append(row.replace("_", " ").capitalize())
                below = below + flow[row]
    handles += axes.plot(years, np.cumsum(flow["net" if has_revenue else "discounted"]), color=INK)
    legend(axes, handles, [*names, "Net, so far" if has_revenue else "Discounted, so far"])
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.set(xlabel="Year", ylabel="EUR")
    axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    axes.yaxis.set_major_formatter(short)
    axes.grid(axis="y")


def draw_emissions(flow: Json, start_year: int | None, figure: Figure) -> None:
    axes, years = figure.subplots(), np.array(flow["year"][1:])
    axes.bar(years + (start_year - 1 if start_year else 0), flow["emissions"][1:], color=COLOURS[5])
    axes.set(xlabel="Year", ylabel="t CO2")
    axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    axes.yaxis.set_major_formatter(short)
    axes.grid(axis="y")


def draw_tornado(sensitivity: Json, figure: Figure) -> None:
    kpis = {row.name: f"{row.short}, {row.shown}" for row in outcomes(sensitivity)}
    known = [kpi for kpi in kpis if sensitivity["base"][kpi] is not None]
    if "funding_gap" in known:
        known = [kpi for kpi in ("lcoe", "irr", "funding_gap") if kpi in known]
    bars, rows = sensitivity["tornado"], range(len(sensitivity["tornado"]))
    for axes, kpi in zip(
        figure.subplots(1, len(known), sharey=True, squeeze=False)[0], known, strict=True
    ):
        base = sensitivity["base"][kpi]
        # A short horizon may end before any heat is sold, and then has no cost per MWh.
        ends = np.array([bar[kpi] for bar in bars], dtype=np.float64)
        # Side by side, since both ends can lie on the same side of the base.
        handles = [
            axes.barh(
                [row + shift for row in rows],
                ends[:, end] - base,
                height=0.38,
                left=base,
                color=COLOURS[end],
            )
            for end, shift in enumerate((-0.19, 0.19))
        ]
        for row, of_row in enumerate(ends):
            if remark := _remark_on(of_row, base):
                axes.text(base, row, f"  {remark}", va="center", color=GREY)
        axes.use_sticky_edges = False
        axes.axvline(base, color=INK, linewidth=1)
        axes.set_xlabel(kpis[kpi])
        axes.xaxis.set_major_formatter(short)
        axes.locator_params(axis="x", nbins=5 if len(known) < 3 else 3)
        axes.grid(axis="x")
    axes.set_yticks(rows, [range_label(bar) for bar in bars])
    axes.invert_yaxis()
    legend(axes, handles, ["Low end", "High end"])


def _remark_on(ends: Floats, base: float) -> str:
    """Why a tornado's row lacks a bar, or nothing if it has both."""
    if unknown := list(compress(("low", "high"), np.isnan(ends))):
        return f"unknown at the {' and the '.join(unknown)} end"
    return "next to no effect" if np.allclose(ends, base, rtol=_UNSEEN) else ""


def draw_merit_order(
    steps: Sequence[Json], assets: Json, colours: dict[str, str], figure: Figure
) -> None:
    """A bar for each of these steps of the merit order, which have a cost and a capacity."""
    keys = [step["asset"] for step in steps]
    draw_merit_steps(
        figure.subplots(),
        np.array([step["capacity"] for step in steps]) / 1e6,
        [step["cost"] for step in steps],
        [colours.get(key, GREY) for key in keys],
        {n: assets[key]["name"] for n, key in enumerate(keys) if key in colours},
    )


def draw_merit_steps(
    axes: Axes, megawatts: Floats, costs: list[float], colours: list[str], named: dict[int, str]
) -> None:
    """Draws bars as wide as each capacity and as high as its cost. `named` is the legend."""
    left = np.cumsum(megawatts) - megawatts
    is_sparse = len(costs) <= _MOST_LABELLED
    edge = "white" if is_sparse else None
    bars = axes.bar(left, costs, megawatts, align="edge", color=colours, edgecolor=edge)
    # A source that costs nothing to run would not show as a bar.
    axes.hlines(costs, left, left + megawatts, colors=colours, linewidth=3, clip_on=False, zorder=3)
    legend(axes, [bars[step] for step in named], list(named.values()))
    if is_sparse:
        axes.bar_label(bars, [f"{cost:,.1f}" for cost in costs], padding=3)
    axes.margins(y=0.12)
    axes.set(xlabel="Capacity, MW", ylabel="Variable cost, EUR/MWh")
    axes.grid(axis="y")


def draw_comparison(rows: Sequence[Json], figure: Figure) -> None:
    titles = {
        "npv_eur": "NPV, EUR",
        "lcoe_eur_per_mwh": "LCOE, EUR/MWh",
        "emissions_t_per_year": "CO2, t/yr",
    }
    known = [key for key in titles if any(row[key] is not None for row in rows)]
    for position, axes in enumerate(figure.subplots(1, len(known), squeeze=False)[0]):
        key, names = known[position], [row["design"] if position == 0 else "" for row in rows]
        _bars(axes, names, [row[key] or 0 for row in rows], titles[key], COLOURS[position])
        for text, row in zip(axes.texts, rows, strict=True):
            if row[key] is None:
                text.set_text("unknown")


_COLOURS = (COLOURS[2], COLOURS[0], COLOURS[1], COLOURS[5], GREY)
_ROOM_FOR_TEXT = 0.06


def draw_origin(label: Json, figure: Figure) -> None:
    axes, left = figure.subplots(), 0.0
    handles, names = [], []
    for (name, share), colour in zip(origin_shares(label).items(), _COLOURS, strict=True):
        if share > 0:
            handles.append(axes.barh(0, 100 * share, left=left, color=colour, edgecolor="white"))
            names.append(name)
            if share > _ROOM_FOR_TEXT:
                style = {"ha": "center", "va": "center", "color": "white", "weight": "bold"}
                axes.text(left + 50 * share, 0, f"{100 * share:.0f} %", style)
            left += 100 * share
    legend(axes, handles, names)
    axes.set(xlim=(0, 100), yticks=[], xlabel="% of the heat supplied")
    axes.spines["left"].set_visible(False)
