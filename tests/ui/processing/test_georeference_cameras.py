"""Lenses, other makers' angles, and photos that were changed after they were taken."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException
from scipy.optimize import fsolve

from aerial_aadt.core.imagery.lens import Lens
from aerial_aadt.core.imagery.sequence import AlignedFrame, _carried
from aerial_aadt.core.imagery.transforms import Transform
from aerial_aadt.core.photos.camera import read_camera
from support.headless import run
from support.inputs import UTM, UTM_SCALE
from support.photos import (
    DRONE,
    MARKS,
    SIZE,
    SPREAD,
    STRAIGHT_DOWN,
    mark_misses,
    marked_photo,
    points_file,
    reprojected,
    similar,
)

BELOW = reprojected([-81, 34], 4326, 32617)[0]
CALIBRATED = {
    "CalibratedFocalLength": "3600",
    "CalibratedOpticalCenterX": "2700",
    "CalibratedOpticalCenterY": "1800",
}
DEWARP = "2020-01-01;3600,3591,18,-27,-0.267,0.112,0.001,-0.002,-0.033"
WARPED = {**CALIBRATED, "DewarpFlag": "0", "DewarpData": DEWARP}
SKYDIO_ANGLES = '<s:CameraOrientationFLU s:Pitch="50" s:Yaw="12" s:Roll="0"/>'


def brown(point):
    """DEWARP, written out, for a photo a ninth of the size."""
    x, y = point
    r2 = x * x + y * y
    radial = 1 - 0.267 * r2 + 0.112 * r2**2 - 0.033 * r2**3
    across = x * radial + 2 * 0.001 * x * y - 0.002 * (r2 + 2 * x * x)
    down = y * radial + 0.001 * (r2 + 2 * y * y) - 2 * 0.002 * x * y
    return np.array([302 + 400 * across, 197 + 399 * down])


def through_lens(pixels):
    rays = np.array([fsolve(lambda at, p=p: brown(at) - p, (0.1, 0.1)) for p in pixels])
    return BELOW + rays * [120, -120] * UTM_SCALE


def photo(folder, xmp=None, size=SIZE, **exif):
    tags = {**DRONE, **{f"EXIF_{name}": value for name, value in exif.items()}}
    xmp = xmp if isinstance(xmp, str) else {**STRAIGHT_DOWN, **(xmp or {})}
    return marked_photo(folder / "drone.jpg", tags=tags, xmp=xmp, size=size)


def place(image, pixels=None, truth=similar, **more):
    if pixels is not None:
        more["POINTS"] = points_file(image.with_suffix(".points"), pixels, truth(pixels))
    return run("aadt:georeference", IMAGE=image, CRS=UTM, OUTPUT=image.parent / "out.tif", **more)


def ground(image, pixel):
    return read_camera(gdal.Open(str(image)), 100).to_ground().to_map(np.array([pixel], float))[0]


@pytest.mark.parametrize(
    ("pixels", "height"), [(None, "120"), (SPREAD[[0, 8]], "90"), (SPREAD, "90"), (SPREAD, "")]
)
def test_a_stated_distortion_is_taken_out_with_or_without_points(tmp_path, pixels, height):
    outcome = place(photo(tmp_path, {**WARPED, "RelativeAltitude": height}), pixels, through_lens)
    assert mark_misses(outcome.output, through_lens(MARKS)).max() < 0.3
    assert "horizon" not in outcome.warnings


def test_pix4ds_tags_state_the_same_lens(tmp_path):
    xmp = (
        '<rdf:Description Camera:Pitch="0" Camera:Yaw="0" Camera:PerspectiveFocalLength="4" '
        'Camera:PrincipalPoint="3.02,1.97" '
        'Camera:PerspectiveDistortion="-0.267,0.112,-0.033,0.001,-0.002"/>'
    )
    image = photo(tmp_path, xmp, FocalPlaneXResolution="100", FocalPlaneResolutionUnit="4")
    assert ground(image, brown((0.7, 0))) == pytest.approx((70, 0), abs=0.01)


@pytest.mark.parametrize(("result", "radial"), [("NONE", 1.019125), ("SUCCESS", 1)])
def test_skydios_three_radial_terms_are_taken_out(tmp_path, result, radial):
    """At half a focal length, its published terms give 1 + 0.13 / 4 - 0.24 / 16 + 0.104 / 64."""
    xmp = (
        '<a:B s:DewarpData="0.13000, -0.24000, 0.10400" '
        f's:PhotoDewarpResult="PHOTO_DEWARP_{result}">'
        '<s:CalibratedFocalLength s:X="400" s:Y="400"/>'
        '<s:CalibratedOpticalCenter s:X="300" s:Y="200"/></a:B>'
    )
    assert ground(photo(tmp_path, xmp), (300 + 200 * radial, 200)) == pytest.approx(
        (50, 0), abs=0.01
    )


def test_a_gimbal_that_reports_half_a_turn_of_both_roll_and_yaw_is_not_turned(tmp_path):
    image = photo(tmp_path, {"GimbalRollDegree": "+180.00", "GimbalYawDegree": "-180.00"})
    assert ground(image, (300, 50)) == pytest.approx((0, 25), abs=1e-6)


@pytest.mark.parametrize("recorded", [(5400, 3600), SIZE])
def test_a_resized_photo_that_the_camera_corrected_keeps_its_scale(tmp_path, recorded):
    sizes = {"PixelXDimension": str(recorded[0]), "PixelYDimension": str(recorded[1])}
    image = photo(tmp_path, {**WARPED, "DewarpFlag": "1"}, **sizes)
    assert ground(image, (600, 200)) == pytest.approx((100 * 2700 / 3600, 0))


def test_an_oblique_photo_through_a_lens_stops_short_of_the_horizon(tmp_path):
    outcome = place(photo(tmp_path, {**WARPED, "GimbalPitchDegree": "-30"}))
    assert "near the horizon" in outcome.warnings
    # The nearest ground is 30° + 27° below the level, 143 m off. Six times that is 858 m.
    assert 400 < gdal.Open(outcome.output).GetGeoTransform()[3] - BELOW[1] < 858


def test_any_lens_can_be_undone_and_stored():
    rng = np.random.default_rng(3)
    to_unit = np.linalg.inv([[400, 0, 300], [0, 400, 200], [0, 0, 1]])
    for _ in range(30):  # many of these polynomials fold back inside the photo
        lens = Lens(to_unit, rng.normal(0, [0.25, 0.1, 0.04, 0.001, 0.001]))
        whole = Transform(np.eye(3), np.eye(6)[1:3], lens).after(np.diag([2, 2, 1]))
        stored, pixels = Transform.from_text(whole.as_text()), rng.uniform(0, (300, 200), (50, 2))
        assert stored.to_pixels(whole.to_map(pixels)) == pytest.approx(pixels, abs=0.01)


def test_an_aligned_frame_keeps_the_lens_on_its_own_middle(tmp_path):
    key = read_camera(gdal.Open(str(photo(tmp_path, WARPED)))).to_ground()
    frame = AlignedFrame("", np.empty(0), np.eye(3), SIZE)
    moved = _carried(key, np.array([[1, 0, 20], [0, 1, 0], [0, 0, 1]]), frame, frame)
    assert moved.lens.to_unit == pytest.approx(key.lens.to_unit)
    middle = np.array([[300.0, 200]])
    assert moved.to_map(middle) == pytest.approx(key.to_map(middle + np.array([20, 0])), abs=1)


@pytest.mark.parametrize(
    "xmp",
    [
        '<rdf:Description Camera:Yaw="90" Camera:Pitch="40" Camera:Roll="0"/>',
        "<Camera:Yaw>90/1</Camera:Yaw><Camera:Pitch>400/10</Camera:Pitch>",
        '<rdf:Description Camera:Yaw="0" Camera:Pitch="0" Camera:Roll="-40"/>',
        '<s:CameraOrientationNED s:Pitch="-50" s:Yaw="90" s:Roll="0"/>' + SKYDIO_ANGLES,
        '<s:CameraOrientationNED rdf:parseType="Resource">\n<s:Pitch>-50</s:Pitch>\n'
        "<s:Yaw>90</s:Yaw></s:CameraOrientationNED>" + SKYDIO_ANGLES,
        '<s:CameraOrientationNED><rdf:Description s:Pitch="-50" s:Yaw="90"/>'
        "</s:CameraOrientationNED>" + SKYDIO_ANGLES,
    ],
)
def test_each_makers_angles_look_east(tmp_path, xmp):
    east = 100 * np.tan(np.radians(40))
    assert ground(photo(tmp_path, xmp), (300, 200)) == pytest.approx((east, 0), abs=1e-6)


def test_a_slight_roll_does_not_turn_the_photo(tmp_path):
    image = photo(tmp_path, '<rdf:Description Camera:Yaw="90" Camera:Pitch="0" Camera:Roll="0"/>')
    level = ground(image, (300, 50))
    image = photo(tmp_path, '<a:B Camera:Yaw="90" Camera:Pitch="0" Camera:Roll="0.01"/>')
    assert level == pytest.approx((25, 0)) and ground(image, (300, 50)) == pytest.approx(
        level, abs=0.05
    )


def test_skydios_nested_focal_length_is_read(tmp_path):
    xmp = "<s:CalibratedFocalLength> <s:X>500</s:X> </s:CalibratedFocalLength><s:Other s:X='9'/>"
    assert ground(photo(tmp_path, xmp), (400, 200)) == pytest.approx((20, 0))


@pytest.mark.parametrize(
    ("xmp", "size", "reason"),
    [
        ({"GimbalPitchDegree": "+0.00", "GimbalRollDegree": "+0.00"}, SIZE, "angles are all 0"),
        (CALIBRATED, SIZE[::-1], "turned"),
    ],
)
def test_a_photo_whose_pose_is_unknown_needs_points(tmp_path, xmp, size, reason):
    image = photo(tmp_path, xmp, size)
    with pytest.raises(QgsProcessingException, match=reason):
        place(image)
    assert place(image, SPREAD[:6]).outputs["RMSE"] < 0.01


def test_only_an_edited_or_cropped_photo_is_doubted(tmp_path):
    assert "edited" not in place(photo(tmp_path, Software="v02.07.499")).warnings
    assert "edited in GIMP" in place(photo(tmp_path, Software="GIMP 2.10")).warnings
    assert (
        "cropped" in place(photo(tmp_path, PixelXDimension="600", PixelYDimension="450")).warnings
    )


def test_the_cameras_warnings_outlast_control_points(tmp_path):
    image = photo(tmp_path, {"GimbalPitchDegree": "", "GimbalYawDegree": ""})
    warnings = place(image, SPREAD[[0, 8]]).warnings
    assert "no camera pitch" in warnings and "no heading" not in warnings
    for pixels in (SPREAD[[0, 8]], SPREAD):
        assert "oblique" in place(photo(tmp_path, {"GimbalPitchDegree": "-60"}), pixels).warnings


@pytest.mark.parametrize(("unit", "written"), [(0.5, SPREAD / 2), (2, SPREAD)])
def test_points_that_fit_in_two_units_are_read_in_the_wider(tmp_path, unit, written):
    image = marked_photo(tmp_path / "local.tif")
    gdal.Open(str(image), gdal.GA_Update).SetGeoTransform((0, unit, 0, 0, 0, -unit))
    outcome = place(image, written, lambda _: similar(SPREAD))
    assert mark_misses(outcome.output, similar(MARKS)).max() < 0.1
    assert "old georeference" in outcome.warnings
