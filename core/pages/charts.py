"""Charts in one look. They are drawn without pyplot, which is not safe on a worker thread."""

from __future__ import annotations

from io import BytesIO

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
_DOTS_PER_INCH = 130


def new_figure(width_in: float = 7.5, height_in: float = 3.8) -> Figure:
    figure = Figure((width_in, height_in), facecolor="white", constrained_layout=True)
    FigureCanvasAgg(figure)
    return figure


def bare_axes(width_in: float, height_in: float, share: float = 1) -> Axes:
    """For a map or a photo: no frame and no margin, over this share of the figure's width."""
    figure = Figure((width_in, height_in), facecolor="white")
    FigureCanvasAgg(figure)
    axes = figure.add_axes((0, 0, share, 1))
    axes.set_axis_off()
    return axes


def literal(text: str) -> str:
    """A user's text as a label: matplotlib would read $…$ as a formula and hide a leading _."""
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def png(figure: Figure) -> bytes:
    for axes in figure.axes:
        axes.spines["top"].set_visible(False)
        axes.spines["right"].set_visible(False)
    picture = BytesIO()
    figure.savefig(picture, format="png", dpi=_DOTS_PER_INCH)
    return picture.getvalue()
