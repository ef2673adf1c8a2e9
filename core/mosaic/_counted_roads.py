"""Each line's speed, lanes and width: from the road layer, or else from its class."""

from __future__ import annotations

import numpy as np

from ..arrays import first_known
from ..counting.road_map import RoadMap
from ..language import tr
from ..log import Log
from ..roads.network import RoadNetwork
from ..roads.road_classes import USUAL_LANES_EACH_WAY, USUAL_SPEED_KMH, RoadClass
from ..roads.role import DIVIDED, Role
from ..units import units
from ._roadway import LANE_M, CrossSection

# As the fields speed_src and lanes_src store them. They are never translated.
FROM_LAYER, GIVEN, FROM_CLASS, DEFAULT = "road layer", "given", "class", "default"
_CLASS_OF_ROLE = {
    Role.RAMP: RoadClass.RAMP,
    Role.FRONTAGE: RoadClass.FRONTAGE,
    Role.MANAGED: RoadClass.MANAGED,
}
_ROUNDABOUT_KMH = 30.0
_FREEWAY_KMH = 95.0  # a road of no known class that is this fast has no signals
_WIDEST_REACH_M, _WIDEST_STREET_M, _WIDEST_LOCAL_M = 34.0, 22.0, 10.0
_SHOULDER_M, _PARKING_M, _TURN_LANES_M = 4.0, 4.5, 9.0  # to each side, beyond the through lanes


class CountedRoads:
    """One entry a line. `speeds` in km/h and `widths_m` are NaN where the layer has none.

    `given_kmh` is the user's own speed for such lines, or NaN. Only `chosen` lines are counted,
    but all of them make junctions and bridges.
    """

    def __init__(
        self,
        network: RoadNetwork,
        speeds: np.ndarray,
        given_kmh: float,
        widths_m: np.ndarray,
        chosen: np.ndarray,
    ) -> None:
        roads, role = network.roads, network.role
        self.network, self.roads, self.widths_m = network, roads, widths_m
        self.is_road = network.carries_vehicles & (role != Role.REPEAT)
        self.is_counted = self.is_road & chosen
        self.kind = roads.road_class.copy()
        for each, kind in _CLASS_OF_ROLE.items():
            self.kind[role == each] = kind
        self.one_way = network.is_one_way | np.isin(role, DIVIDED)
        usual = np.where(self.kind == RoadClass.UNKNOWN, DEFAULT, FROM_CLASS)
        fallback = np.where(role == Role.ROUNDABOUT, _ROUNDABOUT_KMH, USUAL_SPEED_KMH[self.kind])
        self.speeds = first_known(speeds, first_known(np.full(len(roads), given_kmh), fallback))
        unstated = usual if np.isnan(given_kmh) else GIVEN
        self.speed_src = np.where(np.isnan(speeds), unstated, FROM_LAYER)
        self.lanes = first_known(roads.lanes, USUAL_LANES_EACH_WAY[self.kind] * (2 - self.one_way))
        self.lanes_src = np.where(np.isnan(roads.lanes), usual, FROM_LAYER)
        self.is_freeway = np.isin(self.kind, (RoadClass.FREEWAY, RoadClass.MANAGED)) | (
            (self.kind == RoadClass.UNKNOWN) & (speeds >= _FREEWAY_KMH)
        )
        self.map = RoadMap.of(network, self.speeds, self.lanes)

    def cross_section(self, line: int) -> CrossSection:
        """What the search is told of a line."""
        lanes, width = float(self.lanes[line]), float(self.widths_m[line])
        known, one_way = bool(self.lanes_src[line] == FROM_LAYER), bool(self.one_way[line])
        is_street = not self.is_freeway[line] and bool(known or self.kind[line])
        if not np.isnan(width):
            reach = width / 2
        elif known and (one_way or lanes < 4):
            reach = lanes * LANE_M / 2 + (_SHOULDER_M if one_way else _PARKING_M)
        elif self.kind[line] == RoadClass.LOCAL and not known:
            reach = _WIDEST_LOCAL_M
        elif known and is_street and self.speeds[line] < _FREEWAY_KMH:
            reach = lanes * LANE_M / 2 + _TURN_LANES_M
        else:
            is_slow = is_street and self.speeds[line] < _FREEWAY_KMH
            reach = (_WIDEST_STREET_M if is_slow else _WIDEST_REACH_M) / (1 + one_way)
        may_park = not (self.is_freeway[line] or self.kind[line] == RoadClass.RAMP)
        return CrossSection(width, lanes, known, one_way, float(reach), is_street, may_park)

    def report(self, seen: np.ndarray, log: Log) -> None:
        """Says where the speeds and lanes of the lines in the mask `seen` come from."""
        for message, sources in (
            (tr("Speeds, by number of lines: {sources}."), self.speed_src),
            (tr("Lanes, by number of lines: {sources}."), self.lanes_src),
        ):
            found = zip(*np.unique(sources[seen], return_counts=True))
            log.info(message.format(sources=", ".join(f"{name} {n:,}" for name, n in found)))
        summary = tr(
            "These roads have neither a speed nor a class, so {speed} is assumed. Their AADT is "
            "wrong by as much as that is. Give a speed field or a class field:"
        ).format(speed=units().speed.text(USUAL_SPEED_KMH[RoadClass.UNKNOWN]))
        self.roads.table.warn(log, seen & (self.speed_src == DEFAULT), None, summary)
