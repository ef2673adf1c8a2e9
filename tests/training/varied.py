"""The second round's examples: other land, more trucks, other cameras, and the hard ones again."""

import cv2
import numpy as np
from PIL import Image

from . import country, labelled, scenes
from .drawn import SCENE_M
from .examples import POOL, Examples
from .roadway import SIDE

REPLAYED = 3  # of each batch


class VariedExamples(Examples):
    """`towns` are self-labelled scenes, and `scrub` is NAIP land with no vehicle.

    `everything` adds the NAIP trucks and the empty tiles.
    """

    def __init__(self, names, seed, towns=(), scrub=(), *, everything=False):
        paths = sorted(labelled.TRAINING.glob("naip_towns/*.tif"))
        self.tiles = [np.array(Image.open(path)) for path in paths]
        self.towns, self.trucks, self.cut_trucks = towns, [], []
        if everything:
            self.trucks = list(truck_photos())
            self.cut_trucks = [s for t in self.trucks for s in scenes.cut_outs(t, any_angle=True)]
            scrub = [*scrub, *(np.array(Image.open(t[0])) for t in labelled.marked("naip_empty"))]
        rng = np.random.default_rng(seed)
        self.scrub = [stretched(rng, each) for each in scrub for _ in range(6)]
        self.bonneted = [country.bonneted(np.random.default_rng([seed, n])) for n in range(300)]
        self.hard, self.last = [], []
        super().__init__(names, seed)
        if "Minsk square" in names:
            self.real.append(list(minsk_stills()))

    def heavy_sprite(self):
        draw = self.rng.random()
        if draw < 0.2 and self.cut_trucks:
            return self.any(self.cut_trucks)
        return self.any(self.bonneted if draw > 0.7 else self.heavy)

    def sprite(self):
        return self.heavy_sprite() if self.rng.random() < 0.1 else super().sprite()

    def shrunken_town(self):
        """Real texture that is sharp and has no vehicle: trees become bushes, and houses sheds."""
        rng = self.rng
        tiles = [np.rot90(self.any(self.tiles), rng.integers(4)) for _ in range(4)]
        mosaic = np.vstack([np.hstack(tiles[:2]), np.hstack(tiles[2:])])
        return scenes.window(rng, scenes.resampled(mosaic, rng.uniform(0.16, 0.3)))[0]

    def busier_town(self):
        """Exact vehicles among real things, all as coarse as NAIP."""
        town = self.any(self.towns)
        pixels, (left, top) = scenes.window(self.rng, town.pixels)
        part = scenes.Scene(pixels, town.vehicles - [left, top, 0, 0])
        scene = scenes.scattered(self.rng, part, self.sprite, 30)
        coarse = cv2.resize(scene.pixels, (SIDE // 3,) * 2, interpolation=cv2.INTER_AREA)
        known = town.known[top : top + SIDE, left : left + SIDE]
        return scenes.Scene(scenes.resampled(coarse, 3 * SCENE_M), scene.vehicles, known)

    def composite(self):
        rng, draw = self.rng, self.rng.random()
        if self.towns and rng.random() < 0.12:
            return self.busier_town()
        if draw < 0.25:
            return super().composite()
        if draw < 0.45:
            return scenes.scattered(rng, scenes.Scene(self.shrunken_town()), self.sprite, 25)
        land = self.shrunken_town() if rng.random() < 0.3 else country.ground(rng)
        if draw < 0.77:
            return country.countryside(rng, land, self.sprite)
        if draw < 0.83:
            return country.yard(rng, land, self.heavy_sprite)
        land = country.with_shrubs(rng, land, scenes.sunlight(rng))
        return scenes.traffic(rng, land, self.sprite)

    def any_scene(self):
        """A scene, and whether its labels are exact."""
        draw = self.rng.random()
        if draw < 0.3:
            return self.any(self.any(self.real)), False
        if draw < 0.52 and self.towns:
            return self.any(self.towns), False
        if draw > 0.97 and self.trucks:
            return self.any(self.trucks), False
        if draw < 0.68 and self.scrub:
            return self.any(self.scrub), True
        scene = self.any(self.pool)
        return scene, scene.known is None

    def somewhere(self, scene):
        if any(scene is each for each in self.trucks):
            return self.any(scene.vehicles)[:2] + self.rng.normal(0, 15, 2)
        if len(scene.decoys) and self.rng.random() < 0.4:
            return self.any(scene.decoys) + self.rng.normal(0, 25, 2)
        return super().somewhere(scene)

    def batch(self, size):
        if self.rng.random() < 0.4:
            self.pool[self.rng.integers(POOL)] = self.composite()
        self.last = []
        while len(self.hard) > 100:
            self.last.append((*self.hard.pop(self.rng.integers(len(self.hard))), False))
        while len(self.last) < size:
            scene, exact = self.any_scene()
            self.last.append((scene, self.somewhere(scene), exact))
        return [np.stack(each) for each in zip(*(self.example(*each[:2]) for each in self.last))]

    def review(self, errors):
        """The worst mistakes come again, seen another way. Only exact labels can tell them."""
        worst = errors.max(axis=(1, 2)) * [exact for *_, exact in self.last]
        self.hard += [self.last[at][:2] for at in np.argsort(-worst)[:REPLAYED] if worst[at]]

    def photographed(self, pixels, seen):
        rng = self.rng
        if rng.random() < 0.25:  # a contrast stretch
            gain, pivot = rng.uniform(1, 1.7), pixels.mean()
            pixels = cv2.addWeighted(pixels, gain, pixels, 0, pivot * (1 - gain) * 0.8)
        if rng.random() < 0.08:  # the camera moved
            pixels = cv2.blur(pixels, (3, 1))
        if rng.random() < 0.2:
            quality = [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(35, 90))]
            pixels = cv2.imdecode(cv2.imencode(".jpg", pixels, quality)[1], cv2.IMREAD_COLOR)
        return super().photographed(pixels, seen)


def stretched(rng, pixels):
    """At another scale each way, so that more of its bushes have the size and shape of a car."""
    across, down = rng.uniform(0.38, 0.75, 2) / SCENE_M
    return scenes.Scene(cv2.resize(pixels, None, None, across, down, cv2.INTER_CUBIC))


def minsk_stills():
    for path, pixel_m, rows in labelled.marked("minsk_stills"):
        boxes = labelled.numbers(rows, "cx", "cy", "length", "width") * pixel_m / SCENE_M
        upright = labelled.numbers(rows, "angle")[:, 0] % 180 == 90
        boxes[upright, 2:] = boxes[upright, :1:-1]
        kinds = [labelled.TRUCK * (row["class"] in ("bus", "truck")) for row in rows]
        yield scenes.boxed(scenes.picture_of(path, pixel_m), np.column_stack([kinds, boxes]))


def truck_photos():
    """Other vehicles on these tiles are not marked, so only the trucks' own ground is known."""
    for path, pixel_m, rows in labelled.marked("naip_trucks"):
        pixels = scenes.picture_of(path, pixel_m)
        x, y, length, angle = labelled.numbers(rows, "cx", "cy", "length", "angle").T
        x, y = np.array([x, y]) * pixel_m / SCENE_M - 0.5
        vehicles = np.column_stack([x, y, length * pixel_m, np.radians(angle)])
        known = np.zeros(pixels.shape[:2], np.uint8)
        for vehicle in vehicles:
            scenes.mark(known, vehicle, 1)
        yield scenes.Scene(pixels, vehicles, known)
