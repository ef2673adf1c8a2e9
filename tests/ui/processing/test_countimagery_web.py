"""Web layers, from real servers on loopback."""

import shutil

import pytest
from qgis.core import QgsProcessingException

from support.aerial import centreline, write
from support.headless import run
from support.orthophoto import LENGTH, TRAFFIC, count, scene
from support.web_servers import cut_tiles, tile_server, wms_server


@pytest.fixture(scope="module")
def ortho(tmp_path_factory):
    return write(tmp_path_factory.mktemp("ortho") / "ortho.tif", scene(), step=2)


@pytest.fixture(scope="module")
def tiles(ortho):
    return cut_tiles(ortho, ortho.parent / "tiles", 19)


@pytest.fixture
def street():
    return centreline(2, 298, lanes=4, speed_kmh=70)


def test_a_tile_layer_is_downloaded_along_the_road_and_only_once(tiles, street):
    with tile_server(tiles, 19) as (layer, asked):
        found = count(layer, street)
        assert (found.by("direction"), found.rows[0]["photo"]) == (TRAFFIC, "county")
        assert found.metres("counted") == pytest.approx(296, abs=1)
        # A tile is 63 m on the ground here, so the corridor meets at most 7 by 2 of them.
        assert 5 <= len(set(asked)) <= 14 and all(path.startswith("/19/") for path in asked)
        # QGIS 3.44 draws the seams beside a missing tile a little differently from its cache.
        count(layer, street)
        assert "earlier run" in count(layer, street).notes


def test_a_large_download_waits_for_consent_and_a_huge_one_is_refused(tiles):
    with tile_server(tiles, 19) as (layer, asked):
        with pytest.raises(QgsProcessingException, match=r"need [\d,]+ tiles .* raise “Most"):
            count(layer, centreline(0, 50_000))
        with pytest.raises(QgsProcessingException, match="over 50,000 tiles"):
            count(layer, centreline(-900_000, 900_000), MAX_TILES=50_000)
        assert not asked


def test_a_zoom_level_that_the_server_lacks_gives_way_to_the_next(ortho, street, tmp_path):
    with tile_server(cut_tiles(ortho, tmp_path, 18), 21) as (layer, _):
        assert count(layer, street).by("direction") == TRAFFIC


def test_missing_tiles_are_cut_out_and_a_dead_or_coarse_service_is_named(tiles, street, tmp_path):
    shutil.copytree(tiles, tmp_path / "tiles")
    shutil.rmtree(sorted((tmp_path / "tiles" / "19").iterdir())[2])
    with tile_server(tmp_path / "tiles", 19) as (layer, _):
        found = count(layer, street)
    assert found.metres("no data") == pytest.approx(63.4, abs=4) and "empty" in found.warnings
    for zoom, message in ((19, "sent no picture"), (17, "too coarse")):
        with (
            tile_server(tmp_path / "nothing", zoom) as (layer, _),
            pytest.raises(QgsProcessingException, match=message),
        ):
            count(layer, street)


def test_detect_takes_a_web_layer_with_roads(tiles, street):
    with tile_server(tiles, 19) as (layer, _):
        outcome = run("aadt:detect", IMAGE=layer, ROADS=street)
        assert outcome.outputs["COUNT"] == sum(TRAFFIC.values())
        with pytest.raises(QgsProcessingException, match="Give the roads"):
            run("aadt:detect", IMAGE=layer)


def test_a_wms_in_any_crs(ortho, tmp_path):
    with wms_server(ortho, tmp_path) as layer_in:
        for crs in ("EPSG:32617", "EPSG:4326"):
            found = count(layer_in(crs))
            assert found.by("direction") == TRAFFIC
            assert found.metres("counted") == pytest.approx(LENGTH, abs=4)
