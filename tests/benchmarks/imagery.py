"""aadt:countimagery on a simulated county mosaic at 0.6 m: time a kilometer, and memory."""

import ctypes
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from osgeo import gdal, gdal_array
from qgis.core import QgsRasterLayer
from scipy import ndimage

from aerial_aadt.core.detection.photo import Photo
from support import aerial
from support.headless import start_qgis
from support.inputs import EAST, NORTH, UTM, roads
from support.orthophoto import count

PIXEL_M, SIDE = 0.6, 2500  # one file is 1.5 km square
SIDE_M = PIXEL_M * SIDE
# Lanes, class, and the two ends as shares of a file. They continue from file to file.
ROADS = (
    (4, "primary", (0, 0.3), (1, 0.3)),
    (2, "tertiary", (0.45, 0), (0.45, 1)),
    (4, "trunk", (0, 0), (1, 1)),
    (2, "residential", (0, 0.8), (1, 0.8)),
)


def sheet(path):
    """Fields and four roads. Returns the number of cars."""
    tufts = ndimage.zoom(np.random.default_rng(0).normal(1, 0.1, (SIDE // 4,) * 2), 4, order=1)
    pixels, cars = (tufts[..., None] * (78, 108, 60)).astype(np.uint8), 0
    down, east = (np.mgrid[:SIDE, :SIDE].astype(np.float32) + 0.5) * PIXEL_M
    for lanes, _, start, end in ROADS:
        first, last = (complex(*each) * SIDE_M for each in (start, end))
        traffic = [each for each in aerial.traffic(300, gap=47) if abs(each.north) < lanes * 1.8]
        fine = aerial.picture(traffic, 300, 20, lanes * 3.75)
        fine = ndimage.uniform_filter(fine, (6, 6, 1))
        own = (east + 1j * (SIDE_M - down) - first) / (last - first) * abs(last - first)
        on = np.abs(own.imag) < lanes * 1.9
        pixels[on] = fine[
            ((10 - own.imag[on]) * 10).astype(int), (own.real[on] * 10).astype(int) % 3000
        ]
        cars += sum(len(np.arange(each.east, abs(last - first), 300)) for each in traffic)
    options = ["TILED=YES", "COMPRESS=DEFLATE"]
    source = gdal_array.OpenArray(np.ascontiguousarray(np.moveaxis(pixels, -1, 0)))
    gdal.Translate(str(path), source, creationOptions=options)
    return cars


def county(folder, files):
    """So many files a side, as a virtual mosaic."""
    names = []
    for row, column in np.ndindex(files, files):
        west, south = EAST + column * SIDE_M, NORTH + row * SIDE_M
        own = folder / f"{files}_{row}_{column}.tif"
        os.link(folder / "sheet.tif", own)  # a file of its own to GDAL, which takes no more disk
        own.with_suffix(".tfw").write_text(
            "\n".join(map(str, (0.6, 0, 0, -0.6, west + 0.3, south + SIDE_M - 0.3)))
        )
        names.append(str(own))
    path = folder / f"county{files}.vrt"
    gdal.BuildVRT(str(path), names, outputSRS=UTM).FlushCache()
    return path


def network(files):
    lines = []
    for (lanes, kind, *ends), *place in (
        (road, *at) for road in ROADS for at in np.ndindex(files, files)
    ):
        xy = (np.add(ends, place) * SIDE_M + (EAST, NORTH)).tolist()
        shape = f"LineString({', '.join(f'{x} {y}' for x, y in xy)})"
        lines.append({"id": len(lines), "lanes": lanes, "highway": kind, "wkt": shape})
    return roads(lines)


def measure(path, files):
    """In a process of its own, for its peak memory."""
    start_qgis()
    lines, read, reading = network(files), Photo.read_turned, []
    km = sum(each.geometry().length() for each in lines.getFeatures()) / 1000

    def clocked(*arguments):
        start = time.thread_time()
        pixels = read(*arguments)
        reading.append(time.thread_time() - start)
        return pixels

    # Opening a mosaic, QGIS samples all its files for a color stretch. That is not the count.
    image, most_cached = QgsRasterLayer(path), gdal.GetCacheMax()
    gdal.SetCacheMax(0)
    gdal.SetCacheMax(most_cached)
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # the peak is counted from here
    Photo.read_turned, wall, cpu = clocked, time.perf_counter(), time.process_time()
    found = count(image, lines, THREADS=2)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    peak = int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) // 1024
    print(
        f"  {files**2 * SIDE**2 / 1e6:5.0f} megapixels, {km:4.0f} km: {wall / km:.2f} s a km by "
        f"the clock, {cpu / km:.2f} s of CPU, of which reading {sum(reading) / km:.2f} s "
        f"({cpu / sum(reading):.1f} × reading); {peak} MB; "
        f"{found.metres('counted', 'approach') / 1000 / km:.0%} counted, "
        f"{sum(found.by('site').values()) / files**2:.0f} cars a file",
        flush=True,
    )
    os._exit(0)


def report(folder):
    cars = sheet(folder / "sheet.tif")
    print(f"aadt:countimagery on two threads. Each simulated file holds {cars} cars", flush=True)
    for files in (1, 4):
        call = f"m.measure({str(county(folder, files))!r}, {files})"
        subprocess.run(
            [sys.executable, "-c", f"import support, {__name__} as m; {call}"], check=True
        )
