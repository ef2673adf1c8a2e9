"""The report's maps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from .._volume_classes import (
    NO_ESTIMATE_GREY,
    VOLUME_BREAKS,
    VOLUME_CLASSES,
    band_labels,
    round_down,
)
from ..estimate._source_kinds import MODELED, SOURCE_KINDS
from ..language import tr
from ..pages.charts import COLOURS, bare_axes, literal, png
from ..roads.graph.globe import meters_per_degree
from ..vmt.figures import MISSING, MODELLED
from ..vmt.totals import METRES_PER, Layer
from ._road_facts import RoadFacts

MOST_LABELS = 25
_POINTS_A_MM = 2.2  # a little under the true 2.8, as this map is smaller than the flow map
_MAP_SHARE = 0.74  # of the width, beside the legend
_LONGEST_LABEL = 8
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
        facts = [RoadFacts(each) for each in layers]
        self._aadt = np.concatenate([each.aadt for each in facts])
        self._kind = np.concatenate([each.kind for each in facts])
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
        place = np.searchsorted(VOLUME_BREAKS, self._aadt, side="right")
        ramp = LinearSegmentedColormap.from_list("", colours)
        classes = [_Class(tr("No estimate"), ~known, NO_ESTIMATE_GREY, 0.5)]
        for at, (label, each) in enumerate(zip(band_labels(VOLUME_BREAKS), VOLUME_CLASSES)):
            color = ramp(at / len(VOLUME_BREAKS))
            classes.append(
                _Class(label, known & (place == at), color, each.width_mm * _POINTS_A_MM)
            )
        axes, keys = self._draw(classes)
        seen = {name: self._middle_of(line) for name, line in photographed.items()}
        seen = {name: place for name, place in seen.items() if place is not None}
        keys += _mark(
            axes, self._project(recorders), "D", COLOURS[1], tr("Continuous count station")
        )
        keys += _mark(axes, np.reshape([*seen.values()], (-1, 2)), "o", "white", tr("Photo count"))
        halo = [withStroke(linewidth=2, foreground="white")]
        has_room = len(seen) <= MOST_LABELS and max(map(len, seen), default=0) <= _LONGEST_LABEL
        for name, middle in seen.items() if has_room else ():
            style = {"textcoords": "offset points", "fontsize": 7, "path_effects": halo}
            axes.annotate(literal(name), middle, (4, 4), **style)
        return _finish(axes, keys, tr("Vehicles a day"))

    def by_basis(self) -> bytes | None:
        """None if every estimate rests on the same kind of source."""
        known = self._basis != MISSING
        kind = np.where(self._basis == MODELLED, -1, self._kind)
        if len(np.unique(kind[known])) < 2:
            return None
        classes = [
            _Class(tr("No estimate"), ~known, NO_ESTIMATE_GREY, 0.5),
            _Class(tr("Modeled from households"), known & (kind == -1), COLOURS[5], 0.7),
        ]
        for at, each in reversed(list(enumerate(SOURCE_KINDS))):
            width = 1 if at >= MODELED else 1.8
            classes.append(_Class(each.label, known & (kind == at), each.color, width))
        axes, keys = self._draw(classes)
        return _finish(axes, keys[::-1], tr("Source"))

    def _project(self, lon_lat: np.ndarray) -> np.ndarray:
        degrees = (lon_lat - self._centre + 180) % 360 - 180
        return degrees * meters_per_degree(self._centre[1]) / METRES_PER[self._unit]

    def _middle_of(self, line: int) -> np.ndarray | None:
        first, last = np.searchsorted(self._line, [line, line + 1])
        return self._ends[(first + last) // 2].mean(axis=0) if last > first else None

    def _draw(self, classes: list[_Class]) -> tuple[Axes, list[Line2D]]:
        low, high = self._ends.min(axis=(0, 1)), self._ends.max(axis=(0, 1))
        size = np.maximum(high - low, (high - low).max() / 3)
        margin = (size - (high - low)) / 2 + 0.06 * size.max()
        low, high = low - margin, high + margin
        axes = bare_axes(8.5, float(np.clip(6.3 * size[1] / size[0], 3, 7)), _MAP_SHARE)
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        thinner, keys = 0.7 if len(self._aadt) > 2000 else 1, []
        for each in (each for each in classes if each.lines.any()):
            style = {"color": each.colour, "linewidth": each.width, "solid_capstyle": "round"}
            keys.append(Line2D([], [], label=each.label, **style))
            style["linewidth"] = each.width * thinner
            ends = self._ends[each.lines[self._line]]
            broken = np.concatenate([ends, np.full((len(ends), 1, 2), np.nan)], axis=1)
            for first in range(0, len(broken), _SEGMENTS_AT_ONCE):
                x, y = broken[first : first + _SEGMENTS_AT_ONCE].reshape(-1, 2).T
                axes.plot(x, y, snap=False, **style)
        bar = round_down(size[0] / 4)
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
