import numpy as np
import pytest
from scipy import ndimage

from aerial_aadt.core.imagery.align import NotAligned, align, apply, resample

SHAPE = (300, 400)


def ground(seed):
    noise = np.random.default_rng(seed).normal(size=(900, 900))
    return 128 + 60 * ndimage.gaussian_filter(noise, 2) + 150 * ndimage.gaussian_filter(noise, 6)


def camera(degrees=0.0, scale=1.0, shift=(0, 0), tilt=0.0):
    """From a frame's pixels to the ground's."""
    cos, sin = scale * np.cos(np.radians(degrees)), scale * np.sin(np.radians(degrees))
    centred = np.array([[1, 0, -200], [0, 1, -150], [0, 0, 1]])
    placed = np.array([[1, 0, 450 + shift[0]], [0, 1, 450 + shift[1]], [0, 0, 1]])
    return placed @ np.array([[cos, -sin, 0], [sin, cos, 0], [tilt, 0, 1]]) @ centred


def photo(scene, matrix):
    rows, columns = np.indices(SHAPE) + 0.5
    x, y, w = np.tensordot(matrix, [columns, rows, np.ones(SHAPE)], 1)
    return ndimage.map_coordinates(scene, [y / w - 0.5, x / w - 0.5], order=1)


def with_vehicles(scene, moved):
    scene = scene.copy()
    for row, column in np.random.default_rng(5).integers(300, 600, (25, 2)):
        scene[row : row + 8, column + moved : column + moved + 20] = 255
    return scene


@pytest.mark.parametrize(
    "pose",
    [{"shift": (170, -40)}, {"degrees": 140, "scale": 1.4}, {"degrees": -12, "tilt": 2e-4}],
    ids=str,
)
def test_a_known_transform_is_found_despite_moving_vehicles_and_other_exposure(pose):
    scene = ground(1)
    fixed = photo(with_vehicles(scene, 0), camera())
    moving = 0.6 * photo(with_vehicles(scene, 9), camera(**pose)) + 30
    found = align(moving.astype(np.uint8), fixed)
    truth = np.linalg.inv(camera()) @ camera(**pose)
    assert np.abs(apply(found.matrix, found.points) - apply(truth, found.points)).max() < 0.5
    assert found.error_px < 0.5


def test_no_data_is_passed_over_and_the_frame_can_be_laid_on_the_other():
    scene = ground(1)
    fixed, moving = photo(scene, camera()), photo(scene, camera(shift=(100, 0)))
    moving[:80] = np.nan
    found = align(moving, fixed)
    assert found.overlap == pytest.approx(0.75, abs=0.02)
    assert np.nanmax(np.abs(resample(moving, found.matrix, SHAPE) - fixed)) < 1


@pytest.mark.parametrize(
    "other",
    [photo(ground(2), camera()), np.zeros(SHAPE), np.full(SHAPE, np.nan), np.ones((9, 9))],
    ids=["elsewhere", "blank", "no data", "tiny"],
)
def test_frames_with_nothing_in_common_are_refused(other):
    with pytest.raises(NotAligned, match="aligned"):
        align(other, photo(ground(1), camera()))
