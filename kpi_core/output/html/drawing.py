"""What all charts share: their look, and how they get into a page."""

import io
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib.style
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kpi_core.text import printable

# Okabe and Ito's, which stay apart for readers who are colour-blind.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#b8a600")
GREY, INK = "#9aa3ab", "#1c2733"

_WIDTH = 9.0
_LONGEST_LABEL = 32
_STYLE: dict[Any, Any] = {
    # Text stays text, for the browser to draw and for a reader to find.
    "svg.fonttype": "none",
    "svg.hashsalt": "omotes-kpi",
    "text.parse_math": False,
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "grid.color": "#e6e9ec",
    "legend.frameon": False,
    "date.converter": "concise",
}


def chart(draw: Callable[[Figure], None], height: float = 3.2) -> Markup:
    """What `draw` puts on a figure, as SVG. `height` is in inches."""
    with warnings.catch_warnings(), matplotlib.style.context(["default", _STYLE]):
        # The browser has fonts that this machine may lack, and a crowded chart is still one.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently|constrained_layout")
        figure, text = Figure((_WIDTH, height), layout="constrained"), io.StringIO()
        draw(figure)
        no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(text, format="svg", metadata=no_metadata)
    svg = text.getvalue()
    return Markup(svg[svg.index("<svg") :])


def label(name: str) -> str:
    name = printable(name)
    # Variants of a name tend to differ at its end.
    half = _LONGEST_LABEL // 2
    return name if len(name) <= _LONGEST_LABEL else f"{name[: half - 1]}…{name[-half:]}"


def set_title(axes: Axes, text: str) -> None:
    axes.set_title(text, loc="left", fontsize="medium", fontweight="bold")


def legend(axes: Axes, handles: Sequence[Any], names: Sequence[str]) -> None:
    """Adds a legend beside the chart, where it hides nothing."""
    # Matplotlib leaves out a name that starts with an underscore.
    shown = [f"\N{ZERO WIDTH SPACE}{label(name)}" for name in names]
    axes.legend(handles, shown, loc="upper left", bbox_to_anchor=(1.01, 1))


def short(value: float, position: object = None) -> str:
    """
    >>> short(2_500_000), short(-1200), short(0.5)
    ('2.5 M', '-1.2 k', '0.5')
    """
    for size, suffix in ((1e9, " G"), (1e6, " M"), (1e3, " k")):
        if abs(value) >= size:
            return f"{value / size:.4g}{suffix}"
    return f"{value:z.4g}"
