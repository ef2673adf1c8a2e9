"""Adding, cutting and describing the stretches of the photo in hand."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from math import cos, radians
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...core.counting._photo_dates import taken_from_text
from ...core.counting._progress import NOT_COUNTED
from ...core.counting.chain import Span
from ...core.counting.overlaps import uncovered
from ...core.counting.road_map import Piece, RoadMap
from ...core.counting.seams import MosaicFrame, split_at_seams
from ...core.counting.stretch import Stretch
from ...core.detection.quality import COARSEST_M, count_error
from ...core.errors import InputError
from ...core.language import tr
from .rows import Row, stretch_row
from .store import Gesture
from .vehicles import proposals
from .workbench import Workbench

_ROAD_WITHIN_M, _ON_THE_LINE_M = 30.0, 5.0


def along_roads(
    bench: Workbench, pieces: Sequence[Piece], area: BaseGeometry | None
) -> list[Stretch]:
    """What these pieces of road would add: only what the photo shows."""
    road_map = bench.ground.road_map
    found = road_map.stretches(pieces, left_hand=bench.left_hand) if road_map else []
    return [shown for each in found if (shown := each.within(area))]


def drawn(bench: Workbench, points: np.ndarray) -> list[Stretch]:
    """A stretch through these points. A road that it runs along lends its id, class and speed."""
    stretch = Stretch([points]).within(bench.need_photo()[1].area)
    if stretch is None:
        return []
    road_map, middle = bench.ground.road_map, stretch.chain.middle
    if road_map:
        for part in road_map.parts_near(middle, _ROAD_WITHIN_M):
            if described := _like_road(stretch, road_map, part):
                return [described]
    return [_like_earlier(bench, stretch)]


def add(bench: Workbench, stretches: Sequence[Stretch]) -> None:
    study, photo = bench.need_photo()
    if not stretches:
        raise InputError(
            tr(
                "The photo shows too little of that road at its full width. If it shows one side, "
                "draw along that, and turn on One-way."
            )
        )
    frames = [
        MosaicFrame(row["frame"] or "", taken_from_text(row["time"]), row.area)
        for row in study.rows("frames", photo["photo"])
        if row.area
    ]
    earlier, rows = list(bench.count.stretches.values()), []
    count_cv = _error_of_proposals(bench)
    with study.gesture(tr("Add a photographed segment")) as edit:
        for stretch in stretches:
            if rest := uncovered(stretch, earlier, by_hand=True):
                earlier.append(rest)
                new = replace(rest, photo=photo["photo"], count_cv=count_cv)
                rows += lay(edit, replace(new, state=NOT_COUNTED, looked_at=()), frames)
    if not rows:
        raise InputError(
            tr(
                "That road has its photographed segment on this photo already. To draw a second "
                "roadway, first turn on One-way on the first."
            )
        )
    bench.choose_stretch(rows[0].fid)


def lay(edit: Gesture, stretch: Stretch, frames: Sequence[MosaicFrame]) -> list[Row]:
    pieces = split_at_seams(stretch, frames) if frames else [stretch]
    return [edit.add("stretches", *stretch_row(piece)) for piece in pieces]


def nearest(bench: Workbench, lon_lat: np.ndarray, metres: float) -> tuple[Row, float] | None:
    """The stretch under a place, and the metres along it."""
    study, photo = bench.need_photo()
    found = []
    for row in study.rows("stretches", photo["photo"]):
        if stretch := row.stretch:
            foot = stretch.chain.foot(lon_lat)
            hidden = not any(start <= foot.along <= end for start, end in stretch.visible)
            if foot.distance <= max(metres, stretch.counted_width_m / 2):
                found.append((hidden, foot.distance, foot.along, row))
    best = min(found, key=lambda each: each[:2], default=None)
    return best and (best[3], best[2])


def cut_out(bench: Workbench, row: Row, span: Span) -> None:
    rest = row.stretch and row.stretch.without([span])
    with bench.need_study().gesture(tr("Cut out a hidden part")) as edit:
        if rest:
            edit.update(row, *stretch_row(rest))
        else:
            edit.delete(row)


def delete(bench: Workbench, row: Row) -> None:
    with bench.need_study().gesture(tr("Delete a photographed segment")) as edit:
        edit.delete(row)


def describe(bench: Workbench, values: Mapping[str, Any]) -> None:
    """The stretch in hand. A speed also goes to its road's others on the photo that have none."""
    study, photo = bench.need_photo()
    chosen = study.row("stretches", bench.stretch_fid)
    with study.gesture(tr("Describe a segment")) as edit:
        for row in study.rows("stretches", photo["photo"]) if chosen else ():
            shares = chosen and row["site"] == chosen["site"] and "speed_kmh" in values
            if row is chosen or (shares and row["speed_kmh"] is None):
                edit.update(row, values)


def reverse(bench: Workbench) -> None:
    study = bench.need_study()
    row = study.row("stretches", bench.stretch_fid)
    with study.gesture(tr("Reverse a photographed segment")) as edit:
        if row and row.stretch:
            edit.update(row, *stretch_row(row.stretch.reversed()))


def _error_of_proposals(bench: Workbench) -> float:
    """Proposals outlive a deleted stretch, and a new one over them is no better checked."""
    known = [each.count_cv for each in bench.count.stretches.values() if each.count_cv > 0]
    return max(known, default=count_error(COARSEST_M)) if proposals(bench) else np.nan


def _like_road(stretch: Stretch, road_map: RoadMap, part: int) -> Stretch | None:
    """None if the road only crosses it. Down the median of a divided road it is both ways."""
    road, line = road_map.chain(part), road_map.line_of(part)
    described, is_divided = road_map.described(stretch, line), line in road_map.carriageways
    start, end = (
        road.foot(each) for each in stretch.chain.at(np.array([0.4, 0.6]) * stretch.chain.length)
    )
    if abs(end.along - start.along) < 0.14 * stretch.chain.length:
        return None
    if is_divided and max(start.distance, end.distance) > _ON_THE_LINE_M:
        return replace(described, one_way=False, lanes=2 * described.lanes)
    return replace(described, one_way=True) if is_divided else described


def _like_earlier(bench: Workbench, stretch: Stretch) -> Stretch:
    """Drawn over a stretch of another photo, it is that road again. Otherwise it is a new one."""
    rows, middle = (
        bench.need_study().rows("stretches"),
        stretch.chain.middle,
    )
    for earlier in (row.stretch for row in rows if row.stretch):
        is_along = abs(cos(radians(earlier.bearing - stretch.bearing))) > 0.9
        if is_along and earlier.chain.foot(middle).distance < _ON_THE_LINE_M:
            like = replace(
                earlier,
                parts=stretch.parts,
                from_m=np.nan,
                to_m=np.nan,
                count_cv=np.nan,
                frame="",
                speed_src="assumed",
            )
            return like if cos(radians(earlier.bearing - stretch.bearing)) > 0 else like.reversed()
    taken = {row["site"] for row in rows}
    return replace(stretch, site=next(f"road {n}" for n in count(1) if f"road {n}" not in taken))
