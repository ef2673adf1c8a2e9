"""Keeping stretches true to the road layer when the user changes how that is read."""

from __future__ import annotations

from ...core.counting.road_map import RoadMap
from ...core.counting.stretch import Stretch
from ...core.language import tr
from .rows import stretch_row
from .store import Study

_ON_THE_ROAD_M = 60.0
_FROM_THE_ROAD = ("site", "road_class", "speed_kmh", "lanes")


def own_line(road_map: RoadMap, stretch: Stretch) -> int | None:
    """The line of the stretch's id that it lies on. None if its id is that of no road there."""
    lines = _lines_near(road_map, stretch)
    return next((line for line in lines if road_map.roads.ids[line] == stretch.site), None)


def describe_again(study: Study, before: RoadMap, now: RoadMap) -> None:
    """What a stretch took from its road is read again. What the user typed stays."""
    with study.gesture(tr("Read the roads again")) as edit:
        for row in study.rows("stretches"):
            stretch = row.stretch
            line = own_line(before, stretch) if stretch else None
            if stretch is None or line is None:
                continue
            lines = _lines_near(now, stretch)
            is_same_layer = len(now.roads) == len(before.roads) and line in lines
            if lines:
                old = stretch_row(before.described(stretch, line))[0]
                new = stretch_row(now.described(stretch, line if is_same_layer else lines[0]))[0]
                untouched = [name for name in _FROM_THE_ROAD if row[name] in (None, old[name])]
                edit.update(row, {name: new[name] for name in untouched})


def _lines_near(road_map: RoadMap, stretch: Stretch) -> list[int]:
    """The nearest first, from a place on the stretch that is not cut out."""
    seen = stretch.chain.at([sum(stretch.visible[0]) / 2])
    return [road_map.line_of(part) for part in road_map.parts_near(seen, _ON_THE_ROAD_M)]
