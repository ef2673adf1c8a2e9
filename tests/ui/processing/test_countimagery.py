"""What is counted and what is cut out, on simulated orthophotos whose traffic is known."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsProcessingFeatureSourceDefinition, QgsProject
from scipy import ndimage

from aerial_aadt.core.detection.quality import count_error, false_per_km
from support import aerial
from support.aerial import Car, centreline, write
from support.inputs import EAST, NORTH, UTM, UTM_SCALE, roads, straight
from support.orthophoto import DAY, LENGTH, TRAFFIC, count, patch, scene, traffic_outside

ALL = sum(TRAFFIC.values())


@pytest.fixture(scope="module")
def ortho(tmp_path_factory):
    return write(tmp_path_factory.mktemp("ortho") / "ortho.tif", scene(), step=3)


def line(*places):
    return f"LineString({', '.join(f'{EAST + x} {NORTH + y}' for x, y in places)})"


def test_an_unclipped_line_gives_a_row_for_each_direction(ortho):
    found = count(ortho)
    assert (found.by("direction"), len(found.vehicles), found.warnings) == (TRAFFIC, ALL, "")
    row = found.rows[0]
    assert row["length_m"] == pytest.approx(LENGTH / UTM_SCALE, abs=3)
    assert (row["from_m"], row["to_m"]) == pytest.approx((50, 350), abs=2)
    assert (row["site"], row["time"], row["photo"]) == ("1", DAY, "ortho.tif")
    assert (row["speed_kmh"], row["lanes"], row["junction"]) == (70, 2, None)
    assert (row["speed_src"], row["lanes_src"]) == ("road layer", "road layer")
    errors = count_error(0.3), false_per_km(0.3, curb_parking=False) / 2
    assert (row["count_cv"], row["false_km"]) == pytest.approx(errors, abs=0.002)


@pytest.mark.parametrize(("left_hand", "ways"), [(False, "EW"), (True, "WE")])
def test_the_direction_does_not_depend_on_how_the_line_is_drawn(ortho, left_hand, ways):
    backward = roads([{"id": 1, "wkt": straight(length=400, east=-50, reverse=True)}])
    found = count(ortho, backward, LEFT_HAND=left_hand)
    assert found.by("direction") == dict(zip(ways, TRAFFIC.values()))


@pytest.mark.parametrize("fields", [{}, {"lanes": 4}, {"width_m": 15}, {"highway": "primary"}])
@pytest.mark.parametrize("north", [-4, 6])
def test_a_line_some_meters_off_the_pavement_counts_the_same(ortho, north, fields):
    found = count(ortho, centreline(north=north, **fields))
    assert found.by("direction") == TRAFFIC and found.metres("counted") > 295


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:2273"])
def test_a_diagonal_road_in_any_crs_and_bit_depth(ortho, tmp_path, crs):
    slanted, step = gdal.Translate("", str(ortho), format="VRT"), 0.3 / np.sqrt(2)
    slanted.SetGeoTransform((EAST - 116.5 * step, step, step, NORTH + 116.5 * step, step, -step))
    wide = gdal.Translate("", slanted, format="VRT", outputType=2, scaleParams=[[0, 255, 0, 2040]])
    gdal.Warp(str(tmp_path / "turned.tif"), wide, dstSRS=crs, resampleAlg="cubic")
    found = count(tmp_path / "turned.tif", roads([{"id": 1, "wkt": line((-90, -90), (400, 400))}]))
    assert found.by("direction") == {"NE": TRAFFIC["E"], "SW": TRAFFIC["W"]}
    assert found.metres("counted") == pytest.approx(LENGTH, abs=5)


def collar(value):
    return lambda pixels: patch(pixels, 100, 160).fill(value)


def trees(pixels):
    crowns = patch(pixels, 100, 160, -14, 3)
    leaves = np.random.default_rng(1).normal(1, 2, crowns.shape[:2])
    crowns[:] = ndimage.gaussian_filter(leaves, 5)[..., None] * (52, 80, 44)


def shadow(pixels):
    patch(pixels, 100, 160, -20, 20)[:] //= 5


def cloud(pixels):
    cover = np.zeros(pixels.shape[1])
    cover[1000:1600] = 1
    cover = ndimage.gaussian_filter1d(cover, 15)[:, None]
    pixels[:] = pixels * (1 - cover) + 236 * cover


def bridge(pixels):
    for row, ground in enumerate(pixels):  # at 70° to the road, with its shadow
        west = 1150 + round(0.36 * (row - 350))
        ground[west : west + 260], ground[west + 260 : west + 300] = (168, 166, 160), (60, 62, 70)


@pytest.mark.parametrize(
    ("draw", "state", "west", "east"),
    [
        (collar(0), "no data", 100, 160),
        (collar(255), "no data", 100, 160),
        (collar(120), "no data", 100, 160),
        (trees, "canopy", 100, 160),
        (shadow, "shadow", 100, 160),
        (cloud, "cloud", 100, 160),
        (bridge, "overpass", 112, 148),
    ],
)
def test_hidden_road_is_cut_out_with_its_vehicles(tmp_path, draw, state, west, east):
    pixels = scene()
    draw(pixels)
    found = count(write(tmp_path / "hidden.tif", pixels, step=4), centreline(2, 298, lanes=4))
    assert found.by("direction") == traffic_outside(west, east)
    assert found.rows[0]["length_m"] == pytest.approx(296 - (east - west), abs=8)
    assert found.metres(state) == pytest.approx(east - west, abs=8)


@pytest.mark.parametrize("draw", [trees, cloud])
def test_hidden_road_is_cut_out_of_raw_pixels_with_a_dark_level(tmp_path, draw):
    pixels = scene()
    draw(pixels)
    raw = write(tmp_path / "raw.tif", pixels.astype(np.uint16) * 12 + 7000, step=4)
    found = count(raw, centreline(2, 298, lanes=4))
    assert found.by("direction") == traffic_outside(100, 160)
    assert found.rows[0]["length_m"] == pytest.approx(296 - 60, abs=8)


def test_road_that_is_hidden_from_end_to_end_is_never_taken_as_empty(tmp_path):
    pixels = scene()
    leaves = np.random.default_rng(1).normal(1, 2, pixels.shape[:2])
    for hidden in (
        ndimage.gaussian_filter(leaves, 5)[..., None] * (52, 80, 44),
        232 + leaves[..., None],
    ):
        pixels[:] = hidden
        with pytest.raises(QgsProcessingException, match="shows no road"):
            count(write(tmp_path / "hidden.tif", pixels, step=4))


def test_black_asphalt_is_no_shadow_but_a_shadow_over_most_of_the_road_is(tmp_path):
    fresh, shaded = scene(), scene()
    asphalt = patch(fresh, 0, LENGTH, -7.5, 7.5)
    asphalt[:] = (255 * (asphalt / 255) ** 3.3).clip(6)
    patch(shaded, 0, 260)[:] //= 4
    assert count(write(tmp_path / "fresh.tif", fresh, step=5)).metres("counted") > 295
    assert count(write(tmp_path / "shaded.tif", shaded, step=5)).metres("counted") < 45


def test_a_jam_of_white_trucks_is_traffic_and_no_cloud(tmp_path):
    trucks = [Car(east, north, 18) for east in (40, 62, 84) for north in (-5.4, -1.8)]
    found = count(write(tmp_path / "jam.tif", aerial.picture(trucks), step=3))
    assert found.metres("counted") > 146 and found.by("direction")["E"] >= 5


def test_a_bridge_in_the_layer_cuts_only_the_road_below(ortho):
    main = {"id": 1, "lanes": 4, "bridge": "no", "wkt": straight(length=400, east=-50)}
    other = {"id": 2, "lanes": 2, "bridge": "yes", "wkt": line((135, -300), (135, 300))}
    below = count(ortho, roads([main, other]))
    assert below.by("site")["1"] == ALL - 1  # the car at 135 m
    above = count(ortho, roads([{**main, "bridge": "yes"}, {**other, "bridge": "no"}]))
    assert above.by("site")["1"] == ALL


@pytest.mark.parametrize(
    ("tags", "site"),
    [
        ({"tunnel": "yes", "layer": "-1"}, "street"),
        ({"tunnel": "building_passage", "layer": "1"}, "street"),
        ({"other_tags": '"covered"=>"yes"'}, "street"),
        ({"tunnel": "no", "layer": "-1"}, "freeway"),
    ],
)
def test_a_tunnel_leaves_the_traffic_to_the_street_above_but_an_open_cut_is_counted(
    ortho, tags, site
):
    along = {"lanes": 4, "wkt": straight(length=400, east=-50)}
    street = {"id": "street", "highway": "secondary", **dict.fromkeys(tags), **along}
    freeway = {"id": "freeway", "highway": "trunk", **tags, **along}
    found = count(ortho, roads([street, freeway]))
    assert found.by("site") == {site: ALL}
    assert found.metres("tunnel") == pytest.approx(LENGTH * (site == "street"), abs=5)


def test_a_queue_in_a_turn_bay_is_not_lost_on_the_median(tmp_path):
    queue = [Car(east, 0) for east in (262, 270, 278)]
    pixels = aerial.picture([Car(40, -7.2), Car(150, 7.2), *queue], LENGTH, 70, width=20)
    patch(pixels, 0, 250, -2, 2)[:] = patch(pixels, 0, 250, 20, 24)
    found = count(write(tmp_path / "bay.tif", pixels, step=3), centreline(lanes=4))
    assert sum(found.by("direction").values()) == 5


def test_the_approach_to_a_junction_has_rows_of_its_own(ortho):
    main = {"id": 1, "highway": "secondary", "wkt": line((-50, 0), (280, 0), (400, 0))}
    side = {"id": 2, "highway": "secondary", "wkt": line((280, 0), (280, 500))}
    lane = {"id": 3, "highway": "residential", "wkt": line((60, 0), (60, -500))}
    found = count(ortho, roads([main, side, lane]))
    own = [row for row in found.rows if (row["site"], row["direction"]) == ("1", "E")]
    assert [row["junction"] for row in own] == ["no", "yes"]
    assert own[0]["to_m"] == pytest.approx(own[1]["from_m"]) == pytest.approx(230, abs=1)
    assert [row["cars"] for row in own] == [5, 3]


def test_a_queue_longer_than_the_approach_lengthens_it(tmp_path):
    queue = [Car(east, -1.8) for east in range(100, 235, 7)]
    image = write(tmp_path / "queue.tif", aerial.picture([Car(30, -1.8), *queue], 250), step=3)
    ends = {1: [(0, 0), (245, 0)], 2: [(245, -200), (245, 0), (245, 200)]}
    found = count(image, roads([{"id": n, "lanes": 4, "wkt": line(*xy)} for n, xy in ends.items()]))
    counts = found.by("site", "junction")
    assert (counts["1", "no"], counts["1", "yes"]) == (1, len(queue))


def test_a_queue_at_a_crossing_that_only_the_imagery_shows_is_an_approach(tmp_path):
    pixels = aerial.picture([Car(east, -1.8) for east in (10, 92, 99, 106)], LENGTH, 70)
    bridge(pixels)
    found = count(write(tmp_path / "queue.tif", pixels, step=4))
    assert found.by("junction") == {None: 1, "yes": 3}


def test_footways_and_repeats_get_no_row_and_no_vehicle_counts_twice(ortho):
    lines = [
        {"id": 1, "highway": "primary", "wkt": straight(length=400, east=-50)},
        {"id": 2, "highway": "secondary", "wkt": straight(length=400, east=-50, reverse=True)},
        {"id": 3, "highway": "footway", "wkt": straight(-7, length=400, east=-50)},
        {"id": 4, "highway": "tertiary", "wkt": straight(2, length=150, east=100)},
    ]
    assert count(ortho, roads(lines)).by("site") == {"1": ALL}


@pytest.mark.parametrize("apart", [0, 7.2])
def test_two_one_way_lines_share_the_vehicles_by_their_side(ortho, apart):
    lines = [
        {"id": "E", "wkt": straight(-apart / 2, length=400, east=-50)},
        {"id": "W", "wkt": straight(apart / 2, length=400, east=-50, reverse=True)},
    ]
    found = count(ortho, roads([{**each, "oneway": "yes", "lanes": 2} for each in lines]))
    assert found.by("site") == found.by("direction") == TRAFFIC


def test_lines_end_to_end_and_in_parts_count_each_vehicle_once(ortho):
    cuts = (-50, 55, 95.4, 134.5, 400)  # through cars
    lines = [{"id": 1, "wkt": line((a, 0), (b, 0))} for a, b in zip(cuts, cuts[1:])]
    found = count(ortho, roads(lines))
    spans = sorted((row["from_m"], row["to_m"]) for row in found.rows if row["direction"] == "E")
    assert found.by("direction") == TRAFFIC
    assert [end for _, end in spans[:-1]] == pytest.approx([start for start, _ in spans[1:]])


def test_a_loop_is_measured_all_the_way_round(ortho):
    loop = line((0, 0), (300, 0), (300, 200), (0, 200), (0, 0))
    row = count(ortho, roads([{"id": 1, "lanes": 4, "wkt": loop}])).rows[0]
    assert row["to_m"] - row["from_m"] >= row["length_m"] - 0.1 > 290


@pytest.mark.parametrize(
    ("fields", "given", "speed", "sources"),
    [
        ({"maxspeed": "45 mph", "lanes": 4}, {}, 72.42, ("road layer", "road layer")),
        (
            {"limit": 45},
            {"SPEED_FIELD": "limit", "SPEED_UNIT": 2},
            72.42,
            ("road layer", "default"),
        ),
        ({"f": "1"}, {"CLASS_FIELD": "f"}, 105, ("class", "class")),
        ({"f": "1"}, {"CLASS_FIELD": "f", "SPEED": 90}, 90, ("given", "class")),
        ({}, {}, 56, ("default", "default")),
    ],
)
def test_speeds_and_lanes_say_where_they_are_from(ortho, fields, given, speed, sources):
    found = count(ortho, centreline(**fields), **given)
    row = found.rows[0]
    assert row["speed_kmh"] == pytest.approx(speed, abs=0.01)
    assert (row["speed_src"], row["lanes_src"]) == sources
    assert ("neither a speed nor a class" in found.warnings) == (sources[0] == "default")


def test_what_cannot_be_counted_is_refused(ortho, tmp_path):
    for message, (image, lines) in {
        "No road crosses": (ortho, centreline(north=900)),
        "too coarse": (write(tmp_path / "coarse.tif", scene(), step=10), None),
        "is blank": (write(tmp_path / "black.tif", 0 * scene(), step=5), None),
        "needs an id": (ortho, roads([{"id": "", "wkt": straight()}])),
        "scale is unknown": (write(tmp_path / "raw.tif", scene(), step=5, placed=False), None),
    }.items():
        with pytest.raises(QgsProcessingException, match=message):
            count(image, lines)


def test_a_selection_is_counted_with_the_junctions_of_the_whole_layer(ortho):
    ends = {1: [(0, 0), (280, 0), (300, 0)], 2: [(280, 0), (280, 500)]}
    lines = roads([{"id": n, "lanes": 4, "wkt": line(*xy)} for n, xy in ends.items()])
    QgsProject.instance().addMapLayer(lines).selectByExpression("id = 1")
    found = count(ortho, QgsProcessingFeatureSourceDefinition(lines.id(), True))
    assert set(found.by("site", "junction")) == {("1", "no"), ("1", "yes")}
