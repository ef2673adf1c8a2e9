import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

from support import SHARED
from support.headless import Feedback, run
from support.inputs import UTM, UTM_SCALE
from support.photos import (
    DRONE,
    MARKS,
    SPREAD,
    STRAIGHT_DOWN,
    bent,
    mark_misses,
    marked_photo,
    points_file,
    reprojected,
    sheared,
    similar,
    tilted,
)

BELOW_DRONE = reprojected([-81, 34], 4326, 32617)[0]


@pytest.fixture
def place(tmp_path):
    def place(truth=sheared, pixels=SPREAD, image=None, **parameters):
        given = {
            "IMAGE": image or marked_photo(tmp_path / "raw.png"),
            "POINTS": points_file(tmp_path / "raw.points", pixels, truth(pixels)),
            "CRS": UTM,
            "OUTPUT": tmp_path / "placed é.tif",
        }
        return run("aadt:georeference", **{**given, **parameters})

    return place


@pytest.mark.parametrize("automatic", [False, True])
@pytest.mark.parametrize(("kind", "truth"), list(enumerate([similar, sheared, tilted, bent])))
def test_a_mark_lands_within_a_third_of_a_pixel(place, kind, truth, automatic):
    outcome = place(truth, TRANSFORM=4 if automatic else kind)
    assert mark_misses(outcome.output, truth(MARKS)).max() < 0.1
    assert outcome.outputs["RMSE"] < 0.001
    assert not outcome.warnings


@pytest.mark.parametrize("epsg", [4326, 3857, 2273])
def test_a_similarity_is_true_on_the_ground_in_any_crs(place, epsg):
    def truth(pixels):
        return reprojected(similar(pixels), 32617, epsg)

    outcome = place(truth, CRS=f"EPSG:{epsg}", TRANSFORM=0)
    assert mark_misses(outcome.output, truth(MARKS)).max() < 0.1
    assert outcome.outputs["RMSE"] < 0.01


def test_residuals_are_ground_metres_and_the_worst_point_is_named(place):
    square = np.array([(100, 50), (400, 50), (400, 350), (100, 350)], float)

    def in_feet(pixels):
        # An affine fit to a square shares one corner's error equally among the four.
        return reprojected(similar(pixels) + np.outer([1, 0, 0, 0], [8, 0]), 32617, 2273)

    rmse = place(in_feet, square, CRS="EPSG:2273", TRANSFORM=1).outputs["RMSE"]
    assert rmse == pytest.approx(2 / UTM_SCALE, rel=1e-3)
    feedback = Feedback()
    place(lambda pixels: similar(pixels) + 40 * (np.arange(9) == 2)[:, None], feedback=feedback)
    assert [note[:7] for note in feedback.notes if "worst" in note] == ["Point 3"]
    assert "fit poorly" in feedback.warnings[0]


def test_the_output_is_tiled_with_overviews_and_the_source_is_untouched(place, tmp_path):
    source = marked_photo(tmp_path / "raw.jpg")
    before = source.read_bytes()
    image = gdal.Open(place(image=source).output)
    assert image.GetRasterBand(1).GetBlockSize() == [512, 512]
    assert image.GetRasterBand(1).GetOverviewCount() >= 1
    assert image.GetRasterBand(1).GetMaskBand().ReadAsArray()[0, 0] == 0
    assert source.read_bytes() == before
    assert {each.name for each in tmp_path.iterdir()} == {"raw.jpg", "raw.points", "placed é.tif"}


@pytest.mark.parametrize(
    ("dtype", "bands"), [(gdal.GDT_Byte, 1), (gdal.GDT_UInt16, 4), (gdal.GDT_Float32, 1)]
)
def test_any_depth_and_number_of_bands_is_kept(place, tmp_path, dtype, bands):
    output = place(image=marked_photo(tmp_path / "raw.tif", dtype=dtype, bands=bands)).output
    image = gdal.Open(output)
    assert image.GetRasterBand(bands).DataType == dtype
    mask = image.GetRasterBand(1).GetMaskBand().ReadAsArray()
    assert (mask[0, 0], mask[len(mask) // 2, len(mask[0]) // 2]) == (0, 255)


@pytest.mark.parametrize("points_in_old_coordinates", [False, True])
def test_an_old_georeference_does_not_disturb_the_result(
    place, tmp_path, points_in_old_coordinates
):
    source = marked_photo(tmp_path / "raw.tif")
    old = gdal.Open(str(source), gdal.GA_Update)
    old.SetGeoTransform((700_000, 3, 0, 100_000, 0, -3))
    old.SetProjection("EPSG:27700")
    del old
    written = SPREAD * 3 + (700_000, -100_000) if points_in_old_coordinates else SPREAD
    points = points_file(tmp_path / "old.points", written, sheared(SPREAD))
    assert mark_misses(place(image=source, POINTS=points).output, sheared(MARKS)).max() < 0.1


def test_the_files_own_crs_holds_and_the_parameter_is_the_outputs(place, tmp_path):
    points = points_file(tmp_path / "named.points", SPREAD, sheared(SPREAD), epsg=32617)
    assert mark_misses(place(POINTS=points, CRS=None).output, sheared(MARKS)).max() < 0.1
    in_feet = reprojected(sheared(MARKS), 32617, 2273)
    assert mark_misses(place(POINTS=points, CRS="EPSG:2273").output, in_feet).max() < 0.1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"pixels": SPREAD[:2]}, "Too few"),
        ({"pixels": SPREAD[[0, 2, 7]], "TRANSFORM": 2}, "needs 4, and there are 3"),
        ({"pixels": SPREAD[[0, 2, 2]]}, "Too few"),
        ({"pixels": SPREAD[[0, 4, 8]]}, "collinear"),
        ({"pixels": SPREAD[[0, 1, 2, 7]], "TRANSFORM": 2}, "do not settle"),
        ({"pixels": SPREAD[:6], "TRANSFORM": 3}, "do not settle"),
        ({"pixels": SPREAD * 2}, "outside the photo"),
        ({"truth": lambda pixels: reprojected(similar(pixels), 32617, 4326)}, "under a millimeter"),
        ({"CRS": None}, "does not name its CRS"),
        ({"CRS": "EPSG:4326"}, "outside the area"),
        ({"POINTS": None}, "lack the GPS position, height above the ground, focal length"),
    ],
)
def test_points_that_cannot_place_a_photo_are_refused(place, tmp_path, changes, message):
    with pytest.raises(QgsProcessingException, match=message):
        place(**changes)
    assert not (tmp_path / "placed é.tif").exists()


def test_the_output_never_replaces_the_photo(place, tmp_path):
    source = marked_photo(tmp_path / "raw.tif")
    with pytest.raises(QgsProcessingException, match="would replace the input IMAGE"):
        place(image=source, OUTPUT=source)


@pytest.mark.parametrize("percent", [0, 10, 50, 85])
def test_a_cancelled_run_leaves_the_earlier_result(place, tmp_path, percent):
    earlier = tmp_path / "placed é.tif"
    earlier.write_bytes(b"earlier")
    feedback = Feedback()
    feedback.progressChanged.connect(lambda done: done >= percent and feedback.cancel())
    with pytest.raises(QgsProcessingException, match="Canceled"):
        place(image=marked_photo(tmp_path / "raw.png", size=(900, 900)), feedback=feedback)
    assert earlier.read_bytes() == b"earlier"
    assert not list(tmp_path.glob(".aadt*"))


def drone(tmp_path, **xmp):
    xmp = {name: value for name, value in {**STRAIGHT_DOWN, **xmp}.items() if value}
    return marked_photo(tmp_path / "drone.jpg", tags=DRONE, xmp=xmp)


@pytest.mark.parametrize("yaw", [0, 37, -120])
def test_a_drone_photo_places_itself(place, tmp_path, yaw):
    # A 36 mm lens on a 36 mm frame sees as much across as it is high: 120 m in 600 pixels.
    outcome = place(image=drone(tmp_path, GimbalYawDegree=f"{yaw:+}"), POINTS=None, CRS=None)
    offsets = ((MARKS - (300, 200)) @ [1, -1j]) * 0.2 * UTM_SCALE * np.exp(-1j * np.radians(yaw))
    expected = BELOW_DRONE + np.column_stack([offsets.real, offsets.imag])
    assert mark_misses(outcome.output, expected).max() < 0.2
    assert outcome.outputs["RMSE"] is None
    assert "camera alone" in outcome.warnings


def test_an_oblique_photo_is_placed_with_a_warning(place, tmp_path):
    image = drone(tmp_path, GimbalPitchDegree="-45", GimbalYawDegree="+90")
    outcome = place(image=image, POINTS=None)
    assert "oblique, 45°" in outcome.warnings
    assert mark_misses(outcome.output, BELOW_DRONE + np.array([(119.8, -0.14)]))[0] < 0.4


def test_an_incomplete_photo_says_what_it_lacks(place, tmp_path):
    assert "no heading" in place(image=drone(tmp_path, GimbalYawDegree=""), POINTS=None).warnings
    image = drone(tmp_path, RelativeAltitude="")
    with pytest.raises(QgsProcessingException, match="lack the height above the ground"):
        place(image=image, POINTS=None)
    assert "197 ft above" in place(image=image, POINTS=None, HEIGHT=60).warnings


def test_two_points_refine_a_drone_photo(place, tmp_path):
    outcome = place(similar, SPREAD[[0, 8]], image=drone(tmp_path))
    assert mark_misses(outcome.output, similar(MARKS)).max() < 0.2


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the real data in ../shared/data")
@pytest.mark.parametrize(
    ("name", "count", "first", "crs"),
    [
        ("Bremen1666.jpg", 13, (594.8218, 519.0266), None),
        ("gcps-qgis", 5, (3899, 6412), None),
        ("gcps-qgis-projection", 5, (3899, 6412), "ETRS89-extended / LAEA Europe"),
        ("ksu_campus_wkt2.jpg", 6, (2120.5764, 305.9015), "WGS 84 / Pseudo-Mercator"),
    ],
)
def test_every_real_header_style_is_read_and_written_back(tmp_path, name, count, first, crs):
    from aerial_aadt.core.imagery.points_file import read_points, write_points
    from aerial_aadt.core.log import Log

    image = gdal.GetDriverByName("VRT").Create("", 10_000, 10_000)
    points = read_points(SHARED / f"imagery/control_points/{name}.points", image, Log())
    assert (len(points.xy), points.crs and points.crs.name) == (count, crs)
    assert points.pixels[0] == pytest.approx(first, abs=1e-3)
    write_points(tmp_path / "again.points", points)
    again = read_points(tmp_path / "again.points", image, Log())
    assert (again.xy == points.xy).all() and (again.pixels == points.pixels).all()
    assert (again.crs and again.crs.name) == crs
