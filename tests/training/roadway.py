"""Simulated empty roads, with the marks, patches, bridges and shadows that must not count."""

import cv2
import numpy as np

from .drawn import SCENE_M

SIDE = 384
FINE = 2  # drawn this much finer, for smooth edges
METRE = FINE / SCENE_M


def mottle(rng, rows, columns, side=SIDE):
    noise = rng.standard_normal((rows, columns), np.float32)
    return cv2.resize(noise, (side, side), interpolation=cv2.INTER_CUBIC)[..., None]


def _fill(image, corners, colour):
    colour = np.clip(np.broadcast_to(colour, 3) * 255, 0, 255).tolist()
    cv2.fillPoly(image, [(np.array(corners) * METRE).round().astype(np.int32)], colour)


def _bar(image, x, y, length, width, colour, slant=0.0):
    top, bottom = y - width / 2, y + width / 2 - 1 / METRE
    corners = [(x, top), (x + length, top), (x + length + slant, bottom), (x + slant, bottom)]
    _fill(image, corners, colour)


def _lane_marks(rng, image, lanes, width, pavement, white):
    end = SIDE * SCENE_M
    dash, line = rng.uniform(1, 6), rng.uniform(0.12, 0.35)
    period = dash * rng.uniform(1.6, 4.5)
    for y in [lanes[0] - width / 2, *(lanes + width / 2)]:
        if rng.random() < 0.3:
            colour = white * rng.choice([(1, 1, 1), (1, 0.85, 0.45)])
            _bar(image, 0, y, end, line, colour)
            continue
        contrasted = rng.random() < 0.2
        for x in np.arange(-rng.uniform(0, period), end, period):
            _bar(image, x, y, dash, line, white)
            if contrasted:
                _bar(image, x + dash, y, dash, line, pavement * 0.4)
    for _ in range(rng.integers(0, 9)):
        x, y, kind = rng.uniform(0, end), rng.choice(lanes), rng.integers(5)
        size = rng.uniform(2.5, 6) * rng.choice([-1, 1])
        if kind == 0:  # arrow
            _bar(image, x, y, size, 0.3, white)
            _fill(image, [(x, y - 0.55), (x, y + 0.55), (x - size / 2.5, y)], white)
        elif kind == 1:  # lettering
            for across in np.arange(-1.1, 1.2, 0.55):
                _bar(image, x, y + across, 2.4, rng.uniform(0.15, 0.35), white)
        elif kind == 2:  # hatching
            for along in np.arange(0, rng.uniform(6, 25), rng.uniform(1.5, 5)):
                _bar(image, x + along, y, 0.45, width * 0.8, white, size / 2)
        elif kind == 3:  # zebra crossing or stop line
            step = rng.choice([0.1, 1.1])
            for across in np.arange(lanes[0] - 1, lanes[-1] + 1, step):
                _bar(image, x, across, 0.5 if step < 1 else abs(size) * 0.7, 0.5, white)
        else:  # manhole
            _bar(image, x, y, 0.8, 0.8, pavement * rng.uniform(0.4, 1.4))


def _bridge(rng, image, pavement):
    """An overpass or a gantry, and its shadow. Returns the range of x that it hides."""
    end = SIDE * SCENE_M
    x, slant = rng.uniform(0, end), rng.normal(0, 8)
    deck = rng.choice([rng.uniform(0.4, 3), rng.uniform(8, 20)])
    shadow = rng.uniform(1, 6) * rng.choice([-1, 1])
    _bar(image, x + shadow, end / 2, deck, end, pavement * rng.uniform(0.2, 0.5), slant)
    _bar(image, x, end / 2, deck, end, rng.uniform(0.5, 0.9), slant)
    if deck > 3:
        _bar(image, x + 1.5, end / 2, deck - 3, end, rng.uniform(0.3, 0.75), slant)
    return x + min(slant, 0), x + deck + max(slant, 0)


def roadway(rng, land):
    """A road along x over `land`. Returns the picture, its lanes' y and the hidden x, in metres."""
    image = cv2.resize(land, None, fx=FINE, fy=FINE)
    end, width, count = SIDE * SCENE_M, rng.uniform(2.8, 3.8), rng.integers(2, 15)
    lanes = end / 2 + (np.arange(count) - (count - 1) / 2) * width
    pavement = rng.uniform(0.13, 0.78) * (1 + np.array([1, 0.2, -1.2]) * rng.normal(0.01, 0.04))
    verge = count * width + rng.uniform(0.5, 7)
    _bar(image, 0, end / 2, end, verge + rng.uniform(0, 5), rng.uniform(0.3, 0.8))
    _bar(image, 0, end / 2, end, verge, pavement * rng.uniform(0.75, 1.2))
    wear = rng.normal(0, 0.09)
    for y in lanes:
        tone = pavement * rng.normal(1, 0.05)
        _bar(image, 0, y, end, width + 0.1, tone)
        _bar(image, 0, y, end, rng.uniform(0.7, 1.6), tone * (1 - wear))
    for _ in range(rng.integers(0, 9)):  # mended slabs
        size = rng.uniform(2, 25), rng.choice([width, width, rng.uniform(0.5, 3)])
        _bar(
            image, rng.uniform(0, end), rng.choice(lanes), *size, pavement * rng.uniform(0.75, 1.25)
        )
    white = min(1.0, pavement.max() + rng.uniform(0.1, 0.7)) * np.ones(3)
    _lane_marks(rng, image, lanes, width, pavement, white)
    if count > 4 and rng.random() < 0.6:  # barrier
        _bar(image, 0, lanes[count // 2] + 0.6, end, rng.uniform(0.3, 1.4), pavement * 0.4)
        _bar(image, 0, lanes[count // 2], end, 0.6, rng.uniform(0.5, 0.9))
        lanes = np.delete(lanes, count // 2)
    hidden = _bridge(rng, image, pavement) if rng.random() < 0.3 else (-99, -99)
    picture = cv2.resize(image, (SIDE, SIDE), interpolation=cv2.INTER_AREA) / np.float32(255)
    for shape in ((8, 8), (120, 6), (60, 60), (SIDE, SIDE)):
        picture *= 1 + mottle(rng, *shape) * np.float32(rng.uniform(0, 0.035))
    return picture, lanes, hidden
