"""Writing a placed photo as a GeoTIFF, a tile at a time."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from .._gdal import gdal
from ..errors import InputError
from ..files import check_complete
from ..language import tr
from ..log import Log
from .gdal_calls import must
from .placement import Placement
from .resampling import PixelGrid, colour_bands, grid_of, resample, without_palette

_TILE = 512
_CACHE_BYTES = 192 * 2**20
_TILED = ["TILED=YES", f"BLOCKXSIZE={_TILE}", f"BLOCKYSIZE={_TILE}", "BIGTIFF=IF_SAFER"]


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


def _create(path: Path, source: gdal.Dataset, bands: list[int], grid: PixelGrid) -> gdal.Dataset:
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
