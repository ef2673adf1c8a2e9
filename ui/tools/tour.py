"""Panning along the photo's segments a view at a time, and noting the pieces that were counted."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...core.counting._pieces import ScreenPiece, screen_pieces
from ...core.counting._progress import DONE, PARTLY
from ...core.counting.chain import Span, common
from ...core.counting.stretch import Stretch
from ...core.language import tr
from ...core.roads.lines import in_space
from ..study import progress
from .base import WorkbenchTool

COUNTING_PIXEL_M = 0.3  # a car is then 15 pixels long
_SLIVER_M = 0.5


class Tour:
    """Passing a piece counts it only on a road that has a mark, so that browsing claims nothing."""

    def __init__(self, tool: WorkbenchTool) -> None:
        self._tool, self._bench = tool, tool.bench
        self._piece: ScreenPiece | None = None
        self._passed: list[ScreenPiece] = []  # on this road, before its first mark
        self._of: list[tuple] = []

    @property
    def piece(self) -> ScreenPiece | None:
        """The one in hand. It is dropped when a segment changes shape or its own are finished."""
        if self._piece is not None and self._of != self._basis(self._piece):
            self.stop()
            self._tool.told.emit(self._tool.HINT)
        return self._piece

    def stop(self) -> None:
        self._piece, self._passed = None, []

    def forward(self) -> None:
        if piece := self.piece:
            segments = self._segments()
            if any(segments[fid].state == PARTLY for fid in piece.spans):
                with self._bench.need_study().gesture(tr("Count a piece of road")) as edit:
                    progress.record(self._bench, edit, piece.spans, may_finish=True)
            else:
                self._passed.append(piece)
        self._step(piece, 1)

    def back(self) -> None:
        del self._passed[-1:]
        self._step(self.piece, -1)

    def looked_at(self, lon_lat: np.ndarray) -> progress.Looked:
        """What a vehicle marked here shows to be counted: its piece, and those passed before."""
        piece, row = self.piece, progress.segment_at(self._bench, lon_lat)
        if piece is None or row is None or row.stretch is None:
            return {}
        along = row.stretch.chain.foot(lon_lat).along
        is_in_piece = any(start <= along <= end for start, end in piece.spans.get(row.fid, []))
        looked: dict[int, list[Span]] = defaultdict(list)
        if row.fid in piece.spans:
            for each in [*self._passed, *[piece] * is_in_piece]:
                for fid, spans in each.spans.items():
                    looked[fid] += spans
            self._passed = []
        return looked

    def _segments(self) -> dict[int, Stretch]:
        """As stored: a tally may have turned or trimmed its own."""
        study = self._bench.study
        rows = [study.row("stretches", fid) for fid in self._bench.count.stretches] if study else []
        return {row.fid: row.stretch for row in rows if row and row.stretch}

    def _basis(self, piece: ScreenPiece) -> list[tuple]:
        segments = self._segments()
        shapes = [(fid, *each.parts[0][0], each.length_m) for fid, each in segments.items()]
        return [*shapes, (_is_done(piece, segments),)]

    def _step(self, last: ScreenPiece | None, by: int) -> None:
        """The pieces are worked out afresh each time, as the user may have zoomed."""
        tool, segments = self._tool, self._segments()
        if not segments:
            tool.told.emit(tr("Mark a segment of road first."))
            return
        if last is None:
            tool.centre_on(next(iter(segments.values())).parts[0][0], COUNTING_PIXEL_M)
        roads = self._pieces_by_road(segments)
        pieces = [piece for road in roads for piece in road]
        at = self._first(pieces, segments) if last is None else _place_of(last, pieces) + by
        piece = pieces[at % len(pieces)]
        self._piece, self._of = piece, self._basis(piece)
        if any(piece is road[0] for road in roads):
            self._passed = []
        tool.centre_on(piece.center, np.inf)
        self._bench.choose_stretch(next(iter(piece.spans)))
        text = (
            tr("Piece {at} of {count}, counted already. N goes on, B goes back.")
            if _is_done(piece, segments)
            else tr("Piece {at} of {count}. Click each vehicle in the box, then N. B goes back.")
        )
        tool.told.emit(text.format(at=at % len(pieces) + 1, count=len(pieces)))

    def _pieces_by_road(self, segments: dict[int, Stretch]) -> list[list[ScreenPiece]]:
        view = self._tool.canvas().viewport().rect()
        middle = self._tool.place_at(view.center())
        view_m = min(view.width(), view.height()) * (middle.pixel_m if middle else 1)
        left, roads = dict(segments), []
        while left:
            first = next(iter(left))
            fids = [first, *(row.fid for row in progress.road_rows(self._bench, left[first].site))]
            road = {fid: left.pop(fid) for fid in dict.fromkeys(fids) if fid in left}
            roads.append(screen_pieces(road, view_m))
        return roads

    def _first(self, pieces: Sequence[ScreenPiece], segments: dict[int, Stretch]) -> int:
        """Where the count was left, on the segment in hand if that is unfinished."""
        unfinished = [
            (fid != self._bench.stretch_fid, at)
            for at, piece in enumerate(pieces)
            for fid, spans in piece.spans.items()
            if any(b - a > _SLIVER_M for a, b in common(spans, segments[fid].left_to_count))
        ]
        return min(unfinished, default=(False, 0))[1]


def _is_done(piece: ScreenPiece, segments: dict[int, Stretch]) -> bool:
    return all(segments[fid].state == DONE for fid in piece.spans.keys() & segments.keys())


def _place_of(piece: ScreenPiece, pieces: Sequence[ScreenPiece]) -> int:
    centers = in_space(np.array([each.center for each in pieces]))
    apart = np.linalg.norm(centers - in_space(piece.center[None]), axis=1)
    is_elsewhere = [not each.spans.keys() & piece.spans.keys() for each in pieces]
    return int(np.where(is_elsewhere, np.inf, apart).argmin())
