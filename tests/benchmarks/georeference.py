"""A 20,000 × 20,000 colour scan placed by points: peak memory, and time against GDAL's own warp."""

import resource
import time

import numpy as np
from osgeo import gdal

from support.headless import run
from support.inputs import UTM
from support.photos import points_file, similar

SIDE = 20_000


def report(folder, bands=3):
    scan = gdal.GetDriverByName("GTiff").Create(str(folder / "scan.tif"), SIDE, SIDE, bands)
    strip = np.random.default_rng(1).integers(100, 116, (500, SIDE), np.uint8)
    for top in range(0, SIDE, 500):
        for band in range(bands):
            scan.GetRasterBand(band + 1).WriteArray(strip, 0, top)
        scan.FlushCache()
    del scan
    pixels = SIDE * np.array([(0.1, 0.1), (0.9, 0.1), (0.9, 0.9), (0.1, 0.9)])
    points = points_file(folder / "scan.points", pixels, similar(pixels))
    start = time.process_time()
    run(
        "aadt:georeference",
        IMAGE=folder / "scan.tif",
        POINTS=points,
        CRS=UTM,
        OUTPUT=folder / "ours.tif",
    )
    ours, peak = (
        time.process_time() - start,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20,
    )
    print(
        f"georeference, {SIDE:,} × {SIDE:,} × {bands}: {ours:.0f} s, peak {peak:.2f} GB with QGIS",
        flush=True,
    )
    start = time.process_time()
    marks = [
        gdal.GCP(*xy, 0, *pixel) for xy, pixel in zip(similar(pixels).tolist(), pixels.tolist())
    ]
    marked = gdal.Translate("", str(folder / "scan.tif"), format="VRT", GCPs=marks, outputSRS=UTM)
    options = ["TILED=YES", "COMPRESS=DEFLATE", "ZLEVEL=1", "PREDICTOR=2", "BIGTIFF=YES"]
    peer = gdal.Warp(
        str(folder / "peer.tif"),
        marked,
        resampleAlg="bilinear",
        dstAlpha=True,
        creationOptions=options,
    )
    peer.BuildOverviews("AVERAGE", [2**n for n in range(1, 8)])
    del peer
    print(f"  {ours / (time.process_time() - start):.1f} times gdalwarp with overviews")
