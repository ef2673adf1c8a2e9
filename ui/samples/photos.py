"""The sample's simulated air photos: a raw one with control points, and a georeferenced one."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPen, QPolygonF
from scipy import ndimage
from shapely.geometry import LineString

from ...core.imagery.crs import Crs
from ...core.imagery.gdal_calls import must
from ...core.imagery.points_file import ControlPoints, write_points
from ...core.sample import scenes
from ...core.sample.network import EPSG

RAW, PLACED = "simulated_freeway.jpg", "simulated_main_street.tif"
_TARGETS = np.array([(260, 220), (2760, 260), (1500, 1380), (300, 1400), (2700, 1330)], float)
_FIELDS = ("#7d8f5a", "#8f9a62", "#a39a6c", "#6f8552", "#96875f", "#84925f")
_PAINTS = ("#f2f2f2", "#e8e8e8", "#c4c8cc", "#b03030", "#2f4f8f", "#202428", "#d8d2c0")


def write(folder: Path) -> None:
    crs, raw, placed = Crs(f"EPSG:{EPSG}"), scenes.freeway_scene(), scenes.street_scene()
    image = _painted(raw, _TARGETS)
    image.SetMetadataItem("EXIF_DateTimeOriginal", f"{raw.time:%Y:%m:%d %H:%M:%S}")
    must(gdal.GetDriverByName("JPEG").CreateCopy, str(folder / RAW), image, options=["QUALITY=88"])
    surveyed = raw.to_map(_TARGETS) + np.random.default_rng(1).normal(0, 0.2, _TARGETS.shape)
    write_points(folder / f"{RAW}.points", ControlPoints(_TARGETS, surveyed, np.ones(5, bool), crs))
    image = _painted(placed, _TARGETS[:0])
    left, top = placed.to_map(np.zeros((1, 2)))[0]
    image.SetGeoTransform((left, scenes.PIXEL_M, 0, top, 0, -scenes.PIXEL_M))
    image.SetProjection(crs.wkt)
    options = ["TILED=YES", "COMPRESS=JPEG", "JPEG_QUALITY=88", "PHOTOMETRIC=YCBCR"]
    must(gdal.GetDriverByName("GTiff").CreateCopy, str(folder / PLACED), image, options=options)


def _painted(scene: scenes.Scene, targets: np.ndarray) -> gdal.Dataset:
    (width, height), rng = scene.size, np.random.default_rng(2)
    picture = QImage(width, height, QImage.Format.Format_RGB888)
    painter = QPainter(picture)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.translate(width / 2, height / 2)
    painter.scale(1 / scenes.PIXEL_M, -1 / scenes.PIXEL_M)
    painter.rotate(-scene.turn)
    for east in range(-660, 660, 165):
        for north in range(-600, 600, 120):
            painter.fillRect(QRectF(east, north, 166, 121), QColor(rng.choice(_FIELDS)))
    _paint_roads(painter, scene)
    painter.setPen(Qt.PenStyle.NoPen)
    for vehicle in scene.vehicles:
        _paint_vehicle(painter, vehicle, vehicle.xy - scene.centre, rng)
    for tree in scene.trees:
        radius = rng.uniform(3, 6)
        for shift, colour in ((1.5, "#50000000"), (0, "#3f5c33")):
            painter.setBrush(QColor(colour))
            painter.drawEllipse(QPointF(*(tree - scene.centre + shift)), radius, radius)
    for east, north in scene.to_map(targets) - scene.centre:
        painter.fillRect(QRectF(east - 3, north - 0.5, 6, 1), QColor("white"))
        painter.fillRect(QRectF(east - 0.5, north - 3, 1, 6), QColor("white"))
    painter.end()
    colours = np.frombuffer(picture.constBits().asstring(picture.sizeInBytes()), np.uint8)
    grain = ndimage.zoom(rng.normal(0, 3, (height // 8, width // 8)), 8, order=1) + rng.normal(
        0, 2.5, (height, width)
    )
    image = gdal.GetDriverByName("MEM").Create("", width, height, 3)
    for band in range(3):
        values = ndimage.gaussian_filter(colours[band::3].reshape(height, width), 0.5)
        image.GetRasterBand(band + 1).WriteArray(np.clip(values + grain, 0, 255))
    return image


def _paint_roads(painter: QPainter, scene: scenes.Scene) -> None:
    def stroke(
        line: LineString, offset: float, colour: str, width: float, dashed: bool = False
    ) -> None:
        pen = QPen(QColor(colour), width)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        if dashed:
            pen.setDashPattern([3 / width, 9 / width])
        painter.setPen(pen)
        points = np.array((line.parallel_offset(offset) if offset else line).coords) - scene.centre
        painter.drawPolyline(QPolygonF([QPointF(*at) for at in points.tolist()]))

    for road in scene.roads:
        stroke(road.line, 0, "#9a9684", len(road.lanes) * scenes.LANE_M + 6)
    for road in scene.roads[::-1]:
        edge = len(road.lanes) * scenes.LANE_M / 2
        stroke(road.line, 0, "#6b6d70", 2 * edge + 3)
        for offset in np.linspace(-edge, edge, len(road.lanes) + 1).round(3):
            stroke(road.line, offset, "#d8d8d0", 0.15, dashed=abs(offset) < edge - 1)


def _paint_vehicle(
    painter: QPainter, vehicle: scenes.Vehicle, at: np.ndarray, rng: np.random.Generator
) -> None:
    length, is_car = vehicle.length_m, vehicle.length_m < 6
    width = 1.85 if is_car else 2.55
    body = QRectF(-length / 2, -width / 2, length, width)
    for shift, colour in (
        (0.4 if is_car else 1, "#70000000"),
        (0, rng.choice(_PAINTS) if is_car else "#ececec"),
    ):
        painter.save()
        painter.translate(*(at + shift))
        painter.rotate(vehicle.heading)
        painter.setBrush(QColor(colour))
        painter.drawRoundedRect(body, 0.4, 0.4)
        for glass in () if shift else (0.5, -1.6) if is_car else (length / 2 - 2.4,):
            painter.fillRect(QRectF(glass, 0.15 - width / 2, 0.6, width - 0.3), QColor("#2a3038"))
        painter.restore()
