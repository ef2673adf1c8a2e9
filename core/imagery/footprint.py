"""The ground that a georeferenced raster shows."""

from __future__ import annotations

import numpy as np
from scipy import ndimage
from shapely.geometry import MultiPolygon, box
from shapely.geometry.base import BaseGeometry
from shapely.ops import transform, unary_union

from .._gdal import gdal
from .crs import Crs
from .gdal_calls import must

_CELLS_ACROSS = 1024
_SPECK_CELLS = 8  # smaller holes are dark pixels that happen to equal the no-data value


def footprint(image: gdal.Dataset, crs: Crs) -> MultiPolygon:
    """In longitude and latitude, without no-data, transparent parts or a black collar."""
    size = np.array([image.RasterXSize, image.RasterYSize])
    cells = np.ceil(size / max(1, size.max() / _CELLS_ACROSS)).astype(int)
    shape, cell = _outline(_seen(image, *cells.tolist())), size / cells
    matrix = np.reshape(image.GetGeoTransform(), (2, 3))

    def to_degrees(x: list[float], y: list[float]) -> np.ndarray:
        # Straight edges curve in degrees, so each gets points along it.
        steps = np.linspace(0, len(x) - 1, 1 + (len(x) - 1) * (16 if len(x) < 20 else 1))
        pixels = np.column_stack([np.interp(steps, range(len(x)), each) for each in (x, y)]) * cell
        return crs.to_degrees(pixels @ matrix[:, 1:].T + matrix[:, 0]).T

    placed = transform(to_degrees, shape)
    return MultiPolygon([each for each in getattr(placed, "geoms", [placed]) if not each.is_empty])


def has_false_alpha(image: gdal.Dataset) -> bool:
    """NAIP's infrared band is often tagged as transparency, which washes the picture out."""
    band = image.GetRasterBand(image.RasterCount)
    if band.GetColorInterpretation() != gdal.GCI_AlphaBand or band.DataType != gdal.GDT_Byte:
        return False
    middle = must(band.ReadAsArray, 0, image.RasterYSize // 2, image.RasterXSize, 1)
    return bool(((middle > 0) & (middle < 255)).mean() > 0.5)


def _seen(image: gdal.Dataset, across: int, down: int) -> np.ndarray:
    """Pure black that reaches the edge is a collar that nobody marked as no-data."""
    bands = [image.GetRasterBand(number + 1) for number in range(min(image.RasterCount, 3))]
    has_mask = bands[0].GetMaskFlags() != gdal.GMF_ALL_VALID
    read = [bands[0].GetMaskBand()] if has_mask else bands
    lit = np.any(
        [must(each.ReadAsArray, buf_xsize=across, buf_ysize=down) for each in read], axis=0
    )
    return lit if has_mask else ndimage.binary_fill_holes(lit)


def _outline(seen: np.ndarray) -> BaseGeometry:
    labels, _ = ndimage.label(~seen)
    large = np.bincount(labels.ravel()) > _SPECK_CELLS**2
    seen = seen | ~large[labels]
    rows, columns = np.nonzero(np.diff(seen, prepend=False, append=False))
    runs = zip(columns[::2].tolist(), rows[::2].tolist(), columns[1::2].tolist())
    return unary_union([box(left, row, right, row + 1) for left, row, right in runs]).simplify(1)
