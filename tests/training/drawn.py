"""Simulated vehicles seen from above. The labelled photos have almost no trucks or pickups."""

from dataclasses import dataclass

import cv2
import numpy as np

SCENE_M = 0.2  # metres a pixel of sprites and of the scenes that they are put in
FINE_M = 0.05
MARGIN_M = 0.4


@dataclass
class Sprite:
    """Lies along x. Four channels from 0 to 1: colour times opacity, and opacity."""

    pixels: np.ndarray
    length: float
    height: float


def paint(rng, white=0.3):
    pick = rng.random()
    if pick < white:
        return rng.uniform(0.82, 1.1) + rng.normal(0, 0.012, 3)
    tone = rng.choice([rng.uniform(0.06, 0.25), rng.uniform(0.2, 0.75)])
    if rng.random() < 0.72:
        return tone * (1 + rng.normal(0, 0.03, 3) + np.array([-1, 0, 1.3]) * rng.uniform(0, 0.13))
    hues = [(1, 0.2, 0.22), (1, 0.3, 0.3), (0.25, 0.45, 1), (0.3, 0.8, 0.6), (1, 0.85, 0.3)]
    return hues[rng.integers(len(hues))] * rng.uniform(0.8, 1.1, 3) * rng.uniform(0.3, 0.9)


class Canvas:
    def __init__(self, length):
        self.length = length
        columns = 4 * round((length + 2 * MARGIN_M) / SCENE_M)
        self.pixels = np.zeros((68, columns, 4), np.float32)

    def part(self, start, end, width, colour, corner=0.0):
        """A rectangle with cut corners, from `start` to `end` metres behind the front."""
        half = width / 2
        side = [(start, half - corner), (start + corner, half), (end - corner, half)]
        side.append((end, half - corner))
        outline = np.array(side + [(x, -y) for x, y in side[::-1]]) - [self.length / 2, 0]
        outline = outline / FINE_M + (np.array(self.pixels.shape[1::-1]) - 1) / 2
        colour = (*np.clip(np.broadcast_to(colour, 3), 0, 1.1).tolist(), 1)
        cv2.fillConvexPoly(self.pixels, outline.round().astype(np.int32), colour)

    def sprite(self, rng, height):
        small = cv2.resize(self.pixels, None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA)
        sheen = 1 + np.linspace(-1, 1, len(small))[:, None, None] * rng.normal(0, 0.15)
        small[..., :3] *= sheen * (1 + rng.normal(0, rng.uniform(0, 0.07), (*small.shape[:2], 1)))
        return Sprite(small, self.length, height)


def glass(rng):
    return rng.uniform(0.05, 0.3) * np.array([0.9, 1, 1.15])


def car(rng):
    kind = rng.choice(["saloon", "estate", "pickup", "van"], p=[0.4, 0.33, 0.17, 0.1])
    length = rng.uniform(*((3.7, 5.1) if kind in ("saloon", "estate") else (5, 6.2)))
    width = rng.uniform(1.65, 1.85) + 0.1 * (length - 4)
    body, dark, canvas = paint(rng, 0.6 if kind == "van" else 0.25), glass(rng), Canvas(length)
    canvas.part(0, length, width, body * rng.uniform(0.65, 1), rng.uniform(0.2, 0.45))
    canvas.part(0.12, length - 0.1, width - 0.25, body, 0.3)
    shares = {
        "saloon": (0.23, 0.41, 0.7, 0.85),
        "estate": (0.21, 0.37, 0.86, 0.95),
        "pickup": (0.2, 0.32, 0.58, 0.62),
        "van": (0.12, 0.24, 0.98, 0.98),
    }[kind]
    screen, roof, rear, boot = (np.array(shares) + rng.normal(0, 0.012, 4)) * length
    canvas.part(screen, boot, width - rng.uniform(0.15, 0.35), dark, 0.2)
    top = body * rng.uniform(0.9, 1.15) + rng.uniform(0, 0.06)
    canvas.part(roof, rear, width - (0.2 if kind == "van" else rng.uniform(0.4, 0.6)), top, 0.1)
    if kind == "pickup":
        bed = paint(rng, 0.1) if rng.random() < 0.4 else body * rng.uniform(0.15, 0.8)
        canvas.part(boot + 0.1, length - 0.15, width - 0.35, bed)
    elif rng.random() < 0.25:
        canvas.part(roof + 0.2, roof + rng.uniform(0.6, 1.2), 0.85, dark)
    return canvas.sprite(rng, 2.2 if kind == "van" else 1.4)


def load(rng, canvas, start, end):
    """A box, a tank, an open tipper or a flat bed with goods."""
    kind, colour, width = rng.random(), paint(rng, 0.65), rng.uniform(2.4, 2.65)
    if kind < 0.65:
        canvas.part(start, end, width, colour * rng.uniform(0.75, 1))
        canvas.part(start + 0.1, end - 0.1, width - 0.2, colour)
        if rng.random() < 0.3:
            shade = rng.uniform(0.75, 0.95)
            for rib in np.arange(start + 0.5, end - 0.3, rng.uniform(0.6, 2.5)):
                canvas.part(rib, rib + 0.1, width - 0.2, colour * shade)
    elif kind < 0.75:
        for share, shade in ((1, 0.55), (0.75, 0.8), (0.4, 1)):
            canvas.part(start, end, width * share, colour * shade, 0.4 * share)
    elif kind < 0.87:
        canvas.part(start, end, width, colour)
        canvas.part(start + 0.2, end - 0.2, width - 0.4, paint(rng, 0) * [1.1, 1, 0.85])
    else:
        canvas.part(start, end, width, rng.uniform(0.2, 0.55) * np.array([1.1, 1, 0.9]))
        goods, step = paint(rng), rng.uniform(1.3, 4)
        for at in np.arange(start + 0.3, end - step, step):
            canvas.part(at, at + step * rng.uniform(0.7, 1), rng.uniform(1.7, 2.4), goods)


def truck(rng, combination):
    length = rng.uniform(15.5, 24) if combination else rng.uniform(7, 11.5)
    canvas, body = Canvas(length), paint(rng, 0.5)
    bonnet = rng.choice([0.1, rng.uniform(1, 2)])
    cab = bonnet + rng.uniform(1.6, 4.2 if combination else 2)
    canvas.part(0.5, length - 0.3, rng.uniform(1.2, 2.3), rng.uniform(0.06, 0.25))
    canvas.part(0, cab, 2, body, 0.3)
    canvas.part(bonnet, bonnet + 0.6, 2.2, glass(rng), 0.1)
    canvas.part(bonnet + 0.45, cab, 2.35, body * rng.uniform(0.9, 1.1), 0.15)
    start = cab + rng.uniform(0.1, 1.9 if combination else 0.4)
    if combination and rng.random() < 0.2:
        middle = (start + length) / 2
        load(rng, canvas, start, middle - 0.5)
        start = middle + 0.5
    load(rng, canvas, start, length)
    return canvas.sprite(rng, rng.uniform(2.5, 4))


def bus(rng):
    length = rng.uniform(7.5, 13.5)
    canvas, body = Canvas(length), paint(rng, 0.6)
    canvas.part(0, length, 2.55, rng.choice([glass(rng), paint(rng)]), 0.2)
    canvas.part(0.35, length - 0.1, 2.3, body, 0.2)
    for at in rng.uniform(1, length - 3, rng.integers(1, 5)):
        canvas.part(
            at, at + rng.uniform(0.5, 2.5), rng.uniform(0.7, 1.8), body * rng.uniform(0.5, 1.1)
        )
    return canvas.sprite(rng, 3.1)


def towing(rng):
    """A car or pickup with a trailer, which is one vehicle."""
    ahead, length = car(rng), rng.uniform(3.5, 8)
    canvas, bar = Canvas(length), rng.uniform(0.4, 1)
    canvas.part(0, bar, 0.4, 0.2)
    load(rng, canvas, bar, length)
    behind = canvas.sprite(rng, 2).pixels
    pixels = np.hstack([ahead.pixels[:, :-2], behind[:, 2:]])
    return Sprite(pixels, ahead.length + length, 1.8)


def fleet(rng, count):
    """Lists of light and of heavy vehicles."""
    heavy = [bus(rng) if k % 6 == 0 else truck(rng, k % 6 > 2) for k in range(count // 2)]
    return [car(rng) for _ in range(count)], heavy + [towing(rng) for _ in range(count // 20)]
