"""The detector's speed on a simulated freeway at 0.3 m, and its memory as the raster grows."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from osgeo import gdal

from aerial_aadt.core.detection.batch.folder import Job, search_folder
from aerial_aadt.core.detection.detect import detect
from aerial_aadt.core.detection.photo import Photo
from aerial_aadt.core.log import Log
from support import aerial
from support.headless import run
from support.inputs import EAST, NORTH, UTM, roads
from support.scoring import road_through

TILED = ["TILED=YES", "COMPRESS=DEFLATE"]


def freeway(folder, kilometres, rows=1):
    """A compressed GeoTIFF, 150 m high for each row of road. Returns it and its number of cars."""
    cars = aerial.traffic(250, gap=12)
    piece = aerial.write(folder / "piece.tif", aerial.picture(cars, 249.9, 150, 30), step=3)
    source, path = gdal.Open(str(piece)), folder / f"freeway{kilometres}.tif"
    pixels, pieces = source.ReadRaster(), 4 * kilometres
    image = gdal.GetDriverByName("GTiff").Create(
        str(path), 833 * pieces, 500 * rows, 3, options=TILED
    )
    image.SetGeoTransform(source.GetGeoTransform())
    image.SetProjection(source.GetProjection())
    for row, column in np.ndindex(rows, pieces):
        image.WriteRaster(833 * column, 500 * row, 833, 500, pixels)
    return path, len(cars) * pieces


def timed(call):
    """The best of three: seconds by the clock, and of CPU."""
    runs = []
    for _ in range(3):
        wall, cpu = time.perf_counter(), time.process_time()
        call()
        runs.append((time.perf_counter() - wall, time.process_time() - cpu))
    return min(runs)


def reading_share(path, line):
    photo, spent = Photo(str(path)), []
    read = photo.read

    def clocked(window):
        start = time.perf_counter()
        pixels = read(window)
        spent.append(time.perf_counter() - start)
        return pixels

    photo.read, start = clocked, time.perf_counter()
    detect(photo, Log(), roads=road_through(photo, line))
    return sum(spent) / (time.perf_counter() - start)


def speed(folder):
    path, cars = freeway(folder, 1)
    turned = folder / "turned.tif"
    slanted = gdal.Translate("", str(path), format="VRT")
    step = 0.3 / np.sqrt(2)
    slanted.SetGeoTransform((EAST - 250 * step, step, step, NORTH + 250 * step, step, -step))
    gdal.Warp(
        str(turned),
        slanted,
        xRes=0.3,
        yRes=0.3,
        dstSRS=UTM,
        resampleAlg="cubic",
        creationOptions=TILED,
    )
    diagonal = roads([{"wkt": f"LineString({EAST} {NORTH}, {EAST + 707} {NORTH + 707})"}])
    peer = timed(
        lambda: gdal.Warp("", str(path), format="MEM", xRes=0.25, yRes=0.25, resampleAlg="cubic")
    )[0]
    print(f"aadt:detect on 1 km of freeway with {cars} cars. gdalwarp resamples it in {peer:.2f} s")
    for name, given in (
        ("along the grid", {"IMAGE": path, "ROADS": aerial.centreline()}),
        ("diagonal", {"IMAGE": turned, "ROADS": diagonal}),
        ("no roads, 150 m wide", {"IMAGE": path}),
    ):
        wall, cpu = timed(lambda given=given: run("aadt:detect", **given))
        found = run("aadt:detect", **given).outputs["COUNT"]
        print(
            f"  {name:21} {wall:.2f} s ({cpu:.2f} s of CPU), "
            f"{wall / peer:.1f} × gdalwarp; {found} found"
        )
    print(f"  Reading and resampling: {reading_share(path, [(0, 75), (1000, 75)]):.0%} of the time")


def memory(folder):
    print("Peak memory of a process that searches a road through the raster")
    for kilometres, rows in ((1, 1), (8, 2), (24, 4)):
        path, _ = freeway(folder, kilometres, rows)
        command = [sys.executable, "-c", f"import support, {__name__} as m; m.peak({str(path)!r})"]
        megabytes = int(subprocess.run(command, check=True, capture_output=True).stdout)
        print(f"  {kilometres:2} km, {kilometres * rows * 1.666:4.0f} megapixels: {megabytes} MB")


def peak(path):
    photo = Photo(path)
    detect(photo, Log(), roads=road_through(photo, [(0, 75), (photo.size_m[0], 75)]))
    status = Path("/proc/self/status").read_text()
    print(int(status.partition("VmHWM:")[2].split()[0]) // 1024)


def cores(folder):
    path, _ = freeway(folder, 1)
    line, seconds = road_through(Photo(str(path)), [(0, 75), (1000, 75)]), {}
    names = [f"copy{n}.tif" for n in range(8)]
    for name in names:
        os.link(path, folder / name)
    for threads in (1, 0):
        job, start = (
            Job(folder, line, folder / f"{threads}.progress", threads=threads),
            time.perf_counter(),
        )
        assert all("vehicles" in each.result for each in search_folder(job, names, Log()))
        seconds[threads] = (time.perf_counter() - start) / len(names)
    print(
        f"A batch, for each km: {seconds[1]:.2f} s one photo at a time, "
        f"{seconds[0]:.2f} s on {os.cpu_count()} cores"
    )


def report(folder):
    speed(folder)
    memory(folder)
    cores(folder)
