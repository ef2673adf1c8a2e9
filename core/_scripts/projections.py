"""From a layer's CRS to degrees of WGS 84."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pyproj

from .._gdal import has_gdal
from ..errors import InputError
from ..imagery.crs import Crs
from ..language import tr
from .shapes import POLYGONS, Geometry, parts_of, with_parts

_EPSG_CODE = re.compile(r"(?:.*EPSG.*[:/#])?(\d+)", re.IGNORECASE)
_LONGEST_EDGE = 500  # in the CRS's units, so that a polygon's edge keeps its course


def crs_text(crs: Any) -> str:
    """A code or WKT, and "" for WGS 84 or none. It takes GeoJSON's names, and a pyproj CRS."""
    text = str(crs.to_wkt() if hasattr(crs, "to_wkt") else crs or "").strip()
    if code := _EPSG_CODE.fullmatch(text):
        text = f"EPSG:{code[1]}"
    return "" if text == "EPSG:4326" or text.endswith("CRS84") else text


def in_degrees(geometries: list[Geometry], crs: str) -> list[Geometry]:
    """All in one call. Vertices that cannot be transformed are not finite."""
    parts = [
        _with_short_edges(part) if each and each["type"] in POLYGONS else part
        for each in geometries
        for part in parts_of(each)
    ]
    lon_lat = to_degrees(np.concatenate([np.empty((0, 2)), *parts]), crs)
    moved = iter(np.split(lon_lat, np.cumsum([len(part) for part in parts], dtype=int)))
    return [each and with_parts(each, moved) for each in geometries]


def to_degrees(xy: np.ndarray, crs: str) -> np.ndarray:
    if has_gdal():  # as in QGIS, where pyproj's Transformer can crash a worker thread
        return Crs(crs).to_degrees(xy)
    try:
        own = pyproj.CRS(crs)
        if own.is_projected or own.is_geographic:
            transformer = pyproj.Transformer.from_crs(own, 4326, always_xy=True)
            return np.column_stack(transformer.transform(*xy.T.tolist()))
    except pyproj.exceptions.ProjError:
        pass
    message = tr("“{text}” is not a CRS that places points on the Earth.")
    raise InputError(message.format(text=crs[:60]))


def _with_short_edges(ring: np.ndarray) -> np.ndarray:
    steps = np.ceil(np.nan_to_num(np.hypot(*np.diff(ring, axis=0).T)) / _LONGEST_EDGE).clip(1, 200)
    if (steps == 1).all():
        return ring
    at = np.append(0, np.cumsum(steps))
    return np.column_stack([np.interp(np.arange(at[-1] + 1), at, axis) for axis in ring.T])
