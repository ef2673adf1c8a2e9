"""Coordinate systems without QGIS. Points are rows of x and y; degrees are those of WGS 84."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._gdal import osr
from ..errors import InputError
from ..language import tr
from ..roads.graph.globe import GEOD
from .gdal_calls import attempt


def metres_between(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.asarray(GEOD.inv(*first.T.tolist(), *second.T.tolist())[2])


@dataclass(frozen=True)
class Plane:
    """Ground metres east and north of a place. True to a millimetre in a kilometre within 15 km."""

    lon: float
    lat: float

    def to_metres(self, lon_lat: np.ndarray) -> np.ndarray:
        lon, lat = np.reshape(lon_lat, (-1, 2)).T.tolist()
        bearing, _, metres = GEOD.inv([self.lon] * len(lon), [self.lat] * len(lon), lon, lat)
        angle = np.radians(bearing)
        return np.column_stack([np.sin(angle) * metres, np.cos(angle) * metres])

    def to_degrees(self, xy: np.ndarray) -> np.ndarray:
        east, north = np.reshape(xy, (-1, 2)).T
        bearing, metres = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
        origin = [self.lon] * len(east), [self.lat] * len(east)
        return np.column_stack(GEOD.fwd(*origin, bearing.tolist(), metres.tolist())[:2])


class Crs:
    """From WKT, a PROJ string, or a code such as "EPSG:32617"."""

    def __init__(self, text: str) -> None:
        self._own, degrees = osr.SpatialReference(), osr.SpatialReference()
        # GDAL would take any other text as a file or an address to fetch.
        is_code = text.upper().startswith(("EPSG:", "ESRI:", "IGNF:", "OGC:", "+PROJ="))
        if is_code:
            attempt(self._own.SetFromUserInput, text)
        else:
            attempt(self._own.ImportFromWkt, text)
        if not (self._own.IsProjected() or self._own.IsGeographic()):
            message = tr("“{text}” is not a CRS that places points on the Earth.")
            raise InputError(message.format(text=text[:60]))
        degrees.ImportFromEPSG(4326)
        for each in (self._own, degrees):
            each.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        self._outward = attempt(osr.CoordinateTransformation, self._own, degrees)
        self._inward = attempt(osr.CoordinateTransformation, degrees, self._own)

    @classmethod
    def utm(cls, lon: float, lat: float) -> Crs:
        return cls(f"EPSG:{(32601 if lat >= 0 else 32701) + int((lon + 180) % 360 // 6)}")

    @property
    def wkt(self) -> str:
        return self._own.ExportToWkt(["FORMAT=WKT2_2018"])

    @property
    def name(self) -> str:
        return self._own.GetName()

    def is_same(self, other: Crs) -> bool:
        return bool(self._own.IsSame(other._own))

    def to_degrees(self, xy: np.ndarray) -> np.ndarray:
        """NaN for a point that is off the globe."""
        lon_lat = _transformed(self._outward, xy)
        return np.where((np.abs(lon_lat) <= (360, 90)).all(axis=1)[:, None], lon_lat, np.nan)

    def from_degrees(self, lon_lat: np.ndarray) -> np.ndarray:
        return _transformed(self._inward, lon_lat)

    def metres_per_unit(self, xy: np.ndarray) -> np.ndarray:
        """The 2 × 2 matrix that turns a small step at `xy` into ground metres east and north."""
        step = 1e-5 if self._own.IsGeographic() else 1.0
        near = self.to_degrees(xy + step * np.array([[0, 0], [1, 0], [0, 1]]))
        return Plane(*near[0]).to_metres(near[1:]).T / step


def _transformed(transformation: osr.CoordinateTransformation, xy: np.ndarray) -> np.ndarray:
    points = np.reshape(xy, (-1, 2)).astype(float)
    moved = (
        transformation and len(points) and attempt(transformation.TransformPoints, points.tolist())
    )
    if not moved:
        return np.full(points.shape, np.nan)
    result = np.array(moved)[:, :2]
    return np.where(np.isfinite(result), result, np.nan)
