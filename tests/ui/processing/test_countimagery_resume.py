import subprocess
import sys

import pytest
from osgeo import gdal

from support.aerial import centreline, write
from support.cluster import cluster, wait_for
from support.orthophoto import TRAFFIC, count, scene
from support.processes import python_environment

FILES, APART_M = 5, 1000  # each in a block of its own
EXPECTED = {way: FILES * vehicles for way, vehicles in TRAFFIC.items()}


@pytest.fixture(scope="module")
def mosaic(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mosaic")
    files = [write(folder / "0.tif", scene(), step=4)]
    west, *rest = gdal.Open(str(files[0])).GetGeoTransform()
    for n in range(1, FILES):
        files.append(folder / f"{n}.tif")
        gdal.Translate(str(files[n]), str(files[0])).SetGeoTransform((west + APART_M * n, *rest))
    gdal.BuildVRT(str(folder / "county.vrt"), [str(each) for each in files]).FlushCache()
    return folder / "county.vrt"


def road():
    return centreline(0, FILES * APART_M, lanes=4, speed_kmh=70)


def test_a_killed_run_resumes(mosaic, tmp_path):
    progress = tmp_path / "run.progress"
    script = (
        "import support; from support.headless import start_qgis; start_qgis()\n"
        "from support.aerial import centreline; from support.orthophoto import count\n"
        f"road = centreline(0, {FILES * APART_M}, lanes=4, speed_kmh=70)\n"
        f"count({str(mosaic)!r}, road, THREADS=1, PROGRESS={str(progress)!r})"
    )
    environment = python_environment(TMPDIR=tmp_path)
    with subprocess.Popen([sys.executable, "-c", script], env=environment) as process:
        wait_for(lambda: progress.is_file() and progress.read_text().count("\n") >= 2)
        process.kill()
    done = progress.read_text().count("\n") - 1
    found = count(mosaic, road(), PROGRESS=progress)
    assert done < FILES and f"earlier run: {done} of" in found.notes
    assert found.by("direction") == EXPECTED


def test_a_cluster_gives_the_rows_of_this_computer(mosaic, site, tmp_path):
    with cluster(tmp_path, site, 1) as (address, _):
        found = count(mosaic, road(), SCHEDULER=address, PROGRESS=tmp_path / "dask.progress")
    assert found.rows == count(mosaic, road(), PROGRESS=tmp_path / "own.progress").rows
    assert found.by("direction") == EXPECTED and "earlier run" not in found.notes
