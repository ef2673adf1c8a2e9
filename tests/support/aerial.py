"""Simulated air photos of a straight road, drawn without any of the training code."""

from typing import NamedTuple

import numpy as np
from osgeo import gdal, gdal_array, osr
from scipy import ndimage

from .inputs import EAST, NORTH, UTM, roads

FINE_M = 0.1
COLOURS = ((235, 235, 232), (35, 38, 45), (165, 35, 40), (45, 70, 140), (190, 194, 200))


class Car(NamedTuple):
    """Metres east along the road, and north of its centreline."""

    east: float
    north: float
    length: float = 4.6
    crossways: bool = False


def picture(cars, length=150, height=60, width=15, seed=0, yard=None, *, marked=True):
    """Colour at FINE_M, centred on a road of that width. `yard` paves a range of northings."""
    rng = np.random.default_rng(seed)
    shape = (round(height / FINE_M), round(length / FINE_M))
    tufts = np.random.default_rng(99).normal(1, 0.1, (shape[0] // 8 + 1, shape[1] // 8 + 1))
    image = ndimage.zoom(tufts, 8, order=1)[: shape[0], : shape[1], None] * (78, 108, 60)

    def part(east, north, long, wide):
        rows = (height / 2 - north + np.array([-wide, wide]) / 2) / FINE_M
        columns = (east + np.array([-long, long]) / 2) / FINE_M
        return image[tuple(slice(*each.clip(0).round().astype(int)) for each in (rows, columns))]

    part(length / 2, 0, length, width)[:] = (118, 118, 120)
    if yard:
        part(length / 2, np.mean(yard), length, np.ptp(yard))[:] = (112, 112, 114)
    for north in 3.6 * np.arange(-(width // 7.2), width // 7.2 + 1) if marked else ():
        for east in np.arange(2, length, 9):
            part(east, north, 3, 0.2)[:] = 215
    for car in cars:
        colour = np.array(COLOURS[int(car.east + abs(car.north)) % len(COLOURS)])
        for ahead, aside, long, wide, paint in _parts(car.length, colour):
            box = (aside, ahead, wide, long) if car.crossways else (ahead, aside, long, wide)
            part(car.east + box[0], car.north + box[1], *box[2:])[:] = paint
    image = ndimage.uniform_filter(image.astype(np.float32), (3, 3, 1))
    return (image + 2 * rng.standard_normal((*shape, 1), np.float32)).clip(1, 255).astype(np.uint8)


def _parts(length, colour):
    shadow, glass = (62, 64, 72), (40, 46, 56)
    if length < 7:
        return [
            (0.2, 0.35, length, 1.8, shadow),
            (0, 0, length, 1.8, colour),
            (-0.2, 0, 0.62 * length, 1.5, glass),
            (-0.35, 0, 0.34 * length, 1.3, colour),
        ]
    cab = 4 if length > 14 else 2
    return [
        (0.3, 0.9, length, 2.5, shadow),
        ((length - cab) / 2, 0, cab, 2.3, colour),
        (length / 2 - 0.3 * cab, 0, 0.5, 2.1, glass),
        (-(cab + 0.6) / 2, 0, length - cab - 0.6, 2.6, (238, 238, 235)),
    ]


def write(path, pixels, *, step=2, east=0, north=0, no_data=None, placed=True):
    """A GeoTIFF of `step` times FINE_M a pixel, whose centreline starts at EAST and NORTH."""
    rows, columns = pixels.shape[0] // step, pixels.shape[1] // step
    blocks = pixels[: rows * step, : columns * step].reshape(rows, step, columns, step, -1)
    bands = np.moveaxis(blocks.mean(axis=(1, 3)).astype(pixels.dtype), -1, 0)
    source = gdal_array.OpenArray(np.ascontiguousarray(bands))
    if placed:
        top, size = NORTH + north + len(pixels) * FINE_M / 2, step * FINE_M
        source.SetGeoTransform((EAST + east, size, 0, top, 0, -size))
        crs = osr.SpatialReference()
        crs.SetFromUserInput(UTM)
        source.SetProjection(crs.ExportToWkt())
    gdal.Translate(str(path), source, noData=no_data)
    return path


def centreline(start=-50, end=2000, north=0, **fields):
    wkt = f"LineString({EAST + start} {NORTH + north}, {EAST + end} {NORTH + north})"
    return roads([{"id": 1, **fields, "wkt": wkt}])


def traffic(length=150, first=10, gap=23):
    """Cars spread over four lanes."""
    lanes = (-5.4, 1.8, -1.8, 5.4)
    return [Car(east, lanes[n % 4]) for n, east in enumerate(np.arange(first, length - 5, gap))]
