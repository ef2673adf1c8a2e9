"""The pixels of a tile or WMS layer along some roads, as a file that the detector can read."""

from __future__ import annotations

import hashlib
import shutil
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from qgis.core import Qgis, QgsApplication, QgsRasterBlockFeedback, QgsRasterLayer, QgsRectangle

from ....core.detection.quality import COARSEST_M
from ....core.detection.segments import RoadSegments
from ....core.errors import InputError
from ....core.language import tr
from ....core.log import Log
from ....core.mosaic._limits import MOST_TILES
from ....core.mosaic._web_tiles import (
    TILE,
    Bounds,
    TileGrid,
    download,
    refuse_large_download,
    tiles_along,
)
from ..geometry.degrees import engine_crs

_WMS_PIXEL_M = 0.3
_FINEST_USEFUL_M = 0.35  # the next zoom level in costs four times the tiles, for little gain
_KEPT_SECONDS = 24 * 3600  # a service's imagery changes, and its address does not
_PROBES = 6
_UNKNOWN_WIDTH_M, _CONTEXT_M = 68.0, 10.0


def own_folder() -> Path:
    """Where progress files and downloads are kept, in the QGIS profile."""
    return Path(QgsApplication.qgisSettingsDirPath(), "aerial_aadt")


def is_web(layer: QgsRasterLayer) -> bool:
    """Tiles, WMS and ArcGIS services: whatever GDAL does not read for QGIS."""
    return layer.providerType() != "gdal"


class WebImagery:
    """`tiles` are those that the roads need. With no `pixel_m`, the resolution is chosen."""

    def __init__(
        self, layer: QgsRasterLayer, roads: RoadSegments, pixel_m: float, log: Log
    ) -> None:
        self._name, self._source = layer.name(), layer.source()
        self._provider, self._errors = layer.dataProvider().clone(), [""]
        widths = np.nan_to_num(roads.width_m, nan=_UNKNOWN_WIDTH_M) + 2 * _CONTEXT_M
        self._roads = replace(roads, width_m=widths)
        self._grids = _grids(layer, roads, pixel_m)
        self.tiles = tiles_along(self._grids[0], self._roads, MOST_TILES, log)

    def download(self, allowed: int, folder: Path, log: Log) -> Path:
        """At most `allowed` tiles, into a folder under `folder`. Returns their mosaic."""
        if not len(self.tiles):
            message = tr("No road crosses {photo}. Check the CRS of both.")
            raise InputError(message.format(photo=self._name))
        refuse_large_download(self._name, len(self.tiles), allowed, MOST_TILES)
        _forget_old_downloads(folder / "downloads")
        grid, tiles = self._served(log)
        # The address may hold a password, so only its hash is written down.
        own = folder / "downloads" / hashlib.sha256(self._source.encode()).hexdigest()[:16]
        mosaic, empty = download(grid, tiles, self._fetch, own, log)
        counts = {"name": self._name, "empty": empty, "all": len(tiles)}
        if empty == len(tiles):
            message = tr(
                "“{name}” sent no picture of these roads. Check that it draws them when you zoom "
                "in that far. {reason}"
            )
            raise InputError(message.format(name=self._name, reason=self._errors[-1]).strip())
        if empty:
            message = tr(
                "{empty:,} of {all:,} tiles of “{name}” came back empty, so the road on them is "
                "not counted. If the connection failed, run again."
            )
            log.warn(message.format(**counts))
        log.info(tr("Tiles of “{name}” along the roads: {all:,}.").format(**counts))
        return mosaic

    def _served(self, log: Log) -> tuple[TileGrid, np.ndarray]:
        """A tile layer often claims zoom levels that its server does not have."""
        for grid in self._grids if len(self._grids) > 1 else ():
            tiles = tiles_along(grid, self._roads, MOST_TILES, log)
            for column, row in tiles[:: max(len(tiles) // _PROBES, 1)].tolist():
                log.progress(0)
                if self._fetch(grid.bounds_of(column, row), TILE, TILE)[3].any():
                    return grid, tiles
        return self._grids[0], self.tiles

    def _fetch(self, bounds: Bounds, columns: int, rows: int) -> np.ndarray:
        extent, feedback = QgsRectangle(*bounds), QgsRasterBlockFeedback()
        extent.grow(-1e-4 * extent.height() / rows)  # or QGIS fetches the neighboring tiles too
        block = self._provider.block(1, extent, columns, rows, feedback)
        self._errors[1:] = feedback.errors()[-1:] or self._errors[1:]
        colors = (Qgis.DataType.ARGB32, Qgis.DataType.ARGB32_Premultiplied)
        if self._provider.dataType(1) not in colors:
            message = tr("“{name}” does not serve pictures. Export the part you need as a GeoTIFF.")
            raise InputError(message.format(name=self._name))
        if not block.isValid() or block.isEmpty():
            return np.zeros((4, rows, columns), np.uint8)
        packed = np.frombuffer(bytes(block.data()), np.uint32).reshape(rows, columns)
        return np.array([packed >> bits & 255 for bits in (16, 8, 0, 24)], np.uint8)


def _grids(layer: QgsRasterLayer, roads: RoadSegments, pixel_m: float) -> list[TileGrid]:
    """The resolutions to try, finest first. A tile layer has its own, and a WMS any."""
    crs, extent = engine_crs(layer.crs()), layer.extent()
    bounds = (extent.xMinimum(), extent.yMinimum(), extent.xMaximum(), extent.yMaximum())
    middle = np.median(roads.start, axis=0) if len(roads.start) else np.zeros(2)
    place = np.clip(np.nan_to_num(crs.from_degrees(middle)[0]), bounds[:2], bounds[2:])
    unit_m = np.linalg.norm(crs.metres_per_unit(place), axis=0)
    levels = np.sort(layer.dataProvider().nativeResolutions())
    if not len(levels):
        # Rounded, so that a few more roads do not make another grid and a new download.
        across, down = (float(f"{each:.3g}") for each in (pixel_m or _WMS_PIXEL_M) / unit_m)
        return [TileGrid(crs.wkt, bounds, (across, down))]
    ground = levels * unit_m.max()
    first = max(np.searchsorted(ground, 1.1 * pixel_m or _FINEST_USEFUL_M, "right") - 1, 0)
    usable = levels[first:][ground[first:] <= COARSEST_M].tolist()
    if not usable:
        message = tr(
            "The finest tiles of “{name}” have pixels of {size:.2f} m, which is too coarse to "
            "count vehicles on. If the service has finer ones, raise the layer's greatest zoom."
        )
        raise InputError(message.format(name=layer.name(), size=ground[first]))
    return [TileGrid(crs.wkt, bounds, (each, each)) for each in usable]


def _forget_old_downloads(folder: Path) -> None:
    for each in folder.glob("*") if folder.is_dir() else ():
        is_ours = each.is_dir() and len(each.name) == 16 and not each.name.strip("0123456789abcdef")
        times = [file.stat().st_mtime for file in each.glob("*")] if is_ours else []
        if times and time.time() - min(times) > _KEPT_SECONDS:
            shutil.rmtree(each, ignore_errors=True)
