"""A piece of a photographed road, turned to run across the page, with its vehicles ringed."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from io import BytesIO
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from shapely.geometry import LineString, Point

from .._volume_classes import round_down
from ..detection.photo import Photo
from ..errors import InputError
from ..language import tr
from ..pages.charts import bare_axes
from ..units import units

LONGEST_VIEW_M = 300
_SHORTEST_VIEW_M, _BESIDE_M = 60, 28
_PIXELS_ACROSS, _DOTS_PER_INCH = 1100, 130
_MOST_TRIED = 200  # vehicles, in choosing the piece of road


@dataclass
class RoadPhoto:
    """One road on one photo, in longitude and latitude. `crs` is WKT that overrides the file's.

    `vehicles` holds all that were counted on the photo, and `own` lists those of this road.
    """

    name: str
    path: str
    parts: list[np.ndarray]
    vehicles: np.ndarray
    is_truck: np.ndarray
    own: list[int]
    crs: str = ""

    @cached_property
    def is_own(self) -> np.ndarray:
        return np.isin(np.arange(len(self.vehicles)), self.own)


class Picture(NamedTuple):
    jpeg: bytes
    caption: str


class _Image(Photo):
    def _require_countable(self) -> None:
        """The counting is done, so any resolution will do."""


def picture_of(shot: RoadPhoto) -> Picture:
    """Raises InputError if the photo cannot be read, or does not show the road."""
    image = _Image(shot.path, crs=shot.crs, near=shot.parts[0][0].tolist())
    try:
        if not image.is_placed:
            raise InputError(tr("{photo} is not georeferenced.").format(photo=shot.name))
        vehicles = image.from_degrees(shot.vehicles) if len(shot.vehicles) else np.empty((0, 2))
        lines = [LineString(image.from_degrees(part)) for part in shot.parts]
        piece = _busiest_piece(lines, vehicles[shot.is_own])
        axes = _axes_along(piece)
        low, high = _frame(piece @ axes.T, vehicles[shot.is_own] @ axes.T)
        pixel_m = (high - low)[0] / _PIXELS_ACROSS
        columns, rows = (np.arange(a + pixel_m / 2, b, pixel_m) for a, b in zip(low, high))
        places = np.stack(np.meshgrid(columns, rows), axis=-1) @ axes
        colors = image.sample(places, max(pixel_m, image.pixel_m / 2))
        white = image.white
    finally:
        image.close()
    if np.isnan(colors).all():
        raise InputError(tr("{photo} does not show this road.").format(photo=shot.name))
    marks = vehicles @ axes.T
    in_view = ((marks >= low) & (marks <= high)).all(axis=1)
    plot = _plot(_stretched(colors, white), low, high)
    _ring(plot, marks[in_view], shot.is_truck[in_view], shot.is_own[in_view], 1 / pixel_m)
    jpeg = BytesIO()
    plot.figure.savefig(jpeg, format="jpeg", dpi=_DOTS_PER_INCH, pil_kwargs={"quality": 82})
    return Picture(jpeg.getvalue(), _caption(shot, in_view))


def _busiest_piece(lines: list[LineString], vehicles: np.ndarray) -> np.ndarray:
    """Points along as much of one line as fits, where it has the most vehicles."""
    points = [Point(each) for each in vehicles[:: len(vehicles) // _MOST_TRIED + 1]]
    options = []
    for line in sorted(lines, key=lambda each: -each.length)[:_MOST_TRIED]:
        along = np.array([line.project(x) for x in points if line.distance(x) < 2 * _BESIDE_M])
        length = min(line.length, LONGEST_VIEW_M)
        for middle in (line.length / 2, *along):
            start = float(np.clip(middle - length / 2, 0, line.length - length))
            held = np.sum((along >= start) & (along <= start + length))
            options.append((held, line, start, length))
    _, line, start, length = max(options, key=lambda each: each[0])
    steps = np.linspace(start, start + length, 30)
    return np.array([line.interpolate(each).coords[0] for each in steps])


def _axes_along(piece: np.ndarray) -> np.ndarray:
    """Unit vectors across and down the picture, which is turned no more than it must be."""
    along = np.linalg.svd(piece - piece.mean(axis=0))[2][0]
    x, y = along if along[0] >= 0 else -along
    return np.array([[x, y], [-y, x]])


def _frame(piece: np.ndarray, vehicles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The corners of the view, in the picture's own axes."""
    low, high = piece.min(axis=0), piece.max(axis=0)
    reach, margin = np.array([1, 2 * _BESIDE_M]), np.array([4, _BESIDE_M])
    near = vehicles[((vehicles >= low - reach) & (vehicles <= high + reach)).all(axis=1)]
    low = np.vstack([low - margin, near - 6]).min(axis=0)
    high = np.vstack([high + margin, near + 6]).max(axis=0)
    wider = np.array([max(max(_SHORTEST_VIEW_M, 2.5 * (high - low)[1]) - (high - low)[0], 0), 0])
    return low - wider / 2, high + wider / 2


def _stretched(colors: np.ndarray, white: float) -> np.ndarray:
    """From 0 to 1, and pale gray off the photo."""
    black, white = np.nanpercentile(colors, [0.5, 99.8]) if np.isnan(white) else (0, white)
    return np.nan_to_num(np.clip((colors - black) / max(white - black, 1e-9), 0, 1), nan=0.9)


def _plot(colors: np.ndarray, low: np.ndarray, high: np.ndarray) -> Axes:
    plot = bare_axes(colors.shape[1] / _DOTS_PER_INCH, colors.shape[0] / _DOTS_PER_INCH)
    plot.imshow(colors, extent=(low[0], high[0], high[1], low[1]), aspect="auto")
    plot.autoscale(False)
    unit, across = units().short, (high - low)[0]
    bar = unit.stored(round_down(unit.shown(across / 6)))
    x, y = low[0] + 0.015 * across, high[1] - 0.015 * across
    edged = {"color": "white", "path_effects": [withStroke(linewidth=3.5, foreground="black")]}
    plot.plot([x, x + bar], [y, y], linewidth=2, solid_capstyle="butt", **edged)
    box = {"facecolor": "white", "linewidth": 0, "pad": 1.5}
    plot.text(x + bar + 0.01 * across, y, unit.text(bar), va="center", fontsize=9, bbox=box)
    return plot


def _ring(
    plot: Axes, marks: np.ndarray, is_truck: np.ndarray, is_own: np.ndarray, pixels_a_m: float
) -> None:
    size = np.clip(7 * pixels_a_m * 72 / _DOTS_PER_INCH, 10, 40)
    for rows, shape, color, width in (
        (~is_own, "o", "white", 0.8),
        (is_own & ~is_truck, "o", "#00e5ff", 1.8),
        (is_own & is_truck, "s", "#ffb300", 1.8),
    ):
        for edge, thick in (("#00000099", width + 1), (color, width)):
            look = {"markeredgecolor": edge, "markeredgewidth": thick, "markersize": size}
            plot.plot(*marks[rows].T, shape, markerfacecolor="none", **look)


def _caption(shot: RoadPhoto, in_view: np.ndarray) -> str:
    if not shot.is_own.any():
        return tr("Photo “{photo}”. No vehicle is marked on this road.").format(photo=shot.name)
    text = tr(
        "Photo “{photo}”. Marked vehicles in this view: {shown:,} of {count:,}. Blue rings are "
        "cars, and orange squares trucks."
    ).format(photo=shot.name, shown=np.sum(shot.is_own & in_view), count=shot.is_own.sum())
    others = tr("White rings were counted for another road or roadway.")
    return f"{text} {others}" if (in_view & ~shot.is_own).any() else text
