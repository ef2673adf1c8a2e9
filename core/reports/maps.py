"""The report's maps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from ..classes import round_breaks
from ..language import tr
from ..pages.charts import COLOURS, literal, new_figure, png
from ..roads.lines import EARTH_RADIUS_M
from ..vmt.figures import FILLED, MEASURED, MISSING, MODELLED
from ..vmt.totals import METRES_PER, Layer

MOST_LABELS = 25
_GREY = "#b5b5b5"
_SEGMENTS_AT_ONCE = 20_000  # the renderer overflows on one very long path


@dataclass
class _Class:
    label: str
    lines: np.ndarray
    colour: object
    width: float


class Maps:
    """Drawn in `unit`s east and north of the middle of the roads."""

    def __init__(self, layers: Sequence[Layer], unit: str) -> None:
        self._unit = unit
        self._aadt = np.concatenate([each.figures.aadt for each in layers])
        self._basis = np.concatenate([each.figures.basis for each in layers])
        shapes = [each.roads.lines for each in layers]
        firsts = np.cumsum([0, *(each.count for each in shapes)])
        self._line = np.concatenate(
            [each.line_of_part[each.part] + first for each, first in zip(shapes, firsts)]
        )
        ends = np.concatenate([np.stack([each.start, each.end], axis=1) for each in shapes])
        self._centre = np.median(ends[:, 0], axis=0)
        self._ends = self._project(ends)

    def by_volume(
        self, colours: Sequence[str], recorders: np.ndarray, photographed: Mapping[str, int]
    ) -> bytes:
        """`recorders` are in degrees. `photographed` holds a line of each road, by its id."""
        known = self._basis != MISSING
        breaks = round_breaks(self._aadt[known].tolist())
        labels = [f"{low:,.0f} – {high:,.0f}" for low, high in zip([0, *breaks], breaks)]
        labels.append(tr("{aadt:,.0f} and over").format(aadt=max(breaks, default=0)))
        place = np.searchsorted(breaks, self._aadt, side="right")
        ramp = LinearSegmentedColormap.from_list("", colours)
        classes = [_Class(tr("No figure"), ~known, _GREY, 0.6)]
        for at, (label, step) in enumerate(zip(labels, np.linspace(0, 1, len(labels)))):
            classes.append(_Class(label, known & (place == at), ramp(step), 0.8 + 2.2 * step**1.5))
        axes, keys = self._draw(classes)
        seen = {name: self._middle_of(line) for name, line in photographed.items()}
        seen = {name: place for name, place in seen.items() if place is not None}
        keys += _mark(axes, self._project(recorders), "D", COLOURS[1], tr("Recorder"))
        keys += _mark(axes, np.reshape([*seen.values()], (-1, 2)), "o", "white", tr("Photo"))
        halo = [withStroke(linewidth=2, foreground="white")]
        for name, middle in seen.items() if len(seen) <= MOST_LABELS else ():
            style = {"textcoords": "offset points", "fontsize": 7, "path_effects": halo}
            axes.annotate(literal(name[:20]), middle, (4, 4), **style)
        return _finish(axes, keys, tr("AADT"))

    def by_basis(self) -> bytes | None:
        """None if every figure rests on the road's own evidence."""
        if not np.isin(self._basis, (MODELLED, FILLED)).any():
            return None
        classes = [
            _Class(tr("No figure"), self._basis == MISSING, _GREY, 0.6),
            _Class(tr("Community model"), self._basis == MODELLED, COLOURS[2], 0.7),
            _Class(tr("Other roads"), self._basis == FILLED, COLOURS[4], 1.1),
            _Class(tr("Its own evidence"), self._basis == MEASURED, COLOURS[0], 1.4),
        ]
        return _finish(*self._draw(classes), tr("Rests on"))

    def _project(self, lon_lat: np.ndarray) -> np.ndarray:
        degrees = (lon_lat - self._centre + 180) % 360 - 180
        scale = np.array([np.cos(np.radians(self._centre[1])), 1]) / METRES_PER[self._unit]
        return np.radians(degrees) * EARTH_RADIUS_M * scale

    def _middle_of(self, line: int) -> np.ndarray | None:
        first, last = np.searchsorted(self._line, [line, line + 1])
        return self._ends[(first + last) // 2].mean(axis=0) if last > first else None

    def _draw(self, classes: list[_Class]) -> tuple[Axes, list[Line2D]]:
        low, high = self._ends.min(axis=(0, 1)), self._ends.max(axis=(0, 1))
        size = np.maximum(high - low, (high - low).max() / 3)
        margin = (size - (high - low)) / 2 + 0.06 * size.max()
        low, high = low - margin, high + margin
        axes = new_figure(8, float(np.clip(6.2 * size[1] / size[0], 3, 7.5))).subplots()
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        axes.set_axis_off()
        thinner, keys = 0.6 if len(self._aadt) > 2000 else 1, []
        for each in (each for each in classes if each.lines.any()):
            style = {"color": each.colour, "linewidth": each.width, "solid_capstyle": "round"}
            keys.append(Line2D([], [], label=each.label, **style))
            style["linewidth"] = each.width * thinner
            ends = self._ends[each.lines[self._line]]
            broken = np.concatenate([ends, np.full((len(ends), 1, 2), np.nan)], axis=1)
            for first in range(0, len(broken), _SEGMENTS_AT_ONCE):
                x, y = broken[first : first + _SEGMENTS_AT_ONCE].reshape(-1, 2).T
                axes.plot(x, y, snap=False, **style)
        power = 10 ** np.floor(np.log10(size[0] / 4))
        bar = max(step * power for step in (1, 2, 5) if step * power <= size[0] / 3.99)
        x, y = low + 0.012 * size.max()
        axes.plot([x, x + bar], [y, y], color="black", linewidth=2, solid_capstyle="butt")
        axes.text(x + bar, y, f"  {bar:g} {self._unit}", va="center", fontsize=8)
        return axes, keys


def _mark(axes: Axes, places: np.ndarray, marker: str, colour: str, label: str) -> list[Line2D]:
    low, high = np.transpose([axes.get_xlim(), axes.get_ylim()])
    if not ((places >= low) & (places <= high)).all(axis=1).any():
        return []
    size = 6.5 if marker == "D" else 4  # so that a photo does not hide a recorder
    style = {
        "color": colour,
        "markeredgecolor": "black",
        "markeredgewidth": 0.7,
        "markersize": size,
    }
    return axes.plot(*places.T, marker, label=label, **style)


def _finish(axes: Axes, keys: list[Line2D], title: str) -> bytes:
    beside = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    axes.legend(handles=keys, title=title, frameon=False, fontsize=9, **beside)
    return png(axes.figure)
