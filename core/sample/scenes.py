"""What the sample's two simulated air photos show, in the map's metres."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
from shapely.geometry import LineString, Point

from .network import ARTERIAL, FREEWAY, SPEED_KMH, on_the_map, sections
from .study import YEAR
from .traffic import HABITS

LANE_M = 3.6
PIXEL_M = 0.3
_MIDDAY_SHARE = 0.058  # of a day's traffic, in an hour
_LEAST_GAP_M = 28.0


@dataclass
class Road:
    """`lanes` are the lanes' offsets to the right of the line. Those to its left run against it."""

    line: LineString
    lanes: tuple[float, ...]


@dataclass
class Vehicle:
    xy: np.ndarray
    heading: float
    length_m: float


@dataclass
class Scene:
    """`turn` is the angle of the photo's rows from east, anticlockwise, in degrees."""

    centre: np.ndarray
    turn: float
    size: tuple[int, int]
    time: datetime
    roads: list[Road] = field(default_factory=list)
    vehicles: list[Vehicle] = field(default_factory=list)
    trees: list[np.ndarray] = field(default_factory=list)

    def to_map(self, pixels: np.ndarray) -> np.ndarray:
        offsets = (pixels - np.divide(self.size, 2)) @ [1, -1j] * PIXEL_M
        turned = offsets * np.exp(1j * np.radians(self.turn))
        return self.centre + np.column_stack([turned.real, turned.imag])


def freeway_scene() -> Scene:
    return _filled(
        Scene(on_the_map(np.array([520, 2800])), -14, (3000, 1600), datetime(YEAR, 5, 13, 11, 40))
    )


def street_scene() -> Scene:
    return _filled(
        Scene(on_the_map(np.array([-400, 20])), 0, (3000, 1200), datetime(YEAR, 5, 13, 12, 5))
    )


def _filled(scene: Scene) -> Scene:
    rng, middle = np.random.default_rng(3), Point(scene.centre)
    reach = np.hypot(*scene.size) * PIXEL_M / 2
    for section in sections(np.random.default_rng(1)):
        pair = (0.5, 1.5) if section.group == ARTERIAL else (0.5,)
        offsets = (-0.5, 0.5) if section.group == FREEWAY else (*pair, *(-each for each in pair))
        for points in section.drawn_lines:
            road = Road(LineString(on_the_map(points)), tuple(LANE_M * each for each in offsets))
            if road.line.distance(middle) < reach:
                scene.roads.append(road)
                lanes = len(road.lanes) * len(section.drawn_lines)
                per_metre = section.aadt * _MIDDAY_SHARE / SPEED_KMH[section.group] / 1000 / lanes
                for lane in road.lanes:
                    backward = lane < 0 and section.group != FREEWAY
                    scene.vehicles += _traffic(
                        road, lane, backward, per_metre, HABITS[section.group].trucks, rng
                    )
    places = scene.centre + rng.uniform(-reach, reach, (60, 1, 2)) + rng.normal(0, 14, (60, 9, 2))
    clear = (
        min(road.line.distance(Point(at)) for road in scene.roads) > 18
        for at in places.reshape(-1, 2)
    )
    scene.trees = [at for at, is_clear in zip(places.reshape(-1, 2), clear) if is_clear]
    return scene


def _traffic(
    road: Road,
    lane: float,
    backward: bool,
    per_metre: float,
    trucks: float,
    rng: np.random.Generator,
) -> list[Vehicle]:
    gaps = _LEAST_GAP_M + rng.exponential(1 / per_metre - _LEAST_GAP_M, 200)
    found = []
    for along in np.cumsum(gaps)[np.cumsum(gaps) < road.line.length - 20]:
        here, ahead = (np.array(road.line.interpolate(along + step).coords[0]) for step in (0, 1))
        east, north = ahead - here
        length = rng.choice([9.0, 19.0]) if rng.random() < trucks else rng.uniform(4.2, 5.2)
        heading = np.degrees(np.arctan2(north, east)) + 180 * backward
        found.append(Vehicle(here + lane * np.array([north, -east]), float(heading), float(length)))
    return found
