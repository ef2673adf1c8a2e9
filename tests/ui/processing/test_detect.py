import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsProcessingException,
    QgsProject,
    QgsRasterLayer,
    QgsRenderContext,
)

from aerial_aadt.core.detection.quality import count_error
from aerial_aadt.ui.layers.styles.detections import style_detections
from support.aerial import Car, centreline, picture, traffic, write
from support.headless import Feedback, run
from support.inputs import EAST, NORTH, UTM, layer, point, roads, straight

CARS = traffic()


@pytest.fixture(scope="module")
def pixels():
    return picture(CARS)


@pytest.fixture
def photo(pixels, tmp_path):
    return write(tmp_path / "road.tif", pixels)


def found(outcome):
    """Metres east and north of the road's start, from west to east."""
    layer, utm = outcome.output, QgsCoordinateReferenceSystem(UTM)
    to_utm = QgsCoordinateTransform(layer.crs(), utm, QgsProject.instance())
    points = [to_utm.transform(each.geometry().asPoint()) for each in layer.getFeatures()]
    return np.array(sorted((at.x() - EAST, at.y() - NORTH) for at in points)).reshape(-1, 2)


def assert_finds(outcome, cars):
    assert found(outcome) == pytest.approx(np.array(sorted(car[:2] for car in cars)), abs=1.2)


def parked_eastings(outcome):
    features = (each for each in outcome.output.getFeatures() if each["parked"])
    return sorted(each.geometry().asPoint().x() - EAST for each in features)


def test_cars_are_found_with_their_class_length_and_the_count_error(photo):
    outcome = run("aadt:detect", IMAGE=photo)
    assert_finds(outcome, CARS)
    assert outcome.outputs["COUNT"] == len(CARS)
    for row in outcome.rows:
        assert (row["veh_class"], row["parked"], row["photo"]) == ("car", 0, "road.tif")
        assert row["length_m"] == pytest.approx(4.6, abs=0.7)
        assert row["count_cv"] == pytest.approx(count_error(0.2), abs=0.001)


def test_the_style_tells_doubtful_and_parked_vehicles_apart():
    kinds = [("car", 0.9, 0), ("cu_truck", 0.9, 0), ("car", 0.9, 1), ("car", 0.52, 0)]
    rows = [dict(zip(("veh_class", "score", "parked"), kind), wkt=point()) for kind in kinds]
    vehicles, context = layer("Point", rows), QgsRenderContext()
    style_detections(vehicles)
    renderer = vehicles.renderer()
    labels = {rule.ruleKey(): rule.label() for rule in renderer.rootRule().children()}
    renderer.startRender(context, vehicles.fields())
    shown = []
    for feature in vehicles.getFeatures():
        context.expressionContext().setFeature(feature)
        shown += [labels[k] for k in renderer.legendKeysForFeature(feature, context) if k in labels]
    renderer.stopRender(context)
    assert shown == ["Car", "Truck or bus", "Parked", "Doubtful"]


def test_a_tractor_with_its_trailer_is_one_vehicle(tmp_path):
    trucks = [Car(30, -5.4, 21), Car(70, 1.8, 9), Car(112, 5.4, 18)]
    outcome = run("aadt:detect", IMAGE=write(tmp_path / "a.tif", picture(trucks), step=3))
    rows = sorted(outcome.rows, key=lambda row: row["length_m"])
    assert [row["veh_class"] for row in rows] == ["su_truck", "cu_truck", "cu_truck"]


def test_lane_marks_a_bridge_and_its_shadow_are_not_vehicles(tmp_path):
    image = picture([])
    image[:, 600:640] //= 3
    image[:, 640:760] = 170
    image[:, 1100:1115] //= 2
    assert run("aadt:detect", IMAGE=write(tmp_path / "a.tif", image), ROADS=centreline()).rows == []


@pytest.mark.parametrize(
    "change",
    [
        lambda pixels: pixels.astype(np.uint16) * 8,
        lambda pixels: pixels.astype(np.float32) / 255,
        lambda pixels: pixels.mean(axis=2, keepdims=True).astype(np.uint8),
        lambda pixels: np.dstack([pixels, pixels[..., 1]]).astype(np.int16),
    ],
    ids=["11 bits", "reflectance", "grey", "four bands"],
)
def test_any_bit_depth_and_bands(pixels, tmp_path, change):
    image = write(tmp_path / "a.tif", change(pixels))
    assert_finds(run("aadt:detect", IMAGE=image, ROADS=centreline()), CARS)


@pytest.mark.parametrize("step", [1, 3, 6])
def test_from_a_tenth_to_six_tenths_of_a_metre(pixels, tmp_path, step):
    image = write(tmp_path / "a.tif", pixels, step=step)
    assert_finds(run("aadt:detect", IMAGE=image, ROADS=centreline()), CARS)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:2273", "EPSG:32615"])
def test_any_crs_gives_the_same_places_and_ground_lengths(photo, tmp_path, crs):
    warped = str(tmp_path / "warped.tif")
    gdal.Warp(warped, str(photo), dstSRS=crs, dstAlpha=True, resampleAlg="cubic")
    outcome = run("aadt:detect", IMAGE=warped, ROADS=centreline())
    assert_finds(outcome, CARS)
    assert np.mean([row["length_m"] for row in outcome.rows]) == pytest.approx(4.6, abs=0.4)


def test_a_turned_grid_and_a_palette(pixels, tmp_path):
    turned = gdal.Open(str(write(tmp_path / "a.tif", pixels.transpose(1, 0, 2))), gdal.GA_Update)
    turned.SetGeoTransform((EAST, 0, 0.2, NORTH + 30, -0.2, 0))
    bands, palette = [turned.GetRasterBand(n) for n in (1, 2, 3)], gdal.ColorTable()
    gdal.ComputeMedianCutPCT(*bands, 256, palette)
    indexed = gdal.Translate(str(tmp_path / "b.tif"), turned, bandList=[1])
    indexed.GetRasterBand(1).SetColorTable(palette)
    gdal.DitherRGB2PCT(*bands, indexed.GetRasterBand(1), palette)
    del indexed
    assert_finds(run("aadt:detect", IMAGE=tmp_path / "b.tif", ROADS=centreline()), CARS)


def test_nothing_is_found_in_no_data(pixels, tmp_path):
    holed = pixels.astype(np.uint16)
    holed[:, 680:] = holed[270:290, 200:246] = 65535
    outcome = run("aadt:detect", IMAGE=write(tmp_path / "a.tif", holed, no_data=65535))
    assert_finds(outcome, [car for car in CARS if car.east < 68])


def test_vehicles_on_the_border_of_two_tiles_count_once(tmp_path):
    cars = [Car(128 + shift, north) for shift, north in ((0, -5.4), (-2, -1.8), (1, 1.8), (2, 5.4))]
    cars += [Car(256, -5.4, 20), Car(255.9, 1.8)]
    outcome = run("aadt:detect", IMAGE=write(tmp_path / "a.tif", picture(cars, 300, 40)))
    assert sorted(found(outcome)[:, 1]) == pytest.approx(sorted(car.north for car in cars), abs=1)


def test_with_roads_a_car_park_and_crossing_traffic_do_not_count(tmp_path):
    others = [Car(40, 17), Car(60, 21), Car(90, 0, crossways=True)]
    image = write(tmp_path / "a.tif", picture(CARS + others, yard=(12, 26)))
    assert_finds(run("aadt:detect", IMAGE=image), CARS + others)
    assert_finds(run("aadt:detect", IMAGE=image, ROADS=centreline()), CARS)


def test_a_wide_road_is_searched_to_its_verge(tmp_path):
    cars = [Car(20, 19.8), Car(60, -16.2), Car(100, 1.8)]
    image = write(tmp_path / "a.tif", picture(cars, width=44))
    assert_finds(run("aadt:detect", IMAGE=image, ROADS=centreline()), cars)


def test_a_given_width_wins_and_near_misses_are_reported(photo):
    outcome = run("aadt:detect", IMAGE=photo, ROADS=centreline(width_m="7.5"))
    assert_finds(outcome, [car for car in CARS if abs(car.north) < 3])
    assert "just outside the roadway on road.tif were left out: 3" in outcome.warnings


def test_a_row_at_the_kerb_is_parked_but_a_jam_is_not(tmp_path):
    row = [Car(east, 8.2) for east in (20, 26, 32, 38, 70)]
    street = write(tmp_path / "a.tif", picture(CARS + row, width=19))
    outcome = run("aadt:detect", IMAGE=street, ROADS=centreline())
    assert parked_eastings(outcome) == pytest.approx([20, 26, 32, 38, 70], abs=1)
    assert outcome.outputs["COUNT"] == len(CARS)
    assert not parked_eastings(run("aadt:detect", IMAGE=street, ROADS=centreline(), KERB_LANE=2))
    jam = [Car(east, north) for east in range(20, 90, 7) for north in (1.8, 5.4)]
    outcome = run("aadt:detect", IMAGE=write(tmp_path / "b.tif", picture(jam)), ROADS=centreline())
    assert outcome.outputs["COUNT"] == len(jam)


def street(cars, width):
    """Unmarked, between lawns."""
    pixels = picture(cars, width=width, marked=False)
    for east in range(50, 1500, 130):
        for rows in (slice(0, 300 - 5 * width), slice(300 + 5 * width, 600)):
            pixels[rows, east : east + 60] = (190, 186, 176)
    return pixels


@pytest.mark.parametrize(("step", "off_m"), [(2, 0), (6, 0), (3, 1.5)])
def test_lone_cars_at_the_curb_are_parked_though_the_centerline_is_off(tmp_path, step, off_m):
    cars = [Car(20, 4.5), Car(50, -4.4), Car(75, 1.9), Car(100, -2), Car(126, 4.4)]
    image = write(tmp_path / "a.tif", street(cars, 11), step=step, north=off_m)
    outcome = run("aadt:detect", IMAGE=image, ROADS=centreline(), WIDTH=14)
    assert parked_eastings(outcome) == pytest.approx([20, 50, 126], abs=1)
    assert outcome.outputs["COUNT"] == 2


@pytest.mark.parametrize(("width", "north"), [(6, 1.5), (7, 1.9), (14, 5.2)])
def test_traffic_near_the_edge_of_a_narrow_or_marked_road_is_not_parked(tmp_path, width, north):
    cars = [Car(20, north), Car(75, -north), Car(126, north)]
    pixels = street(cars, width) if width < 10 else picture(cars, width=width)
    outcome = run("aadt:detect", IMAGE=write(tmp_path / "a.tif", pixels), ROADS=centreline())
    assert outcome.outputs["COUNT"] == 3


def test_traffic_on_a_darker_lane_is_not_parked(tmp_path):
    cars = [Car(20, 2.6), Car(75, 2.6), Car(126, 2.6)]
    pixels = street(cars, 13)
    pixels[235:285] = pixels[235:285] * 0.8
    outcome = run("aadt:detect", IMAGE=write(tmp_path / "a.tif", pixels), ROADS=centreline())
    assert outcome.outputs["COUNT"] == 3


def test_a_stated_kerb_lane_takes_a_lone_car(tmp_path):
    image = write(tmp_path / "a.tif", picture([*CARS, Car(45, -8.3)], width=19))
    outcome = run("aadt:detect", IMAGE=image, ROADS=centreline(), WIDTH=19, KERB_LANE=1)
    assert parked_eastings(outcome) == pytest.approx([45], abs=1)


def test_the_1998_method_subtracts_a_background_in_other_light(photo, tmp_path):
    dusk = (255 * (picture([], seed=1) / 255) ** 1.8 + 8).astype(np.uint8)
    background = write(tmp_path / "empty.tif", dusk, step=3, east=1.5, north=-1)
    outcome = run("aadt:detect", IMAGE=photo, BACKGROUND=background, METHOD=2)
    assert_finds(outcome, CARS)
    assert "Stopped and parked vehicles vanish" in outcome.warnings
    assert_finds(run("aadt:detect", IMAGE=photo, BACKGROUND=background), CARS)


def test_a_stopped_car_vanishes_into_repeats_but_is_found_and_marked_parked(tmp_path):
    stopped = Car(70, -5.4)
    frames = [
        str(write(tmp_path / f"{n}.tif", picture([*traffic(60, 8 + 7 * n), stopped], 90, seed=n)))
        for n in range(3)
    ]
    given = {"IMAGE": frames[0], "REPEATS": frames, "ROADS": centreline()}
    assert_finds(run("aadt:detect", METHOD=2, **given), traffic(60, 8))
    outcome = run("aadt:detect", **given)
    assert_finds(outcome, [*traffic(60, 8), stopped])
    assert parked_eastings(outcome) == pytest.approx([70], abs=1)


def test_a_vehicle_of_the_background_leaves_no_ghost(photo, tmp_path):
    background = write(tmp_path / "other.tif", picture([Car(45, 5.4), Car(91, -5.4)], seed=1))
    assert_finds(run("aadt:detect", IMAGE=photo, BACKGROUND=background, METHOD=2), CARS)


def test_a_photo_with_no_place_needs_its_pixel_size(pixels, tmp_path):
    image = write(tmp_path / "plain.png", pixels, placed=False)
    with pytest.raises(QgsProcessingException, match="scale is unknown"):
        run("aadt:detect", IMAGE=image)
    layer = run("aadt:detect", IMAGE=image, PIXEL_SIZE=0.2).output
    first = min(tuple(each.geometry().asPoint()) for each in layer.getFeatures())
    assert first == pytest.approx((10 / 0.2, -35.4 / 0.2), abs=4)
    assert QgsRasterLayer(str(image)).extent().contains(layer.extent())


def test_what_cannot_be_counted_is_refused(pixels, photo, tmp_path):
    cut = tmp_path / "cut.tif"
    cut.write_bytes(photo.read_bytes()[:300_000])
    for message, given in {
        "1.00 m, which is too coarse": {"IMAGE": write(tmp_path / "a.tif", pixels, step=10)},
        "is blank": {"IMAGE": write(tmp_path / "b.tif", pixels * 0)},
        "cut.tif cannot be read": {"IMAGE": cut},
        "No road crosses": {"ROADS": centreline(north=900)},
        "outside the area": {"ROADS": roads([{"wkt": straight()}], "EPSG:4326")},
        "A width must be between": {"ROADS": centreline(width_m=900)},
        "needs a background": {"METHOD": 2},
        "none of the area": {"BACKGROUND": write(tmp_path / "c.tif", pixels, east=900)},
    }.items():
        with pytest.raises(QgsProcessingException, match=message):
            run("aadt:detect", **{"IMAGE": photo, **given})


def test_one_flat_colour_does_not_pass_quietly_for_an_empty_road(pixels, tmp_path):
    outcome = run("aadt:detect", IMAGE=write(tmp_path / "a.tif", pixels * 0 + 255))
    assert outcome.rows == [] and "one flat color" in outcome.warnings


def test_cancelling_leaves_an_earlier_result(photo, tmp_path):
    output = tmp_path / "vehicles.gpkg"
    run("aadt:detect", IMAGE=photo, OUTPUT=output)
    before, feedback = output.read_bytes(), Feedback()
    feedback.progressChanged.connect(lambda percent: percent > 20 and feedback.cancel())
    with pytest.raises(QgsProcessingException, match="Canceled"):
        run("aadt:detect", feedback, IMAGE=photo, OUTPUT=output)
    assert output.read_bytes() == before
