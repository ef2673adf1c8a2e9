"""Pictures to learn from: labelled photos, bare land, and vehicles composited on either."""

import csv
from dataclasses import dataclass, field
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from . import labelled
from .drawn import SCENE_M, Sprite
from .roadway import SIDE, mottle, roadway

# The other NAIP sites are kept for the test.
NAIP_SITES = (22, 23, 24)
# Left, top, right and bottom of parts of the Autzen photo that have no car park.
AUTZEN_LAND = ((0, 2300, 3248, 4385), (600, 1150, 2150, 2300), (2500, 1000, 3248, 2300))


@dataclass
class Scene:
    """8-bit colour at SCENE_M. A vehicle is x and y in pixels, length in metres, and angle.

    `known` is 0 where the labels may be wrong, so that nothing is learned there. `decoys`
    are the x and y of things that were mistaken for vehicles.
    """

    pixels: np.ndarray
    vehicles: np.ndarray = field(default_factory=lambda: np.empty((0, 4)))
    known: np.ndarray | None = None
    decoys: np.ndarray | tuple = ()


def resampled(pixels, pixel_m):
    scale = pixel_m / SCENE_M
    method = cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC
    return cv2.resize(pixels, None, fx=scale, fy=scale, interpolation=method)


def oriented(grey, kind, x, y, across, down):
    """Length and angle from an upright box: the body that fits it, leaning as its edges lean."""
    width = 2.9 if kind in (labelled.TRUCK, labelled.BUS) else 2.3
    angles = np.linspace(0, np.pi / 2, 46)
    cos, sin = np.cos(angles), np.sin(angles)
    wide, tall = across * SCENE_M - width * sin, down * SCENE_M - width * cos
    best = np.abs(wide * sin - tall * cos).argmin()
    length = (wide * cos + tall * sin)[best] - 0.4  # boxes are drawn a little loose
    patch = cv2.getRectSubPix(grey, (max(int(across), 4), max(int(down), 4)), (x, y))
    lean = np.prod(np.gradient(patch), axis=0).sum()
    return max(length, 2.5), angles[best] * (-1 if lean > 0 else 1)


def picture_of(path, pixel_m):
    return resampled(np.array(Image.open(path).convert("RGB")), pixel_m)


def boxed(pixels, boxes):
    """A scene from rows of kind, x, y, width and height, in its pixels."""
    grey = pixels.mean(axis=2, dtype=np.float32)
    boxes = boxes - [0, 0.5, 0.5, 0, 0]
    return Scene(pixels, np.array([(*box[1:3], *oriented(grey, *box)) for box in boxes]))


def labelled_photos(name):
    for path in labelled.photos(name):
        pixels = picture_of(path, labelled.SCENES[name][1])
        yield boxed(pixels, labelled.boxes(path, *pixels.shape[1::-1]))


def freeway_photos():
    """Nine NAIP tiles, model-labelled: a language model corrected an early network's proposals."""
    with Path(__file__).with_name("naip_vehicles.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    for name in sorted({row[0] for row in rows}):
        pixels = np.array(Image.open(labelled.IMAGERY / "naip_freeways" / f"{name}.tif"))
        x, y, length, axis = np.array([row[1:] for row in rows if row[0] == name], float).T
        vehicles = [x / SCENE_M - 0.5, y / SCENE_M - 0.5, length, np.radians(axis)]
        yield Scene(resampled(pixels[..., :3].copy(), 0.6), np.column_stack(vehicles))


def cut_outs(scene, *, any_angle=False):
    """Sprites of the vehicles. An upright box only fits one that lies along an axis."""
    height, width = scene.pixels.shape[:2]
    for x, y, length, angle in scene.vehicles:
        reach = length / SCENE_M / 2 + 3
        askew = not any_angle and abs(np.sin(2 * angle)) > 0.35
        if askew or min(x, y, width - x, height - y) < reach:
            continue
        size = (round(length / SCENE_M) + 4, 17)
        turn = cv2.getRotationMatrix2D((x, y), np.degrees(angle), 1)
        turn[:, 2] += (np.array(size) - 1) / 2 - (x, y)
        colour = cv2.warpAffine(scene.pixels, turn, size, flags=cv2.INTER_CUBIC) / np.float32(255)
        along, across = np.meshgrid(*(np.abs(np.arange(n) - (n - 1) / 2) * SCENE_M for n in size))
        half = 1.3 if length > 7 else 0.95
        outside = np.hypot(
            np.maximum(along - length / 2 + 0.5, 0), np.maximum(across - half + 0.5, 0)
        )
        opacity = np.clip((0.6 - outside) / 0.2, 0, 1).astype(np.float32)[..., None]
        yield Sprite(np.dstack([colour * opacity, opacity]), length, 3 if length > 7 else 1.4)


def bare_land():
    """Pictures with next to no vehicles. The median of three years empties a NAIP freeway."""
    autzen = Image.open(labelled.IMAGERY / "autzen" / "autzen.jpg")
    land = [resampled(np.array(autzen.crop(box)), 0.3048) for box in AUTZEN_LAND]
    for site in NAIP_SITES:
        paths = sorted(labelled.IMAGERY.glob(f"naip_freeways/claremont_*_{site}.tif"))
        years = np.array([np.array(Image.open(path))[..., :3] for path in paths], np.float32)
        shifts = years.mean(axis=(1, 2), keepdims=True) - years.mean(axis=(0, 1, 2))
        median = np.median(years - shifts, axis=0)
        land.append(resampled(median.clip(0, 255).astype(np.uint8), 0.6))
    return land


def window(rng, pixels):
    """A square of SIDE pixels, or less where the picture is smaller, and its corner."""
    top, left = (rng.integers(max(size - SIDE, 0) + 1) for size in pixels.shape[:2])
    return pixels[top : top + SIDE, left : left + SIDE], (left, top)


def paste(picture, sprite, x, y, angle, sun):
    """Draws a vehicle and its shadow. `sun` is the shadow of one metre, and its darkness."""
    shadow = np.array(sun[:2]) * sprite.height / SCENE_M
    reach = int(sprite.length / SCENE_M / 2 + np.abs(shadow).max() + 8)
    left, top = max(int(x) - reach, 0), max(int(y) - reach, 0)
    patch = picture[top : int(y) + reach, left : int(x) + reach]
    centre = (np.array(sprite.pixels.shape[1::-1]) - 1) / 2
    turn = cv2.getRotationMatrix2D(centre.tolist(), -np.degrees(angle), 1)
    turn[:, 2] += (x - left, y - top) - centre
    size = patch.shape[1::-1]
    body = cv2.warpAffine(sprite.pixels, turn, size)
    opacity = shade = np.ascontiguousarray(body[..., 3])
    for share in (0.33, 0.67, 1):
        slide = np.column_stack([np.eye(2), shadow * share])
        shade = np.maximum(shade, cv2.warpAffine(opacity, slide, size))
    patch *= (1 - shade[..., None] * np.float32([1, 0.96, 0.87]) * sun[2]) * (1 - body[..., 3:])
    patch += body[..., :3]


def sunlight(rng):
    angle, reach = rng.uniform(0, 2 * np.pi), rng.uniform(0.1, 1.1) ** 1.5
    return reach * np.cos(angle), reach * np.sin(angle), rng.uniform(0.15, 0.8)


def composited(picture, vehicles):
    return Scene(cv2.convertScaleAbs(picture, alpha=255), np.reshape(vehicles, (-1, 4)))


def traffic(rng, land, pick):
    """A simulated road with flowing and queued lanes. `pick()` gives a sprite."""
    picture, lanes, hidden = roadway(rng, land)
    sun, vehicles = sunlight(rng), []
    for y in lanes:
        gap = rng.choice([0.7, 5, 20, 50], p=[0.12, 0.18, 0.35, 0.35])
        x = rng.exponential(gap)
        while x + (sprite := pick()).length < SIDE * SCENE_M:
            if x + sprite.length < hidden[0] or x > hidden[1]:
                place = (x + sprite.length / 2) / SCENE_M, (y + rng.normal(0, 0.2)) / SCENE_M
                angle = rng.normal(0, 0.02) + np.pi * rng.integers(2)
                paste(picture, sprite, *place, angle, sun)
                vehicles.append((*place, sprite.length, angle))
            x += sprite.length + 0.6 + rng.exponential(gap)
    return composited(picture, vehicles)


def car_park(rng, land, pick):
    """Rows of bays with cars side by side."""
    picture, sun, vehicles = land / np.float32(255), sunlight(rng), []
    tone, bay = rng.uniform(0.12, 0.7), rng.uniform(2.4, 3) / SCENE_M
    picture[70:-70] = tone * (1 + 0.03 * mottle(rng, 40, 40)[70:-70])
    lean, full = rng.choice([0, 0, rng.uniform(-0.6, 0.6)]), rng.uniform(0.2, 0.95)
    for y in (95, 125, 185, 215, 285):
        for x in np.arange(10, SIDE - 10, bay / np.cos(lean)):
            if not lean:
                picture[y - 13 : y + 13, int(x + bay / 2)] += (1 - tone) * 0.3
            if rng.random() < full and (sprite := pick()).length < 5.8:
                place, angle = (
                    rng.normal((x, y), 0.7),
                    lean + np.pi * rng.choice([-0.5, 0.5]),
                )
                paste(picture, sprite, *place, angle, sun)
                vehicles.append((*place, sprite.length, angle))
    return composited(picture, vehicles)


def scattered(rng, scene, pick, tries):
    """Part of a scene, with more vehicles put where it is smooth and grey like pavement."""
    pixels, corner = window(rng, scene.pixels)
    picture, sun = pixels / np.float32(255), sunlight(rng)
    vehicles = list(scene.vehicles - [*corner, 0, 0])
    for x, y in rng.uniform(8, np.array(pixels.shape[1::-1]) - 8, (tries, 2)):
        ground = picture[int(y) - 8 : int(y) + 8, int(x) - 8 : int(x) + 8]
        if ground.std() > 0.08:
            continue
        sprite, angle = pick(), rng.uniform(0, 2 * np.pi)
        room = (np.hypot(x - v[0], y - v[1]) * SCENE_M - v[2] / 2 for v in vehicles)
        if min(room, default=99) > sprite.length / 2 + 0.5:
            paste(picture, sprite, x, y, angle, sun)
            vehicles.append((x, y, sprite.length, angle))
    return composited(picture, vehicles)


def mark(mask, vehicle, value):
    """Sets a mask over a vehicle and the meter around it."""
    x, y, length, angle = vehicle
    box = (x, y), ((length + 2) / SCENE_M, 4.2 / SCENE_M), np.degrees(angle)
    cv2.fillConvexPoly(mask, cv2.boxPoints(box).round().astype(np.int32), value)
