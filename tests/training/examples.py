"""An endless supply of augmented crops, and what the network should say of each."""

import cv2
import numpy as np

from aerial_aadt.core.detection.network import CELL, PIXEL_M, TYPICAL_LENGTH_M, normalised

from . import scenes
from .clutter import cluttered, scrub
from .drawn import SCENE_M, Sprite, fleet
from .roadway import mottle

CROP = 128
POOL = 250  # composited scenes kept at a time
CELL_X, CELL_Y = np.meshgrid(*[np.arange(CROP // CELL, dtype=np.float32) + 0.5] * 2)


class Examples:
    def __init__(self, names, seed):
        self.rng = np.random.default_rng(seed)
        self.land = scenes.bare_land()
        self.real = [list(scenes.labelled_photos(name)) for name in names]
        self.cut = [[s for photo in scene for s in scenes.cut_outs(photo)] for scene in self.real]
        self.real.append(list(scenes.freeway_photos()))
        self.real_share = 0.5 if names else 0.12
        self.light, self.heavy = fleet(self.rng, 2000)
        self.noise = self.rng.standard_normal((4 * CROP, 4 * CROP, 3), np.float32)
        self.noise = 0.4 * self.noise + 0.8 * self.noise[..., :1]
        self.pool = [self.composite() for _ in range(POOL)]

    def any(self, items):
        return items[self.rng.integers(len(items))]

    def sprite(self):
        draw = self.rng.random()
        if draw < 0.15:
            return self.any(self.heavy)
        if draw < 0.6 or not self.cut:
            return self.any(self.light)
        cut = self.any(self.any(self.cut))
        gain = np.float32([*[self.rng.uniform(0.7, 1.3)] * 3, 1])
        return Sprite(cut.pixels * gain, cut.length, cut.height)

    def composite(self):
        rng, draw = self.rng, self.rng.random()
        if draw < 0.15:
            return scenes.scattered(rng, self.any(self.any(self.real)), self.sprite, 25)
        land = scenes.window(rng, self.any(self.land))[0]
        if draw > 0.23 and rng.random() < 0.25:
            land = scrub(rng, land)
        if draw < 0.23:
            return scenes.scattered(rng, scenes.Scene(land), self.sprite, 8)
        if draw < 0.45:
            return scenes.Scene(cluttered(rng, land))
        land = cluttered(rng, land) if rng.random() < 0.5 else land
        return (scenes.car_park if draw < 0.5 else scenes.traffic)(rng, land, self.sprite)

    def batch(self, size):
        """Inputs (n, rows, columns, 3) and targets (n, rows, columns, 7), as `targets` gives."""
        if self.rng.random() < 0.5:
            self.pool[self.rng.integers(POOL)] = self.composite()
        pairs = []
        for _ in range(size):
            real = self.rng.random() < self.real_share
            scene = self.any(self.any(self.real) if real else self.pool)
            pairs.append(self.example(scene, self.somewhere(scene)))
        return [np.stack(each) for each in zip(*pairs)]

    def review(self, errors):
        """Told each cell's error on the last batch."""

    def somewhere(self, scene):
        rng, size = self.rng, np.array(scene.pixels.shape[1::-1])
        centre = rng.uniform(50, size - 50)
        if len(scene.vehicles) and rng.random() < 0.4:
            centre = np.clip(self.any(scene.vehicles)[:2] + rng.normal(0, 35, 2), 40, size - 40)
        return centre

    def example(self, scene, centre):
        """An input and its targets: turned, mirrored and scaled at random."""
        rng, size = self.rng, np.array(scene.pixels.shape[1::-1])
        zoom = np.exp(rng.uniform(-0.2, 0.17))
        angle = (
            rng.uniform(0, 360) if rng.random() < 0.7 else 90 * rng.integers(4) + rng.normal(0, 3)
        )
        matrix = cv2.getRotationMatrix2D((0, 0), angle, zoom * SCENE_M / PIXEL_M)
        matrix[0] *= rng.choice([-1, 1])
        matrix[:, 2] = CROP / 2 - matrix[:, :2] @ centre
        pixels = cv2.warpAffine(scene.pixels, matrix, (CROP, CROP), borderMode=cv2.BORDER_REPLICATE)
        seen = cv2.warpAffine(np.ones(size[::-1], np.uint8), matrix, (CROP, CROP), flags=0)
        x, y, length, turn = scene.vehicles.T
        x, y = (matrix @ [x, y, np.ones_like(x)] + 0.5) / CELL
        along = matrix[:, :2] @ [np.cos(turn), np.sin(turn)]
        vehicles = np.column_stack([x, y, length * zoom, np.arctan2(along[1], along[0])])
        near = np.maximum(abs(x - CROP / CELL / 2), abs(y - CROP / CELL / 2)) < CROP / CELL / 2 + 3
        wanted = targets(vehicles[near].astype(np.float32), seen)
        if scene.known is not None:
            known = cv2.warpAffine(scene.known, matrix, (CROP, CROP), flags=0)
            wanted[..., 6] *= known[CELL // 2 :: CELL, CELL // 2 :: CELL]
        return self.photographed(pixels, seen), wanted

    def photographed(self, pixels, seen):
        """As another camera would show it, in other light and at another resolution."""
        rng = self.rng
        tones = (np.arange(256, dtype=np.float32) / 255) ** np.float32(np.exp(rng.normal(0, 0.28)))
        image = cv2.LUT(pixels, tones)
        if rng.random() < 0.25:  # shadows of trees and buildings
            patches = mottle(rng, *rng.integers(2, 11, 2), CROP) - np.float32(rng.uniform(0, 1))
            shade = np.clip(patches * np.float32(rng.uniform(4, 30)), 0, 1)
            image *= 1 - cv2.merge([shade, shade * 0.96, shade * 0.88]) * rng.uniform(0.3, 0.75)
        if rng.random() < 0.15:  # overexposed
            image = np.minimum(image, np.float32(max(rng.uniform(0.6, 1), 1.3 * image.mean())))
        grey = rng.random() < 0.18
        saturation = 0 if grey else rng.uniform(0.4, 1.4)
        colours = np.eye(3)[rng.permutation(3)] if rng.random() < 0.15 else np.eye(3)
        colours = saturation * colours + (1 - saturation) / 3
        colours *= 1 if grey else np.exp(rng.normal(0, 0.05, (3, 1)))
        if rng.random() < 0.15:  # bands that are not quite in register
            band = image[..., rng.integers(3)]
            band[:] = np.roll(band, 1, rng.integers(2))
        haze = np.full(3, rng.uniform(-0.08, 0.5) * rng.random() * cv2.mean(image)[1])
        image = cv2.transform(image, np.column_stack([colours, haze]))
        side = round(CROP * PIXEL_M / rng.uniform(0.28, 0.66)) if rng.random() < 0.4 else CROP
        if rng.random() < 0.55:
            soft = cv2.GaussianBlur(image, (0, 0), rng.uniform(0.4, 1))
            share = rng.uniform(-1.2, 1)  # below 0 it sharpens
            image = cv2.addWeighted(image, 1 - share, soft, share, 0)
        image = cv2.resize(image, (side, side), interpolation=cv2.INTER_AREA)
        top, left = rng.integers(3 * CROP, size=2)
        noise = self.noise[top : top + side, left : left + side]
        mean = max(cv2.mean(image)[1], 0.02)
        image += (noise[..., :1] if grey else noise) * (0.06 * mean * rng.random() ** 2)
        image = cv2.resize(image, (CROP, CROP), interpolation=cv2.INTER_CUBIC)
        image = normalised(image, mean * np.exp(rng.normal(0, 0.35)))
        return cv2.bitwise_and(image, image, mask=seen)


def targets(vehicles, seen):
    """Each cell's OUTPUTS, with a height from 0 to 1 for the logit, and then its weight."""
    result = np.zeros((*CELL_X.shape, 7), np.float32)
    # Vehicles cut by the edge of a photo are often unlabelled.
    inside = seen[CELL // 2 :: CELL, CELL // 2 :: CELL]
    result[..., 6] = np.maximum(0.15 * inside, cv2.erode(inside, np.ones((3, 3), np.uint8)))
    result[..., 6][inside == 0] = 0.3
    if len(vehicles):
        x, y, length, angle = vehicles.T[..., None, None]
        dx, dy = x - CELL_X, y - CELL_Y
        along = (dx * np.cos(angle) + dy * np.sin(angle)) / (0.3 + 0.13 * length)
        across = (dy * np.cos(angle) - dx * np.sin(angle)) / 0.65
        distance = along**2 + across**2
        # Wherever a centre falls in its cell, that cell's height is 1.
        distance -= np.minimum(distance.min(axis=(1, 2), keepdims=True), 1)
        x, y, length, angle = np.moveaxis(vehicles[distance.argmin(axis=0)], -1, 0)
        result[..., 0] = np.exp(-0.5 * np.minimum(distance.min(axis=0), 30)) * inside
        result[..., 1], result[..., 2] = x - CELL_X, y - CELL_Y
        result[..., 3] = np.log(length / TYPICAL_LENGTH_M)
        result[..., 4], result[..., 5] = np.cos(2 * angle), np.sin(2 * angle)
    return result
