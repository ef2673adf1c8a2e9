"""A tile server and QGIS Server on loopback, each serving one raster file."""

import shutil
import socket
import subprocess
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import quote

import pytest
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRasterLayer

from .cluster import wait_for
from .processes import system_environment

HALF_WORLD_M = 20_037_508.342789244


def cut_tiles(image, folder, zoom):
    """Web Mercator tiles as ZOOM/X/Y.png."""
    size = 2 * HALF_WORLD_M / 2**zoom
    whole = gdal.Warp("", str(image), format="VRT", dstSRS="EPSG:3857")
    west, step, _, north, _, _ = whole.GetGeoTransform()
    east, south = west + step * whole.RasterXSize, north - step * whole.RasterYSize
    columns = range(int((west + HALF_WORLD_M) // size), int((east + HALF_WORLD_M) // size) + 1)
    rows = range(int((HALF_WORLD_M - north) // size), int((HALF_WORLD_M - south) // size) + 1)
    for x in columns:
        (folder / f"{zoom}/{x}").mkdir(parents=True)
        for y in rows:
            left, top = x * size - HALF_WORLD_M, HALF_WORLD_M - y * size
            place = {"dstSRS": "EPSG:3857", "outputBounds": (left, top - size, left + size, top)}
            look = {"width": 256, "height": 256, "dstAlpha": True, "resampleAlg": "cubic"}
            tile = gdal.Warp("", str(image), format="MEM", **place, **look)
            gdal.Translate(str(folder / f"{zoom}/{x}/{y}.png"), tile)
    return folder


@contextmanager
def tile_server(folder, zoom):
    """An XYZ layer that claims zoom levels up to `zoom`, and the paths that were asked for."""
    asked = []

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            super().do_GET()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        url = quote(f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png", ":/")
        try:
            yield QgsRasterLayer(f"type=xyz&url={url}&zmin=0&zmax={zoom}", "county", "wms"), asked
        finally:
            server.shutdown()


@contextmanager
def wms_server(image, folder):
    """A function that gives the WMS layer in a CRS."""
    if not shutil.which("qgis_mapserver"):
        pytest.skip("needs qgis_mapserver, from the package qgis-server")
    project = QgsProject()
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:32617"))
    project.addMapLayer(QgsRasterLayer(str(image), "ortho"))
    project.writeEntry("WMSCrsList", "/", ["EPSG:32617", "EPSG:3857", "EPSG:4326"])
    assert project.write(str(folder / "ortho.qgs"))
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    command = ["qgis_mapserver", "-l", "2", "-p", str(folder / "ortho.qgs"), f"127.0.0.1:{port}"]
    environment = {**system_environment(folder), "QT_QPA_PLATFORM": "offscreen"}
    output = folder / "server.log"
    with output.open("w") as log:
        server = subprocess.Popen(command, env=environment, stdout=log, stderr=log)

    def layer(crs):
        address = f"url=http://127.0.0.1:{port}/"
        return QgsRasterLayer(
            f"crs={crs}&format=image/png&layers=ortho&styles&{address}", "county", "wms"
        )

    try:
        wait_for(lambda: "listening" in output.read_text() or server.poll() is not None)
        assert server.poll() is None, output.read_text()
        yield layer
    finally:
        server.kill()
        server.wait()
