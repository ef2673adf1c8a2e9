"""The labelled scenes as other cameras and other processing would show them. All is simulated."""

import io

import numpy as np
from osgeo import gdal, gdal_array
from PIL import Image
from scipy import ndimage
from training.labelled import FOLDS, fold_weights, photos

from aerial_aadt.core.detection.detect import detect
from aerial_aadt.core.detection.photo import Photo
from aerial_aadt.core.detection.search import DetectionOptions
from aerial_aadt.core.log import Log
from support.scoring import Score, from_corner, labelled_photo

PIXEL_M = 0.25


def as_bytes(pixels):
    return pixels.round().clip(0, 255).astype(np.uint8)


def blurred(pixels, meters):
    return ndimage.gaussian_filter(pixels, (meters / PIXEL_M, meters / PIXEL_M, 0))


def compressed(pixels, quality):
    Image.fromarray(as_bytes(pixels)).save(file := io.BytesIO(), "JPEG", quality=quality)
    return np.array(Image.open(file))


def noisy(pixels, levels):
    return as_bytes(pixels + np.random.default_rng(0).normal(0, levels, pixels.shape))


def linear(pixels):
    return (pixels / 255) ** 2.2


# Name: meters a pixel, and what is done to the pixels.
CAMERAS = {
    "As taken": (PIXEL_M, as_bytes),
    "0.1 m a pixel": (0.1, as_bytes),
    "0.45 m a pixel": (0.45, as_bytes),
    "Yellow cast": (PIXEL_M, lambda p: as_bytes(p * [1.15, 1, 0.65])),
    "Blue cast": (PIXEL_M, lambda p: as_bytes(p * [0.7, 0.95, 1.25])),
    "Gray": (PIXEL_M, lambda p: as_bytes(p.mean(axis=2, keepdims=True))),
    "Twice the saturation": (PIXEL_M, lambda p: as_bytes(2 * p - p.mean(axis=2, keepdims=True))),
    "Haze, half the contrast": (PIXEL_M, lambda p: as_bytes(p / 2 + [100, 105, 115])),
    "Haze, a third of the contrast": (PIXEL_M, lambda p: as_bytes(p / 3 + 140)),
    "Overexposed": (PIXEL_M, lambda p: as_bytes(p * 1.6)),
    "Underexposed": (PIXEL_M, lambda p: as_bytes(p / 4)),
    "Blurred by 0.3 m": (PIXEL_M, lambda p: as_bytes(blurred(p, 0.3))),
    "Sharpened": (PIXEL_M, lambda p: as_bytes(2.5 * p - 1.5 * blurred(p, 0.3))),
    "Noise of 10 levels": (PIXEL_M, lambda p: noisy(p, 10)),
    "JPEG quality 30": (PIXEL_M, lambda p: compressed(p, 30)),
    "16 bits": (PIXEL_M, lambda p: (p * 257).astype(np.uint16)),
    "16 bits, linear": (PIXEL_M, lambda p: (linear(p) * 65535).astype(np.uint16)),
    "16 bits, linear, over a dark level": (
        PIXEL_M,
        lambda p: (linear(p) * 1200 + [200, 300, 400]).astype(np.uint16),
    ),
    "16 bits, in a narrow range": (PIXEL_M, lambda p: (p * 12 + 7000).astype(np.uint16)),
}


def retaken(path, scene, folder, pixel_m, camera):
    photo, boxes = labelled_photo(path, scene, folder, pixel_m)
    photo.close()
    source, copy = gdal.Open(str(folder / f"{path.stem}.tif")), str(folder / "retaken.tif")
    pixels = camera(np.moveaxis(source.ReadAsArray(), 0, -1).astype(float))
    gdal_array.SaveArray(np.ascontiguousarray(np.moveaxis(pixels, -1, 0)), copy, prototype=source)
    return Photo(copy), boxes


def scores(folder, pixel_m, camera):
    """Of each scene's first and last photo, by the weights that never saw it."""
    for fold, scenes in FOLDS.items():
        for scene in scenes:
            score = Score()
            for path in (photos(scene)[0], photos(scene)[-1]):
                photo, boxes = retaken(path, scene, folder, pixel_m, camera)
                vehicles = detect(
                    photo, Log(), options=DetectionOptions(weights=fold_weights(fold))
                )
                score.add(from_corner(photo, vehicles), boxes[:, 1:3])
                photo.close()
            yield score


def report(folder):
    print("Simulated cameras: the mean F1 of five scenes, and their mean count error")
    for name, camera in CAMERAS.items():
        f1, error = np.mean([(s.f1, s.count_error) for s in scores(folder, *camera)], axis=0)
        print(f"  {name:36} {f1:.3f} {error:+4.0%}", flush=True)
