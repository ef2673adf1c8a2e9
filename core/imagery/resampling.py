"""A placed photo's values on a north-up grid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._gdal import gdal
from ..errors import InputError
from ..language import tr
from .gdal_calls import must
from .placement import Placement
from .transforms import Transform

MOST_PIXELS = 4_000_000_000
_EXACT_EVERY = 4  # pixels; the transform is interpolated between


@dataclass(frozen=True)
class PixelGrid:
    """`pixel` is a cell's width and height in map units, which make it square on the ground."""

    left: float
    top: float
    pixel: tuple[float, float]
    width: int
    height: int

    @property
    def geotransform(self) -> tuple[float, ...]:
        return self.left, self.pixel[0], 0, self.top, 0, -self.pixel[1]


def grid_of(placement: Placement, most_across: int | None = None) -> PixelGrid:
    outline = placement.transform.to_map(placement.transform.outline(*placement.size))
    low, high = outline.min(axis=0), outline.max(axis=0)
    metres_per_unit = np.linalg.norm(placement.crs.metres_per_unit((low + high) / 2), axis=0)
    pixel = placement.pixel_m() / metres_per_unit
    if np.isclose(pixel[0], pixel[1], rtol=0.01):
        pixel[:] = pixel.min()
    if most_across:
        pixel *= max(1, ((high - low) / pixel).max() / most_across)
    width, height = np.ceil((high - low) / pixel - 1e-6).astype(int).tolist()
    if width * height > min(MOST_PIXELS, 40 * np.prod(placement.size, dtype=float)):
        message = tr(
            "The georeferenced photo would have {width:,} × {height:,} pixels, which is too many. "
            "Check the control points, or cut the photo into parts."
        )
        raise InputError(message.format(width=width, height=height))
    return PixelGrid(float(low[0]), float(high[1]), tuple(pixel.tolist()), width, height)


def colour_bands(image: gdal.Dataset) -> list[int]:
    numbers = range(1, image.RasterCount + 1)
    kinds = {n: image.GetRasterBand(n).GetColorInterpretation() for n in numbers}
    return [n for n in numbers if kinds[n] != gdal.GCI_AlphaBand] or [1]


def without_palette(image: gdal.Dataset) -> gdal.Dataset:
    if image.GetRasterBand(1).GetColorTable() is None:
        return image
    return must(gdal.Translate, "", image, format="VRT", rgbExpand="rgba")


def resample(
    image: gdal.Dataset, transform: Transform, grid: PixelGrid, window: tuple[int, int, int, int]
) -> tuple[np.ndarray, np.ndarray]:
    """The bilinear values of a window of the grid, by band, and where the photo shows it."""
    bands = [image.GetRasterBand(number) for number in colour_bands(image)]
    column, row = _source_positions(transform, grid, window)
    width, height = image.RasterXSize, image.RasterYSize
    seen = (column >= 0) & (column <= width) & (row >= 0) & (row <= height)
    seen[seen] = transform.is_near(column[seen], row[seen], (width, height))
    values = np.zeros((len(bands), *seen.shape), bands[0].ReadAsArray(0, 0, 1, 1).dtype)
    if not seen.any():
        return values, seen
    column, row = np.clip(column[seen] - 0.5, 0, width - 1), np.clip(row[seen] - 0.5, 0, height - 1)
    left, top = int(column.min()), int(row.min())
    box = left, top, min(int(column.max()) + 2, width) - left, min(int(row.max()) + 2, height) - top
    across, down = (column % 1).astype(np.float32), (row % 1).astype(np.float32)
    stride = box[2] + 1
    first = (row.astype(np.int64) - top) * stride + column.astype(np.int64) - left

    def corners(band: gdal.Band) -> list[np.ndarray]:
        cells = np.pad(must(band.ReadAsArray, *box), (0, 1), "edge").ravel()
        return [cells[offset:].take(first) for offset in (0, 1, stride, stride + 1)]

    for band, result in zip(bands, values):
        a, b, c, d = corners(band)
        mixed = (a * (1 - across) + b * across) * (1 - down) + (
            c * (1 - across) + d * across
        ) * down
        result[seen] = mixed if values.dtype.kind == "f" else np.rint(mixed)
    if bands[0].GetMaskFlags() != gdal.GMF_ALL_VALID:
        own = bands if bands[0].GetMaskFlags() == gdal.GMF_NODATA else bands[:1]
        seen[seen] = np.any([np.all(corners(band.GetMaskBand()), axis=0) for band in own], axis=0)
    return values, seen


def _source_positions(
    transform: Transform, grid: PixelGrid, window: tuple[int, int, int, int]
) -> list[np.ndarray]:
    x, y, width, height = window
    knots = [np.arange(0, size + _EXACT_EVERY, _EXACT_EVERY) + 0.5 for size in (width, height)]
    east, north = np.meshgrid(
        grid.left + (x + knots[0]) * grid.pixel[0], grid.top - (y + knots[1]) * grid.pixel[1]
    )
    exact = transform.to_pixels(np.column_stack([east.ravel(), north.ravel()]))
    positions = []
    for coarse in exact.T:
        fine = coarse.reshape(east.shape)
        for size in (width, height):  # across, then down: each pass transposes
            before, share = np.divmod(np.arange(size), _EXACT_EVERY)
            low = fine.T[before]
            fine = (
                low
                + (fine.T[np.minimum(before + 1, fine.shape[1] - 1)] - low)
                * (share / _EXACT_EVERY)[:, None]
            )
        positions.append(fine)
    return positions


Grid = PixelGrid  # its name in release 0.2.0
