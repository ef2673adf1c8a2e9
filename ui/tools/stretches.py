"""The tools that mark a stretch of road, and the one that cuts hidden parts out of it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from qgis.PyQt.QtCore import Qt

from ...core.counting import tracing
from ...core.counting.road_map import RoadMap, Spot
from ...core.counting.stretch import Stretch
from ...core.errors import InputError
from ...core.language import tr
from ...core.units import units
from ..layers.geometry.degrees import lines_geometry, to_shapely
from ..study import stretches
from ..study.rows import Row, point_geometry
from .base import CursorPlace, WorkbenchTool

_PREVIEW, _CUT = "#00e5ff", "#ff5252"
_ROAD_WITHIN_M = 12.0  # a click on the pavement finds the centreline, however far zoomed in


class _StretchTool(WorkbenchTool):
    def right_clicked(self, place: CursorPlace) -> None:
        if self.is_under_way():
            self.interrupt()
        elif found := stretches.nearest(self.bench, place.lon_lat, place.reach_m):
            stretches.delete(self.bench, found[0])

    def is_under_way(self) -> bool:
        return False

    def preview(self, shown: Sequence[Stretch]) -> None:
        parts = [part for each in shown for part in each.parts]
        self.marks.show("stretch", lines_geometry(parts) if parts else None, _PREVIEW)
        ways = 2 if _is_divided(shown) else 1
        length = sum(each.length_m / (ways if each.one_way else 1) for each in shown)
        sites = ", ".join(dict.fromkeys(each.site for each in shown if each.site))
        self.told.emit(f"{units().short.text(length)}  {sites}" if shown else self.HINT)

    def finish(self, shown: Sequence[Stretch]) -> None:
        self.interrupt()
        stretches.add(self.bench, shown)


class _RoadTool(_StretchTool):
    def spot(self, place: CursorPlace) -> Spot | None:
        road_map = self.bench.ground.road_map
        return (
            road_map.spot(place.lon_lat, max(place.reach_m, _ROAD_WITHIN_M)) if road_map else None
        )

    def need_spot(self, place: CursorPlace) -> tuple[RoadMap, Spot]:
        self.bench.need_photo()
        road_map, spot = self.bench.ground.road_map, self.spot(place)
        if road_map is None:
            raise InputError(tr("The roads are not ready. Choose them under Study, or use Draw."))
        if spot is None:
            raise InputError(tr("There is no road line there. Click on one, or use Draw."))
        return road_map, spot


class WholeRoadTool(_RoadTool):
    HINT = tr(
        "Click a road to take all of it that the photo shows. Right-click deletes a photographed "
        "segment."
    )
    _hovered_part: int | None = None

    def hovered(self, place: CursorPlace) -> None:
        spot, road_map = self.spot(place), self.bench.ground.road_map
        if (spot and spot.part) != self._hovered_part:
            self._hovered_part = spot and spot.part
            self.preview(self._shown(road_map, spot) if road_map and spot else [])

    def clicked(self, place: CursorPlace) -> None:
        self.finish(self._shown(*self.need_spot(place)))

    def reset(self) -> None:
        super().reset()
        self._hovered_part = None

    def _shown(self, road_map: RoadMap, spot: Spot) -> list[Stretch]:
        """A map service has no edge, so there the view is the photo."""
        area = self.bench.photo and self.bench.photo.area
        area = to_shapely(self.view()) if area is None else area
        return stretches.along_roads(self.bench, tracing.whole_road(road_map, spot, area), area)


class PartOfRoadTool(_RoadTool):
    HINT = tr(
        "Click where the photographed segment starts on a road, then where it ends. Esc cancels."
    )
    _start: Spot | None = None

    def is_under_way(self) -> bool:
        return self._start is not None

    def hovered(self, place: CursorPlace) -> None:
        spot, road_map = self.spot(place), self.bench.ground.road_map
        self.marks.show("cursor", spot and point_geometry(spot.lon_lat), _PREVIEW)
        if self._start and road_map:
            self.preview(self._shown(tracing.between(road_map, self._start, spot) if spot else []))

    def clicked(self, place: CursorPlace) -> None:
        road_map, spot = self.need_spot(place)
        if self._start is None:
            self._start = spot
            self.marks.show("start", point_geometry(spot.lon_lat), _PREVIEW)
        elif pieces := tracing.between(road_map, self._start, spot):
            self.finish(self._shown(pieces))
        else:
            raise InputError(tr("No road joins the two clicks. Stay on one roadway, or use Draw."))

    def reset(self) -> None:
        super().reset()
        self._start = None

    def _shown(self, pieces: list) -> list[Stretch]:
        return stretches.along_roads(self.bench, pieces, self.bench.photo and self.bench.photo.area)


class DrawTool(_StretchTool):
    HINT = tr(
        "Click along the middle of the road. Right-click or Enter ends, Backspace steps back."
    )
    _points: tuple[np.ndarray, ...] = ()

    def is_under_way(self) -> bool:
        return bool(self._points)

    def hovered(self, place: CursorPlace) -> None:
        if self._points:
            self.preview([Stretch([np.array([*self._points, place.lon_lat])])])

    def clicked(self, place: CursorPlace) -> None:
        self.bench.need_photo()
        if not self._points or (self._points[-1] != place.lon_lat).any():
            self._points += (place.lon_lat,)
        self.marks.show("start", point_geometry(self._points[0]), _PREVIEW)
        self.hovered(place)

    def right_clicked(self, place: CursorPlace) -> None:
        self._end() if self._points else super().right_clicked(place)

    def keys(self) -> Mapping[Qt.Key, Callable[[], None]]:
        return {
            Qt.Key.Key_Return: self._end,
            Qt.Key.Key_Enter: self._end,
            Qt.Key.Key_Backspace: self._step_back,
        }

    def reset(self) -> None:
        super().reset()
        self._points = ()

    def _step_back(self) -> None:
        self._points = self._points[:-1]
        self.hovered(CursorPlace(self._points[-1], 0)) if self._points else self.interrupt()

    def _end(self) -> None:
        if len(self._points) > 1:
            self.finish(stretches.drawn(self.bench, np.array(self._points)))
        else:
            self.interrupt()


class CutTool(_StretchTool):
    HINT = tr("Click each end of a part that trees, a bridge or cloud hide. Do each roadway.")
    _start: tuple[Row, float] | None = None

    def is_under_way(self) -> bool:
        return self._start is not None

    def hovered(self, place: CursorPlace) -> None:
        if self._start and (stretch := self._start[0].stretch):
            start, end = self._start[1], stretch.chain.foot(place.lon_lat).along
            self.marks.show(
                "cut", lines_geometry([stretch.chain.between(start, end)]), _CUT, width=5
            )
            self.told.emit(
                tr("{length} hidden").format(length=units().short.text(abs(end - start)))
            )

    def clicked(self, place: CursorPlace) -> None:
        if self._start and (stretch := self._start[0].stretch):
            (row, start), end = self._start, stretch.chain.foot(place.lon_lat).along
            self.interrupt()
            stretches.cut_out(self.bench, row, (min(start, end), max(start, end)))
            return
        self._start = stretches.nearest(self.bench, place.lon_lat, place.reach_m)
        if self._start is None:
            raise InputError(tr("There is no photographed segment there. Click on one."))
        self.marks.show("start", point_geometry(place.lon_lat), _CUT)

    def reset(self) -> None:
        super().reset()
        self._start = None


def _is_divided(shown: Sequence[Stretch]) -> bool:
    bearings = np.radians([each.bearing for each in shown if each.one_way])
    return bool((np.cos(bearings - bearings[:1]) < -0.5).any())
