"""The heat's origin as one bar, from the JSON result's label."""

from matplotlib.figure import Figure

from kpi_core.model.arrays import Json
from kpi_core.report.charts.drawing import COLOURS, GREY, legend
from kpi_core.report.tables import origin_shares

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
