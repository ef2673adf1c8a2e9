"""Estimating and measuring factors, against a plain copy of the same input. Times are CPU time."""

import resource
import time

import numpy as np
from osgeo import ogr, osr

from support import SHARED, south_carolina
from support.headless import run
from support.inputs import count_row, patterned_day, straight, write_csv

from . import pandas_factors

ROADS = 100_000
OLD_AADT = {"ID_FIELD": "id", "YEAR": 2016, "AADT_FIELD": "old", "AADT_YEAR_FIELD": "year"}


def seconds(algorithm, **parameters):
    start = time.process_time()
    run(algorithm, **parameters)
    return time.process_time() - start


def compare(label, folder, source, algorithm, repeats=1, **parameters):
    """The least of `repeats` times, for each."""
    output = folder / f"{algorithm[5:]}.gpkg"
    times = [
        (
            seconds("native:savefeatures", INPUT=source, OUTPUT=folder / "copy.gpkg"),
            seconds(algorithm, **parameters, OUTPUT=output),
        )
        for _ in range(repeats)
    ]
    copy, ours = np.min(times, axis=0)
    print(f"{label:60}{ours:6.1f} s, {ours / copy:5.1f} times a copy", flush=True)
    return output


def old_aadt(road):
    return 100 + road % 9000


def write_roads(path, count):
    """Simulated: rows of lines 400 m long, 300 m apart."""
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(32617)
    file = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = file.CreateLayer("roads", crs, ogr.wkbLineString)
    for name in ("id", "old", "year"):
        layer.CreateField(ogr.FieldDefn(name, ogr.OFTInteger))
    file.StartTransaction()
    for at in range(count):
        feature = ogr.Feature(layer.GetLayerDefn())
        for place, value in enumerate((at, old_aadt(at), 2015)):
            feature.SetField(place, value)
        wkt = straight(at // 400 * 300, 400, east=at % 400 * 400)
        feature.SetGeometry(ogr.CreateGeometryFromWkt(wkt))
        layer.CreateFeature(feature)
    file.CommitTransaction()
    file.Destroy()
    return path


def write_short_counts(path, count):
    """Simulated: a day on each road, on one of 30 Tuesdays of 2016."""
    random, first = np.random.default_rng(1), np.datetime64("2016-03-01")
    days = [(first + 7 * week).item() for week in range(30)]
    rows = [
        count_row(at, days[at % 30], random.poisson(patterned_day(days[at % 30], old_aadt(at))))
        for at in range(count)
    ]
    return write_csv(path, rows)


def peak_gigabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def report(folder):
    path = write_roads(folder / "roads.gpkg", ROADS)
    estimate, title = (folder, path, "aadt:estimate"), f"estimate, {ROADS:,} roads"
    compare(f"{title}, old AADT", *estimate, repeats=3, ROADS=path, **OLD_AADT)
    counts = write_short_counts(folder / "short.csv", ROADS)
    counted = {"ROADS": path, "ID_FIELD": "id", "YEAR": 2016, "COUNTS": counts}
    compare(f"{title}, a count on each, group factors", *estimate, **counted)
    if SHARED.is_dir():
        counts = south_carolina.write_counts(folder / "counts.csv")
        inputs = {"COUNTS": counts, "STATIONS": south_carolina.write_stations(folder / "s.csv")}
        label = "factors, five years of South Carolina"
        factors = compare(label, folder, counts, "aadt:factors", **inputs, GROUP_FIELD="grp")
        pandas_factors.compare(counts)
        compare(
            f"{title}, a count on each, similar recorders", *estimate, **counted, FACTORS=factors
        )
    print(f"Peak memory: {peak_gigabytes():.1f} GB")
