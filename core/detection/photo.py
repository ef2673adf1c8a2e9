"""A raster of any CRS, bit depth and resolution, read in windows at the network's pixel size."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePath
from typing import Any

import numpy as np
from scipy import ndimage

from .._gdal import gdal, gdal_array
from ..errors import InputError
from ..imagery.crs import Crs, metres_between
from ..imagery.gdal_calls import attempt
from ..imagery.resampling import without_palette
from ..language import tr
from .network import PIXEL_M
from .quality import COARSEST_M
from .window import Window

FINEST_M = 0.004
# QGIS shows a photo that has no place below the x axis, a unit to a pixel.
_UNPLACED = (0.0, 1.0, 0.0, 0.0, 0.0, -1.0)
_MOST_CACHED_BYTES, _ROWS_KEPT = 32 * 2**20, 512


class Photo:
    """Places are in metres right of and below its top left corner.

    `crs` is WKT that overrides the file's own. `pixel_m` serves a photo with no place on Earth.
    Metres are true at its center, or at the longitude and latitude `near`.
    """

    def __init__(
        self,
        source: str,
        *,
        crs: str = "",
        pixel_m: float = 0,
        name: str = "",
        near: Sequence[float] = (),
    ) -> None:
        self.name = name or PurePath(source).name
        self._file = self._checked(gdal.Open, source)
        if not self._file.RasterCount:
            raise self._unreadable()
        self._plain = dataset = without_palette(self._file)
        if dataset.GetGCPCount() and not dataset.GetGeoTransform(can_return_null=True):
            dataset = self._checked(gdal.AutoCreateWarpedVRT, dataset)
        self._dataset, self._cached, self._last_top = dataset, gdal.GetCacheUsed(), -1
        # These can only be decoded from the top.
        self._sequential = self._file.GetDriver().ShortName in ("JPEG", "PNG")
        self._size = np.array([dataset.RasterXSize, dataset.RasterYSize])
        transform = dataset.GetGeoTransform(can_return_null=True)
        self._to_map = np.reshape(transform or _UNPLACED, (2, 3))
        self._crs: Any = _crs(crs or dataset.GetProjection())
        self.is_placed = bool(transform) and self._crs is not None
        self._pixel = self._ground_pixel(near) if self.is_placed else np.full(2, float(pixel_m))
        self.pixel_m = float(np.sqrt(self._pixel.prod()))
        self._require_countable()
        self.size_m = self._size * self._pixel
        self.whole = Window(0, 0, *(int(side) for side in np.ceil(self.size_m / PIXEL_M)))
        self._bands = _bands(dataset)
        # Wider pixels seldom use their whole range, so their white is not known.
        self.white = 255.0 if self._bands[0].DataType == gdal.GDT_Byte else np.nan

    def to_map(self, places: np.ndarray) -> np.ndarray:
        return self._to_map[:, 0] + (places / self._pixel) @ self._to_map[:, 1:].T

    def to_degrees(self, places: np.ndarray) -> np.ndarray:
        return self.map_to_degrees(self.to_map(places))

    def map_to_degrees(self, xy: np.ndarray) -> np.ndarray:
        return self._crs.to_degrees(xy)

    def from_degrees(self, lon_lat: np.ndarray) -> np.ndarray:
        offsets = self._crs.from_degrees(lon_lat) - self._to_map[:, 0]
        return offsets @ np.linalg.inv(self._to_map[:, 1:]).T * self._pixel

    def outline(self) -> np.ndarray:
        """Places all over the photo, in degrees."""
        steps = np.linspace(0, 1, 9)
        return self.to_degrees(np.stack(np.meshgrid(steps, steps), -1).reshape(-1, 2) * self.size_m)

    def close(self) -> None:
        """Frees the file now, as Windows cannot delete an open one."""
        self._dataset.FlushCache()  # GDAL keeps a mosaic's files open, with all that was read
        del self._bands, self._dataset, self._plain, self._file

    def ground_metres(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Exact, where the scale of a wide mosaic differs from that at its centre."""
        if not self.is_placed:
            return np.linalg.norm(ends - starts, axis=1)
        return metres_between(self.to_degrees(starts), self.to_degrees(ends))

    def read(self, window: Window) -> np.ndarray:
        """Red, green and blue as (rows, columns, 3), with NaN where there is no picture."""
        result = np.full((window.rows, window.columns, 3), np.nan, np.float32)
        corner, scale = np.array([window.left, window.top]), window.pixel_m / self._pixel
        first = np.maximum(corner, 0)
        last = np.minimum(corner + result.shape[1::-1], np.floor(self._size / scale + 1e-6))
        size = (last - first).astype(int)
        if (size <= 0).any():
            return result
        start = first * scale
        area = (*start.tolist(), *np.minimum(size * scale, self._size - start).tolist())
        left, top = first - corner
        self._forget(window.top // _ROWS_KEPT)
        method = gdal.GRIORA_Average if scale.min() > 1.5 else gdal.GRIORA_Cubic
        result[top : top + size[1], left : left + size[0]] = self._colours(area, size, method)
        return result

    def read_turned(self, corner: np.ndarray, heading: np.ndarray, size: np.ndarray) -> np.ndarray:
        """As `read`, for `size` columns and rows whose top edge runs from `corner` to `heading`."""
        axes = np.array([heading, heading[::-1] * (-1, 1)]) * PIXEL_M / self._pixel
        origin, (columns, rows) = corner / self._pixel, size.astype(int).tolist()
        corners = origin + np.array([[0, 0], [columns, 0], [0, rows], [columns, rows]]) @ axes
        shrink = np.maximum(np.floor(PIXEL_M / self._pixel + 0.01), 1)
        first = np.clip(np.floor(corners.min(axis=0)) - 2 * shrink, 0, self._size)
        extent = np.clip(np.ceil(corners.max(axis=0)) + 2 * shrink, 0, self._size) - first
        held = np.ceil(extent / shrink).astype(int)
        if (held < 2).any():
            return np.full((rows, columns, 3), np.nan, np.float32)
        self._forget(int(corner[1] / PIXEL_M) // _ROWS_KEPT)
        area = (*first.astype(int).tolist(), *extent.astype(int).tolist())
        colours = self._colours(area, held, gdal.GRIORA_Average)
        return _resampled(colours, (origin - first) * held / extent, axes * held / extent, size)

    def _colours(self, area: tuple[float, ...], size: np.ndarray, method: int) -> np.ndarray:
        colours = np.dstack([self._band(band, area, size, method) for band in self._bands])
        if self._bands[0].GetMaskFlags() != gdal.GMF_ALL_VALID:
            # A dark or white car may equal the no-data value in one band, but rarely in all.
            masks = [self._band(band.GetMaskBand(), area, size) for band in self._bands]
            colours[np.max(masks, axis=0) == 0] = np.nan
        colours[~np.isfinite(colours.sum(axis=2))] = np.nan
        return colours

    def sample(self, places: np.ndarray, pixel_m: float = PIXEL_M) -> np.ndarray:
        """The colours at places that lie close together, given along the last axis."""
        window = Window.around(places, pixel_m)
        at = np.moveaxis((places - window.corner) / pixel_m - 0.5, -1, 0)[::-1]
        bands = np.moveaxis(self.read(window), -1, 0)
        return np.stack([ndimage.map_coordinates(band, at, order=1) for band in bands], axis=-1)

    def _band(
        self, band: Any, area: tuple[float, ...], size: np.ndarray, method: int = 0
    ) -> np.ndarray:
        data = self._checked(
            band.ReadRaster, *area, *size.tolist(), gdal.GDT_Float32, resample_alg=method
        )
        return np.frombuffer(data, np.float32).reshape(size[::-1])

    def _checked(self, call: Any, *arguments: Any, **options: Any) -> Any:
        with strictly():
            result = attempt(call, *arguments, **options)
        if result is None:
            raise self._unreadable()
        return result

    def _forget(self, top: int) -> None:
        """GDAL would keep gigabytes of blocks. Whole-width ones are kept while they still serve."""
        if self._bands[0].GetBlockSize()[0] >= self._size[0] and top == self._last_top:
            return
        self._last_top = top
        self._cached = min(self._cached, gdal.GetCacheUsed())
        if gdal.GetCacheUsed() - self._cached > _MOST_CACHED_BYTES and not self._sequential:
            self._dataset.FlushCache()

    def _unreadable(self) -> InputError:
        message = tr("{photo} cannot be read as a picture. Check that the file is whole. {reason}")
        return InputError(message.format(photo=self.name, reason=gdal.GetLastErrorMsg()).strip())

    def _ground_pixel(self, near: Sequence[float]) -> np.ndarray:
        self._pixel = np.ones(2)
        centre = self.from_degrees(np.array([near]))[0] if len(near) else self._size / 2
        centre = np.tile(centre.clip(0, self._size), (2, 1))
        metres = self.ground_metres(centre, centre + np.eye(2))
        if not (metres > 0).all():
            message = tr("{photo} lies outside the area of its CRS. Set the CRS it is really in.")
            raise InputError(message.format(photo=self.name))
        return metres

    def _require_countable(self) -> None:
        if not self.pixel_m:
            message = tr(
                "{photo} has no CRS or position, so its scale is unknown. Georeference it, set "
                "its CRS, or give its pixel size."
            )
        elif self._pixel.max() > COARSEST_M:
            message = tr(
                "A pixel of {photo} covers {size:.2f} m, which is too coarse to count vehicles "
                "on. Use a resolution of 0.6 m or finer, or check the photo's CRS."
            )
        elif self._pixel.min() < FINEST_M:
            message = tr("A pixel of {photo} covers only {size:.2g} m. Check the photo's CRS.")
        else:
            return
        raise InputError(message.format(photo=self.name, size=self._pixel.max()))


@contextmanager
def strictly() -> Iterator[None]:
    """Or the missing part of a cut-off JPEG is read as grey."""
    gdal.SetThreadLocalConfigOption("GDAL_ERROR_ON_LIBJPEG_WARNING", "TRUE")
    try:
        yield
    finally:
        gdal.SetThreadLocalConfigOption("GDAL_ERROR_ON_LIBJPEG_WARNING", None)


def _resampled(
    colours: np.ndarray, origin: np.ndarray, axes: np.ndarray, size: np.ndarray
) -> np.ndarray:
    """Cubic, at the pixels `origin` + (column, row) @ `axes` of `colours`."""
    source = gdal_array.OpenArray(np.ascontiguousarray(np.moveaxis(colours, -1, 0)))
    bands = np.full((colours.shape[2], *size[::-1].astype(int)), np.nan, np.float32)
    target = gdal_array.OpenArray(bands)
    # GDAL takes the plain grid 0, 1, 0, 0, 0, 1 for none at all, so both are moved by one.
    source.SetGeoTransform((1, 1, 0, 1, 0, 1))
    target.SetGeoTransform(np.column_stack([origin + 1, axes.T]).ravel().tolist())
    options = ["XSCALE=1", "YSCALE=1"]  # or GDAL judges the scale by the turned box, and blurs
    gdal.ReprojectImage(source, target, None, None, gdal.GRA_Cubic, 0, 0.125, options=options)
    return np.ascontiguousarray(np.moveaxis(bands, 0, -1).repeat(3 // len(bands), axis=2))


def _bands(dataset: Any) -> list[Any]:
    """Those marked red, green and blue, or else the first three, or else the first alone."""
    bands = [dataset.GetRasterBand(n + 1) for n in range(dataset.RasterCount)]
    marked = {band.GetColorInterpretation(): band for band in bands}
    colours = (gdal.GCI_RedBand, gdal.GCI_GreenBand, gdal.GCI_BlueBand)
    if all(colour in marked for colour in colours):
        return [marked[colour] for colour in colours]
    return bands[:3] if len(bands) >= 3 else bands[:1]


def _crs(wkt: str) -> Crs | None:
    try:
        return Crs(wkt) if wkt else None
    except InputError:
        return None
