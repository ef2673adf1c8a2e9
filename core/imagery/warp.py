"""Resampling a placed photo to a north-up grid, a tile at a time."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from osgeo import gdal

from ..errors import InputError
from ..files import check_complete
from ..language import tr
from ..log import Log
from .gdal_calls import must
from .placement import Placement
from .transforms import Transform

MOST_PIXELS = 4_000_000_000
_TILE = 512
_EXACT_EVERY = 4  # pixels; the transform is interpolated between
_CACHE_BYTES = 192 * 2**20
_TILED = ["TILED=YES", f"BLOCKXSIZE={_TILE}", f"BLOCKYSIZE={_TILE}", "BIGTIFF=IF_SAFER"]


@dataclass(frozen=True)
class Grid:
    """`pixel` is a cell's width and height in map units, which make it square on the ground."""

    left: float
    top: float
    pixel: tuple[float, float]
    width: int
    height: int

    @property
    def geotransform(self) -> tuple[float, ...]:
        return self.left, self.pixel[0], 0, self.top, 0, -self.pixel[1]


def grid_of(placement: Placement, most_across: int | None = None) -> Grid:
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
            "The placed photo would have {width:,} × {height:,} pixels, which is too many. Check "
            "the control points, or cut the photo into parts."
        )
        raise InputError(message.format(width=width, height=height))
    return Grid(float(low[0]), float(high[1]), tuple(pixel.tolist()), width, height)


def write_geotiff(image: gdal.Dataset, placement: Placement, path: Path, log: Log) -> None:
    """Tiled, with overviews. Beyond the photo, 8-bit output is transparent and other is no-data."""
    grid = grid_of(placement)
    with (
        _small_cache(),
        tempfile.TemporaryDirectory(dir=path.parent) as folder,
        ExitStack() as files,
    ):
        source = files.enter_context(_Closing(_tiled_copy(image, Path(folder, "source.tif"), log)))
        bands = colour_bands(source.file)
        output = files.enter_context(_Closing(_create(path, source.file, bands, grid)))
        output.file.SetProjection(placement.crs.wkt)
        no_data = output.file.GetRasterBand(1).GetNoDataValue()
        tiles = [(x, y) for y in range(0, grid.height, _TILE) for x in range(0, grid.width, _TILE)]
        for done, (x, y) in enumerate(tiles):
            log.progress(0.15 + 0.65 * done / len(tiles))
            size = min(_TILE, grid.width - x), min(_TILE, grid.height - y)
            values, seen = resample(source.file, placement.transform, grid, (x, y, *size))
            if no_data is None:
                values = np.concatenate([values, 255 * seen[None].astype(np.uint8)])
            else:
                values[:, ~seen] = no_data
            must(output.file.WriteRaster, x, y, *size, values.tobytes())
        levels = [2**n for n in range(1, 16) if n == 1 or max(grid.width, grid.height) > 2**n * 128]
        with _progress(log, 0.8, 1) as callback:
            must(output.file.BuildOverviews, "AVERAGE", levels, callback)
        must(output.file.FlushCache)


def colour_bands(image: gdal.Dataset) -> list[int]:
    numbers = range(1, image.RasterCount + 1)
    kinds = {n: image.GetRasterBand(n).GetColorInterpretation() for n in numbers}
    return [n for n in numbers if kinds[n] != gdal.GCI_AlphaBand] or [1]


def without_palette(image: gdal.Dataset) -> gdal.Dataset:
    if image.GetRasterBand(1).GetColorTable() is None:
        return image
    return must(gdal.Translate, "", image, format="VRT", rgbExpand="rgba")


def resample(
    image: gdal.Dataset, transform: Transform, grid: Grid, window: tuple[int, int, int, int]
) -> tuple[np.ndarray, np.ndarray]:
    """The bilinear values of a window of the grid, by band, and where the photo shows it."""
    bands = [image.GetRasterBand(number) for number in colour_bands(image)]
    column, row = _source_positions(transform, grid, window)
    width, height = image.RasterXSize, image.RasterYSize
    seen = (column >= 0) & (column <= width) & (row >= 0) & (row <= height)
    nearness = transform.matrix[2, 0] * column + transform.matrix[2, 1] * row
    seen &= nearness >= (transform.outline(width, height) @ transform.matrix[2, :2]).min() - 1e-9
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
    transform: Transform, grid: Grid, window: tuple[int, int, int, int]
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


def _tiled_copy(image: gdal.Dataset, path: Path, log: Log) -> gdal.Dataset:
    """A JPEG or a striped scan is read once from the top: any other order is very slow."""
    try:
        with _progress(log, 0, 0.15) as callback:
            plain = without_palette(image)
            copy = must(gdal.Translate, str(path), plain, creationOptions=_TILED, callback=callback)
            if copy is None:  # newer GDAL gives no reason when the last block finds no room
                raise OSError(tr("no copy could be made"))
            return copy
    except OSError as error:
        check_complete(path)
        message = tr("{name} could not be read, or the disk is full ({reason}).")
        raise InputError(message.format(name=image.GetDescription(), reason=error)) from None


def _create(path: Path, source: gdal.Dataset, bands: list[int], grid: Grid) -> gdal.Dataset:
    first = source.GetRasterBand(1)
    is_byte = first.DataType == gdal.GDT_Byte
    is_real = first.DataType in (gdal.GDT_Float32, gdal.GDT_Float64)
    options = [*_TILED, "COMPRESS=DEFLATE", "ZLEVEL=1", f"PREDICTOR={1 if is_real else 2}"]
    options.append("PHOTOMETRIC=" + ("RGB" if len(bands) >= 3 else "MINISBLACK"))
    shape = grid.width, grid.height, len(bands) + is_byte
    output = must(gdal.GetDriverByName("GTiff").Create, str(path), *shape, first.DataType, options)
    output.SetGeoTransform(grid.geotransform)
    if is_byte:
        for extra in range(4, len(bands) + 1):
            output.GetRasterBand(extra).SetColorInterpretation(gdal.GCI_Undefined)
        output.GetRasterBand(shape[2]).SetColorInterpretation(gdal.GCI_AlphaBand)
    else:
        given = first.GetNoDataValue()
        output.GetRasterBand(1).SetNoDataValue(
            (np.nan if is_real else 0) if given is None else given
        )
    return output


class _Closing:
    """Holds the only lasting reference to a dataset, as dropping that is what closes its file."""

    def __init__(self, file: gdal.Dataset) -> None:
        self.file = file

    def __enter__(self) -> _Closing:
        return self

    def __exit__(self, *_: object) -> None:
        del self.file


@contextmanager
def _progress(log: Log, start: float, end: float) -> Iterator[object]:
    """A GDAL callback. It cannot raise, so a cancel stops GDAL and is raised afterwards."""
    raised: list[Exception] = []

    def callback(done: float, *_: object) -> bool:
        try:
            log.progress(start + done * (end - start))
        except Exception as error:
            raised.append(error)
        return not raised

    try:
        yield callback
    finally:
        if raised:
            raise raised[0]


@contextmanager
def _small_cache() -> Iterator[None]:
    """GDAL would fill a twentieth of the machine's memory with tiles that are never read again."""
    before = gdal.GetCacheMax()
    gdal.SetCacheMax(min(before, _CACHE_BYTES))
    try:
        yield
    finally:
        if before > _CACHE_BYTES:
            gdal.SetCacheMax(before)
