"""Studies that are ready to count on: roads in feet, and a photo in UTM."""

import numpy as np
from osgeo import gdal
from qgis.core import QgsProject, QgsVectorLayer

from support.headless import records
from support.inputs import EAST, NORTH, UTM, roads
from support.photos import reprojected

TIME = "2016-05-17 12:30:00"
FEET = 2273


def line(*places, kind="LineString"):
    xy = reprojected(np.add(places, (EAST, NORTH)), 32617, FEET).tolist()
    ring = ", ".join(f"{x!r} {y!r}" for x, y in xy)
    return f"{kind}(({ring}))" if kind == "Polygon" else f"{kind}({ring})"


def road(road_id, *places, **more):
    return {"road_id": road_id, "f_system": "3", "speed_mph": "50", "wkt": line(*places), **more}


def add_roads(rows):
    return QgsProject.instance().addMapLayer(roads(rows, f"EPSG:{FEET}"))


def orthophoto(path, *, collar_m=0):
    """From 0 to 600 m east, and 100 m either side of the origin. Its east end may be no-data."""
    image = gdal.GetDriverByName("GTiff").Create(str(path), 600, 200, 1)
    image.SetGeoTransform((EAST, 1, 0, NORTH + 100, 0, -1))
    image.SetProjection(UTM)
    image.GetRasterBand(1).WriteArray(np.tile(120 * (np.arange(600) < 600 - collar_m), (200, 1)))
    image.GetRasterBand(1).SetNoDataValue(0)
    return path


def start_counting(desk, folder, rows, *, time=TIME, image=None):
    if rows:
        add_roads(rows)
    desk.choose_file("New study", folder / "study é.gpkg")
    desk.press("Next")
    desk.choose_file("Add photos", image or orthophoto(folder / "ortho.tif"))
    if time:
        desk.type(desk.steps.photo.taken.time, time)
        desk.press("All of it")
    desk.press("Next")


def stored(folder, table):
    """Read from the file anew, as after a crash."""
    return records(QgsVectorLayer(f"{folder / 'study é.gpkg'}|layername={table}"))
