"""The four layers of `aadt:community`, all in the roads' CRS."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsPoint,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QTransform
from scipy.spatial import cKDTree

from ....core.arrays import runs
from ....core.community.district import District
from ....core.community.entrances import drawn_at
from ....core.community.estimate import (
    COMMUNITY_FIELDS,
    ENTRANCE_FIELDS,
    STREET_FIELDS,
    StreetTraffic,
)
from ....core.community.points import PROBLEM_FIELDS
from ....core.log import Log
from ....core.roads.graph.globe import in_degrees, meters_per_degree
from ..geometry.coordinates import line_through, transformed
from ..geometry.degrees import DEGREES
from ..results import NewLayer, OutputLayer, ResultLayer
from ..sources import Source

MARGIN_M = 40.0
_LINES_AT_ONCE = 30


class CommunityLayers:
    def __init__(
        self,
        roads: Source,
        features: list[QgsFeature],
        district: District,
        traffic: StreetTraffic,
        log: Log,
    ) -> None:
        self._log = log
        self._roads, self._features = roads, features
        self._district, self._traffic = district, traffic
        self._crs = roads.features.sourceCrs()
        self._written = roads.is_written(features)[district.streets.line]

    @property
    def vmt(self) -> float:
        """Of the streets that are written."""
        return float(np.nansum(self._traffic.streets["vmt_day"][self._written]))

    def streets(self) -> OutputLayer:
        features = [QgsFeature(self._features[at]) for at in self._district.streets.line.tolist()]
        for feature, line in zip(features, self._lines):
            feature.setGeometry(line)
        rows = rows_of(self._traffic.streets, STREET_FIELDS)
        features, rows = (list(compress(each, self._written)) for each in (features, rows))
        kind = QgsWkbTypes.Type.LineString
        return ResultLayer(self._roads.features, features, STREET_FIELDS, rows, kind)

    def communities(self) -> OutputLayer:
        rows = rows_of(self._traffic.communities, COMMUNITY_FIELDS)
        kind = QgsWkbTypes.Type.MultiPolygon
        return NewLayer(COMMUNITY_FIELDS, rows, list(self._outlines()), kind, self._crs)

    def exits(self) -> OutputLayer:
        xy = drawn_at(self._district.entrances, self._district.streets)
        rows = rows_of(self._traffic.entrances, ENTRANCE_FIELDS)
        return NewLayer(ENTRANCE_FIELDS, rows, _points(xy), QgsWkbTypes.Type.Point, self._crs)

    def problems(self) -> OutputLayer:
        problems = self._district.problems
        return points_layer(PROBLEM_FIELDS, problems.rows, problems.space, self._roads)

    @cached_property
    def _lines(self) -> list[QgsGeometry]:
        return [line_through(xy) for xy in self._district.streets.drawn()]

    def _outlines(self) -> Iterator[QgsGeometry]:
        """Each community's streets with a margin, and the blocks that they enclose."""
        community, metres = self._district.network.community, self._district.network.metres
        # A k-d tree lists the streets so that those close in the list are close on the ground.
        order = cKDTree(self._district.streets.middles).indices
        order = order[np.argsort(community[order], kind="stable")][(community < 0).sum() :]
        for run in runs(community[order]):
            lines = [self._lines[at] for at in order[run].tolist()]
            if self._crs.isGeographic():
                east, north = meters_per_degree(lines[0].vertexAt(0).y())
                margin, squeeze = MARGIN_M / north, east / north
            else:
                margin, squeeze = MARGIN_M * lines[0].length() / metres[order[run][0]], 1
            outline = self._outline(lines, margin, squeeze, run.start / len(order))
            outline.transform(QTransform.fromScale(1 / squeeze, 1))
            outline.convertToMultiType()
            yield outline

    def _outline(
        self, lines: list[QgsGeometry], margin: float, squeeze: float, done: float
    ) -> QgsGeometry:
        """`squeeze` makes a unit of x as long as one of y. Buffering many lines at once is slow."""
        self._log.progress(done)
        if len(lines) > 2 * _LINES_AT_ONCE:
            step = len(lines) // min(len(lines) // _LINES_AT_ONCE, 16) + 1
            groups = (lines[first : first + step] for first in range(0, len(lines), step))
            patches = [self._outline(group, margin, squeeze, done) for group in groups]
            return QgsGeometry.unaryUnion(patches).removeInteriorRings()
        some = QgsGeometry.collectGeometry(lines)
        some.transform(QTransform.fromScale(squeeze, 1))
        return some.mergeLines().simplify(margin / 2).buffer(margin, 2).removeInteriorRings()


def rows_of(columns: Mapping[str, np.ndarray], fields: Mapping[str, type]) -> list[tuple[Any, ...]]:
    return list(zip(*(columns[name].tolist() for name in fields)))


def points_layer(
    fields: Mapping[str, type], rows: list[Any], space: np.ndarray, like: Source
) -> OutputLayer:
    """Points given as by `on_globe`, in the CRS of another layer."""
    crs = like.features.sourceCrs()
    back = QgsCoordinateTransform(DEGREES, crs, like.transforms)
    xy = transformed(in_degrees(space), back)
    return NewLayer(fields, rows, _points(xy), QgsWkbTypes.Type.Point, crs)


def _points(xy: np.ndarray) -> Iterator[QgsGeometry]:
    return (QgsGeometry(QgsPoint(x, y)) for x, y in xy.tolist())
