"""The detector off the freeway: empty land, trucks, and cars that stand on side streets."""

import csv

import numpy as np
from shapely import wkt
from training.labelled import IMAGERY, TRAINING, fold_weights, marked, numbers

from aerial_aadt.core.detection.detect import detect
from aerial_aadt.core.detection.photo import Photo
from aerial_aadt.core.detection.search import DetectionOptions
from aerial_aadt.core.detection.segments import RoadSegments
from aerial_aadt.core.imagery.crs import Crs, metres_between
from aerial_aadt.core.log import Log
from support.scoring import matches, road_through

PAIRED = IMAGERY / "naip_with_aadt"
# Model-drawn side streets on which the curb rule was developed, in meters from a tile's corner.
TOWN_STREETS = {
    "chico_54": [[(0, 114), (154, 112)], [(38, 0), (38, 108)], [(44, 32), (148, 30)]],
    "riverside_36": [[(0, 22), (88, 21)], [(0, 110), (88, 109)]],
    "long_beach_73": [[(76, 0), (76, 154)]],
    "long_beach_30": [[(0, 30), (154, 30)], [(0, 109), (154, 110)]],
    "long_beach_79": [[(0, 31), (136, 31)], [(89, 36), (89, 154)], [(15, 36), (15, 154)]],
    "claremont_33": [[(17, 0), (20, 154)], [(111, 0), (110, 154)]],
}
ROAD_WIDTH_M = 12


def found_on(folder, options):
    """Each tile's area in km², its vehicles, and its labels' and their places in meters."""
    for path, pixel_m, rows in marked(folder):
        photo = Photo(str(path), pixel_m=pixel_m)
        yield photo.size_m.prod() / 1e6, detect(photo, Log(), options=options), rows, pixel_m


def empty_land(options):
    tiles = list(found_on("naip_empty", options))
    count, area = sum(len(tile[1]) for tile in tiles), sum(tile[0] for tile in tiles)
    per_km = count / area * ROAD_WIDTH_M / 1000 / 2  # half of them lie along a road
    print(f"  {count} false vehicles on {len(tiles)} empty tiles: {per_km:.2f} a kilometer of road")


def trucks(options):
    right, labelled = np.zeros(2, int), 0
    for _, vehicles, rows, pixel_m in found_on("naip_trucks", options):
        heavy = np.reshape([(v.x, -v.y) for v in vehicles if v.veh_class != "car"], (-1, 2))
        places = heavy * pixel_m, numbers(rows, "cx", "cy") * pixel_m
        right += [len(matches(*places, within)[0]) for within in (2, 3)]
        labelled += len(rows)
    print(
        f"  {right[0]} of {labelled} trucks found as trucks within 2 m, and {right[1]} within 3 m"
    )


def paired_streets(name, keep=lambda _: True):
    with (PAIRED / name).open() as file:
        for row in filter(keep, csv.DictReader(file)):
            line = Crs(f"EPSG:{row['epsg']}").to_degrees(np.array(wkt.loads(row["wkt"]).coords))
            widths = np.full(len(line) - 1, float(row["width_m"]))
            photo = Photo(str(PAIRED / "tiles" / f"{row['tile']}.tif"))
            yield photo, RoadSegments(line[:-1], line[1:], widths)


def town_streets():
    for site, lines in TOWN_STREETS.items():
        for path in sorted(TRAINING.glob("naip_towns/{}_20??_{}.tif".format(*site.rsplit("_", 1)))):
            photo = Photo(str(path))
            for line in lines:
                yield photo, road_through(photo, line, ROAD_WIDTH_M)


def parked_on(title, streets, options):
    marks, km = [], 0
    for photo, roads in streets:
        marks += [each.parked for each in detect(photo, Log(), roads=roads, options=options)]
        km += metres_between(roads.start, roads.end).sum() / 1000
    moving = len(marks) - sum(marks)
    print(
        f"  {title:24} {sum(marks)} of {len(marks)} marked as parked on {km:.1f} km, "
        f"which leaves {moving / km:.1f} a kilometer"
    )


def print_figures(weights=None):
    options = DetectionOptions(weights=weights or fold_weights("a"))
    print("NAIP at 0.6 m, by the weights of fold a, which saw no empty tile and no truck site")
    empty_land(options)
    trucks(options)
    parked_on("Side streets, left out", paired_streets("residential.csv"), options)
    parked_on("Side streets, developed", town_streets(), options)
    for title, is_fast in (("Arterials", False), ("Freeways", True)):
        roads = paired_streets("pairs.csv", lambda r, f=is_fast: (float(r["speed_mph"]) >= 60) == f)
        parked_on(title, roads, options)
