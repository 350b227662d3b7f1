"""The merit order as a chart, coloured by fuel."""

from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from kpi_core.output.html.bar_charts import draw_merit_steps
from kpi_core.output.html.drawing import COLOURS, GREY, INK, chart, label, set_title


def merit_order_svg(order: pd.DataFrame, title: str) -> str:
    return str(chart(partial(_draw, order, title), height=4))


def _draw(order: pd.DataFrame, title: str, figure: Figure) -> None:
    axes, widths = figure.subplots(), order["capacity"].to_numpy(dtype=np.float64)
    # An unlimited plant is drawn as wide as all others together.
    widths = np.where(np.isinf(widths), widths[np.isfinite(widths)].sum() or 1, widths)
    colours = dict(zip(order["fuel"].unique(), cycle((*COLOURS, GREY, INK))))
    fuels = order["fuel"].to_list()
    named = {fuels.index(fuel): fuel for fuel in colours}
    draw_merit_steps(
        axes, widths, order["costs_total"].to_list(), [colours[fuel] for fuel in fuels], named
    )
    set_title(axes, label(title))
