"""Which tiles of a web layer the roads need, and a mosaic of them on this computer."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._gdal import gdal, gdal_array
from ..arrays import pair_keys, runs
from ..detection.segments import RoadSegments
from ..errors import InputError
from ..files import draft_folder, writing
from ..imagery.crs import Crs, metres_between
from ..imagery.gdal_calls import must
from ..language import tr
from ..log import Log

TILE = 256  # pixels a side
_SHEET = 8  # tiles a side of one file
_STEP_M = 8.0
_AT_ONCE, _MOST_ROWS = 2_000, 2**31
_OPTIONS = ["TILED=YES", "COMPRESS=DEFLATE", "PREDICTOR=2", "ZLEVEL=1", "SPARSE_OK=TRUE"]
Bounds = tuple[float, float, float, float]  # west, south, east, north, in the layer's CRS
# Red, green, blue and opacity as (4, rows, columns), for bounds, columns and rows.
Fetch = Callable[[Bounds, int, int], np.ndarray]


class TileGrid(NamedTuple):
    """Tiles from the top left of a layer's `bounds`. `pixel` is in the units of its CRS."""

    wkt: str
    bounds: Bounds
    pixel: tuple[float, float]

    def bounds_of(self, column: int, row: int, across: int = 1) -> Bounds:
        """Those of so many tiles in a row."""
        width, height = (TILE * each for each in self.pixel)
        west, north = self.bounds[0] + column * width, self.bounds[3] - row * height
        return west, north - height, west + across * width, north


def tiles_along(grid: TileGrid, roads: RoadSegments, most: int, log: Log) -> np.ndarray:
    """The column and row of each tile within a road's width. It stops once it has over `most`."""
    crs, found = Crs(grid.wkt), np.empty(0, np.int64)
    corner, size = np.array(grid.bounds)[[0, 3]], TILE * np.array(grid.pixel) * (1, -1)
    limit = (np.array(grid.bounds)[[2, 1]] - corner) / size
    for lon_lat, half_m in _points_along(roads):
        log.progress(0)
        xy = crs.from_degrees(lon_lat)
        tiles = (xy - corner) / size
        inside = ((tiles > -1) & (tiles < limit + 1)).all(axis=1)
        if not inside.any():
            continue
        tile_m = np.linalg.norm(crs.metres_per_unit(xy[inside][0]), axis=0) * np.abs(size)
        reach = half_m[inside, None] / tile_m
        steps = np.linspace(-1, 1, int(np.ceil(2 * reach.max())) + 1)
        around = np.concatenate([tiles[inside] + reach * (x, y) for x in steps for y in steps])
        around = around[((around >= 0) & (around < limit)).all(axis=1)]
        column, row = around.astype(np.int64).T
        found = np.union1d(found, pair_keys(column, row, _MOST_ROWS))
        if len(found) > most:
            break
    return np.column_stack(np.divmod(found, _MOST_ROWS))


def _points_along(roads: RoadSegments) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    for first in range(0, len(roads.start), _AT_ONCE):
        some = roads.take(np.arange(first, min(first + _AT_ONCE, len(roads.start))))
        counts = np.ceil(metres_between(some.start, some.end) / _STEP_M).astype(int) + 1
        starts = np.cumsum(counts) - counts
        for at in np.array_split(np.arange(counts.sum()), counts.sum() // 100_000 + 1):
            own = np.searchsorted(starts, at, "right") - 1
            share = ((at - starts[own]) / np.maximum(counts[own] - 1, 1))[:, None]
            yield some.start[own] + share * (some.end - some.start)[own], some.width_m[own] / 2


def download(
    grid: TileGrid, tiles: np.ndarray, fetch: Fetch, folder: Path, log: Log
) -> tuple[Path, int]:
    """A virtual mosaic of the tiles in `folder`, and how many of them came back empty.

    Files that an earlier run finished are kept. One with an empty tile is fetched again.
    """
    sheets = tiles // _SHEET
    order = np.lexsort((*tiles.T, *sheets.T))
    tiles, sheets, files, empty = tiles[order], sheets[order], [], 0
    for own in runs(*sheets.T):
        whole = folder / f"{_digest(grid, tiles[own].tolist())}.tif"
        if whole.is_file():
            files.append(whole)
            continue
        pixels = np.zeros((4, _SHEET * TILE, _SHEET * TILE), np.uint8)
        missing = _fill(
            pixels, grid, tiles[own], fetch, partial(log.progress, own.start / len(tiles))
        )
        empty += missing
        files.append(whole.with_suffix(".part.tif") if missing else whole)
        _write_sheet(files[-1], pixels, grid, sheets[own.start] * _SHEET)
    mosaic = folder / f"{_digest(grid, [each.name for each in files])}.vrt"
    if not mosaic.is_file():
        with writing(mosaic):
            draft = mosaic.with_suffix(".draft")
            must(gdal.BuildVRT, str(draft), [str(each) for each in files]).FlushCache()
            draft.replace(mosaic)
    return mosaic, empty


def _fill(
    pixels: np.ndarray, grid: TileGrid, tiles: np.ndarray, fetch: Fetch, pause: Callable[[], None]
) -> int:
    """Fetches each run of tiles side by side at once. Returns the number of empty tiles."""
    missing = 0
    for run in runs(tiles[:, 1], tiles[:, 0] - np.arange(len(tiles))):
        pause()
        (column, row), count = tiles[run.start].tolist(), run.stop - run.start
        fetched = fetch(grid.bounds_of(column, row, count), count * TILE, TILE)
        left, top = column % _SHEET * TILE, row % _SHEET * TILE
        # A half transparent edge is a blend with nothing.
        pixels[:, top : top + TILE, left : left + count * TILE] = fetched * (fetched[3] == 255)
        missing += int((fetched[3].reshape(TILE, count, TILE).max(axis=(0, 2)) == 0).sum())
    return missing


def _write_sheet(path: Path, pixels: np.ndarray, grid: TileGrid, first: np.ndarray) -> None:
    """An unchanged file keeps its date, so that the search of it can be resumed."""
    source = gdal_array.OpenArray(pixels)
    west, _, _, north = grid.bounds_of(*first.tolist())
    source.SetGeoTransform((west, grid.pixel[0], 0, north, 0, -grid.pixel[1]))
    source.SetProjection(grid.wkt)
    options = [*_OPTIONS, "PHOTOMETRIC=RGB", "ALPHA=YES"]
    with writing(path), draft_folder(path) as folder:
        draft = folder / path.name
        must(gdal.GetDriverByName("GTiff").CreateCopy, str(draft), source, options=options)
        if not (path.is_file() and path.read_bytes() == draft.read_bytes()):
            draft.replace(path)


def refuse_large_download(name: str, count: int, allowed: int, most: int) -> None:
    """`allowed` is what the user has agreed to, and `most` the limit of any run."""
    if count > most:
        message = tr(
            "These roads need over {most:,} tiles of “{name}”, which is the limit. Select fewer "
            "roads, or ask the imagery's publisher for the files."
        )
        raise InputError(message.format(most=most, name=name))
    if count > allowed:
        message = tr(
            "These roads need {count:,} tiles of “{name}”, and nothing has been downloaded yet. "
            "If the service's terms allow that, raise “Most tiles to download” to {count}."
        )
        raise InputError(message.format(count=count, name=name))


def _digest(*values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:20]
