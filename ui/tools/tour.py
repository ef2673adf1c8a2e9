"""Panning along the photo's stretches a view at a time, so that no piece of road is missed."""

from __future__ import annotations

import numpy as np

from ...core.counting.stretch import Stretch
from ...core.language import tr
from ...core.roads.lines import in_space
from .base import WorkbenchTool

COUNTING_PIXEL_M = 0.3  # a car is then 15 pixels long
_OVERLAP = 0.2  # of a view


class Tour:
    def __init__(self, tool: WorkbenchTool) -> None:
        self._tool = tool
        self._at: np.ndarray | None = None
        self._of: object = None

    def forward(self) -> None:
        self._step(1)

    def back(self) -> None:
        self._step(-1)

    def _step(self, by: int) -> None:
        """The stops are worked out afresh each time, as the user may have zoomed."""
        tool, count = self._tool, self._tool.bench.count
        if not count.stretches:
            tool.told.emit(tr("Mark a stretch first."))
            return
        stretches = list(count.stretches.values())
        is_new = self._at is None or self._of is not count.counter
        tool.centre_on(
            stretches[0].parts[0][0] if is_new or self._at is None else self._at,
            COUNTING_PIXEL_M if is_new else np.inf,
        )
        view = tool.canvas().viewport().rect()
        middle = tool.place_at(view.center())
        stops = _stops(
            stretches,
            min(view.width(), view.height()) * (middle.pixel_m if middle else 1) * (1 - _OVERLAP),
        )
        at = 0
        if not is_new and self._at is not None:
            at = (
                int(np.linalg.norm(in_space(stops) - in_space(self._at[None]), axis=1).argmin())
                + by
            )
        at %= len(stops)
        self._at, self._of = stops[at], count.counter
        tool.centre_on(stops[at], np.inf)
        tool.told.emit(
            tr("Piece {at} of {count}. N goes on, B goes back.").format(at=at + 1, count=len(stops))
        )


def _stops(stretches: list[Stretch], across_m: float) -> np.ndarray:
    """Road that an earlier stop shows, such as the other carriageway, gets no stop of its own."""
    stops: list[np.ndarray] = []
    for stretch in stretches:
        reach = max(across_m - stretch.counted_width_m, across_m / 2) / 2 * (1 + _OVERLAP)
        for start, end in stretch.visible:
            edges = np.linspace(
                start, end, int(np.ceil((end - start) / (2 * reach / (1 + _OVERLAP)))) + 1
            )
            for near, far in zip(edges, edges[1:]):
                probes = in_space(stretch.chain.at(np.linspace(near, far, 5)))
                apart = np.linalg.norm(
                    probes[:, None] - in_space(np.reshape(stops, (-1, 2))), axis=2
                )
                if not (apart <= reach).any(axis=1).all():
                    stops.append(stretch.chain.at([(near + far) / 2])[0])
    return np.array(stops)
