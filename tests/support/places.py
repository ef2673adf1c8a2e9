"""Real road layers with their counts, read with OGR straight into the engine."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from osgeo import ogr, osr

from aerial_aadt.core.community.homes import Homes
from aerial_aadt.core.log import Log
from aerial_aadt.core.roads.attributes import RoadFields, read_roads
from aerial_aadt.core.roads.graph.globe import on_globe
from aerial_aadt.core.roads.lines import lines_from
from aerial_aadt.core.roads.network import resolve_network

from . import SHARED
from .engine import table

STREET_FILES = {
    "Scarborough": "scarborough",
    "Toronto core": "toronto_core",
    "Loudoun east": "loudoun_east",
}


@dataclass
class Place:
    """`aadt` is each line's figure or NaN, and `fold` that of its count in the street trials."""

    rows: list
    network: object
    aadt: np.ndarray
    homes: object = None
    fold: np.ndarray = None


def read(path, layer=0):
    """Each feature's attributes, and its parts or rings in degrees."""
    file = ogr.Open(str(SHARED / "roads" / path))
    source, degrees = file.GetLayer(layer), osr.SpatialReference()
    degrees.ImportFromEPSG(4326)
    degrees.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    transform = osr.CoordinateTransformation(source.GetSpatialRef(), degrees)
    rows, shapes = [], []
    for feature in source:
        rows.append(feature.items())
        shapes.append(_parts(feature.geometry(), transform) if feature.geometry() else [])
    return rows, shapes


def _parts(shape, transform):
    if shape.GetGeometryCount():
        return [part for each in shape for part in _parts(each, transform)]
    return [np.array(transform.TransformPoints(shape.GetPoints()))[:, :2]]


def network_of(rows, shapes, **fields):
    return resolve_network(
        read_roads(table(rows), lines_from(shapes), RoadFields(**fields), Log()), 100, Log()
    )


def street_file(name):
    return f"local_streets/{STREET_FILES[name]}.gpkg"


@cache
def load(name):
    if name in STREET_FILES:
        return _streets(street_file(name))
    if name == "Montana":
        rows, shapes = read("montana/mdt_aadt_2023.shp")
        for row in rows:
            row["area"] = {"U": "urban", "R": "rural"}.get((row["FACTOR_GRP"] or " ")[0])
        fields = {"id": "SITE_ID", "aadt": "TYC_AADT", "route": "CORRIDOR", "lanes": "NUM_LANES"}
        network = network_of(rows, shapes, **fields, group="area")
    else:
        rows, shapes = read("utah_routes/utah_county.gpkg")
        network = network_of(rows, shapes, id="id", aadt="aadt")
    return Place(
        rows, network, network.roads.old_aadt * (1 - network.divided / 2) ** (name != "Montana")
    )


def _streets(path):
    rows, shapes = read(path, "roads")
    counts = {row["road_id"]: row for row in read(path, "counts")[0]}
    own = [counts.get(row["id"], {}) for row in rows]
    aadt = [count.get("aadt") or row.get("agency_aadt") for row, count in zip(rows, own)]
    network = network_of(rows, shapes, id="id", route="name", road_class="road_class")
    areas, rings = read(path, "homes")
    centres = on_globe(np.array([each[0].mean(axis=0) for each in rings]))
    households = np.array([row["households"] or 0 for row in areas], float)
    homes = Homes(table(areas), np.arange(len(areas)), centres, households)
    if len(rings[0][0]) > 1:
        homes.rings = [[on_globe(ring) for ring in each] for each in rings]
    fold = np.array([count.get("fold", -1) for count in own])
    return Place(rows, network, np.array(aadt, float), homes, fold)
